"""A row as every reader gives it, and what a parser has to say about one."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from msgspec import Struct

from infopack.text import Text

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u2060\ufeff\ufffe\uffff\ud800-\udfff]")
_LINE_BREAK = re.compile(r"\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_BREAK_IN_CHINESE = re.compile(r"(?<=[\u2e80-\uffef])[ \t]*\n\s*|[ \t]*\n\s*(?=[\u2e80-\uffef])")
_BREAK = re.compile(r" *[\n\t]\s*")
_COMBINING = re.compile("[\u0300-\u036f\u1100-\u11ff\u3099\u309a]")
_ROW = Text("第 {number} 行", "row {number}")
_SHEET_ROW = Text("“{sheet}”第 {number} 行", "“{sheet}”, row {number}")


class Look(Struct, frozen=True, omit_defaults=True):
    """What of a row is not plainly seen. `data_rows` leaves that out, and says so."""

    hidden_sheet: bool = False
    hidden: bool = False
    hidden_columns: frozenset[int] = frozenset()
    struck: frozenset[int] = frozenset()
    erased: str = ""  # struck out or concealed within the cells, and not in their text
    days: tuple[tuple[int, str], ...] = ()  # by column, the ISO date behind a cell that does not show one


PLAIN = Look()


@dataclass(slots=True)
class Row:
    """Cells are trimmed text. A cell merged with the one above repeats its text, and is in `from_above`."""

    sheet: str
    number: int
    cells: list[str]
    from_above: frozenset[int] = frozenset()
    look: Look = PLAIN

    @property
    def place(self) -> Text:
        return (_SHEET_ROW if self.sheet else _ROW).format(sheet=self.sheet, number=self.number)

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True, slots=True)
class RowNote:
    """A fault of one row, or something about it that the person importing should know."""

    place: Text
    message: Text

    @property
    def text(self) -> Text:
        return Text("{place}：{message}", "{place}: {message}").format(place=self.place, message=self.message)

    def as_json(self, language: str | None) -> dict[str, str]:
        return {"where": self.place.in_language(language), "message": self.message.in_language(language)}


@dataclass(frozen=True, slots=True)
class SpanningCell:
    """A cell of a table in a document, where merged cells are stated as spans."""

    text: str
    columns: int = 1
    rows: int = 1
    continues_above: bool = False
    erased: str = ""
    struck: bool = False
    hidden: bool = False


def clean(text: str) -> str:
    """Trim a cell and drop what cannot be seen. Line breaks stay, as `\\n`."""
    if not text.isprintable():
        text = _LINE_BREAK.sub("\n", _INVISIBLE.sub("", _COLOUR_CODES.sub("", text))).replace("\xa0", " ")
    # Only where needed: normalising would also replace the compatibility characters used in people's names.
    return (unicodedata.normalize("NFC", text) if _COMBINING.search(text) else text).strip()


def one_line(text: str) -> str:
    """Undo the line breaks that were typed to make text fit its cell."""
    return text if text.isprintable() else _BREAK.sub(" ", _BREAK_IN_CHINESE.sub("", text))


def lay_out(sheet: str, table: Iterable[list[SpanningCell]]) -> Iterator[Row]:
    """Put spanning cells on a grid."""
    above: list[str] = []
    look = PLAIN
    covered_until: dict[int, int] = {}
    for number, spans in enumerate(table, 1):
        cells: list[str] = []
        inherited, hidden = set(), set()
        struck: set[int] = set()
        waiting = spans[::-1]
        last_covered = max((column for column, last in covered_until.items() if last >= number), default=-1)
        while waiting or len(cells) <= last_covered:
            covered = covered_until.get(len(cells), 0) >= number
            cell = SpanningCell("", continues_above=covered) if covered or not waiting else waiting.pop()
            for offset in range(min(max(cell.columns, 1), 256)):
                column = len(cells)
                if cell.continues_above and column < len(above):
                    inherited.add(column)
                    cells.append(above[column])
                    struck |= look.struck & {column}
                else:
                    cells.append("" if offset else clean(cell.text))
                    struck |= {column} if cell.struck and cells[-1] else set()
                if cell.hidden:
                    hidden.add(column)
                if cell.rows > 1:
                    covered_until[column] = number + cell.rows - 1
        above = cells
        look = Look(
            hidden=bool(hidden) and all(cell.hidden for cell in spans if cell.text),
            hidden_columns=frozenset(hidden),
            struck=frozenset(struck),
            erased=clean(" ".join(cell.erased for cell in spans)),
        )
        yield Row(sheet, number, cells, frozenset(inherited), PLAIN if look == PLAIN else look)


def named_in_turn(tables: Sequence[Iterable[Row]]) -> Iterator[Row]:
    """The rows of a document's tables, which are told apart by number if there are several."""
    for position, table in enumerate(tables, 1):
        for row in table:
            row.sheet = f"表{position}" if len(tables) > 1 else ""
            yield row
