import io
import struct

import pikepdf
import pypdfium2
import pytest
from PIL import Image, ImageChops, ImageStat

from infopack.formats import inspect
from infopack.rendering import CannotRender, bind, count_pages, draw_page, marked
from infopack.sources import BytesSource
from tests.builders.files import encrypted_pdf_bytes, pdf_bytes
from tests.builders.ofd import ofd_bytes, square


def saved(image, kind, **options):
    image.save(out := io.BytesIO(), kind, **options)
    return out.getvalue()


def drawn(data, format, index=0):
    return Image.open(io.BytesIO(draw_page(BytesSource(data), format, index, 200)))


def test_each_page_of_a_tiff_is_its_own():
    first, *others = (Image.new("L", (50, 100), grey) for grey in (0, 100, 200))
    tiff = saved(first, "tiff", save_all=True, append_images=others)
    assert count_pages(BytesSource(tiff), "tiff") == 3
    assert [drawn(tiff, "tiff", index).getpixel((9, 9)) for index in range(3)] == [0, 100, 200]


@pytest.mark.parametrize(
    ("mode", "colour", "grey"),
    [("RGBA", (0, 0, 0, 0), 255), ("I;16", 0x8080, 128), ("1", 0, 0), ("1", 1, 255)],
)
def test_an_image_keeps_its_tones(mode, colour, grey):
    assert drawn(saved(Image.new(mode, (20, 20), colour), "png"), "png").convert("L").getpixel((9, 9)) == grey


def test_a_photograph_stands_upright_and_a_fax_keeps_its_shape():
    (exif := Image.Exif())[274] = 6
    assert drawn(saved(Image.new("RGB", (100, 50)), "jpeg", exif=exif), "jpeg").size == (200, 400)
    assert drawn(saved(Image.new("1", (100, 50)), "tiff", dpi=(200, 100)), "tiff").size == (200, 200)


def test_an_ofd_is_drawn():
    ofd = ofd_bytes(objects=square())
    assert count_pages(BytesSource(ofd), "ofd") == 1
    red, green, _blue = drawn(ofd, "ofd").getpixel((114, 114))
    assert red > 240 > 20 > green


@pytest.mark.parametrize(
    ("data", "format"), [(b"not", "png"), (b"not", "ofd"), (encrypted_pdf_bytes(), "pdf")]
)
def test_what_cannot_be_drawn_is_refused(data, format):
    with pytest.raises(CannotRender):
        drawn(data, format)


@pytest.mark.parametrize("paper", ["white", "black"])
def test_the_mark_covers_every_part_of_the_page_and_differs_by_name(paper):
    page = saved(Image.new("RGB", (1400, 1980), paper), "jpeg")
    one, other = (
        Image.open(io.BytesIO(marked(page, f"{name} 2026-01-01 09:00"))) for name in ("张三", "李四")
    )
    difference = ImageChops.difference(one, other).convert("L")
    for left, top in [(left, top) for left in (0, 700) for top in (0, 660, 1320)]:
        assert ImageStat.Stat(difference.crop((left, top, left + 700, top + 660))).extrema[0][1] > 15


def bound(change, tmp_path):
    """One page, changed as a foreign program might have written it, and bound."""
    with pikepdf.new() as pdf:
        change(pdf, pdf.add_blank_page(page_size=(200, 400)))
        pdf.save(part := io.BytesIO())
    with pikepdf.new() as pdf:
        pdf.add_blank_page(page_size=(200, 10))
        pdf.save(strip := io.BytesIO())
    bind(pdf_bytes(), [BytesSource(part.getvalue())], strip.getvalue(), out := tmp_path / "bound.pdf")
    return out.read_bytes()


def colours(pdf):
    return {colour for _count, colour in pypdfium2.PdfDocument(pdf)[1].render().to_pil().getcolors(9999)}


def test_binding_keeps_a_seal_and_a_turn_but_no_script(tmp_path):
    def seal(pdf, page):
        look = pdf.make_stream(b"1 0 0 rg 0 0 50 50 re f", Subtype=pikepdf.Name.Form, BBox=[0, 0, 50, 50])
        stamp = pikepdf.Dictionary(Subtype=pikepdf.Name.Stamp, Rect=[9, 9, 59, 59], AP={"/N": look})
        page.Annots, page.Rotate = [pdf.make_indirect(stamp)], 90
        page.AA = {"/O": {"/S": pikepdf.Name.JavaScript, "/JS": "app.alert(1)"}}

    pdf = bound(seal, tmp_path)
    assert (255, 0, 0) in colours(pdf)
    assert pypdfium2.PdfDocument(pdf)[1].get_size() == (400, 200)
    assert not any("JavaScript" in repr(part) for part in pikepdf.open(io.BytesIO(pdf)).objects)


def test_binding_shows_nothing_that_was_hidden(tmp_path):
    def hide(pdf, page):
        layer = pdf.make_indirect(pikepdf.Dictionary(Type=pikepdf.Name.OCG, Name="draft"))
        pdf.Root.OCProperties = {"/OCGs": [layer], "/D": {"/OFF": [layer]}}
        page.Resources, page.CropBox = {"/Properties": {"/L": layer}}, [0, 0, 200, 200]
        page.Contents = pdf.make_stream(b"/OC /L BDC 0 0 99 99 re f EMC 0 300 99 99 re f")

    assert colours(bound(hide, tmp_path)) == {(255, 255, 255)}


def tiff_around(data, tags):
    """One strip, 64 pixels square."""
    tags = {256: 64, 257: 64, 258: 8, 262: 1, 273: 8, 278: 64, 279: len(data)} | tags
    entries = [
        struct.pack("<HHII", tag, 4, 1, value) for tag, value in sorted(tags.items()) if value is not None
    ]
    return (
        b"II*\0"
        + struct.pack("<I", 8 + len(data))
        + data
        + struct.pack("<H", len(entries))
        + b"".join(entries)
        + bytes(4)
    )


@pytest.mark.parametrize("mode", ["L", "RGB"])
@pytest.mark.parametrize("layout", ["whole", "no strip", "strip alone", "header apart", "samples unstated"])
def test_an_old_style_jpeg_tiff_passes_and_is_drawn(mode, layout):
    jpeg = saved(Image.new(mode, (64, 64), "gray"), "jpeg")
    scan = jpeg.index(b"\xff\xda")
    tags = {259: 6, 277: len(mode), 512: 1, 513: 8, 514: len(jpeg)} | {
        "no strip": {273: None, 279: None},
        "strip alone": {513: None, 514: None},
        "header apart": {514: scan, 273: 8 + scan, 279: len(jpeg) - scan},
        "samples unstated": {277: None},
    }.get(layout, {})
    tiff = tiff_around(jpeg, tags)
    assert inspect(BytesSource(tiff)).readable
    assert drawn(tiff, "tiff").convert("L").getpixel((9, 9)) == pytest.approx(128, abs=2)


@pytest.mark.parametrize("tags", [{259: 6}, {259: 34661}, {259: 34712}, {259: 50001}, {258: 7}, {262: 32803}])
def test_a_tiff_that_cannot_be_drawn_does_not_pass(tags):
    facts = inspect(BytesSource(tiff_around(bytes(4096), tags)))
    assert not facts.readable
    assert "无法显示" in str(facts.problem)
