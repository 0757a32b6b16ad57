"""What a file holds in packed form, at any depth, with the sizes that it really unpacks to."""

import bz2
import email
import gzip
import io
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO, Any, NamedTuple

from infopack.containers.names import decode_names
from infopack.limits import MIB, Limits
from infopack.text import InputError, Text
from infopack.zipformat import open_entry, read_directory

_CLOSED = Text("兰台不解开 RAR、7z 和 CAB 压缩包", "Lantai does not unpack RAR, 7z or CAB")
_ENCRYPTED = Text("{name} 已加密", "{name} is encrypted")
_DAMAGED = Text("内含的文件无法解开", "a part of it cannot be unpacked")
_TOO_MUCH = Text("解开后过大、过多或层数过深", "unpacked, it is too large, too many or too deep")
_CLOSED_FORMATS = (b"Rar!\x1a\x07", b"7z\xbc\xaf\x27\x1c", b"MSCF\0\0\0\0")
_COMPRESSED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"1AY&SY": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_MAIL = re.compile(rb"(?i)(from|to|received|return-path|date|subject|(mime|message|content|x)-[\w-]+)[: ]")
_ATTACHED = re.compile(rb"/EmbeddedFile\b(?:(?!endobj).){0,2000}?stream\r?\n", re.DOTALL)
_HEAD = 4096
_LIMITS = Limits()

_Packed = tuple[str, Iterable[bytes], bool]  # a name, the bytes, and whether clamd passes them over


class CannotUnpack(InputError):
    """Some of the content stays unknown."""


class Part(NamedTuple):
    name: str
    stream: IO[bytes]  # valid until the next part is asked for
    size: int
    depth: int
    overlooked: bool  # packed in a way that clamd does not undo


class Unpacker:
    """One for each file, whose `size` bounds how much is unpacked."""

    def __init__(self, size: int) -> None:
        self.count = self.unpacked_bytes = 0
        self._most_bytes = max(_LIMITS.expansion_floor, size * _LIMITS.expansion_ratio)

    def parts(self, stream: IO[bytes], depth: int = 1) -> Iterator[Part]:
        """Raises CannotUnpack."""
        try:
            for name, chunks, overlooked in _packed_in(stream):
                with tempfile.SpooledTemporaryFile(8 * MIB) as spool:
                    self.count += 1
                    for chunk in chunks:
                        self.unpacked_bytes += spool.write(chunk)
                        if self.unpacked_bytes > self._most_bytes:
                            raise CannotUnpack(_TOO_MUCH)
                    if depth > _LIMITS.nesting or self.count > _LIMITS.batch_entries:
                        raise CannotUnpack(_TOO_MUCH)
                    size = spool.tell()
                    spool.seek(0)
                    yield Part(name, spool, size, depth, overlooked)
                    yield from self.parts(spool, depth + 1)
        except CannotUnpack:
            raise
        except (MemoryError, RecursionError):  # an LZMA header may ask for gigabytes
            raise CannotUnpack(_TOO_MUCH) from None
        except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, tarfile.TarError):
            raise CannotUnpack(_DAMAGED) from None


def _packed_in(stream: IO[bytes]) -> Iterator[_Packed]:
    stream.seek(0)
    head = stream.read(_HEAD)
    stream.seek(0)
    if head.startswith(_CLOSED_FORMATS):
        raise CannotUnpack(_CLOSED)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        yield from _ole_streams(stream)
    elif head.startswith(b"ustar", 257):
        with tarfile.open(fileobj=stream, mode="r:") as tar:
            yield from ((each.name, _chunks(tar.extractfile(each)), False) for each in tar if each.isfile())
    elif head.startswith(b"PK\x03\x04"):
        yield from _zip_members(stream)
    elif b"%PDF-" in head[:1024]:
        yield from _pdf_attachments(stream)
    elif b"PK\x03\x04" in head and zipfile.is_zipfile(stream):  # behind a header, as in an OLE object
        yield from _zip_members(stream)
    elif _MAIL.match(head):
        for part in email.message_from_bytes(stream.read()).walk():
            if part.get("Content-Transfer-Encoding") and isinstance(
                data := part.get_payload(decode=True), bytes
            ):
                yield part.get_content_type(), [data], False
    else:
        for mark, opener in _COMPRESSED.items():
            if head.startswith(mark, 4 if head.startswith(b"BZh") else 0):
                yield opener.__module__, _chunks(opener(stream)), False


def _chunks(stream: Any) -> Iterator[bytes]:
    return iter(partial(stream.read, MIB), b"")


def _zip_members(stream: IO[bytes]) -> Iterator[_Packed]:
    for record in sorted(read_directory(stream), key=lambda record: -record.size):
        (name,) = decode_names([record.unicode_name or record.name])
        if record.is_encrypted:
            raise CannotUnpack(_ENCRYPTED.format(name=name))
        if record.size:
            yield name, _chunks(open_entry(stream, record)), record.method == zipfile.ZIP_LZMA


def _ole_streams(stream: IO[bytes]) -> Iterator[_Packed]:
    import olefile

    if stream.read(34)[30:] not in (b"\x09\0\x06\0", b"\x0c\0\x06\0"):  # olefile believes any sector size
        raise CannotUnpack(_DAMAGED)
    storage = olefile.OleFileIO(stream)
    for path in storage.listdir():
        yield "".join(filter(str.isprintable, path[-1])), _chunks(storage.openstream(path)), False


def _pdf_attachments(stream: IO[bytes]) -> Iterator[_Packed]:
    """Found by their headers, so that no PDF parser runs in the caller's process."""
    for offset in range(0, stream.seek(0, io.SEEK_END), MIB):
        stream.seek(offset)
        for found in _ATTACHED.finditer(stream.read(MIB + _HEAD)):
            if found.start() < MIB:
                stream.seek(offset + found.end())
                yield "EmbeddedFile", _stream_content(stream), True


def _stream_content(stream: IO[bytes]) -> Iterator[bytes]:
    data = stream.read(_HEAD)
    if data[:1] in b"(8HXhx" and int.from_bytes(data[:2]) % 31 == 0:  # zlib's header
        inflater = zlib.decompressobj()
        while data and not inflater.eof:
            yield inflater.decompress(data)
            data = stream.read(_HEAD)
        return
    while b"endstream" not in data and (more := stream.read(MIB)):
        yield data[:-8]
        data = data[-8:] + more
    yield data.partition(b"endstream")[0]
