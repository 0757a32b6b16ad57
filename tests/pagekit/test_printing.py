import io
import os
import subprocess
import sys

import pikepdf
import pytest
from django.utils import translation
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PIL import Image

from pagekit.printing import render_pdf
from tests.pdfs import fonts_are_embedded, page_sizes, pdf_pages


@pytest.fixture
def print_form(settings, tmp_path):
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": [tmp_path, *settings.TEMPLATES[0]["DIRS"]]}]

    def print_form(content, **context):
        head = '{% extends "pagekit/print/base.html" %}{% load i18n %}{% block content %}'
        (tmp_path / "form.html").write_text(head + content + "{% endblock %}", encoding="utf-8")
        return render_pdf("form.html", context)

    return print_form


def test_a_form_is_chinese_numbered_and_keeps_text_as_text(print_form):
    with translation.override("en"):
        pdf = print_form('{% translate "Cancel" %}<div class="landscape">附表</div>', title="<b>登记表")
    assert pdf_pages(pdf) == ["<b>登记表取消第1页共2页", "附表第2页共2页"]
    assert page_sizes(pdf) == [(210, 297), (297, 210)]
    assert fonts_are_embedded(pdf)


def test_nothing_is_fetched(print_form, tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "a.png")
    pdf = print_form('<img src="{{ url }}">', title="表", url=(tmp_path / "a.png").as_uri())
    with pikepdf.open(io.BytesIO(pdf)) as document:
        assert not [o for o in document.objects if isinstance(o, pikepdf.Stream) and "/Width" in o]


def write_latin_font(path):
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "space"])
    font.setupCharacterMap({32: "space"})
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in (".notdef", "space")})
    font.setupHorizontalMetrics({".notdef": (500, 0), "space": (500, 0)})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Latin", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(path)


@pytest.mark.parametrize("has_other_font", [True, False])
def test_printing_is_refused_without_a_chinese_font(tmp_path, has_other_font):
    if has_other_font:
        write_latin_font(tmp_path / "latin.ttf")
    config = tmp_path / "fonts.conf"
    config.write_text(f"<fontconfig><dir>{tmp_path}</dir><cachedir>{tmp_path}/cache</cachedir></fontconfig>")
    script = (
        "import django; django.setup(); from pagekit.printing import render_pdf;"
        "render_pdf('pagekit/print/base.html', {'title': '登记表'})"
    )
    environment = os.environ | {"FONTCONFIG_FILE": str(config), "DJANGO_SETTINGS_MODULE": "lantai.settings"}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert "CannotPrint: 服务器未安装中文字体" in run.stderr
