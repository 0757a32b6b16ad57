"""Compound files: DOC, XLS and PPT, WPS Office's forms of them, and password-protected OOXML."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

import olefile

from infopack.formats import workbooks
from infopack.formats.facts import FileFacts
from infopack.formats.problems import CUT_OFF, DAMAGED, NeedsPassword, Unreadable
from infopack.formats.specimen import Specimen
from infopack.formats.workbooks.protection import OLE, unprotected

_BY_STREAM = {
    "WordDocument": "doc",
    "Workbook": "xls",
    "Book": "xls",
    "PowerPoint Document": "ppt",
    "__properties_version1.0": "msg",
}
_BY_EXTENSION = {"doc": "doc", "wps": "doc", "xls": "xls", "et": "xls", "ppt": "ppt", "dps": "ppt"}
_INSTALLERS = ("000C1084-", "000C1086-", "000C1082-")
_LARGEST_PARSED_STREAM = 64 << 20  # olefile holds a stream in memory; larger ones are checked for length
_WORD_MARKS = {0x07: "\t", 0x0B: "\n", 0x0C: "\n", 0x0D: "\n", 0x1E: "-"}
_FIELD_CODE = re.compile("\x13[^\x13\x14\x15]*[\x14\x15]")
_BIFF_EOF = 0x0A
_PPT_WIDE_TEXT, _PPT_NARROW_TEXT, _PPT_MASTER = 4000, 4008, 1016
_PPT_ENCRYPTED = struct.pack("<I", 0xF3D1C4DF)


def recognise(file: Specimen) -> str:
    try:
        compound = olefile.OleFileIO(file.rewound())
    except (OSError, ValueError, IndexError, struct.error):
        return _BY_EXTENSION.get(file.extension, "unknown")
    if compound.exists("EncryptedPackage"):
        # What lies inside is encrypted too, so the name is all there is to go by.
        return {"xl": "xlsx", "et": "xlsx", "pp": "pptx", "dp": "pptx"}.get(file.extension[:2], "docx")
    if compound.root.clsid.startswith(_INSTALLERS):
        return "msi"
    found = (name for stream, name in _BY_STREAM.items() if compound.exists(stream))
    return next(found, _BY_EXTENSION.get(file.extension, "unknown"))


def examine(file: Specimen, name: str) -> FileFacts:
    if name == "xls":
        _check_workbook(file)
        return FileFacts(format=name, readable=True)
    compound = _opened(file)
    if name == "doc":
        for _ in _word_pieces(compound):
            pass
    elif name == "ppt":
        for _ in _slide_text(compound):
            pass
    return FileFacts(format=name, readable=True)


def text_of(file: Specimen, name: str) -> Iterator[str]:
    if name == "doc":
        text = "".join(_word_pieces(_opened(file)))
        for _ in range(4):  # fields nest, as in a table of contents
            text = _FIELD_CODE.sub("", text)
        yield text.translate(_WORD_MARKS)
    elif name == "ppt":
        yield from _slide_text(_opened(file))
    elif name == "xls" and file.size <= _LARGEST_PARSED_STREAM:
        yield from workbooks.text_of(file.rewound())


def _opened(file: Specimen) -> olefile.OleFileIO:
    """The compound file, once every stream's sectors are known to be there."""
    try:
        compound = olefile.OleFileIO(file.rewound())
    except OSError:
        raise Unreadable(CUT_OFF if file.size % 512 else DAMAGED) from None
    sector_size = compound.sectorsize
    sector = compound.first_dir_sector
    for _ in compound.fat:  # olefile makes do with what is left of a cut-off directory
        if sector > olefile.MAXREGSECT:
            break
        file.require_length((sector + 2) * sector_size)
        sector = compound.fat[sector]
    for entry in filter(None, compound.direntries):
        if entry is compound.root or entry.size >= compound.minisectorcutoff:
            file.require_length(entry.size)
            sector = entry.isectStart
            for remaining in range(entry.size, 0, -sector_size):
                if sector > olefile.MAXREGSECT:
                    raise Unreadable(DAMAGED)
                file.require_length((sector + 1) * sector_size + min(remaining, sector_size))
                sector = compound.fat[sector]
    return compound


