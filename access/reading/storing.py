"""A certified copy's entry as an object in the store, and back. `copy.json` is a stored format.

It holds no content, so a copy can still be verified after its record is destroyed.
"""

from datetime import datetime
from typing import Any
from uuid import UUID

import msgspec

from access.reading.models import COPY_PREFIX, CertifiedCopy
from archives.core import vault
from archives.core.transactions import Transaction
from archives.models import Record, User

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


_COLUMNS = [name for name in StoredCopy.__struct_fields__ if name not in ("format", "record")]


def save_copy(transaction: Transaction, copy: CertifiedCopy, actor: User, message: str) -> None:
    copy.save()
    stored = StoredCopy(record=copy.record.uuid, **{name: getattr(copy, name) for name in _COLUMNS})
    data = msgspec.json.format(msgspec.json.encode(stored), indent=1)
    transaction.stage(copy.object_id, {COPY_PATH: data}, message=message, actor=actor)


def index_stored_copies() -> None:
    store = vault.store()
    for object_id in store.object_ids(COPY_PREFIX):
        stored = msgspec.json.decode(store.read(object_id, COPY_PATH), type=StoredCopy)
        # The rebuild has reported a record that it could not read.
        if record := Record.objects.filter(uuid=stored.record).first():
            values = {name: getattr(stored, name) for name in _COLUMNS}
            CertifiedCopy.objects.update_or_create(uuid=stored.uuid, defaults=values | {"record": record})
