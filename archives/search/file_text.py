"""What a worker process does with a file. It loads no Django."""

import ctypes
from collections.abc import Iterable, Sequence
from contextlib import closing

from archives.search.folding import Piece, fold, pieces_of, tidy
from infopack.formats import extract_text
from infopack.sources import Source


def forgo_fonts() -> None:
    """Start PDFium anew with no font folders, in a process that will never draw.

    Otherwise it reads a whole Chinese font, tens of megabytes, for each PDF that does not embed its own.
    """
    from pypdfium2 import raw

    no_folders = ctypes.pointer(ctypes.POINTER(ctypes.c_char)())
    raw.FPDF_DestroyLibrary()
    raw.FPDF_InitLibraryWithConfig(raw.FPDF_LIBRARY_CONFIG(version=2, m_pUserFontPaths=no_folders))


def read_pieces(source: Source, name: str, recognised: str = "") -> list[Piece]:
    with source.open():  # a file out of reach is a failure, where `extract_text` would find no text
        pass
    return list(pieces_of([extract_text(source, name), recognised]))


def best_page(pages: Iterable[tuple[int, str]], terms: Sequence[str]) -> tuple[int, int]:
    """How many terms the first page with the most of them has, and its index. A term may run over its end."""
    best, (last_index, last) = (0, 0), (0, "")
    for index, text in pages:
        folded = fold(tidy(text))
        overrun = sum(term in last + folded[: len(term) - 1] for term in terms)
        own = sum(term in folded for term in terms)
        best = max(best, (overrun, last_index), (own, index), key=lambda hit: hit[0])
        if best[0] == len(terms):
            break
        last_index, last = index, folded
    return best


def best_typed_page(source: Source, format: str, terms: Sequence[str]) -> tuple[int, int]:
    """`best_page`, by the text of a PDF or an OFD."""
    import pypdfium2

    from infopack.formats.ofd.reading import page_texts

    if format == "ofd":
        return best_page(enumerate(page_texts(source)), terms)
    with source.open() as stream, closing(pypdfium2.PdfDocument(stream)) as pdf:
        return best_page(enumerate(page.get_textpage().get_text_range() for page in pdf), terms)