def _stream(compound: olefile.OleFileIO, name: str) -> bytes | None:
    return compound.openstream(name).read() if compound.get_size(name) <= _LARGEST_PARSED_STREAM else None


def _word_pieces(compound: olefile.OleFileIO) -> Iterator[str]:
    """The text in reading order, by the piece table ([MS-DOC] 2.4.1)."""
    document = _stream(compound, "WordDocument")
    if document is None:
        return
    magic, version, flags = struct.unpack_from("<HH6xH", document)
    if magic >> 8 != 0xA5 and magic not in (0xA697, 0xA698, 0xA699):
        raise Unreadable(DAMAGED)
    if flags & 0x0100:
        raise NeedsPassword
    if version < 0xC0:  # Word 95 and earlier keep one run of text, in the system's code page
        start, end = struct.unpack_from("<II", document, 0x18)
        yield document[start:end].decode("gb18030", "replace")
        return
    table = _stream(compound, "1Table" if flags & 0x0200 else "0Table")
    if table is None:
        return
    (at,) = struct.unpack_from("<I", document, 0x1A2)
    while table[at] == 1:  # formatting comes before the pieces
        at += 3 + struct.unpack_from("<H", table, at + 1)[0]
    kind, length = struct.unpack_from("<BI", table, at)
    if kind != 2 or at + 5 + length > len(table):
        raise Unreadable(DAMAGED)
    count = (length - 4) // 12
    bounds = struct.unpack_from(f"<{count + 1}I", table, at + 5)
    for index in range(count):
        (place,) = struct.unpack_from("<2xI", table, at + 9 + 4 * count + 8 * index)
        characters, narrow = bounds[index + 1] - bounds[index], place & 0x40000000
        start = (place & 0x3FFFFFFF) // 2 if narrow else place
        end = start + characters * (1 if narrow else 2)
        if characters < 0 or max(end, bounds[index + 1]) > len(document):
            raise Unreadable(DAMAGED)
        yield document[start:end].decode("cp1252" if narrow else "utf-16-le", "replace")


def protected_package(file: Specimen) -> IO[bytes] | None:
    """The xlsx or xlsb within, if only Excel's built-in password locks it."""
    with suppress(OSError, ValueError, IndexError, struct.error, NeedsPassword):
        if file.size <= _LARGEST_PARSED_STREAM and olefile.OleFileIO(file.rewound()).exists(
            "EncryptedPackage"
        ):
            return unprotected(file.rewound())
    return None


def _check_workbook(file: Specimen) -> None:
    """Walk the records."""
    if file.head.startswith(OLE):
        compound = _opened(file)
        book = _stream(compound, "Workbook" if compound.exists("Workbook") else "Book")
    else:
        book = file.read(0, file.size) if file.size <= _LARGEST_PARSED_STREAM else None
    if book is None:
        return
    if book[:1] != b"\x09":
        raise Unreadable(DAMAGED)
    at, last = 0, 0
    while at + 4 <= len(book):
        kind, length = struct.unpack_from("<HH", book, at)
        if last == _BIFF_EOF and not kind:  # padding
            break
        at, last = at + 4 + length, kind
    if last != _BIFF_EOF:
        raise Unreadable(DAMAGED)
    unprotected(file.rewound())


def _slide_text(compound: olefile.OleFileIO) -> Iterator[str]:
    if (
        compound.exists("Current User")
        and (_stream(compound, "Current User") or b"")[12:16] == _PPT_ENCRYPTED
    ):
        raise NeedsPassword
    slides, at = _stream(compound, "PowerPoint Document") or b"", 0
    while at + 8 <= len(slides):
        options, kind, length = struct.unpack_from("<HHI", slides, at)
        at += 8
        if at + length > len(slides):
            raise Unreadable(DAMAGED)
        if kind in (_PPT_WIDE_TEXT, _PPT_NARROW_TEXT):
            codec = "utf-16-le" if kind == _PPT_WIDE_TEXT else "latin-1"
            text = slides[at : at + length].decode(codec, "replace")
            if text != "*":  # stands for a date, footer or slide number
                yield text + "\n"
        if options & 0xF != 0xF or kind == _PPT_MASTER:  # step into containers, and over everything else
            at += length
