"""Excel encrypts a merely protected workbook with a published password, and opens it unasked."""

import io
import struct
from typing import IO

import olefile

from infopack.formats.problems import NeedsPassword

OLE = b"\xd0\xcf\x11\xe0"
_BUILT_IN_PASSWORD = "VelvetSweatshop"
_FILEPASS = 0x2F


def unprotected(stream: IO[bytes]) -> IO[bytes]:
    """The workbook in a form that can be read, rewound. Raises NeedsPassword if its password is its own."""
    if _is_encrypted(stream):
        import msoffcrypto

        plain = io.BytesIO()
        try:
            locked = msoffcrypto.OfficeFile(stream)
            checked = {"verify_password": True} if locked.format == "ooxml" else {}
            locked.load_key(password=_BUILT_IN_PASSWORD, **checked)
            locked.decrypt(plain)
        except MemoryError:
            raise
        except Exception:  # a cipher that the library does not know ends in errors of many kinds
            raise NeedsPassword from None
        stream = plain
    stream.seek(0)
    return stream


def _is_encrypted(stream: IO[bytes]) -> bool:
    stream.seek(0)
    start = stream.read(256)
    if start.startswith(OLE):
        compound = olefile.OleFileIO(stream)
        if compound.exists("EncryptedPackage"):
            return True
        start = compound.openstream("Workbook" if compound.exists("Workbook") else "Book").read(256)
    at = 0
    while start.startswith(b"\x09") and at + 4 <= len(start):
        kind, length = struct.unpack_from("<HH", start, at)
        if kind == _FILEPASS:
            return True
        at += 4 + length
    return False
