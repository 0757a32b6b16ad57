"""Raster images: size, resolution, pages, and whether their data is all there. Usual ones are not decoded."""

import warnings
import zlib
from typing import Any

from infopack.formats.facts import FileFacts
from infopack.formats.limits import ENTRIES, MAX_ENTRIES, require_sane_pixels, require_within
from infopack.formats.media import top_level_boxes
from infopack.formats.problems import CUT_OFF, DAMAGED, NO_DECODER, Unreadable
from infopack.formats.specimen import Specimen

_WIDTH, _HEIGHT, _X_RESOLUTION, _Y_RESOLUTION, _UNIT, _SUBFILE = 256, 257, 282, 283, 296, 254
_DATA_TAGS = ((273, 279), (324, 325), (513, 514))  # offsets and lengths of strips, tiles, old-style JPEG
_COMPRESSION = 259
_USUAL_COMPRESSIONS = (1, 2, 3, 4, 5, 7, 8, 32773, 32946)  # none, fax, LZW, JPEG, Deflate, PackBits
_JPEG_FRAMES = bytes.fromhex("c0c1c2c3c5c6c7c9cacbcdcecf")  # after the third: lossless, layered, arithmetic
_UNITS_PER_INCH = {2: 1.0, 3: 2.54}
_METRES_PER_INCH = 0.0254


def examine(file: Specimen, name: str) -> FileFacts:
    if name == "tiff":
        facts = _tiff(file)
    else:
        check = {
            "jpeg": _jpeg,
            "png": _png,
            "gif": _gif,
            "bmp": _bmp,
            "webp": _webp,
            "jp2": _jp2,
            "heif": _heif,
        }
        facts = FileFacts(format=name, readable=True, pages=1, dpi=check[name](file))
    if name != "heif":
        _require_decoder(file, name)
    return facts


def _require_decoder(file: Specimen, name: str) -> None:
    """What passes must be drawable: every page's header suits the decoder, and each rare coding is tried."""
    from PIL import Image

    from infopack.formats.pictures import open_image

    tried = set()
    try:
        with warnings.catch_warnings(action="ignore"):
            image: Any = open_image(file.stream)
            for frame in range(image.n_frames if name == "tiff" else 1):
                image.seek(frame)
                if (coding := _rare_coding(image, file)) and coding not in tried:
                    tried.add(coding)
                    image.load()
    except Image.DecompressionBombError:
        return  # Pillow's limit is lower than Lantai's, which has been applied
    except (OSError, ValueError, SyntaxError, KeyError, TypeError) as error:
        raise Unreadable(NO_DECODER.format(format=name.upper(), reason=str(error)[:60])) from None


def _rare_coding(image: Any, file: Specimen) -> tuple[object, ...]:
    if image.format == "TIFF":
        compression = image.tag_v2.get(_COMPRESSION, 1)
        is_usual = compression in _USUAL_COMPRESSIONS and image.mode in ("1", "L", "P", "RGB", "RGBA")
        return () if is_usual else (compression, image.mode)
    if image.format in ("JPEG", "MPO"):
        at = 2
        while (marker := file.read(at, 4))[:1] == b"\xff" and marker[1:2] not in _JPEG_FRAMES:
            at += 2 + int.from_bytes(marker[2:], "big")
        return (marker,) if marker[:1] == b"\xff" and marker[1] > 0xC2 else ()
    return (image.mode,) if image.format == "JPEG2000" and image.mode not in ("L", "RGB") else ()


def _dpi(across: float, down: float) -> int | None:
    lower = min(across, down)
    return round(lower) if 1 < lower < 100_000 else None


def _tagged_dpi(tags: Any) -> int | None:
    """From the resolution tags that TIFF and Exif share."""
    try:
        factor = _UNITS_PER_INCH[tags.get(_UNIT, 2)]
        across = float(tags[_X_RESOLUTION])
        return _dpi(across * factor, float(tags.get(_Y_RESOLUTION, across)) * factor)
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None


def _jpeg(file: Specimen) -> int | None:
    from PIL.JpegImagePlugin import JpegImageFile

    with warnings.catch_warnings(action="ignore"):  # about Exif, which cameras often get wrong
        image = JpegImageFile(file.rewound())
        require_sane_pixels(*image.size)
        previous = b""
        for chunk in file.chunks(file.stream.tell()):  # phones append their own data after the end mark
            if b"\xff\xd9" in previous + chunk:
                break
            previous = chunk[-1:]
        else:
            raise Unreadable(CUT_OFF)
        if image.info.get("jfif_unit") in (1, 2):
            return _dpi(*image.info["dpi"])
        return _tagged_dpi(image.getexif())  # Pillow's own answer would be 72 where none is stated


