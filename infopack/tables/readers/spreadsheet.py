"""Reads xlsx, xls, xlsb and ods workbooks, and those that WPS saves."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import msgspec

from infopack.formats.problems import NeedsPassword
from infopack.formats.workbooks import read_sheets
from infopack.formats.workbooks.sheets import Area, Cell, Sheet
from infopack.tables.rows import PLAIN, Look, Row, clean
from infopack.text import InputError, Text
from infopack.xml import raise_if_out_of_memory

NEEDS_PASSWORD = 3
_WIDEST = 1024

_PASSWORD = Text(
    "文件设有打开密码。请去掉密码另存后再导入。", "The file needs a password. Save a copy without one."
)
_UNREADABLE = Text(
    "无法读取工作簿：文件已损坏。请用 Excel 或 WPS 打开，把表格另存为 xlsx 后再导入。",
    "Cannot read the workbook: it is damaged. Open it in Excel or WPS and save it as xlsx.",
)
_STRAY_CELL = Text(
    "工作表“{sheet}”第 {row} 行在远离表格的位置有多余的单元格（“{text}”）。请删去它后再导入。",
    "Row {row} of the sheet “{sheet}” has a stray cell far from the table (“{text}”). Delete it.",
)


def read_spreadsheet(path: Path) -> Iterator[Row]:
    """A sheet is laid out in memory, so a foreign file comes here by way of `read_rows`."""
    try:
        with path.open("rb") as file:
            yield from workbook_rows(file)
    except NeedsPassword as error:
        raise InputError(_PASSWORD) from error
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # The libraries raise errors of many kinds on a damaged workbook.
        raise_if_out_of_memory(error)
        raise InputError(_UNREADABLE) from error


def workbook_rows(stream: IO[bytes]) -> Iterator[Row]:
    """The only sheet of a workbook goes without its name."""
    sheets = [(sheet, dict(sheet.lines)) for sheet in read_sheets(stream)]
    for sheet, lines in sheets:
        yield from _rows(sheet, lines, sheet.name if len(sheets) > 1 or sheet.hidden else "")


def _rows(sheet: Sheet, lines: dict[int, dict[int, Cell]], name: str) -> Iterator[Row]:
    numbers = sorted(lines)
    if not numbers:
        return
    widest = max(numbers, key=lambda number: max(lines[number]))
    width = max(lines[widest]) + 1
    if width > _WIDEST and not sheet.hidden:
        raise InputError(
            _STRAY_CELL.format(sheet=sheet.name, row=widest + 1, text=lines[widest][width - 1].text[:40])
        )
    inherited: dict[int, set[int]] = {}
    for area in sheet.merged:
        _spread(area._replace(bottom=min(area.bottom, numbers[-1])), sheet, lines, inherited, width)
    hidden_columns = frozenset(column for column in sheet.hidden_columns if column < width)
    usual = Look(hidden_sheet=sheet.hidden, hidden_columns=hidden_columns)
    for number in sorted(lines):
        cells, look, texts = lines.pop(number), usual, [""] * width
        for column, cell in cells.items():
            texts[column] = clean(cell.text)
        if number in sheet.hidden_rows or any(c.struck or c.erased or c.day for c in cells.values()):
            look = msgspec.structs.replace(
                usual,
                hidden=number in sheet.hidden_rows,
                struck=frozenset(column for column, cell in cells.items() if cell.struck and texts[column]),
                erased=clean(" ".join(cell.erased for cell in cells.values())),
                days=tuple((column, cell.day) for column, cell in cells.items() if cell.day),
            )
        yield Row(
            name, number + 1, texts, frozenset(inherited.get(number, ())), PLAIN if look == PLAIN else look
        )


def _spread(
    area: Area, sheet: Sheet, lines: dict[int, dict[int, Cell]], inherited: dict[int, set[int]], width: int
) -> None:
    """A merged cell stands in its first column that is seen, on each of its rows."""
    columns = range(area.left, min(area.right + 1, width))
    shown = next((column for column in columns if column not in sheet.hidden_columns), area.left)
    cell = lines.get(area.top, {}).get(area.left)
    for number in range(area.top, area.bottom + 1) if shown < width else ():
        if cell:  # What the others held before they were merged is not shown.
            others = {n: other for n, other in lines.get(number, {}).items() if n not in columns}
            lines[number] = others | {shown: cell}
        if number > area.top:
            inherited.setdefault(number, set()).add(shown)


def main(path: str) -> int:
    """Print a workbook's rows as JSON lines."""
    try:
        with Path(path).open("rb") as file:
            for row in workbook_rows(file):
                sys.stdout.buffer.write(
                    msgspec.json.encode((row.sheet, row.number, row.cells, row.from_above)) + b"\n"
                )
    except NeedsPassword:
        return NEEDS_PASSWORD
    return 0
