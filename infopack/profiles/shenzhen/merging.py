"""Merge a record's components into one OFD: each page as a picture, with its text laid invisibly over it."""

import io
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import IO, TYPE_CHECKING

from infopack.model import Component, PackageFile
from infopack.text import InputError, Text

if TYPE_CHECKING:
    from infopack.formats.ofd.writer import PicturePage

_DPI = 200
_LONGEST_SIDE = 4700  # pixels: A2 at that resolution
_MM = 25.4 / 72
_PICTURES = ("jpeg", "png")

_UNREADABLE = Text(
    "无法读取 {name} 的页面，不能合并。请改为分类存放",
    "The pages of {name} cannot be read, so it cannot be merged. Choose the split layout",
)


def format_of(file: PackageFile) -> str:
    return file.facts.format if file.facts else Path(file.name).suffix[1:].lower()


def pages_in(component: Component) -> PackageFile | None:
    """The component's file or its conversion, whichever has pages that can be merged."""
    files = (file for file in (component.file, component.converted) if file)
    return next((file for file in files if format_of(file) in ("ofd", "pdf", *_PICTURES)), None)


def merge(files: Iterable[PackageFile], title: str, out: Path) -> None:
    from infopack.formats.ofd.writer import write_ofd

    write_ofd(out, (page for file in files for page in _pages(file)), title=title)


def _pages(file: PackageFile) -> Iterator["PicturePage"]:
    import pypdfium2

    from infopack.formats import ofd

    assert file.source
    try:
        if format_of(file) == "ofd":
            with tempfile.NamedTemporaryFile(suffix=".pdf") as drawn:
                ofd.to_pdf(file.source, Path(drawn.name))
                with Path(drawn.name).open("rb") as stream:
                    yield from _pdf_pages(stream)
        else:
            with file.source.open() as opened:
                yield from _pdf_pages(opened) if format_of(file) == "pdf" else [_picture_page(opened)]
    except (pypdfium2.PdfiumError, ValueError) as problem:
        raise InputError(_UNREADABLE.format(name=file.name)) from problem


def _picture_page(stream: IO[bytes]) -> "PicturePage":
    from infopack.formats.ofd.drawing.images import open_picture
    from infopack.formats.ofd.writer import PicturePage

    data = stream.read()
    width, height = open_picture(data).size
    scale = 297 / max(width, height)
    return PicturePage(data, width * scale, height * scale)


def _pdf_pages(stream: IO[bytes]) -> Iterator["PicturePage"]:
    import pypdfium2

    from infopack.formats.ofd.values import Box
    from infopack.formats.ofd.writer import PicturePage

    with closing(pypdfium2.PdfDocument(stream)) as document:
        document.init_forms()  # or the look of a signature field is left out
        for page in document:
            width, height = page.get_size()
            picture = io.BytesIO()
            scale = min(_DPI / 72, _LONGEST_SIDE / max(width, height))
            page.render(scale=scale).to_pil().convert("RGB").save(picture, "JPEG", quality=85)
            text, lines = page.get_textpage(), []
            for index in range(text.count_rects()):
                left, bottom, right, top = edges = text.get_rect(index)
                place = Box(left * _MM, (height - top) * _MM, (right - left) * _MM, (top - bottom) * _MM)
                lines.append((text.get_text_bounded(*edges), place))
            page.close()
            yield PicturePage(picture.getvalue(), width * _MM, height * _MM, lines)
