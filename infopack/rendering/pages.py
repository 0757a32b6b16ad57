"""One page of a PDF, an OFD or an image as a JPEG. The other pages are not drawn."""

import io
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from infopack.rendering import images
from infopack.rendering.problems import run_capped
from infopack.sources import Source

DRAWN_DIRECTLY = frozenset({"pdf", "ofd", *images.FORMATS})
SECONDS = 60
_LONGEST = 4  # times the width asked for


def count_pages(source: Source, format: str) -> int:
    """Raises CannotRender."""
    count: int = run_capped(pages_in, source, format, seconds=SECONDS)
    return count


def draw_page(source: Source, format: str, index: int, width: int) -> bytes:
    """The page, counted from 0, `width` pixels wide unless it is very long. Raises CannotRender."""
    jpeg: bytes = run_capped(_draw, source, format, index, width, seconds=SECONDS)
    return jpeg


@contextmanager
def opened_pdf(source: Source) -> Iterator[Any]:
    import pypdfium2

    with source.open() as stream, closing(pypdfium2.PdfDocument(stream)) as pdf:
        pdf.init_forms()  # a seal is the look of a form field
        yield pdf


def pages_in(source: Source, format: str) -> int:
    """`count_pages`, for a caller that is in a worker already."""
    if format == "pdf":
        with opened_pdf(source) as pdf:
            return len(pdf)
    if format == "ofd":
        from infopack.formats import ofd

        return ofd.page_count(source)
    with images.opened(source) as image:
        return len(images.page_frames(image))


def picture_of(source: Source, format: str, index: int, width: int, *, enlarge: bool = True) -> Any:
    """The page as a Pillow image, for a caller that is in a worker already."""
    if draw := {"pdf": _draw_pdf, "ofd": _draw_ofd}.get(format):
        return draw(source, index, width)
    with images.opened(source) as image:
        image.seek(images.page_frames(image)[index])
        image.draft(None, (width, width))  # a JPEG is then decoded at a fraction of its size
        page = images.flattened(image)
        return _resized(page, width if enlarge else min(width, page.width), images.proportions(image))


def _draw(source: Source, format: str, index: int, width: int) -> bytes:
    picture_of(source, format, index, width).save(jpeg := io.BytesIO(), "JPEG", quality=92, subsampling=0)
    return jpeg.getvalue()


def _scale(across: float, down: float, width: int) -> float:
    return min(width / across, _LONGEST * width / down)


def _resized(picture: Any, width: int, stretch: float = 1) -> Any:
    from PIL import Image

    scale = _scale(picture.width, picture.height * stretch, width)
    size = max(1, round(picture.width * scale)), max(1, round(picture.height * stretch * scale))
    return picture.resize(size, Image.Resampling.LANCZOS, reducing_gap=2)


def _draw_pdf(source: Source, index: int, width: int) -> Any:
    with opened_pdf(source) as pdf:
        page = pdf[index]
        return page.render(scale=_scale(page.get_width(), page.get_height(), width)).to_pil().convert("RGB")


def _draw_ofd(source: Source, index: int, width: int) -> Any:
    from infopack.formats import ofd

    return _resized(ofd.render_page(source, index, dpi=width / 8.27), width)  # A4 is 8.27 inches wide
