"""Finds the header among a file's rows, and tells data from the titles and notes around it."""

import re
import unicodedata
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, groupby, zip_longest

from infopack.characters import simplified, without_radicals
from infopack.tables.rows import Row, RowNote
from infopack.tables.unseen import Omissions
from infopack.text import InputError, Text

_MOST_ROWS_ABOVE_HEADER = 100
_GLOSS = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
_NOT_OF_NAME = re.compile(r"[\W_]+")
_STATEMENT = re.compile(r"([^\s:：]+)\s*[:：]\s*([^\s:：]+)(?=\s|$)")
_REMARK = re.compile(
    r"(注|附注|备注|说明|填表说明|制表人?|填表人|编制人|审核人|立卷人|整理人|检查人|负责人"
    r"|(制表|填表|打印)(日期|时间)|notes?)\s*\d*\s*[:：]"
    r"|((合\s*计|总\s*计|小\s*计|共\s*计|total|sum)\s*[:：]?\s*(\d+\s*[件条页卷]?)?"
    r"|共\s*\d+\s*[件条页卷].*|第\s*\d+\s*页.*|以下空白|[(（]?续表[)）]?)$",
    re.I,
)
_NUMBER = re.compile(r"\d{4}")
_UNIT = re.compile(r"[(（\[].{1,12}[)）\]]|[-:— ]+")

_NO_HEADER = Text(
    "找不到表头：{wanted}。文件的第一行是“{first}”。请补上或改正列名。",
    "No header found: {wanted}. The file's first row is “{first}”. Add or correct the column names.",
)
_NOTHING_SHOWN = Text("表头下没有可见的数据行。", "No row of data is shown below the header.")
_SHEET_SKIPPED = Text(
    "此表没有可识别的表头，未导入。", "This sheet has no recognisable header and is left out."
)
_ROW_SKIPPED = Text("“{text}”不是数据行，未导入。", "“{text}” is not a row of data and is left out.")
TOO_MANY_CELLS = Text(
    "此行比表头多出内容“{found}”，多半是文字中含有分隔符而未加引号。请改正，或另存为 xlsx。",
    "This row has more cells than the header (“{found}”); a separator in its text probably lacks "
    "quotation marks. Correct it, or save as xlsx.",
)


@lru_cache(maxsize=1024)
def _spellings(title: str) -> tuple[str, ...]:
    """`题名（TM）` may be known whole, as 题名 or as TM. `DH,C,40` is a dbf field as GIS tools show it."""
    plain = simplified(unicodedata.normalize("NFKC", without_radicals(title))).upper().split(",")[0]
    forms = (plain, _GLOSS.sub("", plain), *_GLOSS.findall(plain))
    return tuple(_NOT_OF_NAME.sub("", form) for form in forms)


class Vocabulary:
    """The names under which each field may appear in a header, the most telling first."""

    def __init__(self, names: Mapping[str, str], suffices: Callable[[set[str]], bool], wanted: Text) -> None:
        self._fields = {
            simplified(name): (key, rank)
            for key, listed in names.items()
            for rank, name in enumerate(listed.split())
        }
        self.suffices = suffices
        self.wanted = wanted

    def match(self, title: str) -> tuple[str, int] | None:
        if not title or len(title) > 40:
            return None
        return next((self._fields[form] for form in _spellings(title) if form in self._fields), None)

    def field_of(self, title: str) -> str:
        return (self.match(title) or ("",))[0]

    def columns(self, titles: list[str]) -> dict[str, int]:
        matches = sorted(
            (found, column) for column, title in enumerate(titles) if (found := self.match(title))
        )
        return {key: column for (key, _), column in reversed(matches)}

    def is_header(self, row: Row) -> bool:
        # Nearly every row of data fails this first, cheap test.
        if sum(1 for cell in row.cells if cell and not _NUMBER.search(cell) and self.match(cell)) < 2:
            return False
        return self.suffices(set(self.columns(row.cells)))


@dataclass(slots=True)
class Layout:
    """What a header says of the rows below it."""

    titles: list[str]
    columns: dict[str, int]
    caption: str = ""
    stated: dict[str, str] = field(default_factory=dict)  # above the header, such as `年度：2012`

    def cell(self, row: Row, key: str) -> str:
        column = self.columns.get(key)
        return row.cells[column] if column is not None and column < len(row.cells) else ""

    def overflow(self, row: Row) -> str:
        return " ".join(row.cells[len(self.titles) :]).strip()


