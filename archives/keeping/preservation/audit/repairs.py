"""Healing the store from copies. Only bytes that match their digest go in, and what they replace is kept."""

from collections.abc import Sequence
from pathlib import Path

from django.conf import settings

from archives.core import vault
from archives.core.store import Storage
from archives.core.store.copying import mend, set_aside
from archives.core.store.expectation import SoundInventory, expected_files, sound_inventory
from archives.core.store.fixity import Fault, Verifier
from archives.core.store.layout import object_key, root_files
from archives.core.stored import UNRESTORABLE, kind_of
from archives.filing.purging import logged_as_purged
from archives.keeping.preservation.audit import rows
from archives.keeping.preservation.models import Finding, FindingKind
from archives.keeping.preservation.record_objects import (
    index_documents,
    is_tombstone,
    purged_of,
    record_uuid,
    sound_document,
)
from archives.records.documents import RecordState
from archives.records.indexing import file_values
from archives.records.listed_records import CATALOGUE_PREFIX, stored_rows
from archives.records.models import Record, RecordFile
from infopack.progress import chunks

_WHOLE_OBJECT = {FindingKind.OBJECT_MISSING, FindingKind.OBJECT_DIFFERS}
_ROWS = {FindingKind.ROW_DIFFERS, FindingKind.ROW_MISSING}


def quarantine() -> Path:
    return settings.LANTAI_HOME / "quarantine"


class Repairer:
    """Call its methods in the writer's turn."""

    def __init__(self, copies: Sequence[Storage], aside: Path, verifier: Verifier) -> None:
        self.store, self.copies, self.aside, self.verifier = vault.store(), copies, aside, verifier

    def repair_root(self, fault: Fault) -> None:
        set_aside(self.store, fault.path, self.aside)
        if fault.kind != "stray":
            self.store.put(fault.path, root_files()[fault.path])

    def repair_files(self, key: str, object_id: str | None, findings: list[Finding]) -> None:
        storage = self.store.storage
        if object_id is None:
            set_aside(self.store, key, self.aside)
            return
        whole = any(finding.kind in _WHOLE_OBJECT for finding in findings)
        head = self._right_version(key, object_id) if whole else sound_inventory(storage, key)
        if head is None:
            return
        expected = expected_files(head, [storage, *self.copies])
        faults = self.verifier.compare(storage, key, expected).faults()
        for fault in faults:
            if fault.kind == "stray":
                set_aside(self.store, f"{key}/{fault.path}", self.aside)
        for fault in faults:
            if fault.kind != "stray":
                mend(key, fault, expected[fault.path], self.copies, self.store, self.aside)

    def heal(self, object_id: str) -> None:
        """Mend an object's files where no audit has said what is wrong with them."""
        key = object_key(object_id)
        head = sound_inventory(self.store.storage, key)
        lost = head is None or self.store.storage.exists(f"{key}/v{head.inventory.head + 1}")
        self.repair_files(key, object_id, [Finding(kind=FindingKind.OBJECT_MISSING)] if lost else [])

    def repair_rows(self, key: str, object_id: str | None, findings: list[Finding]) -> None:
        uuids = {finding.record_uuid for finding in findings if finding.kind in _ROWS}
        head = sound_inventory(self.store.storage, key)
        if not (uuids and object_id and head):
            return
        try:
            if kind := kind_of(object_id):
                kind.restore(object_id)
            elif object_id.startswith(CATALOGUE_PREFIX):
                for documents in chunks(row for row in stored_rows(object_id) if row.uuid in uuids):
                    index_documents(documents)
            elif document := sound_document(self.store.storage, head):
                index_documents([document])
                # Indexing takes a file's digest and size for unchanging.
                for values in file_values(document):
                    RecordFile.objects.filter(uuid=values["uuid"]).update(**values)
        except UNRESTORABLE:
            return  # its code is taken or its fonds is gone; the finding stays

    def _right_version(self, key: str, object_id: str) -> SoundInventory | None:
        """Never an earlier version than was logged, and never the content of a destroyed record."""
        uuid = record_uuid(object_id)
        row = Record.objects.filter(uuid=uuid).first() if uuid else None
        candidates = []
        for copy in self.copies:
            if (head := sound_inventory(copy, key)) is None:
                continue
            if uuid:
                document = sound_document(copy, head)
                if not (
                    document and rows.inventory_matches(head, document) and rows.is_logged_version(head, uuid)
                ):
                    continue
                if row and (row.state == RecordState.DESTROYED) != is_tombstone(copy, head):
                    continue
                if row and head.inventory.head < row.version:
                    continue
            elif self.store.storage.exists(f"{key}/v{head.inventory.head + 1}") or len(
                purged_of(copy, head)
            ) < logged_as_purged(object_id):
                continue
            candidates.append(head)
        return max(candidates, key=lambda head: head.inventory.head, default=None)
