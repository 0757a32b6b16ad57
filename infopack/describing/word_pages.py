"""How many pages a Word file has, by what the program that last laid it out wrote down."""

import re
import zipfile
from contextlib import suppress

import olefile

from infopack.sources import Source


def word_pages(source: Source, format: str) -> int | None:
    """None where the file does not say."""
    with source.open() as stream, suppress(KeyError, OSError, zipfile.BadZipFile):
        if format in ("doc", "wps") and olefile.isOleFile(stream):
            return olefile.OleFileIO(stream).get_metadata().num_pages or None
        if format == "rtf":
            return _number(rb"\\nofpages(\d{1,6})", stream.read(1 << 20))
        if format in ("docx", "wps"):
            archive = zipfile.ZipFile(stream)
            body, names = archive.read("word/document.xml"), archive.namelist()
            about = archive.read("docProps/app.xml") if "docProps/app.xml" in names else b""
            # A program that lays nothing out leaves its template's count, so the breaks count too.
            breaks = max(body.count(b"lastRenderedPageBreak"), body.count(b'w:type="page"'))
            stated = _number(rb"Pages>(\d{1,6})<", about)
            return max(stated or 0, breaks + 1) if stated or breaks else None
    return None


def _number(pattern: bytes, data: bytes) -> int | None:
    return int(found[1]) or None if (found := re.search(pattern, data)) else None
