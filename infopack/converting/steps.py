"""The steps of a conversion that run in a worker process."""

import re
import unicodedata
from collections import Counter
from contextlib import closing
from importlib import import_module, metadata
from pathlib import Path

from msgspec import Struct

from infopack.converting.results import Comparison, Conversion, NotConverted, Target
from infopack.converting.routes import IMAGES, Route
from infopack.formats import FileFacts, extract_text, inspect
from infopack.sources import FileSource, Source
from infopack.text import Text

UNREADABLE_COPY = Text(
    "转换结果无法打开，未予保存。请用原软件另存。",
    "The converted copy does not open and was not kept. Save a copy in the program that made the file.",
)
BLANK_COPY = Text(
    "转换结果是空白页，未予保存。请用原软件打开核对；如有内容，请另存为 PDF。",
    "The converted copy is blank and was not kept. Open the file in the program that made it, "
    "and if it has content, save it as PDF there.",
)
_WRITERS = {
    Route.BARE_TEXT: ("typesetting", "bare_text_to_pdf"),
    Route.PLAIN_TEXT: ("typesetting", "text_to_pdf"),
    Route.WEB_PAGE: ("typesetting", "web_page_to_pdf"),
    Route.IMAGE_TO_PDF: ("images", "to_pdf"),
    Route.IMAGE_TO_TIFF: ("images", "to_tiff"),
    Route.OFD: ("fixed_layout", "ofd_to_pdf"),
    Route.OCR: ("scans", "to_searchable_pdf"),
    Route.UNSEAL: ("fixed_layout", "unseal"),
}


class Order(Struct, frozen=True):
    source: Source
    name: str
    facts: FileFacts
    target: Target
    route: Route
    out: Path  # in a folder of its own, which a converter may work in


class Made(Struct, frozen=True):
    """What only the converter knows about its copy."""

    tool: str
    standard: str = ""  # what was aimed at; the copy is labelled by what it says of itself
    same_pictures: bool | None = None
    pictures_left_out: int = 0
    source_text: str | None = None  # where less is meant to be seen than can be searched


def tools(*packages: str) -> str:
    """Names with their installed versions."""
    return ", ".join(_with_version(package) for package in packages)


def _with_version(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return package


def write(order: Order) -> Made:
    module, function = _WRITERS[order.route]
    made: Made = getattr(import_module(f"infopack.converting.{module}"), function)(order)
    return made


def judge(order: Order, made: Made) -> Conversion:
    """Open the copy as any other file would be opened, and hold it against its source."""
    copy = FileSource(str(order.out))
    facts = inspect(copy)
    if not facts.readable:
        raise NotConverted(UNREADABLE_COPY)
    # The page count in an office file is its last editor's claim, and often that of a template.
    has_pages = order.facts.format in {"pdf", "ofd", *IMAGES}
    source_text = extract_text(order.source, order.name) if made.source_text is None else made.source_text
    copy_text = extract_text(copy)
    is_new_pdf = facts.format == "pdf" and order.route != Route.UNSEAL
    # A blank picture has a faithful blank copy, so where pixels were compared, they decide.
    if is_new_pdf and made.same_pictures is None and not copy_text.strip() and _is_blank(order.out):
        raise NotConverted(BLANK_COPY)
    comparison = Comparison(
        source_pages=order.facts.pages if has_pages else None,
        pages=facts.pages,
        text_kept=share_kept(source_text, copy_text),
        same_pictures=made.same_pictures,
        pictures_left_out=made.pictures_left_out,
    )
    return Conversion(
        target=order.target,
        source_format=order.facts.format,
        format=facts.format,
        tool=made.tool,
        comparison=comparison,
        standard=_claimed_standard(order.out) if is_new_pdf else "",
        text_only=order.route == Route.BARE_TEXT,
    )


def _is_blank(path: Path) -> bool:
    """Whether each page, drawn, is of one colour."""
    import pypdfium2

    with closing(pypdfium2.PdfDocument(path)) as pdf:
        drawn = (page.render(scale=1000 / max(page.get_size())).to_pil().convert("RGB") for page in pdf)
        return all(picture.getcolors(1) for picture in drawn)


def _claimed_standard(path: Path) -> str:
    import pikepdf

    with pikepdf.open(path) as pdf:
        claim = pdf.open_metadata().pdfa_status
    return f"PDF/A-{claim.lower()}" if claim else ""


def share_kept(source_text: str, copy_text: str) -> float | None:
    """Characters are counted, not aligned: tables and text boxes come out of a PDF in another order."""
    wanted, found = _characters(source_text), _characters(copy_text)
    return round((wanted & found).total() / wanted.total(), 4) if wanted else None


def _characters(text: str) -> Counter[str]:
    return Counter(re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold()))
