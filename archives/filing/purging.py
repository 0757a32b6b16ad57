"""Taking destroyed records' descriptions out of what they shared with others: import, batch and volume.

Such an object is replaced with all its versions. The files that came with it cannot be edited, so they go.
"""

import shutil
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

import msgspec
from django.db.models import Q, QuerySet

from archives.core import events, vault
from archives.core.models import Event, Fonds, User
from archives.core.store import StoreError
from archives.core.stored import StoredObject, encode
from archives.core.transactions import Files, exclusive
from archives.filing.batch_objects import batch_files
from archives.filing.withholding import Withholding, records_named_by
from archives.records.documents import RecordState, decode_document
from archives.records.listed_records import ROWS_PATH
from archives.records.models import Batch, BatchPackage, Record, Volume
from archives.records.storing import StoredVolumes
from archives.records.volumes import reduce_to_tombstone
from infopack.sources import FileSource
from infopack.tables.catalogue import read_catalogue
from infopack.text import InputError

PURGED_PATH = "purged.json"  # the uuids of the records that were taken out
_RECEIVED = "received/"


def imports_naming(fonds: Fonds, codes: Collection[str]) -> Iterator[str]:
    """Imports whose file has one of these codes, if only in a row that was held. It reads every file."""
    imports = Event.objects.filter(kind=events.CATALOGUE_IMPORTED.name, fonds_uuid=fonds.uuid)
    for object_id in list(imports.values_list("subject", flat=True)):
        with tempfile.NamedTemporaryFile() as copy:
            try:
                for path in _received(StoredObject(object_id)):
                    with vault.store().source(object_id, path).open() as stream:
                        shutil.copyfileobj(stream, copy)
                    copy.flush()
                    read = read_catalogue(Path(copy.name), fonds.code)  # without its volumes' file
                    named = [entry.description.code for entry in read.entries] + read.faulty_codes
                    if any(code in codes for code in named):
                        yield object_id
            except (InputError, StoreError):
                continue


def purge_descriptions(fonds: Fonds, actor: User | None, imports: Collection[str] = ()) -> None:
    """For all the fonds' destroyed records; safe to repeat. A damaged object is logged, and left as it is.

    `imports` lose their files although they brought none of those records.
    """
    destroyed, damaged = fonds.records.filter(state=RecordState.DESTROYED).order_by(), []
    listed: dict[str, set[str]] = {object_id: set() for object_id in imports}
    with exclusive():
        for document in map(decode_document, destroyed.values_list("document_json", flat=True).iterator()):
            if document.listed_in:
                listed.setdefault(document.listed_in, set()).add(str(document.uuid))
        for object_id, uuids in listed.items():
            try:
                _purge_import(fonds, object_id, uuids, actor)
            except (StoreError, FileNotFoundError):
                damaged.append(object_id)
        for batch in _batches_naming(fonds, destroyed):
            try:
                _purge_batch(batch, actor)
            except StoreError:
                damaged.append(batch.object_id)
        for object_id in damaged:
            events.DESCRIPTIONS_PURGED.write(actor, fonds=fonds, subject=object_id, failed=True)
        purge_volumes(fonds, actor)


def purge_volumes(fonds: Fonds, actor: User | None) -> None:
    """A volume whose items are all destroyed keeps only what a tombstone would."""
    with exclusive():
        for volume in Volume.objects.destroyed().filter(fonds=fonds):
            uuids = set(map(str, volume.items.values_list("uuid", flat=True)))
            try:
                stored = StoredObject(volume.object_id)
                if not uuids <= _purged(stored):
                    reduce_to_tombstone(volume, actor)
                    _replace(fonds, stored, StoredVolumes.files(volume), uuids, actor)
            except StoreError:
                events.DESCRIPTIONS_PURGED.write(actor, fonds=fonds, subject=volume.object_id, failed=True)


def purges() -> QuerySet[Event]:
    return (
        Event.objects.filter(kind=events.DESCRIPTIONS_PURGED.name)
        .exclude(outcome="failure")
        .order_by("sequence")
    )


def logged_as_purged(object_id: str) -> int:
    """A copy of the object that leaves out fewer records than this still describes destroyed ones."""
    return sum(event.detail["records"] for event in purges().filter(subject=object_id))


def _purge_import(fonds: Fonds, object_id: str, uuids: set[str], actor: User | None) -> None:
    stored = StoredObject(object_id)
    if uuids <= _purged(stored) and not _received(stored):
        return
    with tempfile.NamedTemporaryFile() as rows:
        rows.writelines(
            line for line in stored.lines(ROWS_PATH) if str(decode_document(line).uuid) not in uuids
        )
        rows.flush()
        _replace(fonds, stored, {ROWS_PATH: FileSource(rows.name)}, uuids, actor)


def _batches_naming(fonds: Fonds, records: QuerySet[Record]) -> list[Batch]:
    unfiled = Q(code__in=records.values("code")) | Q(code__in=records.values("identifier"))
    rows = BatchPackage.objects.filter(
        Q(record_uuid__in=records.values("uuid")) | (Q(record_uuid=None) & unfiled)
    )
    return list(fonds.batches.filter(pk__in=rows.values("batch")))


def _purge_batch(batch: Batch, actor: User | None) -> None:
    destroyed = records_named_by(batch).filter(state=RecordState.DESTROYED)
    uuids = set(map(str, destroyed.values_list("uuid", flat=True)))
    stored = StoredObject(batch.object_id) if batch.filed_at else None
    if stored and uuids <= _purged(stored):
        return
    withholding = Withholding(batch, destroyed)
    rows, summary = list(withholding.hidden_rows()), withholding.summary()
    for row in rows:
        row.result_json = msgspec.json.encode(withholding.result(row)).decode()
    batch.summary_json = msgspec.json.encode(summary).decode() if summary else ""
    withholding.retitle().save(update_fields=["name", "comment", "summary_json"])
    BatchPackage.objects.bulk_update(rows, ["result_json"], batch_size=200)
    if stored:
        _replace(batch.fonds, stored, batch_files(batch), uuids, actor)


def _replace(fonds: Fonds, stored: StoredObject, files: Files, uuids: set[str], actor: User | None) -> None:
    inventory, kind = stored.inventory, events.DESCRIPTIONS_PURGED
    digests = inventory.digests("sha256")
    removed = [digests.get(inventory.content_path(inventory.state()[path]), "") for path in _received(stored)]
    files = {**files, PURGED_PATH: encode(sorted(uuids | _purged(stored)))}
    with exclusive() as transaction:
        transaction.replace(inventory.id, files, message=kind.name, actor=actor)
        detail = {"records": len(uuids - _purged(stored)), "destroyed_sha256": removed}
        kind.write(actor, fonds=fonds, subject=inventory.id, detail=detail)


def _received(stored: StoredObject) -> list[str]:
    return [path for path in stored.inventory.state() if path.startswith(_RECEIVED)]


def _purged(stored: StoredObject) -> set[str]:
    return set(stored.json(PURGED_PATH)) if PURGED_PATH in stored.inventory.state() else set()
