"""Examining one object: its files, and the rows that are derived from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from uuid import UUID

from archives.core import vault
from archives.core.store import StoreDamaged
from archives.core.store.expectation import SoundInventory, expected_files, sound_inventory
from archives.core.store.fixity import Comparison, Fault, Verifier
from archives.core.store.layout import object_key
from archives.core.stored import StoredKind, kind_of
from archives.keeping.preservation.audit import rows
from archives.keeping.preservation.models import Finding, FindingKind
from archives.keeping.preservation.record_objects import record_uuid, sound_bytes, sound_document
from archives.records.documents import RecordDocument
from archives.records.listed_records import CATALOGUE_PREFIX, stored_rows
from archives.records.models import Record
from infopack.progress import chunks


def printable(path: str) -> str:
    """A stray file's name may be in any encoding."""
    return path.encode(errors="backslashreplace").decode()


def file_finding(fault: Fault, key: str = "") -> Finding:
    where = printable(f"{key}/{fault.path}" if key else fault.path)
    return Finding(kind=fault.kind, where=where, expected=fault.expected, found=fault.found)


@dataclass
class Examination:
    """Begin many, then ask each for its findings: large files are hashed meanwhile."""

    key: str
    object_id: str | None
    head: SoundInventory | None = None
    comparison: Comparison = field(default_factory=Comparison)

    @classmethod
    def begin(cls, key: str, object_id: str | None, verifier: Verifier) -> "Examination":
        storage = vault.store().storage
        try:
            if head := sound_inventory(storage, key):
                return cls(
                    key, object_id, head, verifier.compare(storage, key, expected_files(head, [storage]))
                )
        except (StoreDamaged, OSError):
            pass
        return cls(key, object_id)

    @property
    def uuid(self) -> UUID | None:
        return record_uuid(self.object_id)

    def findings(self, records: Mapping[UUID, Record]) -> list[Finding]:
        row = records.get(self.uuid) if self.uuid else None
        storage = vault.store().storage
        document = self.head and sound_document(storage, self.head)
        found = [file_finding(fault, self.key) for fault in self.comparison.faults()]
        if self.object_id is None:
            found = [file_finding(Fault("stray", path), self.key) for path in storage.walk(self.key)]
        elif self.head is None:
            found = [Finding(kind=FindingKind.OBJECT_MISSING, where=self.key)]
        elif document:
            found += self._record_findings(self.head, document, row)
        elif self.uuid and not found:
            found = [Finding(kind=FindingKind.OBJECT_DIFFERS, where=self.key)]
        elif kind := kind_of(self.object_id):
            found += self._kind_findings(self.head, kind)
        elif self.object_id.startswith(CATALOGUE_PREFIX) and not found:
            found += self._listed_findings(self.object_id)
        for finding in found:
            finding.object_id = self.object_id or ""
            if document:
                _name_record(finding, document)
            elif row:
                finding.record_uuid, finding.fonds_uuid, finding.code = row.uuid, row.fonds.uuid, row.code
        return found

    def _record_findings(
        self, head: SoundInventory, document: RecordDocument, row: Record | None
    ) -> Iterator[Finding]:
        columns = rows.differing_columns(row, document) if row else []
        if not rows.inventory_matches(head, document) or (
            (columns or not row) and not rows.is_logged_version(head, document.uuid)
        ):
            yield Finding(kind=FindingKind.OBJECT_DIFFERS, where=self.key)
        elif columns or not row:
            yield _row_finding(columns)

    def _kind_findings(self, head: SoundInventory, kind: type[StoredKind]) -> Iterator[Finding]:
        stored = sound_bytes(vault.store().storage, head, kind.path)
        if stored and (columns := kind.differing(stored)) != []:
            yield _row_finding(columns or [])

    def _listed_findings(self, object_id: str) -> Iterator[Finding]:
        store = vault.store()
        for documents in chunks(stored_rows(object_id)):
            records = rows.rows_by_uuid(document.uuid for document in documents)
            for document in documents:
                row = records.get(document.uuid)
                columns = rows.differing_columns(row, document) if row else []
                has_own_object = (columns or not row) and (
                    store.storage.exists(object_key(document.object_id))
                    or rows.logged_document_digest(document.uuid)
                )
                if (columns or not row) and not has_own_object:
                    yield _name_record(_row_finding(columns), document)


def _row_finding(columns: list[str]) -> Finding:
    return Finding(
        kind=FindingKind.ROW_DIFFERS if columns else FindingKind.ROW_MISSING, where=", ".join(columns)
    )


def _name_record(finding: Finding, document: RecordDocument) -> Finding:
    finding.record_uuid, finding.fonds_uuid = document.uuid, document.fonds
    finding.code = document.description.code
    return finding


def examine(key: str, object_id: str | None, verifier: Verifier) -> list[Finding]:
    examination = Examination.begin(key, object_id, verifier)
    return examination.findings(rows.rows_by_uuid([examination.uuid] if examination.uuid else []))
