"""Restoring a backup set into an empty installation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.conf import settings
from django.db import DataError, connection
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import log, vault
from archives.core.jobs.models import Job
from archives.core.models import Event, Fonds, User
from archives.core.refusals import Refused
from archives.core.schema import migrate_if_needed
from archives.core.signals import records_destroyed, records_indexed
from archives.core.store import Storage
from archives.core.store.copying import copy_object, copy_unjudged, read_back
from archives.core.store.durability import sync_paths, write_durably
from archives.core.store.expectation import SoundInventory, sound_inventory
from archives.core.store.fixity import Verifier
from archives.core.store.layout import object_key
from archives.core.store.places import mount_point_of
from archives.core.store.root import ALGORITHM_FILE
from archives.core.transactions import exclusive, write_checkpoint
from archives.filing.purging import purge_descriptions
from archives.keeping.preservation import events
from archives.keeping.preservation.backup import database, home_files
from archives.keeping.preservation.backup.sets import DATABASE, BackupSet, Entry, Manifest, connected_copies
from archives.keeping.preservation.models import Backup, Copy, Location, Outcome
from archives.keeping.preservation.record_objects import index_documents, is_tombstone, sound_document
from archives.records.documents import RecordDocument, RecordState
from archives.records.indexing import CHUNK
from archives.records.models import Record
from infopack.progress import Progress, chunks, unwatched


@dataclass
class Restored:
    taken_at: datetime
    records: int = 0
    damaged: list[str] = field(default_factory=list)
    """Codes of records, or ids of other objects, that the backup does not hold intact."""
    destroyed: list[str] = field(default_factory=list)
    """Destroyed after the backup was taken, and restored as tombstones only."""
    expired: list[str] = field(default_factory=list)
    """Restored although their retention has ended: they may have been destroyed since the backup."""


def restore(source: BackupSet, *, later: Sequence[Storage] = (), progress: Progress = unwatched) -> Restored:
    """`later` are newer storage roots, whose tombstones take precedence. Run it again if it is cut off."""
    with source.locked(writing=False):
        manifest = source.manifest()
        marker = settings.LANTAI_HOME / home_files.RESTORE_MARKER
        if not (marker.exists() and marker.read_text() == str(manifest.backup)):
            _require_empty()
        if not _has_rows():
            database.require_loadable(manifest.migrations)
        source.verify_snapshot(manifest)
        write_durably(marker, str(manifest.backup).encode())
        _restore_keys(source, manifest)
        entries = list(source.entries(manifest))
        unsound, tombstones = _restore_store(source, entries, later, progress)
        unsound.update(home_files.copy_back(source.home_files(manifest), source))
        if not _has_rows():
            try:
                database.load(source.in_snapshot(manifest, DATABASE), manifest.migrations)
            except DataError as error:
                raise Refused(
                    _("The database does not take the backup: %(reason)s") % {"reason": error}
                ) from error
    migrate_if_needed()
    tombstones += _fetch_later_tombstones(
        [copy for copy in connected_copies() if copy.address != source.store.storage.address]
    )
    result = Restored(manifest.taken_at)
    with exclusive():
        # Such as the backup itself: revived here, it would write over the set that was restored from.
        Job.objects.unfinished().filter(name__startswith="preservation.").delete()
        _keep_destroyed(tombstones, result)
        _index_again(source, manifest, entries, unsound, result)
        for fonds in Fonds.objects.all() if result.destroyed else ():
            purge_descriptions(fonds, None)
        _note_expired(result)
        result.records = Record.objects.kept().count()
        detail = {"backup": manifest.backup, "taken_at": manifest.taken_at, "records": result.records}
        counts = {name: len(getattr(result, name)) for name in ("damaged", "destroyed", "expired")}
        events.RESTORED.write(None, failed=bool(result.damaged), detail=detail | counts)
    write_checkpoint()
    marker.unlink()
    return result


def _has_rows() -> bool:
    tables = connection.introspection.table_names()
    return any(model._meta.db_table in tables and model.objects.exists() for model in (Fonds, Event, User))


def _require_empty() -> None:
    if _has_rows() or next(vault.store().object_keys(), None):
        message = _(
            "%(home)s or its database already holds data, and nothing was changed. Restore into an empty "
            "LANTAI_HOME with an empty database."
        )
        raise Refused(message % {"home": settings.LANTAI_HOME})


def _restore_keys(source: BackupSet, manifest: Manifest) -> None:
    for name in (name for name in manifest.files if name.startswith("keys/")):
        path = settings.LANTAI_HOME / name
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with source.in_snapshot(manifest, name).open() as stream:
            write_durably(path, stream.read(), mode=0o600)
    sync_paths([vault.keyring().folder, settings.LANTAI_HOME])


def _restore_store(
    source: BackupSet, entries: list[Entry], later: Sequence[Storage], progress: Progress
) -> tuple[set[str], list[RecordDocument]]:
    """Returns the ids of the objects that are not sound, and every tombstone."""
    store, mirror = vault.store(), source.store.storage
    store.initialise()
    if algorithm := mirror.read(ALGORITHM_FILE):
        store.put(ALGORITHM_FILE, algorithm)
    unsound, tombstones, done = set(), [], 0
    with Verifier() as verifier:
        for chunk in chunks(entries):
            progress(done, len(entries))
            heads = []
            for entry in chunk:
                key = object_key(entry.object_id)
                head = _tombstone_at(key, [*later, mirror]) or _listed_version(mirror, entry)
                if head is None:
                    copy_unjudged(key, mirror, store)
                    unsound.add(entry.object_id)
                    continue
                copy_object(head, [mirror, *later], store, verifier)
                heads.append(head)
                if is_tombstone(store.storage, head) and (document := sound_document(store.storage, head)):
                    tombstones.append(document)
            damaged = read_back(heads, store, verifier)
            unsound |= {head.inventory.id for head in heads if head.key in damaged}
            done += len(chunk)
    return unsound, tombstones


def _fetch_later_tombstones(copies: Sequence[Storage]) -> list[RecordDocument]:
    """The restored catalogue knows the other backup sets, and those in reach may be newer."""
    store = vault.store()
    found: list[RecordDocument] = []
    destructible = Record.objects.kept().exclude(retention="Y").only("uuid")
    with Verifier() as verifier:
        for record in destructible.iterator() if copies else ():
            if head := _tombstone_at(object_key(record.object_id), copies):
                copy_object(head, copies, store, verifier)
                read_back([head], store, verifier)
                found += filter(None, [sound_document(store.storage, head)])
    return found


def _tombstone_at(key: str, storages: Sequence[Storage]) -> SoundInventory | None:
    found = ((storage, sound_inventory(storage, key)) for storage in storages)
    return next((head for storage, head in found if head and is_tombstone(storage, head)), None)


def _listed_version(mirror: Storage, entry: Entry) -> SoundInventory | None:
    head = sound_inventory(mirror, object_key(entry.object_id), entry.version)
    return head if head and head.mark == entry.inventory else None


def _keep_destroyed(tombstones: list[RecordDocument], result: Restored) -> None:
    for chunk in chunks({document.uuid: document for document in tombstones}.values()):
        alive = set(
            Record.objects.kept().filter(uuid__in=[d.uuid for d in chunk]).values_list("uuid", flat=True)
        )
        if records := index_documents(document for document in chunk if document.uuid in alive):
            records_destroyed.send(Record, records=records)
            log.append(events.KEPT_DESTROYED.event(None, record=record) for record in records)
            result.destroyed += [record.code for record in records]


def _index_again(
    source: BackupSet, manifest: Manifest, entries: list[Entry], unsound: set[str], result: Restored
) -> None:
    """Rebuild what is derived from records, and note what the snapshot could not know: its own backup."""
    label = source.label()
    location = Location.objects.filter(uuid=label["uuid"]).first() if "uuid" in label else None
    versions = {entry.object_id: entry.version for entry in entries}
    codes, now = {}, timezone.now()
    backup = Backup.objects.filter(uuid=manifest.backup).first() or Backup()
    backup.counts = {}
    for records in chunks(Record.objects.select_related("fonds").order_by("pk").iterator(), CHUNK):
        records_indexed.send(Record, records=records)
        copies = []
        for record in records:
            destroyed = record.state == RecordState.DESTROYED
            if not destroyed:
                backup.count(record.fonds.uuid, record.size)
            if record.object_id in unsound or (
                not destroyed and versions.get(record.object_id, 0) != record.version
            ):
                unsound.add(record.object_id)
                codes[record.object_id] = record.code
            if location and record.object_id in versions:
                copy = Copy(
                    location=location, record=record, version=versions[record.object_id], verified_at=now
                )
                copy.sound = record.object_id not in unsound
                copy.tombstone = destroyed and bool(
                    _tombstone_at(object_key(record.object_id), [source.store.storage])
                )
                copies.append(copy)
        Copy.objects.filter(location=location, record__in=records).delete()
        Copy.objects.bulk_create(copies)
    result.damaged = sorted(codes.get(object_id, object_id) for object_id in unsound)
    if location and backup.pk:
        backup.outcome, backup.finished_at = Outcome.DAMAGED if unsound else Outcome.SOUND, manifest.taken_at
        backup.save()
        location.path, location.backed_up_at, location.verified_at = (
            source.address,
            manifest.taken_at,
            now,
        )
        location.mount_point = mount_point_of(source.address)
        location.save()


def _note_expired(result: Restored) -> None:
    expired = Record.objects.kept().filter(expires_on__lt=timezone.localdate())
    for records in chunks(expired.select_related("fonds").defer("document_json").iterator()):
        detail = {"backup_taken_at": result.taken_at}
        log.append(events.RESTORED_EXPIRED.event(None, record=record, detail=detail) for record in records)
        result.expired += [record.code for record in records]
