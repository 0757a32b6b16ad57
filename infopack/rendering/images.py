"""The pages of a raster image, upright and on white."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from infopack.formats.catalogue import Family, formats_of
from infopack.formats.limits import MAX_PIXELS
from infopack.sources import Source

FORMATS = formats_of(Family.IMAGE) - {"heif"}
_SUBFILE = 254


@contextmanager
def opened(source: Source) -> Iterator[Any]:
    from PIL import Image

    from infopack.formats.pictures import open_image

    Image.MAX_IMAGE_PIXELS = MAX_PIXELS  # the worker's memory cap is the real limit
    with source.open() as stream, open_image(stream) as image:
        yield image


def page_frames(image: Any) -> list[int]:
    """Only a TIFF has pages, and a thumbnail is not one."""
    frames = [0]
    for frame in range(1, image.n_frames if image.format == "TIFF" else 1):
        image.seek(frame)
        if not image.tag_v2.get(_SUBFILE, 0) & 1:
            frames.append(frame)
    return frames


def flattened(image: Any) -> Any:
    """The current frame as it should be seen, in mode L or RGB."""
    from PIL import Image, ImageOps

    page = ImageOps.exif_transpose(image)
    if page.mode.startswith("I"):  # converting would clip sixteen bits, not scale them
        return page.convert("I").point(lambda value: value / 257).convert("L")
    if page.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", page.size, "white"), page.convert("RGBA")).convert(
            "RGB"
        )
    return page if page.mode in ("L", "RGB") else page.convert("L" if page.mode == "1" else "RGB")


def proportions(image: Any) -> float:
    """How much higher than wide a pixel is. A fax has half as many dots down as across."""
    across, down = (float(dpi) for dpi in image.info.get("dpi", (0, 0)))
    return across / down if across > 0 and down > 0 and 0.25 <= across / down <= 4 else 1
