"""Scans to two-layer PDF: the picture as it was, over its recognised text. Needs the `ocr` extra."""

import os
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

import pikepdf
import pypdfium2
from pikepdf import Dictionary, Name
from PIL import Image

from infopack.converting import images
from infopack.converting.pdfa import save_for_keeping, withdraw_claim
from infopack.converting.results import NotConverted
from infopack.converting.steps import Made, Order, tools
from infopack.formats.ofd.drawing.pdf_font import Glyph, PdfFont
from infopack.formats.unsigning import remove_signatures
from infopack.text import Text

NOTHING_READ = Text(
    "未识别出新的文字：文件已有文字层，或页面上没有可辨认的文字。",
    "No new text was recognised: the file has a text layer already, or nothing legible on its pages.",
)
NO_MODELS = Text(
    "文字识别组件缺少模型文件。请管理员重新安装 rapidocr。",
    "The text recognition package lacks its models. Ask the administrator to install rapidocr again.",
)
_READ_PIXELS = 2000  # along the longer side
_COMPARED_PIXELS = 700
_STRAY_TEXT = 30  # characters: a page number or a stamp typed onto a scan does not make it searchable


def to_searchable_pdf(order: Order) -> Made:
    pictures, is_pdf = order.out.with_name("pictures.pdf"), order.facts.format == "pdf"
    _write_pictures(order, pictures)
    with pikepdf.open(pictures) as pdf, closing(pypdfium2.PdfDocument(pictures)) as drawn:
        font, recognised = PdfFont(pdf), 0
        for page, sheet in zip(pdf.pages, drawn, strict=True):
            if len(sheet.get_textpage().get_text_range().strip()) < _STRAY_TEXT:
                recognised += _add_text(pdf, page, font, _picture(sheet, _READ_PIXELS))
        if not recognised:
            raise NotConverted(NOTHING_READ)
        font.finish()
        if is_pdf:  # whether somebody else's PDF still conforms with the new layer is not known
            withdraw_claim(pdf)
            pdf.save(order.out, min_version="1.6")
        standard = "" if is_pdf else save_for_keeping(pdf, order.out, order.name)
    return Made(tools("RapidOCR", "onnxruntime", "pikepdf"), standard, _look_alike(pictures, order.out))


def _write_pictures(order: Order, out: Path) -> None:
    if order.facts.format != "pdf":
        with pikepdf.new() as pdf:
            images.add_pages(pdf, order)
            pdf.save(out)
    elif order.facts.signed:  # a signature would only be broken by the new layer
        remove_signatures(order.source, out)
    else:
        with order.source.open() as stream, out.open("wb") as copy:
            copy.writelines(iter(lambda: stream.read(1 << 20), b""))


@cache
def _engine() -> Any:
    # Left alone, ONNX Runtime reports to its maker, and RapidOCR downloads any model that is not named.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import rapidocr

    settings: dict[str, Any] = {"Global.log_level": "critical"}
    for stage in ("Det", "Cls", "Rec"):
        model = max(
            (Path(rapidocr.__file__).parent / "models").glob(f"*_{stage.lower()}_*.onnx"), default=None
        )
        if model is None:
            raise NotConverted(NO_MODELS)
        settings[f"{stage}.model_path"] = str(model)
    return rapidocr.RapidOCR(params=settings)


def _picture(sheet: Any, pixels: int) -> Image.Image:
    longer = max(sheet.get_size())
    with closing(sheet.render(scale=min(pixels / longer, 300 / 72))) as bitmap:
        picture: Image.Image = bitmap.to_pil().convert("RGB")
        return picture


def _add_text(pdf: pikepdf.Pdf, page: pikepdf.Page, font: PdfFont, picture: Image.Image) -> int:
    """Lay each line, invisible, over where it was read. Gives the number of lines."""
    found = _engine()(picture)
    if not found.txts:
        return 0
    lines = []
    for text, (top_left, _top_right, bottom_right, bottom_left) in zip(found.txts, found.boxes, strict=True):
        glyphs = [Glyph(None, 0, character, 0.5 if character.isascii() else 1) for character in text]
        length = sum(glyph.advance for glyph in glyphs) or 1
        along, up = (bottom_right - bottom_left) / length, top_left - bottom_left
        x, y = bottom_left + up * 0.12  # the font's descent
        matrix = (along[0], -along[1], up[0], -up[1], x, picture.height - y)
        codes = "".join(font.code(glyph).strip("<>") for glyph in glyphs)
        lines.append(f"{' '.join(f'{value:.3f}' for value in matrix)} Tm <{codes}> Tj")
    layer = pdf.make_stream(
        "\n".join(["BT 3 Tr /F 1 Tf", *lines, "ET"]).encode(),
        Type=Name.XObject,
        Subtype=Name.Form,
        BBox=[0, 0, *picture.size],
        Resources=Dictionary(Font=Dictionary(F=font.object)),
    )
    page.add_overlay(layer, pikepdf.Rectangle(page.cropbox))
    return len(lines)


def _look_alike(one: Path, other: Path) -> bool:
    with closing(pypdfium2.PdfDocument(one)) as before, closing(pypdfium2.PdfDocument(other)) as after:
        pairs = zip(before, after, strict=True)
        return all(_picture(a, _COMPARED_PIXELS) == _picture(b, _COMPARED_PIXELS) for a, b in pairs)
