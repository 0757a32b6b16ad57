"""The ZIP format (PKWARE's APPNOTE), read-only.

The standard library's reader refuses archives that offices really have: GBK names flagged as UTF-8, and
the Deflate64 that Windows uses for large files. It also cannot seek in a stored entry, open one entry
without the whole directory, or count entries before it loads them.
"""

import bz2
import io
import lzma
import stat
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, cast

from msgspec import Struct

_END = struct.Struct("<4s4H2LH")
_END_64 = struct.Struct("<4sQ2H2L4Q")
_LOCATOR_64_SIZE = 20
_CENTRAL = struct.Struct("<4s2B5H3L5H2L")
_LOCAL = struct.Struct("<4s22x2H")
_EXTRA_ZIP64, _EXTRA_UNICODE_PATH = 0x0001, 0x7075
_STORED, _DEFLATE, _DEFLATE_64, _BZIP2, _LZMA = 0, 8, 9, 12, 14
_PIECE = 1 << 20


class ZipError(zipfile.BadZipFile, OSError):
    """The archive or one of its entries is damaged."""


class ZipRecord(Struct, frozen=True, array_like=True):
    """One line of an archive's central directory."""

    name: bytes
    unicode_name: bytes  # from Info-ZIP's extra field, if there is a valid one
    flags: int
    method: int
    crc: int
    packed_size: int
    size: int
    offset: int
    attributes: int

    @property
    def is_encrypted(self) -> bool:
        return bool(self.flags & 1)

    @property
    def is_flagged_utf8(self) -> bool:
        return bool(self.flags & 0x800)

    @property
    def is_link(self) -> bool:
        return stat.S_ISLNK(self.attributes >> 16)

    @property
    def is_stored(self) -> bool:
        return self.method == _STORED

    @property
    def is_supported(self) -> bool:
        return self.method in (_STORED, _DEFLATE, _DEFLATE_64, _BZIP2, _LZMA)


def read_directory(archive: IO[bytes]) -> Iterator[ZipRecord]:
    """The records in the archive's own order, read as they are asked for."""
    try:
        start, size, shift = _find_directory(archive)
        archive.seek(start)
        while size > 0:
            record, length = _read_record(archive, shift)
            size -= length
            yield record
    except (struct.error, StopIteration) as error:
        raise ZipError("the directory is cut short") from error


def _find_directory(archive: IO[bytes]) -> tuple[int, int, int]:
    """Where the directory starts, its size, and how many bytes stand before the archive proper."""
    tail_start = max(0, archive.seek(0, io.SEEK_END) - 0x10000 - 128)
    archive.seek(tail_start)
    tail = archive.read()
    end = tail.rfind(b"PK\5\6", 0, len(tail) - _END.size + 4)
    if end < 0:
        raise ZipError("no end record")
    size, offset = _END.unpack_from(tail, end)[5:7]
    end_64 = end - _LOCATOR_64_SIZE - _END_64.size
    if (
        end_64 >= 0
        and tail.startswith(b"PK\6\7", end - _LOCATOR_64_SIZE)
        and tail.startswith(b"PK\6\6", end_64)
    ):
        size, offset = _END_64.unpack_from(tail, end_64)[8:]
        end = end_64
    start = tail_start + end - size
    if start < offset:
        raise ZipError("the directory lies outside the file")
    archive.seek(0)
    if start > offset and archive.read(4) == b"PK\3\4":  # what ends there is a ZIP stored in this one
        raise ZipError("the archive is cut short")
    return start, size, start - offset


def _read_record(archive: IO[bytes], shift: int) -> tuple[ZipRecord, int]:
    fields = _CENTRAL.unpack(archive.read(_CENTRAL.size))
    magic, _, _, _, flags, method, _, _, crc, packed_size, size, name_size, extra_size, comment_size = fields[
        :14
    ]
    attributes, offset = fields[16:]
    rest = archive.read(name_size + extra_size + comment_size)
    if magic != b"PK\1\2":
        raise ZipError("bad directory entry")
    name, extra, unicode_name = rest[:name_size], rest[name_size : name_size + extra_size], b""
    while len(extra) >= 4:
        kind, length = struct.unpack_from("<2H", extra)
        body, extra = extra[4 : 4 + length], extra[4 + length :]
        if kind == _EXTRA_ZIP64:
            wide = iter(struct.unpack_from(f"<{len(body) // 8}Q", body))
            size, packed_size, offset = [
                next(wide) if value == 0xFFFFFFFF else value for value in (size, packed_size, offset)
            ]
        elif kind == _EXTRA_UNICODE_PATH and body[:5] == struct.pack("<BL", 1, zlib.crc32(name)):
            unicode_name = body[5:]
    record = ZipRecord(name, unicode_name, flags, method, crc, packed_size, size, offset + shift, attributes)
    return record, _CENTRAL.size + len(rest)


