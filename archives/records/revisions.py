"""Every change to a filed record: a new version in the store, new rows and an event, in one transaction."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import bulk
from archives.core.log import EventKind
from archives.core.models import Fonds, User
from archives.core.refusals import Refused
from archives.core.signals import records_destroyed
from archives.core.transactions import actor_name, exclusive
from archives.records.documents import (
    DOCUMENT_PATH,
    KeptFile,
    RecordDocument,
    RecordState,
    Revision,
    decode_document,
)
from archives.records.holds import refuse_if_frozen, standing_holds
from archives.records.indexing import index_records
from archives.records.models import Record
from infopack.digests import Hasher
from infopack.model import Description, PackageFile
from infopack.sources import Source


@dataclass
class Draft:
    """The next version of a record. Edit `document`; `detail` goes into the event."""

    document: RecordDocument
    version: int
    detail: dict[str, Any] = field(default_factory=dict)
    agent: str = ""
    sources: dict[str, Source | bytes] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)
    base: int | None = None  # the version that the record's row has; None if there is none yet
    kind: EventKind | None = None  # once it is closed

    @property
    def replaces(self) -> bool:
        """Whether it takes the place of the whole object."""
        return self.version <= (self.base or 0)

    def keep(self, folder: str, file: PackageFile) -> KeptFile:
        """Add a file to the object. The caller lists the result in the document."""
        assert file.source
        sha256, size = (file.sha256, file.size) if file.sha256 else _measure(file.source)
        name = file.name.replace("/", "_").strip(". ") or "file"
        path = f"{folder}/{self.version}/{name}"
        if path in self.sources:
            path = f"{folder}/{self.version}/{len(self.sources)}-{name}"
        self.sources[path], self.digests[path] = file.source, sha256
        return KeptFile(
            path=path,
            name=file.name,
            sha256=sha256,
            size=size,
            version=self.version,
            created=file.created,
            modified=file.modified,
            facts=file.facts,
        )

    def close(self, kind: EventKind, actor: User | None, reason: str = "") -> None:
        """Note the revision in the document, and add the document to the files."""
        at = timezone.localtime().isoformat(timespec="seconds")
        revision = Revision(version=self.version, at=at, by=actor_name(actor), kind=kind.name, reason=reason)
        self.kind = kind
        self.document.revisions.append(revision)
        self.sources[DOCUMENT_PATH] = data = self.document.encode()
        self.detail |= {"version": self.version, "record_sha256": hashlib.sha256(data).hexdigest()}
        if reason:
            self.detail["reason"] = reason

    def close_after(self, record: Record, kind: EventKind, actor: User | None, reason: str = "") -> None:
        """`close`, for a revision of this record."""
        if record.version:
            self.detail["record_sha256_before"] = hashlib.sha256(record.document.encode()).hexdigest()
        self.close(kind, actor, reason)


def _measure(source: Source) -> tuple[str, int]:
    with source.open() as stream:
        return (hasher := Hasher()).read(stream)["sha256"], hasher.size


def next_draft(record: Record) -> Draft:
    return Draft(decode_document(record.document_json), record.version + 1, base=record.version)


def refuse_if_destroyed(record: Record) -> None:
    if record.state == RecordState.DESTROYED:
        raise Refused(_("%(code)s has been destroyed.") % {"code": record.code})


def refuse_if_held(record: Record) -> None:
    if hold := standing_holds().filter(record=record).first():
        raise Refused(_("%(code)s cannot be destroyed. %(hold)s") % {"code": record.code, "hold": hold})


def refuse_if_taken(fonds: Fonds, codes: Sequence[str]) -> None:
    """For codes that records are about to get."""
    held = fonds.records.filter(code__in=bulk.among(codes)).order_by().values_list("code", flat=True)
    for code, count in Counter([*codes, *held]).items():
        if count > 1:
            raise Refused(_("Another record already has the archival code %(code)s.") % {"code": code})


@contextmanager
def revise(
    record: Record, kind: EventKind, actor: User | None, reason: str = "", *, even_if_frozen: bool = False
) -> Iterator[Draft]:
    """Yield the record's next version to be edited, and store it. The caller has asked the gate.

    A few revisions inside one `exclusive()` are stored together, all or none. Many need a `large_change`.
    """
    with exclusive() as transaction:
        record.refresh_from_db()
        refuse_if_destroyed(record)
        if not even_if_frozen:
            refuse_if_frozen(record)
        draft = next_draft(record)
        yield draft
        if (code := draft.document.description.code) != record.code:
            refuse_if_taken(record.fonds, [code])
        draft.close_after(record, kind, actor, reason)
        transaction.stage(
            record.object_id,
            draft.sources,
            after=record.version,
            expect=draft.digests,
            message=kind.name,
            actor=actor,
        )
        index_records(record.fonds, [draft.document])
        record.refresh_from_db()
        kind.write(actor, record=record, agent=draft.agent, detail=draft.detail)


def leave_tombstone(
    record: Record, kind: EventKind, actor: User | None, reason: str, annotation: dict[str, Any]
) -> None:
    """Remove a record's content and all its versions, keeping what a register of destruction lists."""
    with exclusive() as transaction:
        record.refresh_from_db()
        refuse_if_destroyed(record)
        draft = tombstone_draft(record, kind, actor, reason, annotation)
        refuse_if_held(record)
        if record.version:
            transaction.replace(record.object_id, draft.sources, message=kind.name, actor=actor)
        else:
            transaction.stage(record.object_id, draft.sources, after=0, message=kind.name, actor=actor)
        index_records(record.fonds, [draft.document])
        record.refresh_from_db()
        kind.write(actor, record=record, detail=draft.detail)
        records_destroyed.send(Record, records=[record])


def tombstone_draft(
    record: Record, kind: EventKind, actor: User | None, reason: str, annotation: dict[str, Any]
) -> Draft:
    if record.retention == "Y":
        raise Refused(_("%(code)s is kept permanently and can never be destroyed.") % {"code": record.code})
    destroyed = [file.sha256 for _kind, file, _component in record.document.kept_files()]
    draft = Draft(
        _tombstone(record.document, annotation), 1, {"destroyed_sha256": destroyed}, base=record.version
    )
    draft.close(kind, actor, reason)
    return draft


_ON_A_TOMBSTONE = (
    "code identifier fonds category year retention department title document_number author date pages volume"
)


def _tombstone(document: RecordDocument, annotation: dict[str, Any]) -> RecordDocument:
    description = Description(
        **{name: getattr(document.description, name) for name in _ON_A_TOMBSTONE.split()}
    )
    emptied: dict[str, list[Any]] = {
        name: []
        for name in ("process", "components", "superseded", "received", "evidence", "derived", "revisions")
    }
    return msgspec.structs.replace(
        document,
        description=description,
        state=RecordState.DESTROYED.value,
        annotations={"destruction": annotation},
        **emptied,
    )
