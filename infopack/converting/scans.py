"""Scans to two-layer PDF: the picture as it was, over its recognised text."""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import pikepdf
import pypdfium2
from pikepdf import Dictionary, Name
from PIL import Image

from infopack import ocr
from infopack.converting import images
from infopack.converting.pdfa import save_for_keeping, withdraw_claim
from infopack.converting.results import NotConverted, Target
from infopack.converting.routes import Route
from infopack.converting.steps import Made, Order, tools
from infopack.formats import ofd
from infopack.formats.ofd.drawing.pdf_font import Glyph, PdfFont
from infopack.formats.unsigning import remove_signatures
from infopack.model import PackageFile
from infopack.text import Text

NOTHING_READ = Text(
    "未识别出新的文字：文件已有文字层，或页面上没有可辨认的文字。",
    "No new text was recognised: the file has a text layer already, or nothing legible on its pages.",
)
NO_MODELS = ocr.NO_MODELS
_COMPARED_PIXELS = 700
_FILES_A_PART = 40  # so many pictures are in memory at a time


def to_searchable_pdf(order: Order) -> Made:
    pictures, is_pdf = order.out.with_name("pictures.pdf"), order.facts.format == "pdf"
    _write_pictures(order, pictures)
    with pikepdf.open(pictures) as pdf, closing(pypdfium2.PdfDocument(pictures)) as drawn:
        font, recognised = PdfFont(pdf), 0
        for page, sheet in zip(pdf.pages, drawn, strict=True):
            if len(sheet.get_textpage().get_text_range().strip()) < ocr.STRAY_TEXT:
                recognised += _add_text(pdf, page, font, ocr.read_picture(_picture(sheet, ocr.PIXELS)))
        if not recognised:
            raise NotConverted(NOTHING_READ)
        font.finish()
        if is_pdf:  # whether somebody else's PDF still conforms with the new layer is not known
            withdraw_claim(pdf)
            pdf.save(order.out, min_version="1.6")
        standard = "" if is_pdf else save_for_keeping(pdf, order.out, order.name)
    return Made(tools("RapidOCR", "onnxruntime", "pikepdf"), standard, _look_alike(pictures, order.out))


def bind_scans(scans: Sequence[tuple[PackageFile, dict[int, ocr.Sheet]]], title: str, out: Path) -> None:
    """One PDF of the files' pages, each over the text given for its index. Call it in a worker."""
    with tempfile.TemporaryDirectory(dir=out.parent, prefix=".") as folder, ExitStack() as stack:
        whole = stack.enter_context(pikepdf.new())
        for start in range(0, len(scans), _FILES_A_PART):
            _write_part(scans[start : start + _FILES_A_PART], part := Path(folder, f"part-{start}"))
            whole.pages.extend(stack.enter_context(pikepdf.open(part)).pages)
        if any(file.facts and file.facts.format == "pdf" for file, _sheets in scans):
            whole.save(out, min_version="1.7")
        else:
            save_for_keeping(whole, out, title)


def _write_part(scans: Sequence[tuple[PackageFile, dict[int, ocr.Sheet]]], out: Path) -> None:
    with pikepdf.new() as pdf, ExitStack() as stack:
        font = PdfFont(pdf)
        for number, (file, sheets) in enumerate(scans):
            assert file.source and file.facts
            own, first = out.with_name(f"file-{number}"), len(pdf.pages)
            order = Order(file.source, file.name, file.facts, Target.SEARCHABLE, Route.OCR, own)
            _write_pictures(order, own)
            pdf.pages.extend(stack.enter_context(pikepdf.open(own)).pages)
            for index, sheet in sheets.items():
                _add_text(pdf, pdf.pages[first + index], font, sheet)
        font.finish()
        pdf.save(out)


def _write_pictures(order: Order, out: Path) -> None:
    if order.facts.format == "ofd":
        ofd.to_pdf(order.source, out)
    elif order.facts.format != "pdf":
        with pikepdf.new() as pdf:
            images.add_pages(pdf, order)
            pdf.save(out)
    elif order.facts.signed:  # a signature would only be broken by the new layer
        remove_signatures(order.source, out)
    else:
        with order.source.open() as stream, out.open("wb") as copy:
            copy.writelines(iter(lambda: stream.read(1 << 20), b""))


def _picture(sheet: Any, pixels: int) -> Image.Image:
    longer = max(sheet.get_size())
    with closing(sheet.render(scale=min(pixels / longer, 300 / 72))) as bitmap:
        picture: Image.Image = bitmap.to_pil().convert("RGB")
        return picture


def _add_text(pdf: pikepdf.Pdf, page: pikepdf.Page, font: PdfFont, sheet: ocr.Sheet) -> int:
    """Lay each line, invisible, over where it was read. Gives the number of lines."""
    if not sheet.lines:
        return 0
    lines = []
    for line in sheet.lines:
        top_left, _top_right, bottom_right, bottom_left = (
            complex(x, sheet.height - y) for x, y in line.corners
        )
        glyphs = [Glyph(None, 0, character, 0.5 if character.isascii() else 1) for character in line.text]
        length = sum(glyph.advance for glyph in glyphs) or 1
        along, up = (bottom_right - bottom_left) / length, top_left - bottom_left
        start = bottom_left + up * 0.12  # the font's descent
        matrix = (along.real, along.imag, up.real, up.imag, start.real, start.imag)
        codes = "".join(font.code(glyph).strip("<>") for glyph in glyphs)
        lines.append(f"{' '.join(f'{value:.3f}' for value in matrix)} Tm <{codes}> Tj")
    layer = pdf.make_stream(
        "\n".join(["BT 3 Tr /F 1 Tf", *lines, "ET"]).encode(),
        Type=Name.XObject,
        Subtype=Name.Form,
        BBox=[0, 0, sheet.width, sheet.height],
        Resources=Dictionary(Font=Dictionary(F=font.object)),
    )
    page.add_overlay(layer, pikepdf.Rectangle(page.cropbox))
    return len(lines)


def _look_alike(one: Path, other: Path) -> bool:
    with closing(pypdfium2.PdfDocument(one)) as before, closing(pypdfium2.PdfDocument(other)) as after:
        pairs = zip(before, after, strict=True)
        return all(_picture(a, _COMPARED_PIXELS) == _picture(b, _COMPARED_PIXELS) for a, b in pairs)
