"""Recognising the text of scanned pages, with RapidOCR and the models in its package."""

import os
from contextlib import closing
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from msgspec import Struct

from infopack.formats import extract_text
from infopack.rendering import pages
from infopack.sources import Source
from infopack.text import InputError, Text

NOT_INSTALLED = Text(
    "服务器未安装文字识别组件。请管理员安装 lantai[ocr] 后重试。",
    "The server has no text recognition. Ask the administrator to install lantai[ocr].",
)
NO_MODELS = Text(
    "文字识别组件缺少模型文件。请管理员重新安装 rapidocr。",
    "The text recognition package lacks its models. Ask the administrator to install rapidocr again.",
)
FORMATS = pages.DRAWN_DIRECTLY
MEMORY_BYTES = 3 << 30
PIXELS = 2000  # along the longer side
STRAY_TEXT = 30  # characters: a page number or a stamp typed onto a scan does not make it searchable
_NICENESS = 10
_engine_settings: dict[str, Any] = {"Global.log_level": "critical"}

Point = tuple[int, int]


class Line(Struct, frozen=True, array_like=True):
    """`corners` are pixels from the picture's top left, clockwise from the line's own top left."""

    text: str
    corners: tuple[Point, Point, Point, Point]

    @property
    def box(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom."""
        across, down = zip(*self.corners, strict=True)
        return min(across), min(down), max(across), max(down)


class Sheet(Struct, frozen=True, array_like=True):
    """The lines of a picture, from top to bottom."""

    width: int
    height: int
    lines: list[Line] = []

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)


def is_installed() -> bool:
    return bool(find_spec("rapidocr") and find_spec("onnxruntime"))


def read_picture(picture: Any) -> Sheet:
    """The lines of a Pillow image. Raises InputError if recognition is not installed."""
    found = _engine()(picture.convert("RGB"))
    pairs = zip(found.txts, found.boxes, strict=True) if getattr(found, "txts", None) else ()
    lines = [Line(text, _corners(box)) for text, box in pairs]
    return Sheet(picture.width, picture.height, lines)


def read_page(source: Source, format: str, index: int = 0) -> Sheet:
    """A page, counted from 0, of an image, a PDF or an OFD. It parses the file, so call it in a worker."""
    picture = pages.picture_of(source, format, index, PIXELS, enlarge=False)
    picture.thumbnail((PIXELS, PIXELS))
    return read_picture(picture)


def scanned_pages(source: Source, format: str) -> list[int]:
    """The pages, counted from 0, that are pictures without text. Call it in a worker."""
    if format == "pdf":
        with pages.opened_pdf(source) as pdf:
            return [index for index, page in enumerate(pdf) if _is_scan(page)]
    count = pages.pages_in(source, format)
    enough = STRAY_TEXT * count
    has_text = format == "ofd" and len(extract_text(source, limit=2 * enough)) >= enough
    return [] if has_text else list(range(count))


def give_way() -> None:
    """For a worker's `setup`: one core, and that only as far as nothing else wants it."""
    os.nice(_NICENESS)
    _engine_settings["EngineConfig.onnxruntime.intra_op_num_threads"] = 1


def _corners(box: Any) -> tuple[Point, Point, Point, Point]:
    first, second, third, fourth = ((round(float(x)), round(float(y))) for x, y in box)
    return first, second, third, fourth


def _is_scan(page: Any) -> bool:
    from pypdfium2 import raw

    with closing(page):
        if len(page.get_textpage().get_text_range().strip()) >= STRAY_TEXT:
            return False
        return any(True for _picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))


@cache
def _engine() -> Any:
    if not is_installed():
        raise InputError(NOT_INSTALLED)
    # Left alone, ONNX Runtime reports to its maker, and RapidOCR downloads any model that is not named.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import rapidocr

    settings, models = dict(_engine_settings), Path(rapidocr.__file__).parent / "models"
    for stage in ("Det", "Cls", "Rec"):
        if (model := max(models.glob(f"*_{stage.lower()}_*.onnx"), default=None)) is None:
            raise InputError(NO_MODELS)
        settings[f"{stage}.model_path"] = str(model)
    return rapidocr.RapidOCR(params=settings)
