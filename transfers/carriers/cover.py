"""`transfer.json`: what the office signs about a transfer. Every carrier holds the same one.

It is a stored format: a field is never renamed or removed, and a new one has a default.
"""

import hashlib
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal
from uuid import UUID

from msgspec import Meta, Struct

from archives.core.evidence import InvalidEvidence
from archives.core.evidence.documents import UNREADABLE
from infopack.regions import REGIONS
from transfers.carriers.checksums import is_plain_path
from transfers.grades import Grades
from transfers.signing import read_signed

COVER_FILE = "transfer.json"
Count = Annotated[int, Meta(ge=0, le=2**31 - 1)]


class Share(Struct, kw_only=True):
    """What one carrier holds. Each of its batches is valid in the profile by itself."""

    label: Annotated[str, Meta(pattern=r"^[A-Z0-9]{1,32}-[GY]-[0-9]{3,6}\Z")]
    batches: list[str]  # paths within the carrier
    checksums: str = ""  # the SHA-256 of its SHA256SUMS
    records: Count = 0
    bound_volumes: Count = 0  # 卷
    continued_volumes: Count = 0  # those of them that began on an earlier carrier
    split_volumes: list[str] = []  # those of which it holds only some items
    size: Annotated[int, Meta(ge=0, le=2**50)] = 0
    categories: list[str] = []
    years: list[int] = []
    first_code: str = ""
    last_code: str = ""


class Cover(Struct, kw_only=True):
    type: Literal["lantai-transfer"] = "lantai-transfer"
    format: Literal[1] = 1
    id: UUID
    attempt: Count = 1
    number: Annotated[str, Meta(max_length=100)]
    fonds: str
    office: str
    region: Literal[*REGIONS]  # type: ignore[valid-type]
    year: Annotated[int, Meta(ge=1, le=9999)]
    profile: str
    backup: bool = False  # 登记备份: the records stay the office's
    carrier: Literal["online", "disk", "dvd", "bd25", "bd50"]
    copies: Count = 1
    built_on: date
    prepared_by: str = ""
    approved_by: str = ""
    grades: Grades = {}
    not_run: list[str] = []
    scan_attestation: str = ""
    held_years: list[int] = []  # all those of which the office has or had records to hand over
    category_names: dict[str, str] = {}  # by code
    volumes: Annotated[list[Share], Meta(min_length=1)]  # the stored name of `shares`

    @property
    def shares(self) -> list[Share]:
        return self.volumes

    @property
    def records(self) -> int:
        return sum(share.records for share in self.shares)

    @property
    def bound_volumes(self) -> int:
        return sum(share.bound_volumes - share.continued_volumes for share in self.shares)

    @property
    def split_volumes(self) -> list[str]:
        return list(dict.fromkeys(code for share in self.shares for code in share.split_volumes))

    @property
    def size(self) -> int:
        return sum(share.size for share in self.shares)

    @property
    def years(self) -> list[int]:
        """Of its records. Whole volumes bring others than the `year` under which it is numbered."""
        return sorted({year for share in self.shares for year in share.years}) or [self.year]

    @property
    def categories(self) -> list[str]:
        return sorted({category for share in self.shares for category in share.categories})


@dataclass(frozen=True)
class SignedCover:
    cover: Cover
    data: bytes
    fingerprint: str

    @property
    def digest(self) -> str:
        """Through the carriers' lists it stands for every byte of the transfer."""
        return hashlib.sha256(self.data).hexdigest()


def read_cover(data: bytes) -> SignedCover:
    cover, fingerprint = read_signed(data, Cover)
    if not all(is_plain_path(path) for share in cover.shares for path in share.batches):
        raise InvalidEvidence(UNREADABLE)
    return SignedCover(cover, data, fingerprint)
