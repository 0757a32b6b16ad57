"""A certified copy's entry as an object in the store, and back. `copy.json` is a stored format.

It holds no content, so a copy can still be verified after its record is destroyed.
"""

from datetime import datetime
from typing import Any
from uuid import UUID

import msgspec

from access.reading.models import COPY_PREFIX, CertifiedCopy
from archives.core.stored import StoredKind
from archives.core.transactions import Transaction
from archives.models import User

COPY_PATH = "copy.json"


class StoredCopy(msgspec.Struct, kw_only=True):
    format: int = 1
    uuid: UUID
    record: UUID
    code: str
    files: list[dict[str, Any]]
    pages: int
    sha256: str
    issued_at: datetime
    issued_by: str
    issued_to: str
    purpose: str
    cancelled_at: datetime | None
    cancelled_because: str


class CertifiedCopies(StoredKind[CertifiedCopy]):
    model, prefix, path = CertifiedCopy, COPY_PREFIX, COPY_PATH
    columns = [name for name in StoredCopy.__struct_fields__ if name not in ("format", "uuid")]
    audited = ("record", "sha256", "issued_to", "cancelled_because")


def save_copy(transaction: Transaction, copy: CertifiedCopy, actor: User, message: str) -> None:
    copy.save()
    CertifiedCopies.store(transaction, copy, actor, message)
