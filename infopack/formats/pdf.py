"""PDF: structure through qpdf, text and the placing of images through PDFium."""

import math
import re
import threading
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, BinaryIO, cast

import pikepdf

from infopack.formats.catalogue import Family, format_suggested_by
from infopack.formats.facts import FileFacts
from infopack.formats.limits import (
    EXPANSION,
    FREE_EXPANSION,
    MAX_EXPANSION,
    require_sane_pixels,
    require_within,
)
from infopack.formats.problems import CUT_OFF, DAMAGED, DAMAGED_PART, NeedsPassword, Unreadable
from infopack.formats.specimen import CHUNK, IN_MEMORY, Specimen
from infopack.text import Text

# PDFium is not thread-safe, even across documents: hold this around every use of it in a process.
PDFIUM_LOCK = threading.RLock()

_PAGE = Text("第 {number} 页", "page {number}")
_SCAN_COVERAGE = 0.6  # of a page, for an image to count as a scan of it
_SCAN_SAMPLE = 50


def examine(file: Specimen, name: str) -> FileFacts:
    _require_ending(file)
    try:
        with pikepdf.open(
            cast(BinaryIO, file.rewound()),
            access_mode=pikepdf.AccessMode.stream,
            inherit_page_attributes=False,
        ) as document:
            facts = FileFacts(
                format=name,
                readable=True,
                pages=_check_pages(document, max(FREE_EXPANSION, file.size * MAX_EXPANSION)),
                signed=_is_signed(document),
                executable=_carries_program(document),
            )
    except pikepdf.PasswordError:
        raise NeedsPassword from None
    except pikepdf.PdfError as error:
        if "encryption" in str(error):  # locked to a certificate or a rights server
            raise NeedsPassword from None
        raise
    if facts.signed:
        from infopack.formats.signatures import verify_pdf

        facts.signatures = verify_pdf(file.source, file.trust_roots)
    return facts


def text_of(file: Specimen, name: str) -> Iterator[str]:
    with _in_pdfium(file) as document:
        for page in document:
            text = page.get_textpage().get_text_range()
            page.close()
            yield text + "\n"


def scan_resolution(file: Specimen) -> int | None:
    """Of up to fifty pages spread over the file; None unless at least half of them are scans."""
    with _in_pdfium(file) as document:
        step = math.ceil(len(document) / _SCAN_SAMPLE)
        sampled = [_page_resolution(document[index]) for index in range(0, len(document), step)]
    scans = [dpi for dpi in sampled if dpi]
    return min(scans) if len(scans) * 2 >= len(sampled) else None


@contextmanager
def _in_pdfium(file: Specimen) -> Iterator[Any]:
    import pypdfium2

    with PDFIUM_LOCK, closing(pypdfium2.PdfDocument(file.rewound())) as document:
        yield document


def _page_resolution(page: Any) -> int | None:
    from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

    page_area = math.prod(page.get_size())
    found = []
    for image in page.get_objects(filter=[FPDF_PAGEOBJ_IMAGE]):
        matrix, container = image.get_matrix(), image.container
        while container is not None:
            matrix, container = matrix.multiply(container.get_matrix()), container.container
        width, height = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
        if width * height >= page_area * _SCAN_COVERAGE:
            across, down = image.get_px_size()
            found.append(round(72 * min(across / width, down / height)))
    page.close()
    # A layered scan keeps its text in a fine image over a coarse background.
    return max(found, default=None)


def _require_ending(file: Specimen) -> None:
    """qpdf would rebuild what it can of a cut-off file, and so hide that pages or updates are gone."""
    tail = file.tail(4096)
    if b"%%EOF" not in tail:
        tail = file.tail(CHUNK)
    _, mark, after = tail.rpartition(b"%%EOF")
    if not mark or re.search(rb"\d+ \d+ obj\b", after):
        raise Unreadable(CUT_OFF)


def _check_pages(document: pikepdf.Pdf, budget: int) -> int:
    declared = document.Root.Pages.get("/Count")
    count, unpacked = 0, 0
    seen: set[tuple[int, int]] = set()
    for count, page in enumerate(document.pages, 1):
        try:
            for stream in _streams_of(page.obj):
                if stream.objgen not in seen:
                    seen.add(stream.objgen)
                    unpacked += _check_stream(stream, budget - unpacked)
                    require_within(unpacked, budget, EXPANSION)
        except (pikepdf.PdfError, zlib.error):
            raise Unreadable(DAMAGED_PART.format(part=_PAGE.format(number=count))) from None
    # qpdf drops the pages that it cannot find.
    lost = isinstance(declared, int) and count < declared and document.get_warnings()
    if not count or lost:
        raise Unreadable(DAMAGED)
    return count


def _streams_of(page: pikepdf.Object) -> Iterator[pikepdf.Object]:
    contents = page.get("/Contents")
    if contents is None and b"/Contents " in page.unparse(resolved=True):
        raise pikepdf.PdfError("the page's content is lost")
    parts: list[Any] = list(contents.as_list()) if isinstance(contents, pikepdf.Array) else [contents]
    resources = page.get("/Resources")
    pictures = resources.get("/XObject") if isinstance(resources, pikepdf.Dictionary) else None
    if isinstance(pictures, pikepdf.Dictionary):
        parts += [picture for _, picture in pictures.items()]
    return (part for part in parts if isinstance(part, pikepdf.Stream))


def _check_stream(stream: pikepdf.Object, budget: int) -> int:
    """Unpack a page's drawing instructions, and give their size. Images are measured, never decoded."""
    if stream.get("/Subtype") == "/Image":
        require_sane_pixels(int(stream.get("/Width", 0)), int(stream.get("/Height", 0)))
        return 0
    filters = stream.get("/Filter")
    first = filters[0] if isinstance(filters, pikepdf.Array) and len(filters) else filters
    if first != "/FlateDecode" or int(stream.get("/Length", 0)) > IN_MEMORY:
        return 0
    # Without the zlib header, so that a wrong checksum, which no viewer minds, is not a fault.
    data, inflater, size = stream.read_raw_bytes()[2:], zlib.decompressobj(-zlib.MAX_WBITS), 0
    while data and not inflater.eof and size <= budget:
        size += len(inflater.decompress(data, CHUNK))
        data = inflater.unconsumed_tail
    return size


def _is_signed(document: pikepdf.Pdf) -> bool:
    form = document.Root.get("/AcroForm")
    waiting, seen = [form], set()
    while waiting:
        field = waiting.pop()
        if not isinstance(field, pikepdf.Dictionary) or field.objgen in seen:
            continue
        if field.is_indirect:
            seen.add(field.objgen)
        value = field.get("/V")
        if isinstance(value, pikepdf.Dictionary) and "/ByteRange" in value:
            return True
        children = field.get("/Fields", field.get("/Kids"))
        if isinstance(children, pikepdf.Array):
            waiting.extend(children.as_list())
    return False


def _carries_program(document: pikepdf.Pdf) -> bool:
    if "/Names" not in document.Root:
        return False
    claims = (format_suggested_by(attached.filename) for attached in document.attachments.values())
    return any(claim and claim.family is Family.PROGRAM for claim in claims)
