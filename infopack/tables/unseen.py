"""Leaves out and names what a table does not show: hidden sheets, rows and columns, and struck-out text."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from infopack.checks.secrecy import is_classified
from infopack.tables.rows import Row, RowNote, one_line
from infopack.text import Text

_MOST_RANGES = 30
_STATED_SECRECY = re.compile(r"密\s*级\s*[:：]\s*([^\s:：]+)(?=\s|$)")
_SHEET = Text(
    "工作表“{sheet}”是隐藏的，其 {count} 行未导入。如需导入，请先取消隐藏。",
    "The sheet “{sheet}” is hidden, and its {count} rows are left out. Unhide it to import them.",
)
_ROWS = Text(
    "第 {numbers} 行被隐藏或被筛选掉，共 {count} 行未导入（“{text}”）。如需导入，请先取消隐藏或筛选。",
    "Hidden or filtered out, and so left out: row {numbers}, {count} in all (“{text}”). "
    "Unhide them or clear the filter to import them.",
)
_COLUMN = Text(
    "“{text}”所在的列是隐藏的，未导入。如需导入，请先取消隐藏。",
    "The column of “{text}” is hidden and is left out. Unhide it to import it.",
)
_STRUCK_ROW = Text(
    "“{text}”画有删除线，此行未导入。如需导入，请去掉删除线。",
    "“{text}” is struck out, and the row is left out. Remove the line to import it.",
)
_ERASED = Text(
    "“{text}”画有删除线或不显示，未导入；此行其余内容照常读取。",
    "“{text}” is struck out or not shown, and is left out; the rest of the row is read.",
)


def _excerpt(cells: Iterable[str]) -> str:
    return one_line(" ".join(filter(None, cells)))[:80]


def _ranges(numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    spelt = [f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_MOST_RANGES]]
    return ", ".join(spelt) + "…" * (len(runs) > _MOST_RANGES)


class Omissions:
    """`field_of` tells which field a column's title names. A marking of secrecy counts even where unseen."""

    def __init__(self, field_of: Callable[[str], str]) -> None:
        self._field_of = field_of
        self._hidden: list[RowNote] = []
        self._struck: list[RowNote] = []
        self._all_classified = False

    @property
    def notes(self) -> list[RowNote]:
        return self._hidden + self._struck

    def shown(self, rows: Iterable[Row]) -> Iterator[Row]:
        for _, sheet in groupby(rows, lambda row: row.sheet):
            yield from self._shown_of_sheet(sheet)

    def _shown_of_sheet(self, rows: Iterator[Row]) -> Iterator[Row]:
        hidden: list[int] = []
        first = dropped = None
        kept_columns: dict[int, bool] = {}
        fields: dict[str, int] = {}
        for row in rows:
            if not fields.keys() & {"title", "text"}:
                self._all_classified |= any(
                    map(is_classified, _STATED_SECRECY.findall("  ".join(row.filled)))
                )
            if row.look.hidden or row.look.hidden_sheet:
                first = first or row
                hidden.append(row.number)
                dropped = _after(dropped, row)
                continue
            if row.look.hidden_columns:
                row = self._without_columns(row, kept_columns)
            if not fields.keys() & {"title", "text"}:
                fields = {self._field_of(cell): column for column, cell in enumerate(row.cells)}
            row, dropped = _after(dropped, row), None
            if row.look.struck and _is_cancelled(row, fields):
                self._struck.append(RowNote(row.place, _STRUCK_ROW.format(text=self._quote(row, fields))))
                dropped = row
                continue
            if row.look.struck or row.look.erased:
                row = self._without_struck(row, fields)
            if any(row.cells):
                yield row
        if first:
            message = (_SHEET if first.look.hidden_sheet else _ROWS).format(
                sheet=first.sheet,
                count=len(hidden),
                numbers=_ranges(hidden),
                text=self._quote(first, fields) + "…" * (len(hidden) > 1),
            )
            self._hidden.append(RowNote(first.place, message))

    def _quote(self, row: Row, fields: dict[str, int], text: str = "") -> str:
        """Nothing of a classified row is repeated."""
        marking = row.cells[fields["secrecy"] :][:1] if "secrecy" in fields else []
        is_secret = self._all_classified or any(map(is_classified, filter(None, marking)))
        return "***" if is_secret else text or _excerpt(row.cells)

    def _without_columns(self, row: Row, kept: dict[int, bool]) -> Row:
        cells = list(row.cells)
        for column in sorted(row.look.hidden_columns):
            if column < len(cells) and cells[column]:
                if self._field_of(cells[column]) == "secrecy":
                    kept[column] = True
                elif column not in kept:
                    kept[column] = False
                    self._hidden.append(RowNote(row.place, _COLUMN.format(text=_excerpt([cells[column]]))))
                cells[column] *= kept[column]
        return replace(row, cells=cells)

    def _without_struck(self, row: Row, fields: dict[str, int]) -> Row:
        struck = row.look.struck - {fields.get("secrecy")}
        if text := _excerpt([*(row.cells[column] for column in sorted(struck)), row.look.erased]):
            self._struck.append(RowNote(row.place, _ERASED.format(text=self._quote(row, fields, text))))
        return replace(row, cells=["" if n in struck else cell for n, cell in enumerate(row.cells)])


def _after(dropped: Row | None, row: Row) -> Row:
    """A merged cell that began in a row left out now begins here."""
    return replace(row, from_above=row.from_above & dropped.from_above) if dropped else row


def _is_cancelled(row: Row, fields: dict[str, int]) -> bool:
    """People strike out the whole row, most of it, or only its title."""
    own = {column for column, cell in enumerate(row.cells) if cell} - (row.from_above - row.look.struck)
    struck = own & row.look.struck
    return 2 * len(struck) > len(own) or fields.get("title", fields.get("text")) in struck
