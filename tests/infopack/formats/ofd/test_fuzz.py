"""Damaged files end in a verdict or an InputError, never in another exception."""

import io
import re
from contextlib import suppress
from functools import cache

import pikepdf
from hypothesis import given, settings
from hypothesis import strategies as st

from infopack.formats import ofd
from infopack.formats.signatures import verify_pdf
from infopack.formats.unsigning import remove_signatures
from infopack.sources import BytesSource
from infopack.text import InputError
from tests.builders.ofd import media, ofd_parts, picture_bytes, square, subset_font, zipped
from tests.builders.seals import office, root, seal_parts, signed_pdf

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
edits = st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(0, 255)), min_size=1, max_size=4)
ODD_VALUES = [
    "",
    "0",
    "-1",
    "nan",
    "1e-300",
    "9999999",
    "0 0 0 0",
    "0 0 0 0 0 0",
    "g",
    "g -1 1",
    "#z",
    "../x",
    "8",
]
ODD_VALUES += ["0 0 1e-9 1e-9", "0 0 9e6 9e6", "9e6 9e6 9e6 9e6 9e6 9e6", "C C A 0 0 0 0 0 0 0 Q 1", "档"]
OBJECTS = (
    '<ImageObject Boundary="1 1 9 9" CTM="9 0 0 9 0 0" ResourceID="8" Alpha="9"/>'
    '<TextObject Boundary="5 5 1 1" Font="4" Size="9" HScale="1" Weight="700" CTM="1 0 0 1 0 0">'
    '<CGTransform CodePosition="0" CodeCount="2"><Glyphs>1</Glyphs></CGTransform>'
    '<TextCode X="0" Y="0" DeltaX="1">ab</TextCode></TextObject>'
    + square(
        '<FillColor><RadialShd StartPoint="0 0" EndPoint="9 9" EndRadius="9" MapType="Reflect" MapUnit="2">'
        '<Segment Position="0.5"><Color Value="1 2 3"/></Segment></RadialShd></FillColor>'
    )
    + square(
        '<FillColor><Pattern Width="9" Height="9" XStep="9" CTM="1 0 0 1 0 0">'
        f"<CellContent>{square()}</CellContent></Pattern></FillColor>"
    )
)


@cache
def sample():
    font = '<Fonts><Font ID="4" FontName="x"><FontFile>f</FontFile></Font></Fonts>'
    parts = ofd_parts("", attachments={"a.xml": b"<a/>"}, objects=OBJECTS, resources=media("p") + font)
    parts |= {"Doc_0/Res/p": picture_bytes("blue"), "Doc_0/Res/f": subset_font()}
    return seal_parts(seal_parts(parts, office("RSA")), office("RSA"), "GB/T 35275")


@cache
def sample_pdf():
    pdf, buffer = pikepdf.new(), io.BytesIO()
    pdf.add_blank_page()
    pdf.save(buffer)
    return signed_pdf(signed_pdf(buffer.getvalue()), "Second")


def edited(data, changes):
    data = bytearray(data)
    for place, value in changes:
        data[int(place * len(data))] = value
    return bytes(data)


def use(data, folder):
    source = BytesSource(data)
    facts = ofd.inspect(source, [root("RSA").certificate])
    assert facts.readable == (facts.problem is None)
    for action in (
        lambda: ofd.extract_text(source),
        lambda: ofd.embedded_metadata(source),
        lambda: ofd.render_page(source, 0, 10),
        lambda: remove_signatures(source, folder / "fuzzed"),
    ):
        with suppress(InputError):
            action()
    return facts


@quick
@given(changes=edits)
def test_damage_to_the_zip(tmp_path_factory, changes):
    use(edited(zipped(sample()), changes), tmp_path_factory.getbasetemp())


@quick
@given(data=st.data(), changes=edits)
def test_damage_to_a_part(tmp_path_factory, data, changes):
    path = data.draw(st.sampled_from([path for path in sample() if not path.endswith(".xml")]))
    use(zipped(sample() | {path: edited(sample()[path], changes)}), tmp_path_factory.getbasetemp())


@quick
@given(data=st.data())
def test_odd_values(tmp_path_factory, data):
    parts = dict(sample())
    for path in (
        data.draw(st.lists(st.sampled_from([p for p in parts if p.endswith(".xml")]), max_size=2))
        + ["Doc_0/Pages/Page_0/Content.xml"] * 3
    ):
        text = parts[path].decode()
        if spans := [found.span() for found in re.finditer(r'(?<==")[^"]*|(?<=>)[^<]+', text)][3:]:
            start, end = data.draw(st.sampled_from(spans))
            parts[path] = (text[:start] + data.draw(st.sampled_from(ODD_VALUES)) + text[end:]).encode()
    use(zipped(parts), tmp_path_factory.getbasetemp())


@quick
@given(changes=edits)
def test_damage_to_a_signed_pdf(tmp_path_factory, changes):
    source = BytesSource(edited(sample_pdf(), changes))
    assert len(verify_pdf(source, [root("RSA").certificate])) <= 2
    with suppress(InputError):
        remove_signatures(source, tmp_path_factory.getbasetemp() / "fuzzed")