def data_rows(
    rows: Iterable[Row], vocabulary: Vocabulary, notices: list[RowNote]
) -> Iterator[tuple[Layout, Row]]:
    """Each row of data with its layout. What is left out is added to `notices`, the unseen first."""
    omissions, start, is_empty = Omissions(vocabulary.field_of), len(notices), True
    try:
        for pair in _under_headers(omissions.shown(rows), vocabulary, notices):
            is_empty = False
            yield pair
        if is_empty and omissions.notes:
            raise InputError(_NOTHING_SHOWN)
    except InputError as error:
        text = error.text
        for note in omissions.notes[:5]:
            text = Text("{text}{note}", "{text} {note}").format(text=text, note=note.text)
        raise InputError(text) from error
    notices[start:start] = omissions.notes


def _under_headers(
    rows: Iterable[Row], vocabulary: Vocabulary, notices: list[RowNote]
) -> Iterator[tuple[Layout, Row]]:
    layout: Layout | None = None
    first = ""
    for _, grouped in groupby(rows, lambda row: row.sheet):
        sheet = iter(grouped)
        above: list[Row] = []
        for row in sheet:
            first = first or " | ".join(row.filled)[:80]
            above.append(row)
            if vocabulary.is_header(row) or len(above) > _MOST_ROWS_ABOVE_HEADER:
                break
        if vocabulary.is_header(above[-1]):
            layout = yield from _below_header(above[:-1], above[-1], sheet, vocabulary, notices)
        elif layout and len(above[0].cells) == len(layout.titles) and len(above[-1].filled) > 1:
            # A table that continues on the next sheet or page, without repeating its header.
            header = Row(above[0].sheet, -1, layout.titles)
            layout = yield from _below_header([], header, chain(above, sheet), vocabulary, notices)
        else:
            notices.append(RowNote(above[0].place, _SHEET_SKIPPED))
    if layout is None:
        raise InputError(_NO_HEADER.format(wanted=vocabulary.wanted, first=first))


def _below_header(
    above: list[Row], header: Row, rows: Iterator[Row], vocabulary: Vocabulary, notices: list[RowNote]
) -> Generator[tuple[Layout, Row], None, Layout]:
    captions = {row.filled[0] for row in above if len(row.filled) == 1}
    caption = next((row.filled[0] for row in above if len(row.filled) == 1), "")
    stated = {key: value for row in above for key, value in _statements(row, vocabulary).items()}
    titles = header.cells
    if above and above[-1].number == header.number - 1 and len(vocabulary.columns(above[-1].cells)) > 1:
        titles = _stacked(above[-1].cells, titles, vocabulary)
    layout = Layout(titles, vocabulary.columns(titles), caption, stated)
    for row in rows:
        filled = row.filled
        follows_header = row.number == header.number + 1
        if follows_header and _continues_header(row, vocabulary):
            titles = _stacked(layout.titles, row.cells, vocabulary)
            header, layout = row, Layout(titles, vocabulary.columns(titles), caption, layout.stated)
        elif vocabulary.is_header(row):
            header, layout = row, Layout(row.cells, vocabulary.columns(row.cells), caption, layout.stated)
        elif (len(filled) == 1 and filled[0] in captions) or (
            follows_header and all(map(_UNIT.fullmatch, filled))
        ):
            continue
        elif _is_remark(row, layout):
            notices.append(RowNote(row.place, _ROW_SKIPPED.format(text=" ".join(filled)[:60])))
        elif all(":" in cell or "：" in cell for cell in filled) and (more := _statements(row, vocabulary)):
            layout = Layout(layout.titles, layout.columns, caption, layout.stated | more)
        else:
            yield layout, row
    return layout


def _is_remark(row: Row, layout: Layout) -> bool:
    """A total, a signature line or a note: never a row that has both a title and something to identify it."""
    if not _REMARK.match(next(cell for cell in row.cells if cell)):
        return False
    words = [cell for cell in row.filled[1:] if not re.fullmatch(r"[\d.,]+\s*[件条页卷]?|.*[:：].*", cell)]
    return not words or not layout.cell(row, "retention")


def _continues_header(row: Row, vocabulary: Vocabulary) -> bool:
    own = [cell for column, cell in enumerate(row.cells) if cell and column not in row.from_above]
    return bool(row.from_above) or (len(own) > 1 and all(map(vocabulary.match, own)))


def _stacked(upper: list[str], lower: list[str], vocabulary: Vocabulary) -> list[str]:
    """The titles of a header of two rows. The lower one wins, unless only the upper one is known."""
    return [
        high if not low or (vocabulary.match(high) and not vocabulary.match(low)) else low
        for high, low in zip_longest(upper, lower, fillvalue="")
    ]


def _statements(row: Row, vocabulary: Vocabulary) -> dict[str, str]:
    pairs = _STATEMENT.findall("  ".join(row.filled))
    return {found[0]: value for label, value in pairs if (found := vocabulary.match(label))}
