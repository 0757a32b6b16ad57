"""The hand-written parsers, each with inputs to start from. Any input may be refused, by InputError alone."""

import io
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import msgspec

from infopack import codes, dates, formats, retention, xml
from infopack.containers.zips import list_zip
from infopack.formats import ofd
from infopack.formats.signatures import der, signed_value
from infopack.formats.signatures.algorithms import UncheckableError
from infopack.formats.workbooks.number_formats import NumberFormat
from infopack.limits import Limits
from infopack.sources import BytesSource
from infopack.tables.readers import parse_rows
from infopack.text import InputError
from tests.builders import files, media, seals, tables, workbooks
from tests.builders.ofd import ofd_parts, square, zipped

ROWS = [
    ["档号", "文号", "责任者", "题名", "日期", "保管期限", "页数"],
    ["J1-1", "", "局", "题", "20140101", "Y", 1],
]
WORD = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
WORD_PARTS = {
    "word/document.xml": f"""<w:document {WORD}><w:body><w:tbl><w:tr>
        <w:trPr><w:gridBefore w:val="1"/></w:trPr>
        <w:tc><w:tcPr><w:gridSpan w:val="2"/><w:vMerge/></w:tcPr><w:p><w:pPr><w:pStyle w:val="a"/><w:numPr>
        <w:ilvl w:val="1"/><w:numId w:val="1"/></w:numPr></w:pPr><w:r><w:t>题</w:t></w:r></w:p></w:tc>
        </w:tr></w:tbl></w:body></w:document>""".encode(),
    "word/numbering.xml": f"""<w:numbering {WORD}><w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0">
        <w:start w:val="3"/><w:numFmt w:val="chineseCounting"/><w:lvlText w:val="%1"/></w:lvl>
        <w:lvl w:ilvl="1">
        <w:start w:val="1"/><w:numFmt w:val="lowerRoman"/><w:lvlText w:val="%1.%2"/></w:lvl></w:abstractNum>
        <w:num w:numId="1"><w:abstractNumId w:val="0"/><w:lvlOverride w:ilvl="1"><w:startOverride w:val="2"/>
        </w:lvlOverride></w:num></w:numbering>""".encode(),
    "word/styles.xml": f"""<w:styles {WORD}><w:style w:styleId="a"><w:basedOn w:val="b"/></w:style>
        </w:styles>""".encode(),
}


def _text(data):
    return data.decode("utf-8", "replace")


def _saved(save):
    with tempfile.TemporaryDirectory() as folder:
        save(path := Path(folder, "table.dbf"), ROWS[1:] if save is tables.save_dbf else ROWS)
        return path.read_bytes()


def _table(data):
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        msgspec.json.encode([row.cells for row in parse_rows(Path(file.name))])


def _in_one_part(parts, read):
    """The first byte chooses the part that the rest replaces, since a mutated ZIP fails at its checksum."""
    names = sorted(parts)
    seeds = [bytes([number]) + parts[name] for number, name in enumerate(names)]
    return lambda data: data and read(zipped(parts | {names[data[0] % len(names)]: data[1:]})), seeds


def _parts_of(package):
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "theme" not in name}


def _zip(data):
    for entry in list_zip(BytesSource(data), Limits(package_bytes=1 << 24)).entries:
        entry.read()


def _file(data):
    """These two turn every error into a verdict: what is left to find is a hang, or memory without end."""
    msgspec.json.encode([formats.inspect(BytesSource(data)), formats.extract_text(BytesSource(data))])


def _ofd(data):
    msgspec.json.encode([ofd.inspect(BytesSource(data)), ofd.extract_text(BytesSource(data))])
    with suppress(IndexError):
        ofd.render_page(BytesSource(data), 0, 10)


def _seal(data):
    with suppress(UncheckableError, *der.MALFORMED):
        signed_value.check_value(data, lambda: [b"x"])