def open_entry(archive: IO[bytes], record: ZipRecord) -> IO[bytes]:
    """A seekable stream of one entry. Reading it from start to end verifies its size and CRC."""
    if record.is_encrypted or not record.is_supported:
        raise ZipError("the entry is encrypted or packed by an unknown method")
    if record.crc and not record.size:
        raise ZipError("wrong CRC")
    archive.seek(min(record.offset, 1 << 62))
    header = archive.read(_LOCAL.size)
    if len(header) < _LOCAL.size or not header.startswith(b"PK\3\4"):
        raise ZipError("bad entry header")
    _, name_size, extra_size = _LOCAL.unpack(header)
    if archive.read(name_size).replace(b"\\", b"/") != record.name.replace(b"\\", b"/"):
        raise ZipError("the entry's header and the directory give different names")
    start = record.offset + _LOCAL.size + name_size + extra_size
    return cast(IO[bytes], io.BufferedReader(_EntryStream(archive, record, start)))


class _EntryStream(io.RawIOBase):
    def __init__(self, archive: IO[bytes], record: ZipRecord, start: int) -> None:
        self._archive, self._record, self._start = archive, record, start
        self._position = 0
        self._rewind()

    def _rewind(self) -> None:
        self._pieces = _unpack(self._packed, self._record)
        self._piece = memoryview(b"")
        self._verified = self._crc = 0  # how far the entry has been read without a gap, and its CRC so far

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._record.size)[whence])
        return self._position

    def readall(self) -> bytes:
        return b"".join(iter(lambda: bytes(self._next(_PIECE)), b""))

    def readinto(self, buffer: Any) -> int:
        data = self._next(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def _next(self, count: int) -> bytes | memoryview:
        count = min(count, self._record.size - self._position)
        if count <= 0:
            return b""
        data: bytes | memoryview
        if self._record.is_stored:
            data = self._packed(self._position, count)
            if self._position in (0, self._verified):
                self._crc = self._crc if self._position else 0
                self._verified = self._position
                self._verify(data)
        else:
            if self._position < self._verified:
                self._rewind()
            while self._verified < self._position:
                self._unpacked(self._position - self._verified)
            data = self._unpacked(count)
        self._position += len(data)
        return data

    def _packed(self, position: int, count: int) -> bytes:
        self._archive.seek(self._start + position)
        data = self._archive.read(max(0, min(count, self._record.packed_size - position)))
        if not data:
            raise ZipError("the entry is cut short")
        return data

    def _unpacked(self, count: int) -> memoryview:
        try:
            while not self._piece:
                self._piece = memoryview(next(self._pieces))
            data, self._piece = self._piece[:count], self._piece[count:]
            if self._verified + len(data) == self._record.size and (self._piece or any(self._pieces)):
                raise ZipError("the entry is longer than the directory says")
        except (StopIteration, zlib.error, lzma.LZMAError, EOFError, ValueError) as error:
            raise ZipError("the entry cannot be unpacked") from error
        self._verify(data)
        return data

    def _verify(self, data: bytes | memoryview) -> None:
        self._crc = zlib.crc32(data, self._crc)
        self._verified += len(data)
        if self._verified == self._record.size and self._crc != self._record.crc:
            raise ZipError("wrong CRC")


def _unpack(read: Callable[[int, int], bytes], record: ZipRecord) -> Iterator[bytes]:
    """The entry's bytes in pieces of bounded size."""
    if record.method == _DEFLATE:
        inflater, position = zlib.decompressobj(-zlib.MAX_WBITS), 0
        while not inflater.eof and position < record.packed_size:
            packed = read(position, _PIECE // 4)
            position += len(packed)
            yield inflater.decompress(packed, _PIECE)
            while inflater.unconsumed_tail and not inflater.eof:
                yield inflater.decompress(inflater.unconsumed_tail, _PIECE)
        yield inflater.flush()
    elif record.method == _BZIP2:
        unpacker = bz2.BZ2Decompressor()
        for position in range(0, record.packed_size, 4096):
            yield unpacker.decompress(read(position, 4096), _PIECE)
            while not (unpacker.needs_input or unpacker.eof):
                yield unpacker.decompress(b"", _PIECE)
    else:
        # These two decoders cannot cap their output, so they are fed in small bites.
        from inflate64 import Inflater

        is_lzma = record.method == _LZMA
        decode = zipfile.LZMADecompressor().decompress if is_lzma else Inflater().inflate  # type: ignore[attr-defined]
        for position in range(0, record.packed_size, 2048):
            yield decode(read(position, 2048))
