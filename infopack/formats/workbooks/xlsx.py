"""The sheets of an xlsx or xlsm workbook."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from infopack.formats.package import Package, attributes, is_on, name_of
from infopack.formats.workbooks.date_formats import days_of
from infopack.formats.workbooks.number_formats import format_numbered, parse_format
from infopack.formats.workbooks.sheets import LEAST_HEIGHT, PLAIN, Area, Cell, Line, Runs, Sheet, Style

_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_REFERENCE = re.compile(r"([A-Z]+)\$?(\d+)")


def read_sheets(package: Package) -> Iterator[Sheet]:
    main, listed, from_1904 = package.main_part, [], False
    for element in package.elements(main, "sheet", "workbookPr"):
        from_1904 |= element.get("date1904") in _TRUE
        listed += [attributes(element)] if name_of(element) == "sheet" else []
    strings = package.part_of(main, "sharedStrings", "xl/sharedstrings.xml")
    styles = package.part_of(main, "styles", "xl/styles.xml")
    cells = _Cells(
        [_rich_text(item) for item in package.elements(strings, "si")] if strings else [],
        _styles(package, styles, from_1904) if styles else {},
        from_1904,
    )
    parts = package.related(main)
    for entry in listed:
        kind, part = parts.get(entry.get("id", ""), ("", ""))
        if kind == "worksheet":
            sheet = Sheet(entry.get("name", ""), entry.get("state", "visible") != "visible")
            sheet.lines = _lines(package.elements(part, "row", "col", "mergeCell"), sheet, cells)
            yield sheet


def _styles(package: Package, part: str, from_1904: bool) -> dict[str, Style]:
    codes, struck, styles = {}, {}, {}
    for listing in package.elements(part, "numFmts", "fonts", "cellXfs"):
        for position, entry in enumerate(listing.iterfind("{*}*")):
            if name_of(entry) == "numFmt":
                codes[int(entry.get("numFmtId"))] = entry.get("formatCode", "")
            elif name_of(entry) == "font":
                struck[str(position)] = is_on(entry.find("{*}strike"))
            else:
                format = format_numbered(int(entry.get("numFmtId", 0)), codes, from_1904)
                styles[str(position)] = Style(format, struck.get(entry.get("fontId", "0"), False))
    return styles


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    halves = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _rich_text(item: Any) -> str | Runs:
    if len(item) == 1 and item[0].tag.endswith("t"):
        return _unescaped(item[0].text or "")
    runs: Runs = [(_unescaped(item.findtext("{*}t", "")), None)]
    for run in item.iterfind("{*}r"):
        font = run.find("{*}rPr")
        runs.append(
            (_unescaped(run.findtext("{*}t", "")), None if font is None else is_on(font.find("{*}strike")))
        )
    return runs


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1][:4])) - 1


class _Cells:
    def __init__(self, strings: list[str | Runs], styles: dict[str, Style], from_1904: bool) -> None:
        self._strings, self._styles, self._shift = strings, styles, 1462 * from_1904
        self._date = parse_format("yyyy-mm-dd hh:mm:ss", from_1904)

    def read(self, element: Any) -> Cell | None:
        style, kind = self._styles.get(element.get("s", "0"), PLAIN), element.get("t", "n")
        if kind == "inlineStr" and (inline := element.find("{*}is")) is not None:
            return style.text(_rich_text(inline))
        value = element[0].text if element[0].tag.endswith("v") else element.findtext("{*}v")
        if not value:
            return None
        if kind == "s":
            return style.text(self._strings[int(value)])
        if kind == "b":
            return style.truth(value in _TRUE)
        try:
            if kind == "d":
                return style.date(days_of(value) - self._shift, self._date)
            if kind == "n":
                return style.number(float(value))
        except (ValueError, OverflowError):  # Exporters put text where a number belongs.
            pass
        return Cell(value, struck=style.struck) if kind == "e" else style.text(_unescaped(value))


def _lines(elements: Iterator[Any], sheet: Sheet, reader: _Cells) -> Iterator[Line]:
    number = -1
    for element in elements:
        name = name_of(element)
        height, width = float(element.get("ht") or LEAST_HEIGHT), float(element.get("width") or 1)
        hidden = element.get("hidden") in _TRUE or height < LEAST_HEIGHT or not width
        if name == "row":
            number, column, cells = int(element.get("r", number + 2)) - 1, -1, {}
            for one in element:
                column = _column(place.rstrip("0123456789")) if (place := one.get("r")) else column + 1
                if len(one) and (cell := reader.read(one)):
                    cells[column] = cell
            if cells:
                yield Line(number, cells)
            if hidden:
                sheet.hidden_rows.add(number)
        elif name == "col" and hidden:
            sheet.hide_columns(int(element.get("min", 0)) - 1, int(element.get("max", 0)) - 1)
        elif len(corners := _REFERENCE.findall(element.get("ref", ""))) == 2:
            (left, top), (right, bottom) = corners
            sheet.merged.append(Area(int(top) - 1, int(bottom) - 1, _column(left), _column(right)))
