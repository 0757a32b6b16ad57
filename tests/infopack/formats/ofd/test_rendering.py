import struct

import pypdfium2
import pytest
from PIL import ImageChops

from infopack.formats import ofd
from infopack.formats.ofd.drawing import canvas, typefaces
from infopack.formats.unsigning import remove_signatures
from infopack.sources import BytesSource, FileSource
from infopack.text import InputError
from tests.builders.ofd import (
    media,
    ofd_bytes,
    ofd_parts,
    page_part,
    part,
    picture_bytes,
    square,
    subset_font,
    zipped,
)
from tests.builders.seals import seal_parts

PAGE = "Doc_0/Pages/Page_0/Content.xml"
RED, BLUE, WHITE, BLACK = (255, 0, 0), (0, 0, 255), (255, 255, 255), (0, 0, 0)
IMAGE = '<ImageObject Boundary="100 100 40 40" CTM="40 0 0 40 0 0" ResourceID="8"/>'


def drawn(objects="", more=None, **options):
    """At one pixel a millimetre."""
    parts = ofd_parts("", objects=objects, **options) | (more or {})
    return ofd.render_page(BytesSource(zipped(parts)), 0, dpi=25.4)


def inked(picture):
    return pytest.approx(picture.convert("L").point(lambda v: 255 * (v < 200)).getbbox(), abs=1)


def test_a_pdf_has_the_pages_and_their_text(tmp_path):
    ofd.to_pdf(BytesSource(ofd_bytes(["关于档案的通知", "第二页"])), tmp_path / "a.pdf")
    pdf = pypdfium2.PdfDocument(tmp_path / "a.pdf")
    assert [page.get_textpage().get_text_range() for page in pdf] == ["关于档案的通知", "第二页"]
    assert pdf[0].get_size() == pytest.approx((595.3, 841.9), abs=0.1)


def test_a_stand_in_font_draws_different_characters_differently():
    first, second = (ofd.render_page(BytesSource(ofd_bytes(text)), 0, 72) for text in "档案")
    assert ImageChops.difference(first, second).getbbox()


def test_no_chinese_font_is_said(monkeypatch):
    monkeypatch.setattr(typefaces, "_installed", dict)
    with pytest.raises(InputError, match="fonts-noto-cjk"):
        ofd.render_page(BytesSource(ofd_bytes()), 0)


@pytest.mark.parametrize(
    ("attributes", "steps", "expected"),
    [
        ("", "", (50, 40, 70, 50)),
        ("", 'DeltaX="g 999999 30"', (50, 40, 90, 50)),
        ("", 'DeltaY="20"', (50, 40, 60, 70)),
        ('HScale="0.5"', "", (50, 40, 60, 50)),
        ('ReadDirection="90"', "", (50, 40, 60, 60)),
        ('ReadDirection="90" CharDirection="90"', "", (50, 50, 60, 70)),
    ],
)
def test_glyphs_of_an_embedded_subset(attributes, steps, expected):
    text = (
        f'<TextObject Boundary="50 30 60 60" Font="4" Size="10" {attributes}>'
        '<CGTransform CodePosition="0" CodeCount="2" GlyphCount="2"><Glyphs>1 1</Glyphs></CGTransform>'
        f'<TextCode X="0" Y="20" {steps}>..</TextCode></TextObject>'
    )
    font = '<Fonts><Font ID="4" FontName="x"><FontFile>f.ttf</FontFile></Font></Fonts>'
    assert inked(drawn(text, {"Doc_0/Res/f.ttf": subset_font()}, resources=font)) == expected


@pytest.mark.parametrize(
    ("colour", "expected"),
    [
        ('Value="#00 #00 #FF"', BLUE),
        ('Value="0 255 255 0"', RED),
        ('Value="0"', BLACK),
        ('ColorSpace="5" Index="1"', BLUE),
        ('Value="0 0 0" Alpha="51"', (204, 204, 204)),
    ],
)
def test_colours(colour, expected):
    palette = (
        '<A><ColorSpace ID="5" Type="RGB"><Palette><CV>0 0 0</CV><CV>0 0 255</CV></Palette></ColorSpace></A>'
    )
    picture = drawn(square(f"<FillColor {colour}/>"), resources=palette)
    assert picture.getpixel((120, 120)) == pytest.approx(expected, abs=1)