def _png(file: Specimen) -> int | None:
    require_sane_pixels(*file.unpack(">II", 16))
    at, dpi, kind, has_pixels = 8, None, b"", False
    while kind != b"IEND":
        length, kind = file.unpack(">I4s", at)
        (stated,) = file.unpack(">I", at + 8 + length)
        checksum = 0
        for chunk in file.chunks(at + 4, at + 8 + length):
            checksum = zlib.crc32(chunk, checksum)
        if not kind.isalpha() or (checksum != stated and kind[:1].isupper()):
            raise Unreadable(DAMAGED)
        if kind == b"pHYs":
            across, down, metric = file.unpack(">IIB", at + 8)
            dpi = _dpi(across * _METRES_PER_INCH, down * _METRES_PER_INCH) if metric else None
        has_pixels |= kind == b"IDAT"
        at += 12 + length
    if not has_pixels:
        raise Unreadable(DAMAGED)
    return dpi


def _tiff(file: Specimen) -> FileFacts:
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

    big = b"+" in file.head[2:4]
    order = "<" if file.head.startswith(b"II") else ">"
    file.require_length(16)
    tags = ImageFileDirectory_v2(file.head[: 16 if big else 8])
    seen: set[int] = set()
    resolutions = []
    while (at := tags.next) and at not in seen:
        seen.add(at)
        require_within(len(seen), MAX_ENTRIES, ENTRIES)
        (count,) = file.unpack(order + ("Q" if big else "H"), at)
        file.require_length(at + (16 + 20 * count if big else 6 + 12 * count))
        file.stream.seek(at)
        with warnings.catch_warnings(action="ignore"):
            tags.load(file.stream)
            if tags.next == at:  # Pillow stops at a value that lies past the end, before the link onward
                raise Unreadable(CUT_OFF)
            require_sane_pixels(tags[_WIDTH], tags[_HEIGHT])
            _require_tiff_data(file, tags)
            if len(seen) == 1 or not tags.get(_SUBFILE, 0) & 1:  # a thumbnail is not a page
                resolutions.append(_tagged_dpi(tags))
    if not resolutions:
        raise Unreadable(DAMAGED)
    dpi = min(filter(None, resolutions), default=None)
    return FileFacts(format="tiff", readable=True, pages=len(resolutions), dpi=dpi)


def _require_tiff_data(file: Specimen, tags: Any) -> None:
    for offsets_tag, lengths_tag in _DATA_TAGS:
        if offsets_tag in tags:
            offsets, lengths = tags[offsets_tag], tags.get(lengths_tag, 1)
            offsets, lengths = (each if isinstance(each, tuple) else (each,) for each in (offsets, lengths))
            file.require_length(max(map(sum, zip(offsets, lengths, strict=False))))
            return
    raise Unreadable(DAMAGED)


def _gif(file: Specimen) -> None:
    require_sane_pixels(*file.unpack("<HH", 6))
    if b"\x00;" not in file.tail(64):
        raise Unreadable(CUT_OFF)


def _bmp(file: Specimen) -> int | None:
    start, header_length = file.unpack("<II", 10)
    if header_length == 12:
        (width, height, depth), packing, length, across, down = file.unpack("<HH2xH", 18), 0, 0, 0, 0
    else:
        width, height, depth, packing, length, across, down = file.unpack("<ii2xHIIii", 18)
    require_sane_pixels(abs(width), abs(height))
    if packing in (0, 3):
        length = (abs(width) * depth + 31) // 32 * 4 * abs(height)
    file.require_length(start + length)
    return _dpi(across * _METRES_PER_INCH, down * _METRES_PER_INCH)


def _webp(file: Specimen) -> None:
    length, kind = file.unpack("<I4x4s", 4)
    file.require_length(8 + length)
    if kind == b"VP8X":  # only the extended form can state a canvas over the limit
        require_sane_pixels(*(int.from_bytes(side, "little") + 1 for side in file.unpack("3s3s", 24)))
    elif kind not in (b"VP8 ", b"VP8L"):
        raise Unreadable(DAMAGED)


def _jp2(file: Specimen) -> int | None:
    from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

    image = Jpeg2KImageFile(file.rewound())
    require_sane_pixels(*image.size)
    end = file.size if file.head[0] == 0xFF else top_level_boxes(file).get(b"jp2c")
    if not end or b"\xff\xd9" not in file.read(max(0, end - 16), 16):
        raise Unreadable(CUT_OFF)
    return _dpi(*image.info.get("dpi", (0, 0)))


def _heif(file: Specimen) -> None:
    if b"meta" not in top_level_boxes(file):
        raise Unreadable(DAMAGED)
