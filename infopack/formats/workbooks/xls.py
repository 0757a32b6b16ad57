"""The sheets of an xls workbook, from Excel 2 to Excel 2003."""

import codecs
import io
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import IO, Any

import olefile
import xlrd

from infopack.formats.encodings import encoding_of
from infopack.formats.problems import Unreadable
from infopack.formats.workbooks.number_formats import format_numbered
from infopack.formats.workbooks.protection import OLE
from infopack.formats.workbooks.sheets import LEAST_HEIGHT, PLAIN, Area, Cell, Line, Runs, Sheet, Style
from infopack.text import Text

_FIRST_WITH_UNICODE = 80
_EAST_ASIAN = {
    page: encoding
    for encoding, pages in {
        "gb18030": (936, 10008, 54936),
        "cp950": (950, 10002),
        "cp932": (932, 10001),
        "cp949": (949, 10003),
    }.items()
    for page in pages
}
_UNKNOWN_ENCODING = Text(
    "这是 Excel 95 或更早的工作簿，其文字不符合所标的代码页（{page}）。请用 Excel 或 WPS 打开，另存为 xlsx。",
    "This workbook is of Excel 95 or earlier, and its text is not in the code page that it states ({page}). "
    "Open it in Excel or WPS and save it as xlsx.",
)


def error_text(code: int) -> str:
    return str(xlrd.error_text_from_code.get(code, "#N/A"))


def runs_of(text: str, changes: list[tuple[int, bool]]) -> Runs:
    """`changes` say from which UTF-16 unit on the text is struck out, or is not."""
    units = text.encode("utf-16-le", "surrogatepass")
    bounds: list[tuple[int, bool | None]] = [(0, None), *changes, (len(units), None)]
    return [
        (units[2 * start : 2 * end].decode("utf-16-le", "replace"), struck)
        for (start, struck), (end, _) in pairwise(bounds)
    ]


def read_sheets(stream: IO[bytes]) -> Iterator[Sheet]:
    records = stream.read()
    if records.startswith(OLE):
        compound = olefile.OleFileIO(io.BytesIO(records))
        records = compound.openstream("Workbook" if compound.exists("Workbook") else "Book").read()
    # Latin-1 keeps the bytes of an old workbook as they are, until their encoding is known.
    book = xlrd.open_workbook(
        file_contents=records,
        logfile=io.StringIO(),
        encoding_override="latin-1",
        formatting_info=True,
        ragged_rows=True,
    )
    reader = _Book(book)
    for source in book.sheets():
        yield Sheet(
            reader.decoded(source.name),
            bool(source.visibility),
            reader.lines(source),
            {
                n
                for n, row in source.rowinfo_map.items()
                if row.hidden or (row.height_mismatch and row.height < 20 * LEAST_HEIGHT)
            },
            {n for n, column in source.colinfo_map.items() if column.hidden or not column.width},
            [Area(top, bottom - 1, left, right - 1) for top, bottom, left, right in source.merged_cells],
        )


def _encoding(book: Any) -> str:
    """Programs that export old workbooks state a Western code page, or none, whatever they write."""
    if book.codepage in _EAST_ASIAN:
        return _EAST_ASIAN[book.codepage]
    values = (value for sheet in book.sheets() for n in range(sheet.nrows) for value in sheet.row_values(n))
    words = islice((value for value in values if isinstance(value, str) and not value.isascii()), 500)
    found = encoding_of("\n".join(words).encode("latin-1") + b"\n")
    if found in ("utf-8", "gb18030", "cp950"):
        return found
    if book.codepage in (None, 367, 1200):
        return "gb18030"
    return str(xlrd.biffh.encoding_from_codepage.get(book.codepage, f"cp{book.codepage}"))


class _Book:
    def __init__(self, book: Any) -> None:
        self._page = book.codepage
        self._encoding = _encoding(book) if book.biff_version < _FIRST_WITH_UNICODE else ""
        self._struck = {number: bool(font.struck_out) for number, font in enumerate(book.font_list)}
        codes = {one.format_key: self.decoded(one.format_str or "", "replace") for one in book.format_list}
        self._styles = {
            number: Style(
                format_numbered(xf.format_key, codes, bool(book.datemode)),
                self._struck.get(xf.font_index, False),
            )
            for number, xf in enumerate(book.xf_list)
        }

    def decoded(self, text: str, errors: str = "strict") -> str:
        if not self._encoding or text.isascii():
            return text
        try:  # A cell held 255 bytes, and may end in half a character.
            return codecs.getincrementaldecoder(self._encoding)(errors).decode(text.encode("latin-1"))
        except (UnicodeError, LookupError):
            raise Unreadable(_UNKNOWN_ENCODING.format(page=self._page or "-")) from None

    def lines(self, sheet: Any) -> Iterator[Line]:
        for number in range(sheet.nrows):
            cells = {
                column: self._cell(cell, sheet.rich_text_runlist_map.get((number, column)))
                for column, cell in enumerate(sheet.row(number))
                if cell.value != ""
            }
            if cells:
                yield Line(number, cells)

    def _cell(self, cell: Any, fonts: list[tuple[int, int]] | None) -> Cell:
        style = self._styles.get(cell.xf_index, PLAIN)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return style.truth(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Cell(error_text(cell.value), struck=style.struck)
        if cell.ctype != xlrd.XL_CELL_TEXT:
            return style.number(cell.value)
        text = self.decoded(cell.value)
        if not fonts:
            return style.text(text)
        return style.text(runs_of(text, [(start, self._struck.get(font, False)) for start, font in fonts]))
