"""What a worker process does with a file. It loads no Django."""

import ctypes

from archives.search.folding import Piece, pieces_of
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
