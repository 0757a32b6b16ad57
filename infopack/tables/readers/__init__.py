"""Reads the rows of a table file. The format is judged by content, never by the file's name."""

import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

from infopack import capped
from infopack.formats.recognition import BARE_WORKBOOK
from infopack.limits import Limits
from infopack.tables.rows import Row
from infopack.text import InputError, Text

_SECONDS = 600
_OLE = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(
    r"\s*(<[?!]|<(html|head|meta|body|table|div|style|workbook)\b|mime-version:|from: <saved)", re.I
)
_OTHER_FILES = (
    b"%PDF",
    b"\x89PNG",
    b"\xff\xd8\xff",
    b"II*\x00",
    b"MM\x00*",
    b"Rar!",
    b"7z\xbc\xaf",
    b"\x1f\x8b",
)

_EMPTY = Text("文件是空的。请重新导出或保存后再导入。", "The file is empty. Export or save it again.")
_CANNOT_OPEN = Text(
    "无法打开文件（{reason}）。请核对路径。", "Cannot open the file ({reason}). Check its path."
)
_NOT_A_TABLE = Text(
    "这不是可以读取的表格，或文件已损坏。请另存为 xlsx、xls、csv、dbf 或 docx 后再导入。",
    "This is not a readable table, or it is damaged. Save it as xlsx, xls, csv, dbf or docx.",
)


def read_rows(path: Path) -> Iterator[Row]:
    """Every row that has any text, seen or not, sheet after sheet. An unreadable file raises `InputError`."""
    return capped.stream(parse_rows, path.absolute(), seconds=_SECONDS, memory_bytes=Limits().memory_bytes)


def parse_rows(path: Path, limits: Limits = Limits()) -> Iterator[Row]:  # noqa: B008
    """`read_rows` in this process."""
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise InputError(_CANNOT_OPEN.format(reason=error.strerror)) from error
    if not head.strip():
        raise InputError(_EMPTY)
    cells = characters = 0
    for row in _reader_for(path, head)(path):
        if size := sum(map(len, row.cells)):
            limits.enforce("table_cells", cells := cells + len(row.cells))
            limits.enforce("table_characters", characters := characters + size)
            yield row


def _reader_for(path: Path, head: bytes) -> Callable[[Path], Iterator[Row]]:
    from infopack.tables.readers import dbase, delimited, json_list, markup, spreadsheet, word

    if head.startswith((b"PK", _OLE)):
        parts = _part_names(path, head)
        if "encryptedpackage" in parts:  # Only Excel has a password of its own to try.
            return spreadsheet.read_spreadsheet
        if any(re.fullmatch(r"word/document\d*\.xml", part) for part in parts):
            return word.read_docx
        if "worddocument" in parts or b"opendocument.text" in head[:100]:
            return word.read_converted
        if parts & {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "workbook", "book"}:
            return spreadsheet.read_spreadsheet
        raise InputError(_NOT_A_TABLE)
    if BARE_WORKBOOK.match(head):
        return spreadsheet.read_spreadsheet
    if head.startswith(b"{\\rtf"):
        return word.read_converted
    if dbase.is_dbase(head):
        return dbase.read_dbase
    if head.startswith(_OTHER_FILES):
        raise InputError(_NOT_A_TABLE)
    if _MARKUP.match(head.replace(b"\x00", b"").decode("ascii", "ignore")):
        return markup.read_markup
    if re.match(rb"(\xef\xbb\xbf)?\s*\[\s*\{", head):
        return json_list.read_json_list
    return delimited.read_delimited


def _part_names(path: Path, head: bytes) -> set[str]:
    import olefile

    try:
        if head.startswith(_OLE):
            with olefile.OleFileIO(str(path)) as compound:
                return {entry[0].lower() for entry in compound.listdir()}
        with zipfile.ZipFile(path) as archive:
            return {name.lower().replace("\\", "/") for name in archive.namelist()}
    except Exception as error:  # Both libraries raise errors of many kinds on a damaged container.
        raise InputError(_NOT_A_TABLE) from error
