"""Each kind of PDF/A copy, judged by veraPDF."""

import base64
import io
import json
import subprocess

import docx
from PIL import Image, ImageDraw, ImageFont

from infopack.converting import Target, convert
from infopack.sources import BytesSource
from tests.builders.files import docx_bytes, image_bytes, xlsx_bytes
from tests.builders.ofd import ofd_bytes
from tests.builders.seals import sealed_ofd
from tests.programs import require


def picture(mode, kind):
    Image.new(mode, (60, 40)).save(out := io.BytesIO(), kind)
    return out.getvalue()


def scan():
    page = Image.new("L", (600, 200), 255)
    ImageDraw.Draw(page).text((40, 60), "Notice 2024", font=ImageFont.load_default(60))
    page.save(out := io.BytesIO(), "PNG")
    return out.getvalue()


def illustrated_docx():
    document = docx.Document()
    document.add_paragraph("关于库房检查的通知")
    for data in picture("RGBA", "PNG"), picture("CMYK", "TIFF"):
        document.add_picture(io.BytesIO(data))
    document.save(out := io.BytesIO())
    return out.getvalue()


def web_page(body="", image=None):
    if image:
        body += f'<img src="data:image/*;base64,{base64.b64encode(image).decode()}">'
    return f"<html><title>拟办单</title><p>同意印发</p>{body}</html>".encode()


def test_a_copy_is_labelled_if_and_only_if_it_conforms(tmp_path, monkeypatch):
    verapdf = require("verapdf")
    require("soffice")
    sources = {
        "a.docx": illustrated_docx(),
        "a.xlsx": xlsx_bytes([("库房", 1)]),
        "a.txt": "同意印发".encode(),
        "rare.txt": "同意印发\U000f0000".encode(),
        "a.html": web_page('<a href="http://oa.example/">链接</a><input value="1">', picture("RGBA", "PNG")),
        "cmyk.html": web_page(image=picture("CMYK", "JPEG")),
        "a.ofd": ofd_bytes("同意印发"),
        "rare.ofd": ofd_bytes("同意印发\U000f0000"),
        "sealed.ofd": sealed_ofd(),
        "a.jpg": image_bytes("jpeg"),
        "cmyk.jpg": picture("CMYK", "JPEG"),
        "a.png": picture("RGBA", "PNG"),
        "a.tif": picture("1", "TIFF"),
    }
    labels = {}

    def copy(name, data, target=Target.PDF):
        out = tmp_path / f"{name}.pdf"
        labels[out] = convert(BytesSource(data), name, out, target, allow_text_only=True).standard

    for name, data in sources.items():
        copy(name, data)
    copy("scan.png", scan(), Target.SEARCHABLE)
    with monkeypatch.context() as without_libreoffice:
        without_libreoffice.setenv("PATH", "")
        copy("bare.docx", docx_bytes())
    said = subprocess.run([verapdf, "--format", "json", "-f", "2b", *labels], capture_output=True)
    conforms = {
        job["itemDetails"]["name"]: job["validationResult"][0]["compliant"]
        for job in json.loads(said.stdout)["report"]["jobs"]
    }
    assert conforms == {str(path): label == "PDF/A-2b" for path, label in labels.items()}
    assert {path.stem for path, label in labels.items() if not label} <= {"rare.txt", "cmyk.html"}
