"""Images to PDF/A and to TIFF, pixel for pixel."""

import io
import zlib
from collections.abc import Iterator
from itertools import zip_longest
from typing import cast

import pikepdf
from pikepdf import Dictionary, Name
from PIL import ExifTags, Image, ImageOps, ImageSequence

from infopack.converting.pdfa import save_for_keeping
from infopack.converting.steps import Made, Order, tools
from infopack.formats.ofd.drawing.images import image_stream
from infopack.formats.pictures import open_image

_SUBFILE = 254
_A4_POINTS = 842
_LARGEST_PAGE = 14_400
Image.MAX_IMAGE_PIXELS = None  # inspection has refused absurd sizes, and the worker's memory is capped


def to_pdf(order: Order) -> Made:
    with pikepdf.new() as pdf:
        add_pages(pdf, order)
        standard = save_for_keeping(pdf, order.out, order.name)
    return Made(tools("Pillow", "pikepdf"), standard, same_pictures=shows_the_same(order))


def to_tiff(order: Order) -> Made:
    picture = next(_pictures(order))
    dpi = {"dpi": picture.info["dpi"]} if order.facts.dpi and "dpi" in picture.info else {}
    if picture.mode in ("P", "PA") or (picture.mode == "RGB" and picture.has_transparency_data):
        picture = picture.convert("RGBA" if picture.has_transparency_data else "RGB")
    picture.save(order.out, "TIFF", compression="group4" if picture.mode == "1" else "tiff_lzw", **dpi)
    with Image.open(order.out) as copy:
        return Made(tools("Pillow"), same_pictures=_same(picture, copy) and not _moves(order))


def add_pages(pdf: pikepdf.Pdf, order: Order) -> None:
    for picture in _pictures(order):
        width, height = _page_size(picture, order)
        page = pdf.add_blank_page(page_size=(width, height))
        page.obj.Resources = Dictionary(XObject=Dictionary(Scan=_embedded(pdf, picture, order)))
        page.obj.Contents = pdf.make_stream(f"q {width:.3f} 0 0 {height:.3f} 0 0 cm /Scan Do Q".encode())


def shows_the_same(order: Order) -> bool:
    """Decode the pictures of the saved PDF again."""
    with pikepdf.open(order.out) as pdf:
        scans = (cast(pikepdf.Stream, page.Resources.XObject.Scan) for page in pdf.pages)
        copies = (pikepdf.PdfImage(scan).as_pil_image() for scan in scans)
        pairs = zip_longest(map(_on_paper, _pictures(order)), copies)
        return all(one and other and _same(one, other) for one, other in pairs) and not _moves(order)


def _opened(order: Order) -> Image.Image:
    with order.source.open() as stream:
        return open_image(io.BytesIO(stream.read()))


def _moves(order: Order) -> bool:
    """Of an animation only the first frame is kept."""
    return order.facts.format in ("gif", "png", "webp") and getattr(_opened(order), "is_animated", False)


def _pictures(order: Order) -> Iterator[Image.Image]:
    """Each page, upright."""
    image = _opened(order)
    for number, frame in enumerate(ImageSequence.Iterator(image) if image.format == "TIFF" else [image]):
        if not (number and frame.getexif().get(_SUBFILE, 0) & 1):  # a thumbnail is not a page
            turned = frame.getexif().get(ExifTags.Base.Orientation, 1) != 1
            yield ImageOps.exif_transpose(frame) if turned else frame


def _page_size(picture: Image.Image, order: Order) -> tuple[float, float]:
    across, down = (float(dpi) for dpi in picture.info.get("dpi", (0, 0)))
    if not (order.facts.dpi and min(across, down) > 96):  # a camera's 72 dpi says nothing about size
        across = down = max(96, 72 * max(picture.size) / _A4_POINTS)
    width, height = 72 * picture.width / across, 72 * picture.height / down
    shrink = min(1, _LARGEST_PAGE / max(width, height))
    return max(3, width * shrink), max(3, height * shrink)


def _on_paper(picture: Image.Image) -> Image.Image:
    if picture.has_transparency_data:
        paper = Image.new("RGBA", picture.size, "white")
        return Image.alpha_composite(paper, picture.convert("RGBA")).convert("RGB")
    if picture.mode.startswith("I"):  # Pillow would clip 16-bit grey to white
        return picture.convert("I").point(lambda value: value * (1 / 256)).convert("L")
    return picture if picture.mode in ("1", "L", "RGB") else picture.convert("RGB")


def _embedded(pdf: pikepdf.Pdf, picture: Image.Image, order: Order) -> pikepdf.Stream:
    shown = _on_paper(picture)
    if shown.format in ("JPEG", "MPO") and shown.info.get("adobe_transform", 1) == 1:
        with order.source.open() as stream:
            return image_stream(pdf, stream.read(), shown.size, shown.mode, Name.DCTDecode)
    return image_stream(pdf, zlib.compress(shown.tobytes()), shown.size, shown.mode, Name.FlateDecode)


def _same(one: Image.Image, other: Image.Image) -> bool:
    return one.size == other.size and one.tobytes() == other.convert(one.mode).tobytes()
