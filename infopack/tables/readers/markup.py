"""Reads what web systems hand out as “Excel” or “Word” files: HTML, MHTML and Office 2003 XML."""

import email
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from lxml import etree
from msgspec import structs

from infopack.formats.workbooks.sheets import Runs, parted
from infopack.tables.readers.encodings import find_encoding
from infopack.tables.readers.spreadsheet import read_spreadsheet
from infopack.tables.readers.word_tables import read_tables
from infopack.tables.rows import Row, SpanningCell, lay_out, named_in_turn
from infopack.text import InputError, Text
from infopack.xml import NO_MEMORY, raise_if_out_of_memory

_CLASS_RULE = re.compile(r"(?:^|(?<=[}>-]))\s*\w*\.([\w-]+)\s*\{([^{}]*)\}")
_NOT_DISPLAYED = re.compile(r"display\s*:\s*none", re.I)
_LINE_THROUGH = re.compile(r"text-decoration[\w-]*\s*:[^;]*line-through|text-line-through\s*:\s*single", re.I)
_MIME_HEADER = re.compile(r"(?:[\w-]+:.*\n(?:[ \t].*\n)*)*?(?:mime-version|content-type):", re.I)
_DAMAGED = Text(
    "文件第 {line} 行的 XML 有误。请用 Excel 或 Word 打开，另存为 xlsx 或 docx 后再导入。",
    "The XML is faulty at line {line}. Open the file in Excel or Word and save it as xlsx or docx.",
)


def read_markup(path: Path) -> Iterator[Row]:
    text = path.read_text(find_encoding(path)).lstrip()
    if _MIME_HEADER.match(text[:4096]):
        return _html_rows(_pages_of_mhtml(path))
    if re.search(r"<(\w+:)?(Workbook|wordDocument|package)\b", text[:4096]):
        try:
            root = etree.fromstring(text.encode(), etree.XMLParser(encoding="utf-8", resolve_entities=False))
        except etree.XMLSyntaxError as error:
            raise_if_out_of_memory(error)
            raise InputError(_DAMAGED.format(line=error.lineno)) from error
        return _workbook_rows(root) if root.tag.endswith("Workbook") else read_tables(root, root)
    return _html_rows(text)


def _workbook_rows(root: etree._Element) -> Iterator[Row]:
    """By way of a copy in UTF-8, since exporters declare one encoding and write another."""
    with tempfile.NamedTemporaryFile() as copy:
        etree.ElementTree(root).write(copy.name, encoding="utf-8")
        yield from read_spreadsheet(Path(copy.name))


def _pages_of_mhtml(path: Path) -> str:
    pages = []
    for part in email.message_from_bytes(path.read_bytes().lstrip(b"\xef\xbb\xbf \r\n")).walk():
        if part.get_content_type() == "text/html" and isinstance(
            body := part.get_payload(decode=True), bytes
        ):
            try:
                pages.append(body.decode())
            except UnicodeDecodeError:
                pages.append(body.decode("gb18030", "replace"))
    return re.sub(r"</(html|body)>", "", "".join(pages), flags=re.I)


def _count(element: etree._Element, attribute: str, default: int) -> int:
    value = (element.get(attribute) or "").strip()
    return int(value) if value.isdecimal() and len(value) < 8 else default


def _html_rows(text: str) -> Iterator[Row]:
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True)
    try:
        root = etree.fromstring(text.encode() or b" ", parser)
    finally:
        if any(fault.type == NO_MEMORY for fault in parser.error_log):
            raise MemoryError  # the parser may recover even from this, with part of the table
    if root is None:
        return iter(())
    page = _Page(root)
    tables = [table for table in root.iter("table") if table.find(".//table") is None]
    return named_in_turn([page.rows(table) for table in tables])


class _Page:
    """Knows the styles that stand on an element or on a plain class, which is where Excel puts them."""

    def __init__(self, root: etree._Element) -> None:
        sheets = "".join(style.text or "" for style in root.iter("style"))
        self._classes = dict(_CLASS_RULE.findall(sheets))

    def _has(self, element: etree._Element, rule: re.Pattern[str]) -> bool:
        rules = [
            element.get("style", ""),
            *(self._classes.get(name, "") for name in element.get("class", "").split()),
        ]
        return any(map(rule.search, rules))

    def _is_hidden(self, element: etree._Element) -> bool:
        return element.get("hidden") is not None or self._has(element, _NOT_DISPLAYED)

    def rows(self, table: etree._Element) -> Iterator[Row]:
        columns = [
            self._is_hidden(col) for col in table.iter("col") for _ in range(min(_count(col, "span", 1), 256))
        ]
        hidden_columns = frozenset(n for n, hidden in enumerate(columns) if hidden)
        for row in lay_out("", map(self._cells, table.iter("tr"))):
            if hidden_columns:
                row.look = structs.replace(row.look, hidden_columns=row.look.hidden_columns | hidden_columns)
            yield row

    def _cells(self, row: etree._Element) -> list[SpanningCell]:
        """A cell that is not displayed takes no place among the others, so it goes last."""
        hidden = any(map(self._is_hidden, (row, *row.iterancestors("tbody", "table"))))
        cells = []
        for cell in row.iter("td", "th"):
            text, erased, struck = parted(self._runs(cell, self._has(row, _LINE_THROUGH)))
            spans = _count(cell, "colspan", 1), _count(cell, "rowspan", 1)
            text = re.sub(r"[ \t\r\n]+", " ", text)
            cells.append(SpanningCell(text, *spans, False, erased, struck, hidden or self._is_hidden(cell)))
        return sorted(cells, key=lambda cell: cell.hidden)

    def _runs(self, element: etree._Element, struck: bool) -> Runs:
        struck = struck or element.tag in ("s", "del", "strike") or self._has(element, _LINE_THROUGH)
        runs: Runs = [(element.text or "", struck)]
        for child in element:
            if child.tag not in ("script", "style"):
                runs += self._runs(child, struck or self._is_hidden(child))
            runs.append(("\u2028" * (child.tag in ("br", "p", "div")) + (child.tail or ""), struck))
        return runs