def test_draw_parameters_are_inherited_even_in_a_circle():
    styles = '<A><DrawParam ID="5" Relative="6"/>'
    styles += '<DrawParam ID="6" Relative="5"><FillColor Value="0 0 255"/></DrawParam></A>'
    assert drawn(square("", 'DrawParam="5"'), resources=styles).getpixel((120, 120)) == BLUE


def test_an_arc():
    path = square().replace("M 0 0 L 40 0 L 40 40 L 0 40 C", "M 0 20 A 20 20 0 0 1 40 20 C")
    assert inked(drawn(path)) == (100, 100, 140, 120)


@pytest.mark.parametrize(("follows", "edge"), [("true", 120), ("false", 110)])
def test_a_clip(follows, edge):
    outline = "<Path><AbbreviatedData>M 0 0 L 10 0 L 10 10 L 0 10 C</AbbreviatedData></Path>"
    clip = f'<Clips TransFlag="{follows}"><Clip><Area>{outline}</Area></Clip></Clips><FillColor Value="0"/>'
    assert inked(drawn(square(clip, 'CTM="2 0 0 2 0 0"'))) == (100, 100, edge, edge)


def test_a_gradient():
    stops = '<Segment><Color Value="255 0 0"/></Segment><Segment><Color Value="0 0 255"/></Segment>'
    picture = drawn(
        square(f'<FillColor><AxialShd StartPoint="0 0" EndPoint="40 0">{stops}</AxialShd></FillColor>')
    )
    assert picture.getpixel((101, 120)) == pytest.approx(RED, abs=20)
    assert picture.getpixel((138, 120)) == pytest.approx(BLUE, abs=20)


def test_a_pattern():
    cell = f"<CellContent>{square(boundary='0 0 40 40')}</CellContent>"
    picture = drawn(
        square(f'<FillColor><Pattern Width="10" Height="10" XStep="20">{cell}</Pattern></FillColor>')
    )
    assert [picture.getpixel((x, 105)) for x in (105, 115, 125)] == [RED, WHITE, RED]


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "BMP", "TIFF"])
def test_pictures(kind):
    picture = drawn(IMAGE, {"Doc_0/Res/p": picture_bytes("blue", kind)}, resources=media("p"))
    assert picture.getpixel((120, 120)) == pytest.approx(BLUE, abs=3)
    assert inked(picture) == (100, 100, 140, 140)


def test_jbig2():
    black_page = struct.pack(">IBBBI", 0, 48, 0, 1, 19) + struct.pack(">IIIIBH", 8, 8, 0, 0, 4, 0)
    file = b"\x97JB2\r\n\x1a\n\x03" + black_page + struct.pack(">IBBBI", 1, 49, 0, 1, 0)
    assert drawn(IMAGE, {"Doc_0/Res/p": file}, resources=media("p")).getpixel((120, 110)) == BLACK


def test_an_unreadable_picture_leaves_a_mark():
    picture = drawn(IMAGE, {"Doc_0/Res/p": b"?"}, resources=media("p"))
    assert picture.getpixel((120, 105)) == WHITE
    assert len(picture.getcolors()) > 1


def test_a_giant_picture_is_refused():
    data = bytearray(picture_bytes("blue", "BMP"))
    data[18:26] = struct.pack("<II", 60_000, 60_000)
    with pytest.raises(InputError, match="像素"):
        drawn(IMAGE, {"Doc_0/Res/p": bytes(data)}, resources=media("p"))


@pytest.mark.parametrize(("order", "expected"), [("Background", RED), ("Foreground", BLUE)])
def test_a_template(order, expected):
    more = {
        "Doc_0/T.xml": page_part(square('<FillColor Value="0 0 255"/>')),
        PAGE: page_part(square(), f'<Template TemplateID="7" ZOrder="{order}"/>'),
    }
    assert drawn("", more, common='<TemplatePage ID="7" BaseLoc="T.xml"/>').getpixel((120, 120)) == expected


