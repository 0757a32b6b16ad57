"""Verification codes, and whether a copy is genuine. Anybody may ask, so the answer names no record."""

import re
import secrets
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from django.utils import timezone

from access.reading.models import CertifiedCopy
from infopack.digests import Hasher

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # Crockford's: nothing that is misread
CODE_LENGTH = 16  # 80 bits, too many to guess
LARGEST_COPY = 512 << 20
_MISREAD = str.maketrans("OIL", "011")


class Verdict(StrEnum):
    GENUINE = "genuine"  # the file is, byte for byte, one that was issued
    ISSUED = "issued"  # the code was issued; no file was compared
    ALTERED = "altered"  # the code was issued, but not for this file
    CANCELLED = "cancelled"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Verification:
    verdict: Verdict
    office: str | None = None
    issued_on: date | None = None
    pages: int | None = None


def new_code() -> str:
    return normal_code("".join(secrets.choice(ALPHABET) for _ in range(CODE_LENGTH)))


def normal_code(typed: str) -> str:
    """In any case, width and spacing; empty if it cannot be a code."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", typed)).upper().translate(_MISREAD)
    if len(letters) != CODE_LENGTH or not set(letters) <= set(ALPHABET):
        return ""
    return "-".join(letters[start : start + 4] for start in range(0, CODE_LENGTH, 4))


def verify(code: str = "", content: Iterable[bytes] | None = None) -> Verification:
    """By a code, a file, or both. The file is only hashed, never opened."""
    copies, sha256 = CertifiedCopy.objects.select_related("record__fonds"), ""
    if content is not None:
        digest = Hasher()
        for block in content:
            digest.update(block)
        sha256 = digest.hexdigests()["sha256"]
    copy = (copies.filter(code=normal_code(code)) if code else copies.filter(sha256=sha256)).first()
    if copy is None:
        return Verification(Verdict.UNKNOWN)
    if sha256 and sha256 != copy.sha256:
        return Verification(Verdict.ALTERED)
    verdict = Verdict.CANCELLED if copy.cancelled_at else Verdict.GENUINE if sha256 else Verdict.ISSUED
    return Verification(verdict, copy.record.fonds.name, timezone.localdate(copy.issued_at), copy.pages)
