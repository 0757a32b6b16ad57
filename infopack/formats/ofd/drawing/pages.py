"""Whole pages with their seals, as a PDF or as a picture."""

import io
import math
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import BinaryIO

import pikepdf
import pypdfium2
from PIL import Image

from infopack.formats.ofd.container import open_container
from infopack.formats.ofd.document import Document, Page, all_pages, read_documents
from infopack.formats.ofd.drawing.canvas import Canvas, Output
from infopack.formats.ofd.drawing.geometry import fit, then, written
from infopack.formats.ofd.drawing.painter import UNREADABLE_PICTURE, Painter
from infopack.formats.ofd.seals import Stamp, read_stamps
from infopack.formats.ofd.values import Box, Matrix
from infopack.formats.pdf import PDFIUM_LOCK
from infopack.sources import BytesSource
from infopack.text import InputError

POINTS_PER_MILLIMETRE = 72 / 25.4
MAX_RENDERED_PIXELS = 40_000_000


def write_pdf(pages: Iterable[Page], out: Path | BinaryIO) -> None:
    output = Output()
    stamps: dict[Document, list[Stamp]] = {}
    with output.pdf:
        for page in pages:
            if page.document not in stamps:
                stamps[page.document] = read_stamps(page.document)
            _add_page(output, page, [stamp for stamp in stamps[page.document] if stamp.page_id == page.id])
        output.font.finish()
        output.pdf.save(out, min_version="1.6")


def picture_of(page: Page, dpi: float, transparent: bool = False) -> Image.Image:
    buffer = io.BytesIO()
    write_pdf([page], buffer)
    with PDFIUM_LOCK, closing(pypdfium2.PdfDocument(buffer.getvalue())) as pdf:
        drawn = pdf[0]
        width, height = drawn.get_size()
        scale = min(dpi / 72, math.sqrt(MAX_RENDERED_PIXELS / (width * height)), 30_000 / max(width, height))
        bitmap = drawn.render(scale=scale, fill_color=(255, 255, 255, 0 if transparent else 255))
        with closing(bitmap):
            picture: Image.Image = bitmap.to_pil().convert("RGBA" if transparent else "RGB")
            return picture


def _add_page(output: Output, page: Page, stamps: list[Stamp]) -> None:
    output.objects_on_page = output.bytes_on_page = 0
    content, canvas = page.load(), Canvas(output)
    width, height = (side * POINTS_PER_MILLIMETRE for side in content.area[2:])
    to_canvas = fit(content.area, Box(0, height, width, -height))
    canvas.add(f"{written(*to_canvas)} cm")
    Painter(canvas, content, to_canvas, to_canvas).paint_page()
    for stamp in stamps:
        _stamp(canvas, stamp, to_canvas)
    drawn = pikepdf.Dictionary(
        Type=pikepdf.Name.Page,
        MediaBox=[0, 0, max(1, width), max(1, height)],
        Contents=canvas.stream(),
        Resources=canvas.resources,
    )
    output.pdf.pages.append(pikepdf.Page(output.pdf.make_indirect(drawn)))


def _stamp(canvas: Canvas, stamp: Stamp, to_canvas: Matrix) -> None:
    place = stamp.boundary
    shown = stamp.clip or Box(0, 0, place.width, place.height)
    canvas.add(f"q {written(place.x + shown.x, place.y + shown.y, shown.width, shown.height)} re W n")
    canvas.set_state(BM=pikepdf.Name.Multiply)  # Like ink, a seal lets what is under it show through.
    if not (stamp.picture.startswith(b"PK") and _paint_ofd_seal(canvas, stamp, to_canvas)):
        image = canvas.output.seal_image(stamp.picture)
        canvas.add(f"{written(place.width, 0, 0, -place.height, place.x, place.y + place.height)} cm")
        canvas.add(UNREADABLE_PICTURE if image is None else f"{canvas.name('/XObject', image)} Do")
    canvas.add("Q")


def _paint_ofd_seal(canvas: Canvas, stamp: Stamp, to_canvas: Matrix) -> bool:
    with ExitStack() as stack:
        try:
            container = stack.enter_context(open_container(BytesSource(stamp.picture)))
            seal = all_pages(read_documents(container))[0].load()
        except InputError:
            return False
        placed = fit(seal.area, stamp.boundary)
        canvas.add(f"{written(*placed)} cm")
        Painter(canvas, seal, then(placed, to_canvas), then(placed, to_canvas)).paint_page()
        return True
