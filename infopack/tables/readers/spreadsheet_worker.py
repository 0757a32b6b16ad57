"""A script that prints a workbook's rows as JSON lines, or the message that says why it cannot.

It runs as a process of its own under limits, because a sheet is laid out in memory.
"""

import resource
import sys
from collections.abc import Iterator
from typing import IO

import msgspec

from infopack.formats.problems import NeedsPassword
from infopack.formats.workbooks import read_sheets
from infopack.formats.workbooks.sheets import Area, Cell, Sheet
from infopack.tables.rows import PLAIN, Look, Row, clean
from infopack.text import InputError, Text

NEEDS_PASSWORD = 3
_MEMORY_BYTES = 2 << 30
_CPU_SECONDS = 300
_WIDEST = 1024

_STRAY_CELL = Text(
    "工作表“{sheet}”第 {row} 行在远离表格的位置有多余的单元格（“{text}”）。请删去它后再导入。",
    "Row {row} of the sheet “{sheet}” has a stray cell far from the table (“{text}”). Delete it.",
)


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
    for limit, most in (
        (resource.RLIMIT_AS, _MEMORY_BYTES),
        (resource.RLIMIT_CPU, _CPU_SECONDS),
        (resource.RLIMIT_CORE, 0),
    ):
        hard = resource.getrlimit(limit)[1]
        resource.setrlimit(limit, (most if hard == resource.RLIM_INFINITY else min(most, hard), hard))
    write = sys.stdout.buffer.write
    try:
        with open(path, "rb") as file:  # noqa: PTH123
            for row in workbook_rows(file):
                look = None if row.look is PLAIN else row.look
                write(msgspec.json.encode((row.sheet, row.number, row.cells, row.from_above, look)) + b"\n")
    except NeedsPassword:
        return NEEDS_PASSWORD
    except InputError as error:
        write(msgspec.json.encode(error.text) + b"\n")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
