"""Numbering that lies in styles, and bodies that lie in a file of another format."""

import io
import zipfile
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText

import pytest

from infopack.formats import extract_text
from infopack.sources import BytesSource
from infopack.tables.readers import read_rows
from tests.programs import require

NAMES = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="urn:r"'


def document(body, styles="", numbering="", inserted=None):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in (("document", body), ("styles", styles), ("numbering", numbering)):
            archive.writestr(f"word/{name}.xml", f"<w:{name} {NAMES}>{content}</w:{name}>")
        if inserted:
            link = '<Relationship Id="c" Type="a/aFChunk" Target="/word/Body.dat"/>'
            archive.writestr("word/_rels/document.xml.rels", f"<Relationships>{link}</Relationships>")
            archive.writestr("word/Body.dat", inserted)
    return out.getvalue()


def paragraph(text="", properties=""):
    return f"<w:p><w:pPr>{properties}</w:pPr><w:r><w:t>{text}</w:t></w:r></w:p>"


def table(*cells):
    return "<w:tbl>" + "".join(f"<w:tr><w:tc>{cell}</w:tc></w:tr>" for cell in cells) + "</w:tbl>"


def first_cells(tmp_path, data):
    (tmp_path / "a.docx").write_bytes(data)
    return [row.cells[0] for row in read_rows(tmp_path / "a.docx")]


def value(tag, text):
    return f'<w:{tag} w:val="{text}"/>' if text != "" else ""


def listed(number="", level=""):
    return f"<w:numPr>{value('ilvl', level)}{value('numId', number)}</w:numPr>"


STYLES = "".join(
    f'<w:style w:styleId="{name}">{value("basedOn", base)}<w:pPr>{properties}</w:pPr></w:style>'
    for name, base, properties in [
        ("top", "", listed(1)),
        ("second", "top", listed(level=1)),
        ("linked", "", listed(1)),
        ("heir", "linked", ""),
        ("unnumbered", "top", listed(0)),
        ("borrowing", "", listed(2)),
        ("circle", "circle", ""),
    ]
)
LEVELS = "".join(
    f'<w:lvl w:ilvl="{n}">{value("numFmt", "decimal")}{value("pStyle", style)}'
    f"{value('lvlText', text)}</w:lvl>"
    for n, (style, text) in enumerate([("top", "%1"), ("", "%1.%2"), ("linked", "%1.%2.%3")])
)
NUMBERING = (
    f'<w:abstractNum w:abstractNumId="1">{value("styleLink", "list")}{LEVELS}</w:abstractNum>'
    f'<w:abstractNum w:abstractNumId="2">{value("numStyleLink", "list")}</w:abstractNum>'
    + "".join(f'<w:num w:numId="{n}">{value("abstractNumId", n)}</w:num>' for n in (1, 2))
)


def test_numbers_come_from_styles_and_count_on_outside_tables(tmp_path):
    wanted = [
        ("top", "", "2 文"),
        ("second", "", "2.1 文"),
        ("linked", "", "2.1.1 文"),
        ("heir", "", "2.1.2 文"),
        ("top", listed(level=1), "2.2 文"),
        ("top", listed(0), "文"),
        ("unnumbered", "", "文"),
        ("circle", "", "文"),
        ("borrowing", "", "3 文"),
    ]
    cells = (paragraph("文", value("pStyle", style) + own) for style, own, _ in wanted)
    body = paragraph("总则", value("pStyle", "top")) + table(*cells)
    assert first_cells(tmp_path, document(body, STYLES, NUMBERING)) == [shown for *_, shown in wanted]


def mht(page):
    message = MIMEMultipart("related")
    message.attach(MIMEText(page, "html", "utf-8"))
    return message.as_bytes()


CHUNK = '<w:altChunk r:id="c"/>'
PAGE = "<html><body><table><tr><td>消防演练</td></tr></table></body></html>"
ESCAPED = "".join(f"\\u{ord(character)}?" for character in "消防演练")
INSERTED = {
    "html": PAGE.encode("gbk"),
    "html in utf-16": PAGE.encode("utf-16"),
    "mht": mht(PAGE),
    "rtf": (r"{\rtf1\ansi\trowd\cellx4000 \intbl " + ESCAPED + r"\cell\row\pard\par}").encode(),
    "text": "消防演练".encode(),
    "docx": document(table(paragraph("消防演练"))),
    "docx in docx": document(CHUNK, inserted=document(table(paragraph("消防演练")))),
}


@pytest.mark.parametrize("kind", INSERTED)
def test_an_inserted_body_is_read_in_its_place(tmp_path, kind):
    data = document(paragraph("前") + CHUNK + paragraph("后"), inserted=INSERTED[kind])
    assert extract_text(BytesSource(data)).split() == ["前", "消防演练", "后"]
    if kind == "rtf":
        require("soffice")
    body = table(CHUNK) if kind == "text" else CHUNK
    assert first_cells(tmp_path, document(body, inserted=INSERTED[kind])) == ["消防演练"]
