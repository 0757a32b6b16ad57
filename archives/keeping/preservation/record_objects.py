"""Reading a record's object in any storage root, trusting only bytes that match their digest."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from uuid import UUID

import msgspec

from archives.core import vault
from archives.core.models import Checkpoint, Fonds
from archives.core.store import Storage
from archives.core.store.expectation import SoundInventory
from archives.core.transactions import exclusive
from archives.filing.purging import PURGED_PATH
from archives.records.documents import (
    DOCUMENT_PATH,
    RECORD_PREFIX,
    RecordDocument,
    RecordState,
    decode_document,
)
from archives.records.indexing import index_records
from archives.records.models import Record


def record_uuid(object_id: str | None) -> UUID | None:
    if not (object_id and object_id.startswith(RECORD_PREFIX)):
        return None
    try:
        return UUID(object_id.removeprefix(RECORD_PREFIX))
    except ValueError:
        return None


def sound_bytes(storage: Storage, head: SoundInventory, logical_path: str) -> bytes | None:
    inventory = head.inventory
    if (digest := inventory.state().get(logical_path)) is None:
        return None
    data = storage.read(f"{head.key}/{inventory.content_path(digest)}")
    return data if data is not None and hashlib.new(inventory.algorithm, data).hexdigest() == digest else None


def sound_document(storage: Storage, head: SoundInventory) -> RecordDocument | None:
    data = sound_bytes(storage, head, DOCUMENT_PATH) if record_uuid(head.inventory.id) else None
    try:
        return decode_document(data) if data else None
    except msgspec.DecodeError:
        return None


def is_tombstone(storage: Storage, head: SoundInventory) -> bool:
    if list(head.inventory.state()) != [DOCUMENT_PATH]:
        return False
    document = sound_document(storage, head)
    return document is not None and document.state == RecordState.DESTROYED


def purged_of(storage: Storage, head: SoundInventory | None) -> set[str]:
    """The destroyed records that an import's or a batch's object was replaced to leave out."""
    data = head and sound_bytes(storage, head, PURGED_PATH)
    return set(msgspec.json.decode(data)) if data else set()


def keys_after(cursor: str) -> Iterator[str]:
    """The store's object folders that follow one, in their stable order."""
    done = cursor.split("/")
    return (key for key in vault.store().object_keys() if key.split("/") > done)


def estimated_objects() -> int:
    return Record.objects.filter(version__gt=0).count() + Checkpoint.objects.count()


def index_documents(documents: Iterable[RecordDocument]) -> list[Record]:
    by_fonds: dict[UUID, list[RecordDocument]] = defaultdict(list)
    for document in documents:
        by_fonds[document.fonds].append(document)
    with exclusive():
        return [
            record
            for uuid, group in by_fonds.items()
            for record in index_records(Fonds.objects.get(uuid=uuid), group)
        ]
