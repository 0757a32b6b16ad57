"""ZIP, RAR and 7z as files in their own right, and the formats that are ZIPs inside."""

import shutil
import struct
import tempfile
import zipfile
import zlib
from itertools import islice
from typing import IO

from infopack.formats import limits
from infopack.formats.catalogue import Family, format_suggested_by
from infopack.formats.encodings import encoding_of
from infopack.formats.facts import FileFacts
from infopack.formats.problems import CUT_OFF, DAMAGED, DAMAGED_PART, PASSWORD, NeedsPassword, Unreadable
from infopack.formats.programs import program_format
from infopack.formats.specimen import CHUNK, IN_MEMORY, Specimen
from infopack.zipformat import ZipError, open_entry, read_directory

_OOXML = {
    b"wordprocessingml.": "docx",
    b"spreadsheetml.": "xlsx",
    b"presentationml.": "pptx",
    b"ms-word.": "docm",
    b"ms-excel.": "xlsm",
    b"ms-powerpoint.": "pptm",
}
_ODF = {b"opendocument.text": "odt", b"opendocument.spreadsheet": "ods", b"opendocument.presentation": "odp"}
_TELLTALES = {b"word/": "docx", b"xl/": "xlsx", b"ppt/": "pptx", b"OFD.xml": "ofd", b"Doc_0/": "ofd", **_ODF}
_ZIPPED = {"docx", "xlsx", "xlsb", "pptx", "odt", "ods", "odp", "ofd"}
_7Z_AES = bytes.fromhex("06f10701")
_STREAMED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def recognise(file: Specimen) -> str:
    try:
        entries = entries_by_name(file.archive)
        if "ofd.xml" in entries:
            return "ofd"
        if "[content_types].xml" in entries:
            types = _start_of(file.archive, entries["[content_types].xml"])
            if b"sheet.binary.macroEnabled.main" in types and "xl/workbook.bin" in entries:
                return "xlsb"
            for declaration in types.split(b"<"):
                if b".main+xml" in declaration:
                    return next((name for mark, name in _OOXML.items() if mark in declaration), "zip")
        if "mimetype" in entries:
            declared = _start_of(file.archive, entries["mimetype"])
            return next((name for mark, name in _ODF.items() if mark in declared), "zip")
    except (zipfile.BadZipFile, zlib.error, RuntimeError, ValueError, OSError, EOFError):
        return _recognise_remains(file)
    if "classes.dex" in entries or any(name.endswith(".class") for name in entries):
        return "jar"
    if "word/document.xml" in entries:
        return "docx"
    return "zip"


def examine(file: Specimen, name: str) -> FileFacts:
    facts = FileFacts(format=name, readable=True)
    if name == "rar":
        _check_rar(file)
    elif name == "7z":
        _check_7z(file)
    else:
        try:
            _Search(facts, _expansion_limit(file)).look_through(file.stream, 1)
        except ZipError:
            raise _without_directory(file) from None
        if facts.encrypted:
            facts.readable, facts.problem = False, PASSWORD
    return facts


