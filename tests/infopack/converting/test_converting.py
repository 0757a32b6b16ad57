import base64
import io
import threading
import zipfile
from email.message import EmailMessage
from http.server import BaseHTTPRequestHandler, HTTPServer

import docx
import pikepdf
import pytest
from docx.oxml.ns import qn
from PIL import Image

from infopack import libreoffice
from infopack.converting import Comparison, NotConverted, Target, Verdict, can_convert, convert
from infopack.converting.steps import share_kept
from infopack.formats import inspect
from infopack.sources import BytesSource
from tests.builders.files import (
    docx_bytes,
    image_bytes,
    pdf_bytes,
    wav_bytes,
    xlsx_bytes,
    zip_bytes,
)
from tests.builders.ofd import ofd_bytes
from tests.builders.seals import sealed_ofd, signed_pdf
from tests.pdfs import fonts_are_embedded, page_sizes, pdf_pages, pdf_text
from tests.programs import require


@pytest.fixture
def converted(tmp_path):
    def run(data, name, target=Target.PDF, **options):
        conversion = convert(BytesSource(data), name, tmp_path / "out", target, **options)
        return conversion, (tmp_path / "out").read_bytes()

    return run


@pytest.fixture
def web_server():
    """Serves a picture at any path, and notes what was asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(image_bytes("png"))

        do_HEAD = do_OPTIONS = do_PROPFIND = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def claims_pdfa(data):
    with pikepdf.open(io.BytesIO(data)) as pdf:
        has_parts = "/DestOutputProfile" in pdf.Root.OutputIntents[0] and "/ID" in pdf.trailer
        return has_parts and pdf.open_metadata().pdfa_status == "2B"


def picture_sizes(data):
    with pikepdf.open(io.BytesIO(data)) as pdf:
        streams = [each for each in pdf.objects if isinstance(each, pikepdf.Stream)]
        return [(each.Width, each.Height) for each in streams if each.get("/Subtype") == "/Image"]


def docx_with_linked_pictures(text, addresses):
    document, out = docx.Document(), io.BytesIO()
    run = document.add_paragraph().add_run(text)
    run._r.get_or_add_rPr().get_or_add_rFonts().set(qn("w:eastAsia"), "仿宋_GB2312")
    document.add_picture(io.BytesIO(image_bytes("png", size=(33, 44))))
    namespace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    for address in addresses:
        blip = document.add_picture(io.BytesIO(image_bytes("png", size=(33, 44))))._inline.xpath("//a:blip")[
            -1
        ]
        del blip.attrib[f"{{{namespace}}}embed"]
        blip.set(f"{{{namespace}}}link", document.part.relate_to(address, f"{namespace}/image", True))
    document.save(out)
    return out.getvalue()


def test_a_word_file_becomes_pdfa_without_what_it_links_to(converted, web_server, tmp_path):
    require("soffice")
    (tmp_path / "local.png").write_bytes(image_bytes("png"))
    links = [f"{web_server.url}/a.png", (tmp_path / "local.png").as_uri()]
    conversion, pdf = converted(docx_with_linked_pictures("关于库房检查的通知", links), "通知.docx")
    assert conversion.tool.startswith("LibreOffice ") and conversion.tool[12].isdigit()
    assert (conversion.comparison.text_kept, conversion.comparison.pages) == (1, 1)
    assert "关于库房检查的通知" in pdf_text(pdf) and claims_pdfa(pdf) and fonts_are_embedded(pdf)
    assert conversion.standard == "PDF/A-2b"
    assert b"NotoSerifCJK" in pdf and b"NotoSansCJK" not in pdf
    assert web_server.asked == []
    assert (33, 44) in picture_sizes(pdf) and (120, 160) not in picture_sizes(pdf)


def test_a_spreadsheet_keeps_its_saved_results(converted):
    require("soffice")
    with zipfile.ZipFile(io.BytesIO(xlsx_bytes([("库房", "=1+1")]))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"<v></v>", b"<v/>").replace(b"<v/>", b"<v>2014</v>")
    assert "库房2014" in pdf_text(converted(zip_bytes(parts), "表.et")[1])


def test_a_libreoffice_that_writes_plain_pdf_gives_no_label(converted, monkeypatch):
    require("soffice")
    monkeypatch.delitem(libreoffice._SETTINGS, "Office.Common/Filter/PDF/Export")
    conversion, pdf = converted(docx_bytes(), "稿.docx")
    assert conversion.standard == "" and b"pdfaid" not in pdf


@pytest.mark.parametrize(
    ("data", "name"),
    [(docx_bytes(""), "a.docx"), (b"<html><p hidden>x</p></html>", "a.html"), (ofd_bytes(""), "a.ofd")],
    ids=["docx", "html", "ofd"],
)
def test_a_blank_copy_is_a_failure(converted, tmp_path, data, name):
    if name == "a.docx":
        require("soffice")
    with pytest.raises(NotConverted, match=f"{name}：转换结果是空白页"):
        converted(data, name)
    assert list(tmp_path.iterdir()) == []


def test_a_drawing_without_text_and_a_blank_scan_are_no_failures(converted):
    assert converted(b"<html><hr></html>", "a.html")[0].comparison.verdict == Verdict.NOT_COMPARED
    Image.new("L", (99, 99), 255).save(white := io.BytesIO(), "PNG")
    assert converted(white.getvalue(), "a.png")[0].comparison.verdict == Verdict.MATCHES


def test_libreoffice_is_stopped_at_the_time_limit(tmp_path):
    from infopack.converting import office, steps

    require("soffice")
    source = BytesSource(docx_bytes())
    order = steps.Order(source, "a.docx", inspect(source), Target.PDF, "office", tmp_path / "out")
    with pytest.raises(NotConverted, match=r"0\.05 秒内"):
        office.to_pdf(order, 0.05, 1 << 30)


def test_without_libreoffice_a_word_file_gives_labelled_text_only_if_asked(converted, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert not can_convert("docx") and not can_convert("xlsx", allow_text_only=True)
    with pytest.raises(NotConverted, match=r"稿\.docx：服务器未安装 LibreOffice"):
        converted(docx_bytes(), "稿.docx")
    conversion, pdf = converted(docx_bytes("<b>草稿\n" * 45), "稿.docx", allow_text_only=True)
    assert conversion.text_only and "<b>草稿" in pdf_text(pdf)
    assert ["仅文字副本" in page for page in pdf_pages(pdf)] == [True, True]


def test_a_handling_sheet_is_read_by_its_bytes_and_fetches_nothing(converted, web_server, tmp_path):
    (tmp_path / "local.png").write_bytes(image_bytes("png"))
    inline = base64.b64encode(image_bytes("png", size=(33, 44))).decode()
    page = (
        f'<html><meta charset="utf-8"><link rel="stylesheet" href="{web_server.url}/a.css">'
        "<p>同意印发，请办理"
        f'<img src="{web_server.url}/a.png"><img src="{(tmp_path / "local.png").as_uri()}">'
        f'<img src="data:image/png;base64,{inline}"></html>'
    )
    conversion, pdf = converted(page.encode("gbk"), "拟办单.HTML")
    assert "同意印发，请办理" in pdf_text(pdf) and claims_pdfa(pdf) and fonts_are_embedded(pdf)
    assert web_server.asked == [] and picture_sizes(pdf) == [(33, 44)]
    assert conversion.comparison.pictures_left_out == 2 and conversion.comparison.verdict == Verdict.DIFFERS


def test_a_single_file_web_page_keeps_its_pictures(converted):
    message = EmailMessage()
    message.set_content('<html><p>同意<img src="cid:seal"></html>', subtype="html")
    message.add_related(image_bytes("png", size=(33, 44)), "image", "png", cid="<seal>")
    conversion, pdf = converted(message.as_bytes(), "拟办单.mht")
    assert picture_sizes(pdf) == [(33, 44)] and conversion.comparison.verdict == Verdict.MATCHES


@pytest.mark.parametrize(
    ("data", "name"),
    [
        ("同意印发".encode("utf-16"), "a.txt"),
        ("<html><title>拟办单</title><!-- 注 --><p>同意印发".encode(), "a.doc"),
        (ofd_bytes("同意印发"), "a.ofd"),
    ],
    ids=["text", "html named doc", "ofd"],
)
def test_text_arrives_in_the_pdf(converted, data, name):
    conversion, pdf = converted(data, name)
    assert pdf_text(pdf) == "同意印发" and claims_pdfa(pdf)
    assert conversion.comparison.verdict == Verdict.MATCHES


@pytest.mark.parametrize("kind", ["jpeg", "png", "gif", "bmp", "webp", "jpeg2000"])
@pytest.mark.parametrize("target", [Target.PDF, Target.TIFF])
def test_an_image_keeps_every_pixel(converted, kind, target):
    conversion, _copy = converted(image_bytes(kind), "图", target)
    assert conversion.format == target
    assert conversion.comparison == Comparison(source_pages=1, pages=1, same_pictures=True)


def test_a_scan_keeps_its_pages_and_paper_size(converted):
    _conversion, pdf = converted(image_bytes("tiff", dpi=100, size=(827, 1169), pages=2), "扫描.tif")
    assert page_sizes(pdf) == [(210, 297)] * 2 and claims_pdfa(pdf)


def test_a_photograph_is_turned_upright_and_an_animation_is_flagged(converted):
    exif, out = Image.Exif(), io.BytesIO()
    exif[0x112] = 6
    Image.new("RGB", (40, 30)).save(out, "JPEG", exif=exif)
    assert picture_sizes(converted(out.getvalue(), "照片.jpg")[1]) == [(30, 40)]
    out = io.BytesIO()
    Image.new("L", (9, 9)).save(out, "GIF", save_all=True, append_images=[Image.new("L", (9, 9), 200)])
    assert converted(out.getvalue(), "动画.gif")[0].comparison.verdict == Verdict.DIFFERS


@pytest.mark.parametrize("signed", [sealed_ofd, lambda: signed_pdf(pdf_bytes())], ids=["ofd", "pdf"])
def test_unsealing_keeps_format_pages_and_text(converted, signed):
    conversion, copy = converted(signed(), "正文", Target.UNSEALED)
    assert conversion.format == conversion.source_format and not inspect(BytesSource(copy)).signed
    assert conversion.comparison == Comparison(source_pages=1, pages=1, text_kept=1)


@pytest.mark.parametrize(
    ("data", "target", "said"),
    [
        (b"", Target.PDF, "是空的"),
        (docx_bytes()[:-200], Target.PDF, "不完整"),
        (wav_bytes(), Target.PDF, "WAV 格式"),
        (pdf_bytes(), Target.UNSEALED, "没有电子签名"),
    ],
    ids=["empty", "cut off", "sound", "unsigned"],
)
def test_a_refusal_names_the_file_and_leaves_nothing(converted, tmp_path, data, target, said):
    with pytest.raises(NotConverted, match=f"附件：.*{said}"):
        converted(data, "附件", target)
    assert list(tmp_path.iterdir()) == []


def test_lost_text_or_pages_show_in_the_verdict():
    assert share_kept("同意 印发ＡB", "ab印发，同意") == 1 and share_kept("同意印发", "同意") == 0.5
    assert Comparison(text_kept=0.5).verdict == Comparison(source_pages=2, pages=1).verdict == Verdict.DIFFERS
    assert Comparison(pages=1).verdict == Verdict.NOT_COMPARED
