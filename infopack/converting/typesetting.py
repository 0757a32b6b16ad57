"""Web pages and text to PDF/A through WeasyPrint. Nothing is fetched, from the network or from the disk."""

import email
import email.policy
import html
from collections.abc import Mapping
from typing import Any

import weasyprint
from weasyprint.text.ffi import ffi, fontconfig
from weasyprint.urls import URLFetcherResponse

from infopack.converting.pdfa import STANDARD, settle_claim
from infopack.converting.results import NotConverted
from infopack.converting.steps import Made, Order, tools
from infopack.formats import extract_text
from infopack.formats.encodings import encoding_of
from infopack.text import Text

MAX_CHARACTERS = 20_000_000
NO_FONT = Text(
    "服务器未安装中文字体，无法转换。请管理员安装后重试（Debian、Ubuntu：apt install fonts-noto-cjk）。",
    "The server has no Chinese font. Ask the administrator to install one "
    "(Debian, Ubuntu: apt install fonts-noto-cjk).",
)
NO_TEXT = Text(
    "文件中没有可提取的文字，且服务器未安装 LibreOffice。请管理员安装后重试。",
    "The file has no text, and the server has no LibreOffice. Ask the administrator to install it.",
)
TOO_LONG = Text(
    "文字过多，无法排版。请保留原件，或拆分后转换。",
    "There is too much text to lay out. Keep the original, or convert it in parts.",
)
TEXT_ONLY_LABEL = "仅文字副本：不含版式、图片和印章，以原件为准 Text only; the original prevails"
_COMMON_CHINESE = range(0x4E00, 0x9FA6)
_PAGE = """
@page { size: A4; margin: 20mm }
html { font-family: "Noto Serif CJK SC", "Noto Sans CJK SC", serif; overflow-wrap: anywhere }
img { max-width: 100% }
table { max-width: 100% !important }
"""
_LINES = "p { margin: 0; min-height: 1.6em; font-size: 11pt; line-height: 1.6; white-space: pre-wrap }"
_LABEL = f'@page {{ @top-center {{ content: "{TEXT_ONLY_LABEL}"; font-size: 9pt; color: #a00 }} }}'


class _OwnPartsOnly(weasyprint.URLFetcher):
    """Serves `data:` addresses and the parts of a single-file web page."""

    def __init__(self, parts: Mapping[str, tuple[bytes, str]]) -> None:
        super().__init__(allowed_protocols={"data"})
        self.parts = parts

    def fetch(self, url: str, headers: Any = None) -> Any:
        if url in self.parts:
            data, media_type = self.parts[url]
            return URLFetcherResponse(url, data, {"Content-Type": media_type})
        return super().fetch(url, headers)


def web_page_to_pdf(order: Order) -> Made:
    parts: dict[str, tuple[bytes, str]] = {}
    data, base = _read(order), ""
    if order.facts.format == "mhtml":
        data, base, parts = _unpacked(data)
    page = weasyprint.HTML(string=_decoded(data), base_url=base or None, url_fetcher=_OwnPartsOnly(parts))
    addresses = [image.get("src", "").strip() for image in page.etree_element.iter("img")]
    resolved = [weasyprint.urls.iri_to_uri(weasyprint.urls.urljoin(base, src)) for src in addresses if src]
    left_out = sum(not url.startswith("data:") and url not in parts for url in resolved)
    for element in page.etree_element.iter():
        if "attachment" in element.get("rel", "").lower():  # PDF/A-2 allows no attached files
            del element.attrib["rel"]
    _print(page, order, _PAGE)
    return Made(
        tools("WeasyPrint"), STANDARD, pictures_left_out=left_out, source_text=_body_text(page.etree_element)
    )


def _body_text(element: Any) -> str:
    if not isinstance(element.tag, str) or element.tag in ("head", "title", "script", "style", "template"):
        return ""
    return (element.text or "") + "".join(_body_text(child) + (child.tail or "") for child in element)


def text_to_pdf(order: Order) -> Made:
    return _print_lines(_decoded(_read(order)), order, _PAGE + _LINES)


def bare_text_to_pdf(order: Order) -> Made:
    if not (text := extract_text(order.source, order.name, limit=MAX_CHARACTERS)):
        raise NotConverted(NO_TEXT)
    return _print_lines(text, order, _PAGE + _LINES + _LABEL)


def _read(order: Order) -> bytes:
    with order.source.open() as stream:
        data = stream.read(MAX_CHARACTERS + 1)
    if len(data) > MAX_CHARACTERS:
        raise NotConverted(TOO_LONG)
    return data


def _decoded(data: bytes) -> str:
    """By the bytes, not by the declaration, which OA systems often get wrong."""
    return data.decode(encoding_of(data) or "utf-8", "replace")


def _unpacked(data: bytes) -> tuple[bytes, str, dict[str, tuple[bytes, str]]]:
    page, base, parts = b"", "", {}
    for part in email.message_from_bytes(data, policy=email.policy.default).walk():
        content = part.get_payload(decode=True)
        if not isinstance(content, bytes):
            continue
        location = str(part.get("Content-Location", ""))
        if not page and part.get_content_type() == "text/html":
            page, base = content, location
        for address in (location, f"cid:{str(part.get('Content-ID', '')).strip('<>')}"):
            parts[weasyprint.urls.iri_to_uri(address)] = (content, part.get_content_type())
    return page, base, parts


def _print_lines(text: str, order: Order, style: str) -> Made:
    lines = "".join(f"<p>{html.escape(line)}</p>" for line in text.replace("\0", "").splitlines())
    _print(weasyprint.HTML(string=f"<html lang=zh>{lines}", url_fetcher=_OwnPartsOnly({})), order, style)
    return Made(tools("WeasyPrint"), STANDARD)


def _print(page: weasyprint.HTML, order: Order, style: str) -> None:
    config = ffi.gc(fontconfig.FcInitLoadConfigAndFonts(), fontconfig.FcConfigDestroy)
    fonts = fontconfig.FcConfigGetFonts(config, fontconfig.FcSetSystem)
    if fonts == ffi.NULL or not fonts.nfont:  # Pango would crash
        raise NotConverted(NO_FONT)
    options = {"pdf_variant": "pdf/a-2b", "presentational_hints": True}
    document = page.render(stylesheets=[weasyprint.CSS(string=style)], **options)
    document.metadata.title = document.metadata.title or order.name
    document.write_pdf(order.out, **options)
    missing = [point for font in document.fonts.values() for point in font.missing]
    if any(point in _COMMON_CHINESE for point in missing):
        raise NotConverted(NO_FONT)
    settle_claim(order.out, has_every_glyph=not missing)