def entries_by_name(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    return {entry.filename.replace("\\", "/").lstrip("/").lower(): entry for entry in archive.infolist()}


def opened(file: Specimen) -> zipfile.ZipFile:
    """The file as a ZIP that is whole and within the limits."""
    try:
        archive = file.archive
    except zipfile.BadZipFile:
        raise _without_directory(file) from None
    entries = archive.infolist()
    limits.require_within(len(entries), limits.MAX_ENTRIES, limits.ENTRIES)
    limits.require_within(sum(entry.file_size for entry in entries), _expansion_limit(file), limits.EXPANSION)
    return archive


def read_through(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Check an entry against its CRC, and give its first bytes."""
    if entry.compress_type not in _STREAMED_METHODS:
        return b""  # the other methods cannot be unpacked here in bounded memory
    try:
        with archive.open(entry) as stream:
            head = stream.read(256)
            while stream.read(CHUNK):
                pass
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise Unreadable(DAMAGED_PART.format(part=entry.filename)) from None
    return head


class _Search:
    """Looks for passwords and programs in a ZIP and the ZIPs within it, under one expansion limit."""

    def __init__(self, facts: FileFacts, limit: int) -> None:
        self.facts, self.limit, self.unpacked, self.entries = facts, limit, 0, 0

    def look_through(self, archive: IO[bytes], depth: int) -> None:
        limits.require_within(depth, limits.MAX_ARCHIVE_DEPTH, limits.ARCHIVE_DEPTH)
        records = list(islice(read_directory(archive), limits.MAX_ENTRIES + 1))
        self.unpacked += sum(record.size for record in records)
        self.entries += len(records)
        limits.require_within(self.unpacked, self.limit, limits.EXPANSION)
        limits.require_within(self.entries, limits.MAX_ENTRIES, limits.ENTRIES)
        for record in records:
            spelt = record.unicode_name or record.name
            name = spelt.decode(encoding_of(spelt) or "gb18030", "replace")
            claim = format_suggested_by(name)
            self.facts.executable |= bool(claim and claim.family is Family.PROGRAM)
            self.facts.encrypted |= record.is_encrypted
            if record.size and not record.is_encrypted:
                try:
                    with open_entry(archive, record) as stream:
                        self._look_at(stream, depth)
                except ZipError:
                    raise Unreadable(DAMAGED_PART.format(part=name)) from None

    def _look_at(self, stream: IO[bytes], depth: int) -> None:
        head = stream.read(256)
        self.facts.executable |= bool(program_format(head))
        if not head.startswith(b"PK\x03\x04"):
            while stream.read(CHUNK):  # to the end, where its CRC is checked
                pass
            return
        with tempfile.SpooledTemporaryFile(IN_MEMORY) as spool:
            spool.write(head)
            shutil.copyfileobj(stream, spool, CHUNK)
            self.look_through(spool, depth + 1)


def _without_directory(file: Specimen) -> Unreadable:
    return Unreadable(DAMAGED if b"PK\x05\x06" in file.tail(1024)[:-18] else CUT_OFF)


def _expansion_limit(file: Specimen) -> int:
    return max(limits.FREE_EXPANSION, file.size * limits.MAX_EXPANSION)


def _start_of(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.compress_type not in _STREAMED_METHODS:
        return b""
    with archive.open(entry) as stream:
        return stream.read(CHUNK).replace(b"\0", b"")  # without the zeros, UTF-16 matches as well


def _recognise_remains(file: Specimen) -> str:
    """What a ZIP without a usable directory was, by the names in front of its entries."""
    for header in file.read(0, CHUNK).split(b"PK\x03\x04")[1:]:
        for mark, name in _TELLTALES.items():
            if header.startswith(mark, 26) or (header.startswith(b"mimetype", 26) and mark in header[:100]):
                return name
    return file.extension if file.extension in _ZIPPED else "zip"


def _check_7z(file: Specimen) -> None:
    checksum, offset, length = file.unpack("<IQQ", 8)
    if zlib.crc32(file.head[12:32]) != checksum:
        raise Unreadable(DAMAGED)
    file.require_length(32 + offset + length)
    if _7Z_AES in file.read(32 + offset, min(length, CHUNK)):
        raise NeedsPassword


def _check_rar(file: Specimen) -> None:
    next_block, position = (_rar5_block, 8) if file.head[6:7] == b"\x01" else (_rar4_block, 7)
    file.require_length(position + 7)
    for _ in range(limits.MAX_ENTRIES):
        position, last = next_block(file, position)
        file.require_length(position)
        if last or (position == file.size and next_block is _rar4_block):
            return


def _rar4_block(file: Specimen, position: int) -> tuple[int, bool]:
    kind, flags, length = file.unpack("<2xBHH", position)
    if (kind == 0x73 and flags & 0x80) or (kind == 0x74 and flags & 0x04):
        raise NeedsPassword
    if length < 7 or not 0x72 <= kind <= 0x7B:
        raise Unreadable(DAMAGED)
    data = file.unpack("<I", position + 7)[0] if flags & 0x8000 else 0
    if kind == 0x74 and flags & 0x100:
        data += file.unpack("<I", position + 32)[0] << 32
    return position + length + data, kind == 0x7B


def _rar5_block(file: Specimen, position: int) -> tuple[int, bool]:
    file.require_length(position + 7)
    length, start = _rar5_number(file.read(position + 4, 3), 0)
    file.require_length(position + 4 + start + length)
    header = file.read(position + 4, start + length)
    if struct.pack("<I", zlib.crc32(header)) != file.read(position, 4):
        raise Unreadable(DAMAGED)
    kind, at = _rar5_number(header, start)
    flags, at = _rar5_number(header, at)
    extra, at = _rar5_number(header, at) if flags & 1 else (0, at)
    data, at = _rar5_number(header, at) if flags & 2 else (0, at)
    at = len(header) - extra
    while kind == 2 and at < len(header):
        record_length, at = _rar5_number(header, at)
        if header[at] == 1:
            raise NeedsPassword
        at += record_length
    if kind == 4:
        raise NeedsPassword
    return position + 4 + len(header) + data, kind == 5


def _rar5_number(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for index, byte in enumerate(data[at : at + 10]):
        value |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return value, at + index + 1
    raise Unreadable(DAMAGED)
