"""Recreating the catalogue from the store alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from uuid import UUID

import msgspec
from django.db import IntegrityError
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.evidence import fingerprint
from archives.core.models import Fonds
from archives.core.offices import FONDS_PATH, FONDS_PREFIX, index_fonds
from archives.core.refusals import Refused
from archives.core.signals import catalogue_rebuilt, rebuild_started
from archives.core.store import StoreError
from archives.core.store.expectation import sound_inventory
from archives.core.store.layout import object_key
from archives.core.transactions import exclusive, write_checkpoint
from archives.filing.batch_objects import BATCH_PREFIX, index_batch
from archives.keeping.preservation import events, stored_log
from archives.keeping.preservation.record_objects import sound_bytes, sound_document
from archives.records.documents import RECORD_PREFIX, RecordDocument, RecordState
from archives.records.indexing import CHUNK, index_records
from archives.records.listed_records import CATALOGUE_PREFIX, stored_rows
from archives.records.models import Record
from infopack.progress import Progress, chunks, unwatched


@dataclass
class Rebuilt:
    records: int = 0
    tombstones: int = 0
    events: int = 0
    unreadable: list[str] = field(default_factory=list)
    """The ids of objects too damaged to be read."""
    earlier_authorities: list[str] = field(default_factory=list)
    """Fingerprints of keys that signed the log and are no longer here."""


def rebuild(progress: Progress = unwatched) -> Rebuilt:
    """Safe to repeat, and on a database that is still there: rows keep their ids, and accounts stay."""
    ids = sorted(vault.store().object_ids())
    if not ids:
        raise Refused(_("The store is empty, so there is nothing to rebuild from. Check LANTAI_HOME."))

    def starting(prefix: str) -> list[str]:
        return [object_id for object_id in ids if object_id.startswith(prefix)]

    rebuild_started.send(Record)
    result = Rebuilt()
    _rebuild_log(result)
    for object_id in starting(FONDS_PREFIX):
        with _noting_damage(object_id, result), exclusive():
            storage = vault.store().storage
            head = sound_inventory(storage, object_key(object_id))
            index_fonds((head and sound_bytes(storage, head, FONDS_PATH)) or b"")
    for object_id in starting(BATCH_PREFIX):
        with _noting_damage(object_id, result), exclusive():
            index_batch(object_id)
    records = starting(RECORD_PREFIX)
    for number, chunk in enumerate(chunks(records, CHUNK)):
        progress(number * CHUNK, len(records))
        _rebuild_records(chunk, result)
    with_objects = set(records)
    for object_id in starting(CATALOGUE_PREFIX):
        with _noting_damage(object_id, result):
            listed = (row for row in stored_rows(object_id) if row.object_id not in with_objects)
            for rows in chunks(listed, CHUNK):
                index_documents(rows)
    result.records = Record.objects.kept().count()
    result.tombstones = Record.objects.filter(state=RecordState.DESTROYED).count()
    with exclusive():
        catalogue_rebuilt.send(Record)
        events.REBUILT.write(None, failed=bool(result.unreadable), detail=vars(result))
    with _noting_damage(stored_log.LOG_PREFIX, result):
        write_checkpoint()
    return result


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


def _rebuild_records(object_ids: list[str], result: Rebuilt) -> None:
    storage = vault.store().storage
    # Read in the writer's turn, so that no revision made meanwhile is overwritten.
    with exclusive():
        documents = []
        for object_id in object_ids:
            head = sound_inventory(storage, object_key(object_id))
            if document := head and sound_document(storage, head):
                documents.append(document)
            else:
                result.unreadable.append(object_id)
        try:
            index_documents(documents)
        except (IntegrityError, Fonds.DoesNotExist):
            for document in documents:
                with _noting_damage(document.object_id, result):
                    index_documents([document])


def _rebuild_log(result: Rebuilt) -> None:
    keys_are_lost = not (vault.keyring().folder / "authority").exists()
    trusted = stored_log.trusted_authorities()
    for starts in chunks(stored_log.stretch_starts()):
        with exclusive():
            for first in starts:
                stretch = stored_log.read_stretch(first)
                if (
                    stretch
                    and stretch.authority not in trusted
                    and (keys_are_lost or not Fonds.objects.exists())
                ):
                    stored_log.trust_earlier_authority(stretch.authority)
                    trusted.append(stretch.authority)
                    result.earlier_authorities.append(fingerprint(stretch.authority))
                if stretch is None or stretch.authority not in trusted:
                    result.unreadable.append(stored_log.log_object_id(first))
                    continue
                stored_log.reinstate(stretch)
                result.events += stretch.last - first + 1


@contextmanager
def _noting_damage(object_id: str, result: Rebuilt) -> Iterator[None]:
    try:
        yield
    except (
        StoreError,
        FileNotFoundError,
        ValueError,
        KeyError,
        msgspec.DecodeError,
        IntegrityError,
        Fonds.DoesNotExist,
    ):
        result.unreadable.append(object_id)