def _number_format(data):
    shape = NumberFormat(_text(data))
    shape.text("题")
    for value in (0, -1.5, 0.999999, 1e-9, 41_000.25, 2_958_466, 1e21, 1e308):
        shape.number(value)


def _dates(data):
    for parse in (dates.parse_time, retention.parse_retention, lambda t: dates.parse_date(t, partial=True)):
        with suppress(InputError):
            parse(_text(data))


def _code(data):
    codes.sort_key(_text(data))
    code = codes.parse_code(_text(data))
    assert codes.parse_code(codes.build_code(code)) == code


def _encoded(*texts):
    return [text.encode() for text in texts]


def _media():
    makers = [getattr(media, name) for name in dir(media) if name.endswith("_bytes")]
    plain = [make() for make in makers if make not in (media.asf_bytes, media.dbf_bytes)]
    return [*plain, media.asf_bytes(True), files.wav_bytes(0.01)]


def _zips():
    with (
        zipfile.ZipFile(out := io.BytesIO(), "w") as archive,
        archive.open("a/b", "w", force_zip64=True) as one,
    ):
        one.write(b"large")
    return [files.zip_bytes({"目录/正文.txt": b"text" * 9, "b": b""}), out.getvalue()]


def _seals():
    values = [seals.seal_value(b"x", seals.office(), form, b"png") for form in ("GM/T 0031", "GB/T 38540")]
    return [*values, seals.signed_data(b"x", seals.office())]


_XML = '<?xml version="1.0" encoding="{}"?><!DOCTYPE a><a b="c"><TM>题名&amp;</TM></a>'
_FORMATS = (
    '#,##0.00;[Red](#.#)%;"无";@',
    "yyyy年m月d日 h:mm:ss.00 AM/PM",
    "[DBNum1][>=9]0.0E+00;# ?/?;[h]:mm",
)
_RTF = rb"{\rtf1\ansicpg936{\fonttbl{\f0\fcharset134 a;}}\uc1\u26723?\'b0\'b8{\*\x\bin2 ab}\par}"

# By name, what makes the function to call and its first inputs.
TARGETS = {
    "zip": lambda: (_zip, _zips()),
    "xml": lambda: (xml.parse_xml, [_XML.format(one).encode(one) for one in ("utf-8", "gbk", "utf-16")]),
    "ofd": lambda: _in_one_part(seals.seal_parts(ofd_parts(objects=square())), _ofd),
    "seal": lambda: (_seal, _seals()),
    "ole": lambda: (_file, [_saved(tables.save_xls), workbooks.as_old_xls(ROWS, 4, "gbk")]),
    "rtf": lambda: (_file, [_RTF]),
    "media": lambda: (_file, _media()),
    "dbf": lambda: (_table, [_saved(tables.save_dbf)]),
    "csv": lambda: (_table, [_saved(tables.save_csv)]),
    "html": lambda: (_table, [_saved(tables.save_html)]),
    "json": lambda: (_table, [b'[{"a": [1.5, null], "b": "\\u4e00"}]']),
    "word": lambda: _in_one_part(WORD_PARTS, _table),
    "xlsx": lambda: _in_one_part(_parts_of(workbooks.as_xlsx(workbooks.Page(ROWS))), _table),
    "xlsb": lambda: _in_one_part(_parts_of(workbooks.as_xlsb(workbooks.Page(ROWS))), _table),
    "number-format": lambda: (_number_format, _encoded(*_FORMATS)),
    "date": lambda: (
        _dates,
        _encoded("二〇一四年三月五日", "2014-03-05T08:09:10+08:00", "20140300", "定期三十年"),
    ),
    "code": lambda: (
        _code,
        _encoded("J183-WS·2014-D30-BGS-0015", "C15-WS·2024-Y-0001", "X001-ZY·KJ1·2014-001-002"),
    ),
}


def attempt(read, data):
    with suppress(InputError):
        read(data)
