"""Digests as senders state them (`MD5:…`), and several digests of a stream in one read."""

import base64
import hashlib
import re
import unicodedata
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO

from msgspec import Struct

from infopack.text import InputError, Text

CHUNK_SIZE = 1 << 20

_HEX_LENGTHS = {"md5": 32, "sha1": 40, "sha256": 64, "sha512": 128, "sm3": 64}
_LABELS = {"md5": "MD5", "sha1": "SHA-1", "sha256": "SHA-256", "sha512": "SHA-512", "sm3": "SM3"}
_UNLABELLED = {16: "md5", 32: "md5", 40: "sha1", 64: "sha256", 128: "sha512"}
_KNOWN_LABEL = re.compile(r"(md[-_ ]?5|sm[-_ ]?3|sha(?:[-_ ]?2(?=[-_]))?[-_ ]?(?:1|256|512))\s*[:=\s]", re.I)
_UNKNOWN_ALGORITHM = Text(
    "不支持摘要算法“{found}”，请使用 MD5、SHA-1、SHA-256、SHA-512 或 SM3",
    "The digest algorithm “{found}” is not supported; use MD5, SHA-1, SHA-256, SHA-512 or SM3",
)
_MALFORMED = Text(
    "“{found}”不是有效的数字摘要值，应写成“算法名:摘要值”，如 MD5: 后接 32 位十六进制数",
    "“{found}” is not a digest; write “algorithm:value”, such as MD5: and 32 hexadecimal digits",
)


class Digest(Struct, frozen=True):
    """`algorithm` is hashlib's name and `value` is lower-case hexadecimal."""

    algorithm: str
    value: str

    @property
    def is_short(self) -> bool:
        """A 16-digit MD5, which is characters 9 to 24 of the full one."""
        return self.algorithm == "md5" and len(self.value) == 16

    def matches(self, hexdigest: str) -> bool:
        return self.value == (hexdigest[8:24] if self.is_short else hexdigest)

    def __str__(self) -> str:
        return f"{_LABELS[self.algorithm]}:{self.value}"


def parse_digest(text: str, algorithm: str = "") -> Digest:
    """Read `MD5:…` in any case, in hexadecimal or Base64.

    A value without a label belongs to `algorithm` or, failing that, to the usual algorithm of its length.
    """
    spelling = unicodedata.normalize("NFKC", text).strip()
    if match := _KNOWN_LABEL.match(spelling):
        algorithm, spelling = match[1], spelling[match.end() :].lstrip(": =")
    elif ":" in spelling and not re.fullmatch(r"(?:[0-9a-fA-F]{2}:)+[0-9a-fA-F]{2}", spelling):
        algorithm, _, spelling = spelling.partition(":")
    name = re.sub(r"[-_\s]", "", re.sub(r"^sha-?2[-_]", "sha", algorithm.strip().lower()))
    if name and name not in _HEX_LENGTHS:
        raise InputError(_UNKNOWN_ALGORITHM.format(found=algorithm.strip()))
    value = _hexadecimal("".join(spelling.split()))
    name = name or _UNLABELLED.get(len(value), "")
    if not name or not (len(value) == _HEX_LENGTHS[name] or (name, len(value)) == ("md5", 16)):
        raise InputError(_MALFORMED.format(found=text.strip()))
    return Digest(name, value)


def _hexadecimal(value: str) -> str:
    digits = re.sub("^0x|[-:]", "", value.lower())
    if re.fullmatch("[0-9a-f]+", digits):
        return digits
    try:
        raw = base64.b64decode(value + "=" * (-len(value) % 4), altchars=b"-_", validate=True)
    except ValueError:
        return ""
    return raw.hex() if len(raw) >= 16 else ""


class Hasher:
    """Several digests of the same bytes. Large chunks are hashed on threads while the caller reads on."""

    def __init__(self, algorithms: Iterable[str] = ("sha256",)) -> None:
        self._hashes = {name: hashlib.new(name, usedforsecurity=False) for name in algorithms}
        self._threads: ThreadPoolExecutor | None = None
        self._pending: list[Future[None]] = []
        self.size = 0

    def update(self, chunk: bytes) -> None:
        self._wait()
        self.size += len(chunk)
        if len(chunk) < CHUNK_SIZE or self.size <= CHUNK_SIZE:
            for state in self._hashes.values():
                state.update(chunk)
            return
        self._threads = self._threads or ThreadPoolExecutor(len(self._hashes) or 1)
        self._pending = [self._threads.submit(state.update, chunk) for state in self._hashes.values()]

    def read(
        self, stream: IO[bytes], each: Callable[[bytes], object] | None = None, block: int = CHUNK_SIZE
    ) -> dict[str, str]:
        """Hash a stream to its end, in bounded memory. `each` also gets every chunk, to copy it, say."""
        while chunk := stream.read(block):
            self.update(chunk)
            if each:
                each(chunk)
        return self.hexdigests()

    def hexdigests(self) -> dict[str, str]:
        self._wait()
        if self._threads:
            self._threads.shutdown()
            self._threads = None
        return {name: state.hexdigest() for name, state in self._hashes.items()}

    def _wait(self) -> None:
        while self._pending:
            self._pending.pop().result()


def digest_stream(
    stream: IO[bytes], algorithms: Iterable[str] = ("sha256",), copy_to: IO[bytes] | None = None
) -> dict[str, str]:
    """Hexadecimal digests by algorithm, in one read."""
    return Hasher(algorithms).read(stream, copy_to.write if copy_to else None)
