"""The tables in a catalogue's files, each known to list either volumes or items."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from infopack.tables.catalogue_columns import IMPORTED
from infopack.tables.catalogue_values import loose_key, split_code
from infopack.tables.headers import Layout, data_rows
from infopack.tables.readers import read_rows
from infopack.tables.rows import Row, RowNote
from infopack.text import InputError, Text

_NAMED_ITEMS = re.compile(r"卷内|文件级|文件目录|^(JN|JNML|WJML)\.", re.I)
_NAMED_VOLUMES = re.compile(r"案卷|卷级|组目录|^(AJ|AJML)\.", re.I)
_IN_FILE = Text("{name}：{message}", "{name}: {message}")
_PLACE = Text("{name} {place}", "{name}, {place}")


@dataclass(frozen=True)
class TableFile:
    path: Path
    name: str  # as its user knows it

    def refusal(self, message: Text) -> InputError:
        return InputError(_IN_FILE.format(name=self.name, message=message) if self.name else message)


@dataclass
class Table:
    """The rows under one header."""

    file: TableFile
    sheet: str
    layout: Layout
    rows: deque[Row] = field(default_factory=deque)
    lists_volumes: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return self.layout.caption, self.sheet, self.file.name

    def taken(self) -> Iterator[Row]:
        """Empties the table, so that a row's cells leave memory once it is read."""
        while self.rows:
            yield self.rows.popleft()


def read_tables(main: TableFile, second: TableFile | None, notices: list[RowNote]) -> list[Table]:
    """`second` is said to list the volumes, but the columns decide: the two may have been swapped."""
    if second is None:
        tables = _tables(main, notices, named=False)
    else:
        tables = _tables(main, notices, named=True) + _tables(second, notices, named=True)
    levels = [_lists_volumes(table) for table in tables]
    parents = _parents(tables) if None in levels and len(tables) > 1 else {}
    swapped = any(level and table.file is main for table, level in zip(tables, levels, strict=True))
    for position, table in enumerate(tables):
        codes = (loose_key(table.layout.cell(row, "code")) for row in table.rows)
        if levels[position] is None and parents and any(parents.get(c, position) != position for c in codes):
            levels[position] = True
            swapped |= table.file is main
    for table, level in zip(tables, levels, strict=True):
        table.lists_volumes = (table.file is second and not swapped) if level is None else level
    return tables


def _tables(file: TableFile, notices: list[RowNote], *, named: bool) -> list[Table]:
    """Where there are two files, each row's place names its own."""
    tables: list[Table] = []
    own: list[RowNote] = []
    try:
        for layout, row in data_rows(read_rows(file.path), IMPORTED, own):
            if row.filled == [layout.cell(row, "serial")] and row.filled[0].isdigit():
                continue  # a pre-numbered line of a form
            if not tables or tables[-1].layout is not layout:
                tables.append(Table(file, row.sheet, layout))
            if named:
                row.sheet = f"{file.name} {row.sheet}".strip()
            tables[-1].rows.append(row)
    except InputError as error:
        raise file.refusal(error.text) from error
    notices += [RowNote(_PLACE.format(name=file.name, place=n.place), n.message) if named else n for n in own]
    return tables


def _lists_volumes(table: Table) -> bool | None:
    keys = set(table.layout.columns)
    if {"title", "volume_title"} <= keys or {"code", "volume_code"} <= keys or "page_number" in keys:
        return False
    if "volume_title" in keys:
        return True
    if "document_number" in keys:
        return False
    if "date" not in keys and keys & {"count", "span", "first_date", "compiled_by"}:
        return True
    if {"volume", "item_number"} <= keys and "date" in keys:
        return False
    for name in table.names:
        if _NAMED_ITEMS.search(name):
            return False
        if _NAMED_VOLUMES.search(name) and not ("date" in keys and name == table.file.name):
            return True
    return True if keys & {"volume", "volume_code"} and not keys & {"code", "item_number", "date"} else None


def _parents(tables: Sequence[Table]) -> dict[str, int]:
    """What the codes begin with, and in which table."""
    found = {
        split_code(table.layout.cell(row, "code"))[0]: position
        for position, table in enumerate(tables)
        for row in table.rows
    }
    return {loose_key(parent): position for parent, position in found.items() if parent}
