"""Which converter takes which format to which target, on this machine."""

from enum import StrEnum

from infopack import libreoffice, ocr
from infopack.converting.results import NotConverted, Target
from infopack.formats.catalogue import Family, formats_of
from infopack.text import Text

WORD_FILES = formats_of(Family.DOCUMENT)
OFFICE_FILES = formats_of(Family.DOCUMENT, Family.SPREADSHEET, Family.PRESENTATION)
IMAGES = formats_of(Family.IMAGE) - {"heif"}

NO_ROUTE = Text(
    "{format} 格式的文件不能这样转换。请保留原件，或用原软件另存。",
    "A file in the format {format} cannot be converted this way. "
    "Keep the original, or save a copy in the program that made it.",
)
NO_LIBREOFFICE = Text(
    "服务器未安装 LibreOffice，无法转换 {format} 文件。请管理员安装后重试。",
    "The server has no LibreOffice, which {format} files need. Ask the administrator to install it.",
)
NO_OCR = ocr.NOT_INSTALLED


class Route(StrEnum):
    OFFICE = "office"
    BARE_TEXT = "bare_text"
    WEB_PAGE = "web_page"
    PLAIN_TEXT = "plain_text"
    OFD = "ofd"
    IMAGE_TO_PDF = "image_to_pdf"
    IMAGE_TO_TIFF = "image_to_tiff"
    UNSEAL = "unseal"
    OCR = "ocr"


_ROUTES = [
    (Target.PDF, OFFICE_FILES, Route.OFFICE),
    (Target.PDF, {"html", "mhtml"}, Route.WEB_PAGE),
    (Target.PDF, {"txt", "csv", "xml"}, Route.PLAIN_TEXT),
    (Target.PDF, {"ofd"}, Route.OFD),
    (Target.PDF, IMAGES, Route.IMAGE_TO_PDF),
    (Target.TIFF, IMAGES - {"tiff"}, Route.IMAGE_TO_TIFF),
    (Target.SEARCHABLE, {"pdf", *IMAGES}, Route.OCR),
    (Target.UNSEALED, {"pdf", "ofd"}, Route.UNSEAL),
]


def formats_for(target: Target) -> frozenset[str]:
    """The formats that have a route, whether or not its program is installed."""
    return frozenset(name for aim, formats, _route in _ROUTES if aim == target for name in formats)


def route_for(format_name: str, target: Target, allow_text_only: bool = False) -> Route:
    route = next((route for aim, formats, route in _ROUTES if aim == target and format_name in formats), None)
    if route is None:
        raise NotConverted(NO_ROUTE.format(format=format_name.upper()))
    if route == Route.OFFICE and not libreoffice.find_program():
        if allow_text_only and format_name in WORD_FILES:
            return Route.BARE_TEXT
        raise NotConverted(NO_LIBREOFFICE.format(format=format_name.upper()))
    if route == Route.OCR and not ocr.is_installed():
        raise NotConverted(NO_OCR)
    return route


def can_convert(format_name: str, target: Target = Target.PDF, *, allow_text_only: bool = False) -> bool:
    try:
        route_for(format_name, target, allow_text_only)
    except NotConverted:
        return False
    return True
