"""The sheets of a binary workbook ([MS-XLSB])."""

import struct
from collections.abc import Iterator

from infopack.formats.package import Package
from infopack.formats.problems import DAMAGED_PART, Unreadable
from infopack.formats.workbooks.number_formats import format_numbered
from infopack.formats.workbooks.sheets import LEAST_HEIGHT, PLAIN, Area, Cell, Line, Runs, Sheet, Style
from infopack.formats.workbooks.xls import error_text, runs_of

_ROW, _RK, _SHARED, _RICH = 0, 2, 7, 62
_ERRORS, _TRUTHS, _REALS, _STRINGS = (3, 11), (4, 10), (5, 9), (6, 8)  # of a constant, and of a formula
_SHORT_CELLS = range(12, 19)  # records 1 to 7, for the next column and so without its number
_STRING_ITEM, _FONT, _FORMAT, _XF, _COLUMNS, _PROPERTIES, _SHEET, _MERGED = 19, 43, 44, 47, 60, 153, 156, 176
_CELL_XFS_BEGIN, _CELL_XFS_END = 617, 618


def _records(package: Package, part: str) -> Iterator[tuple[int, bytes]]:
    if not part:
        return
    with package.open(part) as stream:

        def number() -> int:
            value = 0
            for shift in (0, 7, 14, 21):
                (byte,) = stream.read(1)
                value |= (byte & 0x7F) << shift
                if byte < 0x80:
                    break
            return value

        while stream.peek(1):  # type: ignore[attr-defined]
            kind, length = number(), number()
            if len(data := stream.read(length)) < length:
                raise Unreadable(DAMAGED_PART.format(part=part))
            yield kind, data


def _string(data: bytes, at: int) -> tuple[str, int]:
    """The text, and where it ends."""
    end = at + 4 + 2 * max(0, struct.unpack_from("<i", data, at)[0])
    return data[at + 4 : end].decode("utf-16-le", "replace"), end


def read_sheets(package: Package) -> Iterator[Sheet]:
    main = package.main_part
    records = [(kind, data) for kind, data in _records(package, main) if kind in (_PROPERTIES, _SHEET)]
    cells = _Cells(package, any(kind == _PROPERTIES and data[0] & 1 for kind, data in records))
    parts = package.related(main)
    for data in (data for kind, data in records if kind == _SHEET):
        link, end = _string(data, 8)
        kind, part = parts.get(link, ("", ""))
        if kind == "worksheet":
            sheet = Sheet(_string(data, end)[0], data[0] != 0)
            sheet.lines = _lines(_records(package, part), sheet, cells)
            yield sheet


class _Cells:
    def __init__(self, package: Package, from_1904: bool) -> None:
        self._struck: dict[int, bool] = {}
        self._styles: dict[int, Style] = {}
        codes, of_cells = {}, False
        for kind, data in _records(package, package.part_of(package.main_part, "styles", "xl/styles.bin")):
            if kind == _FORMAT:
                codes[int.from_bytes(data[:2], "little")] = _string(data, 2)[0]
            elif kind == _FONT:
                self._struck[len(self._struck)] = bool(data[2] & 8)
            elif kind in (_CELL_XFS_BEGIN, _CELL_XFS_END):
                of_cells = kind == _CELL_XFS_BEGIN
            elif kind == _XF and of_cells:
                number, font = struct.unpack_from("<2xHH", data)
                style = Style(format_numbered(number, codes, from_1904), self._struck.get(font, False))
                self._styles[len(self._styles)] = style
        shared = _records(
            package, package.part_of(package.main_part, "sharedStrings", "xl/sharedstrings.bin")
        )
        self._strings = [self._rich_text(data) for kind, data in shared if kind == _STRING_ITEM]

    def _rich_text(self, data: bytes) -> str | Runs:
        text, end = _string(data, 1)
        if not data[0] & 1:
            return text
        (count,) = struct.unpack_from("<I", data, end)
        changes = struct.iter_unpack("<HH", data[end + 4 : end + 4 + 4 * count])
        return runs_of(text, [(start, self._struck.get(font, False)) for start, font in changes])

    def read(self, kind: int, data: bytes) -> Cell | None:
        """`data` begins with the cell's style."""
        style, value = self._styles.get(int.from_bytes(data[:3], "little"), PLAIN), data[4:]
        if kind == _RK:
            (packed,) = struct.unpack_from("<i", value)
            number = packed >> 2 if packed & 2 else struct.unpack("<d", struct.pack("<4xi", packed & ~3))[0]
            return style.number(number / 100 if packed & 1 else number)
        if kind in _REALS:
            return style.number(struct.unpack_from("<d", value)[0])
        if kind == _SHARED:
            return style.text(self._strings[int.from_bytes(value[:4], "little")])
        if kind in _STRINGS or kind == _RICH:
            return style.text(self._rich_text(value) if kind == _RICH else _string(value, 0)[0])
        if kind in _TRUTHS:
            return style.truth(bool(value[0]))
        return Cell(error_text(value[0]), struck=style.struck) if kind in _ERRORS else None


def _lines(records: Iterator[tuple[int, bytes]], sheet: Sheet, reader: _Cells) -> Iterator[Line]:
    line, column = Line(0, {}), -1
    for kind, data in records:
        if kind == _ROW:
            if line.cells:
                yield line
            number, height, flags = struct.unpack_from("<I4xHxB", data)
            line, column = Line(number, {}), -1
            if flags & 0x10 or (flags & 0x20 and height < 20 * LEAST_HEIGHT):
                sheet.hidden_rows.add(number)
        elif kind < _STRING_ITEM or kind == _RICH:
            if kind in _SHORT_CELLS:
                column, cell = column + 1, reader.read(kind - 11, data)
            else:
                column, cell = int.from_bytes(data[:4], "little"), reader.read(kind, data[4:])
            if cell:
                line.cells[column] = cell
        elif kind == _COLUMNS:
            first, last, width, flags = struct.unpack_from("<III4xH", data)
            if flags & 1 or not width:
                sheet.hide_columns(first, last)
        elif kind == _MERGED:
            sheet.merged.append(Area(*struct.unpack_from("<4I", data)))
    if line.cells:
        yield line
