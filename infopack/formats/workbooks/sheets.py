"""A sheet as the reader of every format gives it. Rows and columns count from 0."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec import Struct

from infopack.formats.workbooks.number_formats import NumberFormat, parse_format

MOST_COLUMNS = 16_384
LEAST_HEIGHT = 1  # in points; nothing can be seen in a lower row
Runs = list[tuple[str, bool | None]]  # pieces of text, each struck out, not so, or like its cell


class Cell(Struct, gc=False):
    """`text` is what the cell means: as shown, with no digit rounded away, and a date in ISO 8601."""

    text: str
    shown: str = ""  # a date, as the sheet spells it
    day: str = ""  # the whole date, where the sheet shows no year
    erased: str = ""  # what is struck out within the cell, or concealed by its format
    struck: bool = False


class Style(NamedTuple):
    format: NumberFormat
    struck: bool = False

    def number(self, value: float) -> Cell:
        text, shown, day = self.format.number(value)
        erased = "" if text or not value else f"{value:.15g}"
        return Cell(text, shown, day, erased, self.struck)

    def date(self, days: float, otherwise: NumberFormat) -> Cell:
        """A value that the file says is a date, though its own format may not show it as one."""
        dated = self.number(days)
        return dated if dated.shown or dated.day else Style(otherwise, self.struck).number(days)

    def text(self, value: str | Runs) -> Cell:
        kept, erased, struck = (
            (value, "", self.struck) if isinstance(value, str) else parted(value, self.struck)
        )
        text = kept and self.format.text(kept)
        return Cell(text, erased=erased if text else kept, struck=struck)

    def truth(self, value: bool) -> Cell:
        return Cell("是" if value else "否", struck=self.struck)


PLAIN = Style(parse_format(""))


def parted(runs: Runs, struck: bool = False) -> tuple[str, str, bool]:
    """The text that stands and the text struck out; or all of it and True, if none stands."""
    parts = ["", ""]
    for text, own in runs:
        parts[struck if own is None else own] += text
    kept, erased = parts
    if not erased.strip():
        return "".join(text for text, _ in runs), "", False
    return (kept, erased, False) if kept.strip() else (erased, "", True)


class Line(NamedTuple):
    number: int
    cells: dict[int, Cell]


class Area(NamedTuple):
    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Sheet:
    """What is hidden and merged is known in full only once `lines` has been read."""

    name: str
    hidden: bool
    lines: Iterable[Line] = ()
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)

    def hide_columns(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(max(first, 0), min(last + 1, MOST_COLUMNS)))
