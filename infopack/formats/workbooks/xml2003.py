"""The sheets of Excel 2003's XML, which web systems hand out as xls."""

from collections.abc import Iterator
from itertools import chain
from typing import IO, Any

from infopack.formats.package import attributes, elements, name_of
from infopack.formats.workbooks.date_formats import days_of
from infopack.formats.workbooks.number_formats import parse_format
from infopack.formats.workbooks.sheets import LEAST_HEIGHT, PLAIN, Area, Cell, Line, Runs, Sheet, Style

_DATE_AND_TIME = "yyyy/m/d h:mm:ss"
_NAMED_FORMATS = {
    "General Date": _DATE_AND_TIME,
    "Percent": "0%",
    **dict.fromkeys(("Long Date", "Medium Date", "Short Date"), "yyyy/m/d"),
    **dict.fromkeys(("Long Time", "Medium Time", "Short Time"), "h:mm:ss"),
    **dict.fromkeys(("Fixed", "Standard", "Currency", "Euro Currency"), "0.00"),
    **dict.fromkeys(("General Number", "Scientific", "Yes/No", "True/False", "On/Off"), ""),
}


def read_sheets(stream: IO[bytes]) -> Iterator[Sheet]:
    styles: dict[str, Style] = {}
    for element in elements(stream, "Style", "Worksheet"):
        own = attributes(element)
        if name_of(element) == "Worksheet":
            hidden = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
            sheet = Sheet(own.get("Name", ""), hidden)
            sheet.lines = list(_lines(element, sheet, styles))
            yield sheet
            continue
        style = styles.get(own.get("Parent", ""), PLAIN)
        if code := attributes(element.find("{*}NumberFormat")).get("Format"):
            style = style._replace(format=parse_format(_NAMED_FORMATS.get(code, code)))
        if (font := element.find("{*}Font")) is not None:
            style = style._replace(struck=attributes(font).get("StrikeThrough") == "1")
        styles[own.get("ID", "")] = style


def _placed(parent: Any, tag: str, span: str) -> Iterator[tuple[int, int, dict[str, str], Any]]:
    """Each element with the first and the last place that it takes."""
    last = -1
    for element in parent.iter(f"{{*}}{tag}"):
        own = attributes(element)
        first = int(own.get("Index") or last + 2) - 1
        last = first + int(own.get(span) or 0)
        yield first, last, own, element


def _is_hidden(own: dict[str, str], size: str) -> bool:
    return own.get("Hidden") == "1" or float(own.get(size) or LEAST_HEIGHT) < LEAST_HEIGHT


def _lines(worksheet: Any, sheet: Sheet, styles: dict[str, Style]) -> Iterator[Line]:
    column_styles = {}
    for first, last, own, _ in _placed(worksheet, "Column", "Span"):
        column_styles.update(dict.fromkeys(range(first, min(last + 1, 256)), own.get("StyleID", "")))
        if _is_hidden(own, "Width"):
            sheet.hide_columns(first, last)
    for number, _, row, element in _placed(worksheet, "Row", "Span"):
        if _is_hidden(row, "Height"):
            sheet.hidden_rows.add(number)
        cells = {}
        for left, right, own, cell in _placed(element, "Cell", "MergeAcross"):
            if (data := cell.find("{*}Data")) is not None:
                style = own.get("StyleID") or row.get("StyleID") or column_styles.get(left, "")
                cells[left] = _cell(data, styles.get(style, PLAIN))
            if (down := int(own.get("MergeDown") or 0)) or right > left:
                sheet.merged.append(Area(number, number + down, left, right))
        if cells:
            yield Line(number, cells)


def _runs(element: Any, struck: bool | None) -> Runs:
    struck = name_of(element) == "S" or struck
    inner = ((*_runs(child, struck), (child.tail or "", struck)) for child in element)
    return [(element.text or "", struck), *chain.from_iterable(inner)]


def _cell(data: Any, style: Style) -> Cell:
    kind, text = attributes(data).get("Type"), data.text or ""
    try:
        if kind == "Number":
            return style.number(float(text))
        if kind == "DateTime":
            return style.date(days_of(text), parse_format(_DATE_AND_TIME))
    except (ValueError, OverflowError):  # Exporters put text where a number belongs.
        pass
    return style.truth(text == "1") if kind == "Boolean" else style.text(_runs(data, None))
