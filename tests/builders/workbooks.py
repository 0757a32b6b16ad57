"""Saves a sheet with its formats and hidden parts in each format of workbook."""

import datetime as dt
import io
import struct
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter


@dataclass(frozen=True)
class Styled:
    value: object
    format: str = "General"
    struck: bool = False


@dataclass
class Page:
    """Rows and columns count from 0."""

    rows: list
    name: str = "目录"
    state: str = "visible"
    hidden_rows: set = field(default_factory=set)
    flat_rows: set = field(default_factory=set)
    hidden_columns: set = field(default_factory=set)

    def cells(self, line):
        return [
            (n, c if isinstance(c, Styled) else Styled(c)) for n, c in enumerate(self.rows[line]) if c != ""
        ]


_STATES = ["visible", "hidden", "veryHidden"]


def _plain(value, from_1904):
    return (value - dt.date(1899, 12, 30)).days - 1462 * from_1904 if isinstance(value, dt.date) else value


def as_xlsx(*pages, from_1904=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if from_1904:
        book.epoch = dt.datetime(1904, 1, 1)
    for page in pages:
        sheet = book.create_sheet(page.name)
        sheet.sheet_state = page.state
        for line in range(len(page.rows)):
            for column, cell in page.cells(line):
                made = sheet.cell(line + 1, column + 1, _plain(cell.value, from_1904))
                made.number_format, made.font = cell.format, Font(strike=cell.struck)
            sheet.row_dimensions[line + 1].hidden = line in page.hidden_rows
            if line in page.flat_rows:
                sheet.row_dimensions[line + 1].height = 0.5
        for column in page.hidden_columns:
            sheet.column_dimensions[get_column_letter(column + 1)].hidden = True
    book.active = [page.state for page in pages].index("visible")
    book.save(out := io.BytesIO())
    return out.getvalue()


def as_xls(*pages, from_1904=False):
    book = xlwt.Workbook(style_compression=2)
    book.dates_1904 = from_1904
    for page in pages:
        sheet = book.add_sheet(page.name)
        sheet.visibility = _STATES.index(page.state)
        for line in range(len(page.rows)):
            for column, cell in page.cells(line):
                style = xlwt.easyxf(f"font: struck_out {int(cell.struck)}", num_format_str=cell.format)
                sheet.write(line, column, _plain(cell.value, from_1904), style)
            sheet.row(line).hidden = line in page.hidden_rows
            if line in page.flat_rows:
                sheet.row(line).height, sheet.row(line).height_mismatch = 0, True
        for column in page.hidden_columns:
            sheet.col(column).hidden = True
    book.save(out := io.BytesIO())
    return out.getvalue()


def _styles_of(pages):
    cells = (cell for page in pages for line in range(len(page.rows)) for _, cell in page.cells(line))
    return list(dict.fromkeys((cell.format, cell.struck) for cell in cells))


def as_xml(*pages, from_1904=False):
    styles = _styles_of(pages)
    text = '<?xml version="1.0"?><Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Styles>'
    for number, (code, struck) in enumerate(styles):
        text += f'<Style ss:ID="s{number}"><Font ss:StrikeThrough="{struck:d}"/>'
        text += f"<NumberFormat ss:Format={quoteattr(code)}/></Style>"
    text += "</Styles>"
    for page in pages:
        text += f'<Worksheet ss:Name="{page.name}"><Table>'
        text += "".join(f'<Column ss:Index="{n + 1}" ss:Hidden="1"/>' for n in sorted(page.hidden_columns))
        for line in range(len(page.rows)):
            text += (
                f'<Row ss:Hidden="{line in page.hidden_rows:d}" ss:Height="{line not in page.flat_rows:d}">'
            )
            for column, cell in page.cells(line):
                kind = {str: "String", dt.date: "DateTime"}.get(type(cell.value), "Number")
                text += (
                    f'<Cell ss:Index="{column + 1}" ss:StyleID="s{styles.index((cell.format, cell.struck))}">'
                )
                text += f'<Data ss:Type="{kind}">{escape(str(cell.value))}</Data></Cell>'
            text += "</Row>"
        shown = "SheetVisible" if page.state == "visible" else "SheetHidden"
        text += f"</Table><WorksheetOptions><Visible>{shown}</Visible></WorksheetOptions></Worksheet>"
    return (text + "</Workbook>").encode()


def _record(kind, *parts):
    data = b"".join(
        struct.pack("<I", len(part)) + part.encode("utf-16-le") if isinstance(part, str) else part
        for part in parts
    )
    numbers = (bytes([n]) if n < 128 else bytes([n & 127 | 128, n >> 7]) for n in (kind, len(data)))
    return b"".join(numbers) + data


def _links(targets):
    links = (
        f'<Relationship Id="r{n}" Type="a/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(targets)
    )
    return f"<Relationships>{''.join(links)}</Relationships>"


def as_xlsb(*pages, from_1904=False):
    styles = _styles_of(pages)
    book = _record(153, struct.pack("<II", from_1904, 0), "")
    parts = {
        "[Content_Types].xml": '<Types><Default Extension="bin" '
        'ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>',
        "_rels/.rels": _links([("officeDocument", "xl/workbook.bin")]),
        "xl/_rels/workbook.bin.rels": _links(("worksheet", f"{n}.bin") for n in range(len(pages))),
        "xl/styles.bin": b"".join(
            [
                *(_record(44, struct.pack("<H", 200 + n), code) for n, (code, _) in enumerate(styles)),
                *(_record(43, struct.pack("<HH17x", 220, flags), "宋体") for flags in (0, 8)),
                _record(617, struct.pack("<I", len(styles))),
                *(_record(47, struct.pack("<2xHH10x", 200 + n, s[1])) for n, s in enumerate(styles)),
                _record(618),
            ]
        ),
    }
    for position, page in enumerate(pages):
        book += _record(
            156, struct.pack("<II", _STATES.index(page.state), position), f"r{position}", page.name
        )
        records = [_record(60, struct.pack("<4IH", n, n, 2000, 0, 1)) for n in page.hidden_columns]
        for line in range(len(page.rows)):
            height, flags = 300 * (line not in page.flat_rows), 0x20 | 0x10 * (line in page.hidden_rows)
            records.append(_record(0, struct.pack("<I4xHxB5x", line, height, flags)))
            for column, cell in page.cells(line):
                start = struct.pack("<II", column, styles.index((cell.format, cell.struck)))
                value = _plain(cell.value, from_1904)
                if isinstance(value, int):
                    records.append(_record(2, start, struct.pack("<i", value << 2 | 2)))
                elif isinstance(value, float):
                    records.append(_record(5, start, struct.pack("<d", value)))
                else:
                    records.append(_record(6, start, value))
        parts[f"xl/{position}.bin"] = b"".join(records)
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, data in (parts | {"xl/workbook.bin": book}).items():
            archive.writestr(name, data)
    return out.getvalue()


def as_old_xls(rows, version, encoding, code_page=None):
    """Text in the records of Excel 2, 3, 4 or 5, without a compound file around them."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(kind):
        opening, length = {2: (0x9, 0), 3: (0x209, 2), 4: (0x409, 2), 5: (0x809, 4)}[version]
        return record(
            opening, struct.pack("<HH", 0x500 * (version == 5), kind) + b"\x01\x0d\xcc\x07"[:length]
        )

    stated = record(0x42, struct.pack("<H", code_page)) if code_page else b""
    cells = b""
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            text = str(value).encode(encoding)
            kind, layout = (0x4, "<HH3xB") if version == 2 else (0x204, "<HH2xH")
            cells += record(kind, struct.pack(layout, line, column, len(text)) + text)
    if version < 5:
        return begin(0x10) + stated + cells + record(0xA)
    start = begin(0x5) + stated
    listed = record(0x85, struct.pack("<IHB", len(start) + 16, 0, 1) + b"A")
    return start + listed + record(0xA) + begin(0x10) + cells + record(0xA)


def encrypted(package, password):
    from msoffcrypto.format.ooxml import OOXMLFile

    OOXMLFile(io.BytesIO(package)).encrypt(password, out := io.BytesIO())
    return out.getvalue()