def test_an_annotation():
    look = f'<Annot><Appearance Boundary="10 20 40 40">{square(boundary="0 0 40 40")}</Appearance></Annot>'
    more = {
        "Doc_0/A.xml": part("Annotations", '<Page PageID="100"><FileLoc>B.xml</FileLoc></Page>'),
        "Doc_0/B.xml": part("PageAnnot", look),
    }
    assert inked(drawn("", more, tail="<Annotations>A.xml</Annotations>")) == (10, 20, 50, 60)


def unit(identifier, content):
    return (
        f'<A><CompositeGraphicUnit ID="{identifier}"><Content>{content}</Content></CompositeGraphicUnit></A>'
    )


def test_a_composite_that_contains_itself_is_drawn_once():
    use = '<CompositeObject Boundary="10 10 200 200" ResourceID="5"/>'
    assert inked(drawn(use, resources=unit(5, square() + use))) == (110, 110, 150, 150)


def test_composites_that_multiply_are_refused(monkeypatch):
    monkeypatch.setattr(canvas, "MAX_OBJECTS", 500)
    units = "".join(unit(n, f'<CompositeObject ResourceID="{n + 1}"/>' * 10) for n in range(10))
    with pytest.raises(InputError, match="图元"):
        drawn('<CompositeObject ResourceID="0"/>', resources=units)


def test_a_page_that_does_not_exist():
    with pytest.raises(IndexError):
        ofd.render_page(BytesSource(ofd_bytes()), 1)


def vector_seal():
    page = page_part(square(boundary="0 0 40 40"), "<Area><PhysicalBox>0 0 40 40</PhysicalBox></Area>")
    return zipped(ofd_parts("") | {PAGE: page})


@pytest.mark.parametrize(
    ("seal", "expected"),
    [
        ({}, (100, 100, 140, 140)),
        ({"form": "GM/T 0031", "clip": "10 0 20 40"}, (110, 100, 130, 140)),
        ({"picture": vector_seal()}, (100, 100, 140, 140)),
    ],
)
def test_a_seal_looks_the_same_without_its_signature(seal, expected, tmp_path):
    sealed, out = BytesSource(zipped(seal_parts(ofd_parts(""), **seal))), tmp_path / "plain.ofd"
    remove_signatures(sealed, out)
    facts = ofd.inspect(FileSource(str(out)))
    assert (facts.readable, facts.signed) == (True, False)
    assert b"SignedValue" not in out.read_bytes()
    before, after = (ofd.render_page(source, 0, 25.4) for source in (sealed, FileSource(str(out))))
    assert inked(before) == expected
    assert inked(after) == expected
    assert before.getpixel((120, 120)) == after.getpixel((120, 120)) == RED


def test_a_seal_whose_picture_would_be_lost_is_not_removed(tmp_path):
    with pytest.raises(InputError, match="印章图形"):
        remove_signatures(BytesSource(zipped(seal_parts(ofd_parts(), picture=b"?"))), tmp_path / "out")


@pytest.mark.parametrize(("turn", "x", "y"), [("", 0, 9), ('CTM="0.5 0 0 0.5 0 0"', 0, 18)])
def test_text_ends_at_its_boundary_but_no_glyph_that_begins_within_is_cut(turn, x, y):
    def ink(width, words):
        size = 10 * y // 9
        text = f'<TextCode X="{x}" Y="{y}" DeltaX="g 8 {size}">{words}</TextCode>'
        unit = f'<TextObject Boundary="50 50 {width} 9.2" Size="{size}" {turn}>{text}</TextObject>'
        return drawn(unit).convert("L").point(lambda v: 255 * (v < 200)).getbbox()

    assert ink(30, "国国国国国国") == ink(24, "国国国国国国") == ink(100, "国国国")


def test_a_path_ends_at_its_boundary_unless_that_is_empty():
    def path(boundary):
        outline = "<FillColor Value='0 0 0'/><AbbreviatedData>M 0 0 L 80 0 L 80 80 L 0 80 C</AbbreviatedData>"
        return f'<PathObject Boundary="{boundary}" Fill="true" Stroke="false">{outline}</PathObject>'

    assert inked(drawn(path("10 10 20 30"))) == (10, 10, 30, 40)
    assert inked(drawn(path("10 10 0 0"))) == (10, 10, 90, 90)
