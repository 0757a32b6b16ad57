"""Recreating the catalogue from the store alone."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from uuid import uuid4

from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.events import FONDS_ADDED, FONDS_CHANGED
from archives.core.evidence import fingerprint
from archives.core.models import Event, Fonds
from archives.core.offices import FONDS_PREFIX, StoredFonds
from archives.core.refusals import Refused
from archives.core.signals import catalogue_rebuilt, rebuild_started
from archives.core.store import Storage, StoreError
from archives.core.store.expectation import sound_inventory
from archives.core.store.fixity import Verifier
from archives.core.store.layout import object_key
from archives.core.stored import UNRESTORABLE, Data, StoredKind, stored_kinds
from archives.core.transactions import exclusive, write_checkpoint
from archives.keeping.preservation import events, relisting, stored_log
from archives.keeping.preservation.audit.repairs import Repairer, quarantine
from archives.keeping.preservation.record_objects import index_documents, sound_document
from archives.records.documents import RECORD_PREFIX, RecordDocument, RecordState
from archives.records.indexing import CHUNK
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
    mended: list[str] = field(default_factory=list)
    """The ids of objects that could be read only after they were healed from a copy."""


def rebuild(progress: Progress = unwatched, copies: Sequence[Storage] = ()) -> Rebuilt:
    """Safe to repeat, and on a database that is still there: rows keep their ids, and accounts stay.

    What cannot be read is healed from `copies`, or else named; everything else is restored.
    """
    ids = sorted(vault.store().object_ids())
    if not ids:
        raise Refused(_("The store is empty, so there is nothing to rebuild from. Check LANTAI_HOME."))
    rebuild_started.send(Record)
    with Verifier() as verifier:
        work = _Rebuild(ids, Repairer(copies, quarantine() / str(uuid4()), verifier))
        work.restore_log()
        work.restore_fonds()
        kinds = [kind for kind in stored_kinds() if kind is not StoredFonds]
        work.restore_kinds([kind for kind in kinds if kind.before_records])
        work.restore_records(progress)
        work.restore_kinds([kind for kind in kinds if not kind.before_records])
    relisting.list_again()
    result = work.result
    result.records = Record.objects.kept().count()
    result.tombstones = Record.objects.filter(state=RecordState.DESTROYED).count()
    with exclusive():
        catalogue_rebuilt.send(Record)
        events.REBUILT.write(None, failed=bool(result.unreadable), detail=vars(result))
    try:
        write_checkpoint()
    except StoreError:
        result.unreadable.append(stored_log.LOG_PREFIX)
    return result


class _Rebuild:
    def __init__(self, ids: list[str], repairer: Repairer) -> None:
        self.ids, self.repairer, self.result = ids, repairer, Rebuilt()

    def starting(self, prefix: str) -> list[str]:
        return [object_id for object_id in self.ids if object_id.startswith(prefix)]

    def restored(self, object_id: str, restore: Callable[[str], object]) -> bool:
        with suppress(*UNRESTORABLE):
            restore(object_id)
            return True
        if self.repairer.copies:
            with suppress(*UNRESTORABLE):
                with exclusive():
                    self.repairer.heal(object_id)
                restore(object_id)
                self.result.mended.append(object_id)
                return True
        return False

    def restore_each(self, steps: dict[str, Callable[[str], object]]) -> None:
        """An object may need another that comes later, so failures are tried again while any succeeds."""
        while len(left := {key: step for key, step in steps.items() if not self.restored(key, step)}) < len(
            steps
        ):
            steps = left
        self.result.unreadable += steps

    def restore_kinds(self, kinds: list[type[StoredKind]]) -> None:
        self.restore_each({key: kind.restore for kind in kinds for key in self.starting(kind.prefix)})

    def restore_fonds(self) -> None:
        """Every record needs its fonds, so one whose object is of no use is taken from the signed log."""
        self.restore_kinds([StoredFonds])
        for added in Event.objects.filter(kind=FONDS_ADDED.name):
            object_id = f"{FONDS_PREFIX}{added.fonds_uuid}"
            if Fonds.objects.filter(uuid=str(added.fonds_uuid)).exists():
                continue
            if object_id not in self.ids and not self.restored(object_id, StoredFonds.restore):
                self.result.unreadable.append(object_id)
            if object_id in self.result.unreadable:
                with suppress(*UNRESTORABLE), exclusive():
                    _replay_fonds(added)

    def restore_records(self, progress: Progress) -> None:
        records = self.starting(RECORD_PREFIX)
        for number, chunk in enumerate(chunks(records, CHUNK)):
            progress(number * CHUNK, len(records))
            try:
                _index_objects(*chunk)
            except UNRESTORABLE:
                self.result.unreadable += [key for key in chunk if not self.restored(key, _index_objects)]
        self.restore_each(
            dict.fromkeys(self.starting(CATALOGUE_PREFIX), partial(_index_listed, set(records)))
        )

    def restore_log(self) -> None:
        keys_are_lost = not (vault.keyring().folder / "authority").exists()
        trusted = stored_log.trusted_authorities()

        def reinstate(object_id: str) -> None:
            stretch = stored_log.read_stretch(int(object_id.removeprefix(stored_log.LOG_PREFIX)))
            if stretch and stretch.authority not in trusted and (keys_are_lost or not Fonds.objects.exists()):
                stored_log.trust_earlier_authority(stretch.authority)
                trusted.append(stretch.authority)
                self.result.earlier_authorities.append(fingerprint(stretch.authority))
            if stretch is None or stretch.authority not in trusted:
                raise StoreError(f"{object_id} is damaged, or signed by unknown keys")
            stored_log.reinstate(stretch)
            self.result.events += stretch.last - stretch.first + 1

        for stretches in chunks(self.starting(stored_log.LOG_PREFIX)):
            with exclusive():
                self.result.unreadable += [key for key in stretches if not self.restored(key, reinstate)]


def _index_objects(*object_ids: str) -> None:
    # Read in the writer's turn, so that no revision made meanwhile is overwritten.
    with exclusive():
        index_documents(list(_documents(object_ids)))


def _documents(object_ids: Sequence[str]) -> Iterator[RecordDocument]:
    storage = vault.store().storage
    for object_id in object_ids:
        head = sound_inventory(storage, object_key(object_id))
        if not (document := head and sound_document(storage, head)):
            raise StoreError(f"{object_id} is damaged")
        yield document


def _index_listed(with_objects: set[str], object_id: str) -> None:
    for rows in chunks((row for row in stored_rows(object_id) if row.object_id not in with_objects), CHUNK):
        index_documents(rows)


def _replay_fonds(added: Event) -> None:
    """The log has all but the fonds's number, with which its records' codes begin."""
    logged = Event.objects.filter(fonds_uuid=added.fonds_uuid)
    code = logged.exclude(code="").values_list("code", flat=True).first() or ""
    data: Data = {"uuid": added.fonds_uuid, "departments": {}} | added.detail
    for event in logged.filter(kind=FONDS_CHANGED.name):
        data |= {key: after for key, (_before, after) in event.detail["changes"].items()}
    if number := re.match("[A-Z0-9]{1,32}", code):
        StoredFonds.restore_columns({"code": number[0]} | data)
