"""The log as the store holds it, in signed stretches, and putting the database's rows back from there."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from cryptography import x509
from django.db import connection

from archives.core import vault
from archives.core.checkpoints import CHECKPOINT_PATH, EVENTS_PATH, LOG_PREFIX
from archives.core.evidence import InvalidEvidence, verify_document
from archives.core.models import Checkpoint, Event
from archives.core.store import StoreConflict
from archives.core.store.expectation import sound_inventory
from archives.core.store.layout import object_key
from archives.core.transactions import write_checkpoint
from archives.keeping.preservation.record_objects import sound_bytes


@dataclass(frozen=True)
class Stretch:
    first: int
    last: int
    digest: str
    authority: x509.Certificate
    lines: bytes

    def events(self) -> Iterator[Event]:
        return (Event.from_content(json.loads(line)) for line in self.lines.splitlines())


def log_object_id(first: int) -> str:
    return f"{LOG_PREFIX}{first:012}"


def stretch_starts() -> list[int]:
    numbers = (object_id.removeprefix(LOG_PREFIX) for object_id in vault.store().object_ids(LOG_PREFIX))
    return sorted(int(number) for number in numbers if number.isdecimal())


def has_stretch(first: int) -> bool:
    return vault.store().storage.exists(object_key(log_object_id(first)))


def read_stretch(first: int) -> Stretch | None:
    """`None` if it is absent or damaged, or if its signature does not cover it."""
    storage = vault.store().storage
    head = sound_inventory(storage, object_key(log_object_id(first)))
    signed = head and sound_bytes(storage, head, CHECKPOINT_PATH)
    lines = head and sound_bytes(storage, head, EVENTS_PATH)
    if not signed or not lines:
        return None
    try:
        document = verify_document(signed)
    except InvalidEvidence:
        return None
    said = document.payload
    if (said.get("first"), said.get("events_sha256")) != (first, hashlib.sha256(lines).hexdigest()):
        return None
    return Stretch(first, said["last"], said["digest"], document.authority, lines)


def trusted_authorities() -> list[x509.Certificate]:
    return vault.keyring().trusted_authorities()


def trust_earlier_authority(certificate: x509.Certificate) -> None:
    vault.keyring().trust_earlier(certificate)


def sign_if_possible() -> None:
    """A backup or an audit must go on if the log was cut off, or the store takes no more writing."""
    if not vault.store_is_read_only():
        with suppress(StoreConflict, OSError):
            write_checkpoint()


def reinstate(stretch: Stretch) -> list[Event]:
    """Make the rows equal the signed stretch, in `exclusive()`. Returns the rows that had to give way."""
    rows = {row.sequence: row for row in Event.objects.filter(sequence__range=(stretch.first, stretch.last))}
    lacking, displaced = [], []
    for event in stretch.events():
        row = rows.get(event.sequence)
        if row is None or (row.digest, row.computed_digest()) != (event.digest, event.computed_digest()):
            lacking.append(event)
            displaced += [row] if row else []
    if displaced:
        with _triggers_suspended():
            for row in displaced:
                Event.objects.filter(pk=row.pk).delete()
    Event.objects.bulk_create(lacking, batch_size=1000)
    note_signed(stretch)
    return displaced


def note_signed(stretch: Stretch) -> None:
    """Tell the database that the stretch is signed, so that new entries follow it and never overlap it."""
    Checkpoint.objects.filter(first=stretch.first).exclude(last=stretch.last).delete()
    Checkpoint.objects.update_or_create(
        last=stretch.last, defaults={"first": stretch.first, "digest": stretch.digest}
    )


@contextmanager
def _triggers_suspended() -> Iterator[None]:
    """Inside a transaction, so that a failure brings the triggers back with the rollback."""
    table = Event._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"ALTER TABLE {table} DISABLE TRIGGER USER")
            again = [f"ALTER TABLE {table} ENABLE TRIGGER USER"]
        else:
            cursor.execute(
                "SELECT name, sql FROM sqlite_master WHERE type='trigger' AND tbl_name=%s", [table]
            )
            triggers = cursor.fetchall()
            for name, _sql in triggers:
                cursor.execute(f"DROP TRIGGER {connection.ops.quote_name(name)}")
            again = [sql for _name, sql in triggers]
        yield
        for statement in again:
            cursor.execute(statement)
