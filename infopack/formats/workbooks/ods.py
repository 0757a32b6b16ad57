"""The sheets of an OpenDocument workbook, whose cells hold both a value and the text that shows it."""

import re
from collections.abc import Iterator
from itertools import chain, groupby
from typing import Any

from infopack.formats.limits import ENTRIES, require_within
from infopack.formats.package import Package, attributes, name_of
from infopack.formats.workbooks.date_formats import days_of
from infopack.formats.workbooks.number_formats import general, parse_format
from infopack.formats.workbooks.sheets import (
    LEAST_HEIGHT,
    MOST_COLUMNS,
    Area,
    Cell,
    Line,
    Runs,
    Sheet,
    Style,
    parted,
)

_MOST_ROWS = 1 << 20
_DATE_PARTS = {"year": "yyyy", "month": "mm", "day": "dd", "hours": "hh", "minutes": "mm", "seconds": "ss"}
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][\d,]*)(\.\d*)?|.*\dE[+-]?\d+|#+")
_SIZE = re.compile(r"(\d*\.?\d+)([a-z]+)")
_POINTS = {"in": 72, "cm": 28.35, "mm": 2.835}


class _Styles:
    def __init__(self) -> None:
        self._own: dict[str, dict[str, str]] = {}
        self._date_codes: dict[str, str] = {}

    def add(self, element: Any) -> None:
        found = attributes(element)
        if name_of(element) == "date-style":
            parts = (_DATE_PARTS.get(name_of(part)) or f'"{part.text or ""}"' for part in element)
            self._date_codes[found.get("name", "")] = "".join(parts)
        else:
            self._own[found.get("name", "")] = {
                k: v for one in element for k, v in attributes(one).items()
            } | found

    def get(self, name: str, key: str) -> str:
        for _ in range(20):
            style = self._own.get(name, {})
            if key in style or not (name := style.get("parent-style-name", "")):
                break
        return style.get(key, "")

    def is_struck(self, name: str) -> bool | None:
        return line != "none" if (line := self.get(name, "text-line-through-style")) else None

    def hides(self, own: dict[str, str], size: str) -> bool:
        stated = _SIZE.fullmatch(self.get(own.get("style-name", ""), size))
        is_flat = stated and float(stated[1]) * _POINTS.get(stated[2], 1) < LEAST_HEIGHT
        return own.get("visibility", "visible") != "visible" or bool(is_flat)

    def date_code(self, name: str) -> str:
        return self._date_codes.get(self.get(name, "data-style-name"), "yyyy-mm-dd hh:mm:ss")


def read_sheets(package: Package) -> Iterator[Sheet]:
    styles = _Styles()
    named = package.elements("styles.xml", "style", "date-style") if "styles.xml" in package else ()
    content = package.elements("content.xml", "style", "date-style", "table-column", "table-row")
    for table, elements in groupby(
        chain(named, content), lambda one: next(one.iterancestors("{*}table"), None)
    ):
        if table is None:
            for element in elements:
                styles.add(element)
        elif next(table.iterancestors("{*}table", "{*}dde-link"), None) is None:
            own = attributes(table)
            sheet = Sheet(own.get("name", ""), styles.get(own.get("style-name", ""), "display") == "false")
            sheet.lines = _lines(elements, sheet, styles)
            yield sheet


def _lines(elements: Iterator[Any], sheet: Sheet, styles: _Styles) -> Iterator[Line]:
    number = 0
    column_styles: list[str] = []
    for element in elements:
        own = attributes(element)
        if name_of(element) == "table-column":
            first = len(column_styles)
            count = min(int(own.get("number-columns-repeated", 1)), MOST_COLUMNS - first)
            column_styles += [own.get("default-cell-style-name", "")] * count
            if styles.hides(own, "column-width"):
                sheet.hide_columns(first, first + count - 1)
            continue
        cells, column = {}, 0
        for one in element:
            found = attributes(one)
            count = min(int(found.get("number-columns-repeated", 1)), MOST_COLUMNS - column)
            if name_of(one) == "table-cell" and (len(one) or "value-type" in found) and count > 0:
                inherited = own.get("default-cell-style-name") or "".join(column_styles[column : column + 1])
                cell = _cell(one, found, found.get("style-name", inherited), styles)
                cells.update(dict.fromkeys(range(column, column + count), cell))
                down, across = (int(found.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
                if down or across:
                    sheet.merged.append(Area(number, number + down, column, column + across))
            column += count
        rows = range(number, min(number + int(own.get("number-rows-repeated", 1)), _MOST_ROWS))
        if styles.hides(own, "row-height"):
            sheet.hidden_rows.update(rows)
        if cells:
            require_within(len(rows) * len(cells), _MOST_ROWS, ENTRIES)
            yield from (Line(row, dict(cells)) for row in rows)
        number = rows.stop


def _runs(element: Any, struck: bool | None, styles: _Styles) -> Runs:
    own = attributes(element)
    if (line := styles.is_struck(own.get("style-name", ""))) is not None:
        struck = line
    spaces = {"s": " " * min(int(own.get("c", 1)), 255), "tab": "\t", "line-break": "\n"}
    runs = [(spaces.get(name_of(element), element.text or ""), struck)]
    for child in element:
        runs += [*_runs(child, struck, styles), (child.tail or "", struck)]
    return runs


def _cell(element: Any, own: dict[str, str], style: str, styles: _Styles) -> Cell:
    runs = [run for line in element.iterfind("{*}p") for run in (*_runs(line, None, styles), ("\n", None))]
    text, erased, struck = parted(runs[:-1], bool(styles.is_struck(style)))
    if "date-value" in own:
        cell = Style(parse_format(styles.date_code(style)), struck).number(days_of(own["date-value"]))
        meant, shown = (cell.text, text) if cell.shown else (text, "")
        return Cell(meant, shown, cell.day, struck=struck)
    if "boolean-value" in own:
        return Style(parse_format(""), struck).truth(own["boolean-value"] == "true")
    if "value" in own and own.get("value-type") != "error":
        value = float(own["value"])
        if runs and not text.strip():
            return Cell("", erased=general(value) if value else "")
        text = _unrounded(text.strip(), value)
    return Cell(text or own.get("string-value", ""), erased=erased, struck=struck)


def _unrounded(shown: str, value: float) -> str:
    """As `NumberFormat` would spell it."""
    digits = general(value * 100 if shown.endswith("%") else value)
    whole, _, decimals = digits.lstrip("-").partition(".")
    if not shown or _PLAIN_NUMBER.fullmatch(shown):
        return shown.replace(",", "") if decimals and shown.replace(",", "").startswith(digits) else digits
    if (
        "/" in shown
        or not re.search(r"\d", shown)
        or (whole + decimals).lstrip("0") in re.sub(r"\D", "", shown)
    ):
        return shown
    last = list(re.finditer(r"\d[\d,]*(\.\d+)?", shown))[-1]
    width = len(last[0].partition(".")[0]) if last[0].startswith("0") else 0
    return shown[: last.start()] + whole.zfill(width) + f".{decimals}" * bool(decimals) + shown[last.end() :]
