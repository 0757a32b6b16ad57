"""The pictures of an OFD as PDF images."""

import io
import struct
import zlib

import pikepdf
from pikepdf import Name
from PIL import Image

from infopack.formats.ofd.container import over_limit
from infopack.formats.pictures import open_image

MAX_PIXELS = 150_000_000
JBIG2_HEADER = b"\x97JB2\r\n\x1a\n"
PAGE_INFORMATION, END_OF_PAGE, END_OF_STRIPE, END_OF_FILE = 48, 49, 50, 51
UNREADABLE = (OSError, ValueError, SyntaxError, EOFError, IndexError, struct.error)


def open_picture(data: bytes) -> Image.Image:
    """Raises one of UNREADABLE, or InputError for a picture too large to decode."""
    try:
        picture = open_image(io.BytesIO(data))
    except Image.DecompressionBombError as error:
        raise over_limit("图像像素数", "the pixels of a picture", MAX_PIXELS) from error
    _check_size(*picture.size)
    return picture


def _check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise over_limit("图像像素数", "the pixels of a picture", MAX_PIXELS)


def pdf_image(pdf: pikepdf.Pdf, data: bytes, as_mask: bool = False) -> pikepdf.Object | None:
    """None if the picture cannot be read."""
    try:
        if data.startswith(JBIG2_HEADER):
            return _jbig2(pdf, data)
        picture = open_picture(data)
        if picture.format == "JPEG" and picture.mode in ("L", "RGB") and not as_mask:
            return image_stream(pdf, data, picture.size, picture.mode, Name.DCTDecode)
        if picture.mode.startswith("I"):
            picture = picture.point(lambda value: value / 256).convert("L")
        if as_mask:
            return _lossless(pdf, picture.convert("L"))
        if picture.has_transparency_data:
            picture = picture.convert("RGBA")
            image = _lossless(pdf, picture.convert("RGB"))
            image.SMask = _lossless(pdf, picture.getchannel("A"))
            return image
        return _lossless(pdf, picture if picture.mode in ("1", "L", "RGB") else picture.convert("RGB"))
    except UNREADABLE:
        return None


def _lossless(pdf: pikepdf.Pdf, picture: Image.Image) -> pikepdf.Object:
    return image_stream(
        pdf, zlib.compress(picture.tobytes(), 2), picture.size, picture.mode, Name.FlateDecode
    )


def image_stream(
    pdf: pikepdf.Pdf, data: bytes, size: tuple[int, int], mode: str, coding: Name
) -> pikepdf.Stream:
    """`mode` is Pillow's: 1, L or RGB."""
    return pdf.make_stream(
        data,
        Type=Name.XObject,
        Subtype=Name.Image,
        Width=size[0],
        Height=size[1],
        ColorSpace=Name.DeviceRGB if mode == "RGB" else Name.DeviceGray,
        BitsPerComponent=1 if mode == "1" else 8,
        Filter=coding,
    )


def _jbig2(pdf: pikepdf.Pdf, data: bytes) -> pikepdf.Object:
    """PDF takes the segments of a JBIG2 file (ITU-T T.88, annex D) without its header and end markers."""
    sequential, position = data[8] & 1, 9 if data[8] & 2 else 13
    headers: list[tuple[int, bytes, int]] = []
    bodies: list[bytes] = []
    while position < len(data):
        kind, end, length = _segment_header(data, position)
        headers.append((kind, data[position:end], length))
        position = end
        if sequential:
            bodies.append(data[position : position + length])
            position += length
        if kind == END_OF_FILE:
            break
    for _, _, length in headers[len(bodies) :]:
        bodies.append(data[position : position + length])
        position += length
    kept, width, height, rows = [], 0, 0, 0
    for (kind, header, _), body in zip(headers, bodies, strict=True):
        if kind in (END_OF_PAGE, END_OF_FILE):
            break
        if kind == PAGE_INFORMATION:
            width, height = struct.unpack_from(">II", body)
        elif kind == END_OF_STRIPE:
            rows = struct.unpack_from(">I", body)[0] + 1
        kept += [header, body]
    height = rows if height == 0xFFFFFFFF else height
    if not width or not height:
        raise ValueError("no page")
    _check_size(width, height)
    return image_stream(pdf, b"".join(kept), (width, height), "1", Name.JBIG2Decode)


def _segment_header(data: bytes, start: int) -> tuple[int, int, int]:
    """The segment's type, where its header ends and how long its data is."""
    number, flags, count = struct.unpack_from(">IBB", data, start)
    referred, position = count >> 5, start + 6
    if referred == 7:
        referred = struct.unpack_from(">I", data, start + 5)[0] & 0x1FFFFFFF
        position = start + 9 + (referred + 8) // 8
    position += referred * (1 if number <= 256 else 2 if number <= 65536 else 4) + (4 if flags & 0x40 else 1)
    return flags & 0x3F, position + 4, struct.unpack_from(">I", data, position)[0]
