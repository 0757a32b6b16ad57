"""Records that are only rows of an old catalogue. One object in the store holds a whole import.

A row gets an object of its own when it is first revised, and that object then takes precedence.
"""

import tempfile
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from uuid import uuid4

import msgspec
from django.utils import timezone

from archives.core import events
from archives.core.models import Fonds, User
from archives.core.signals import records_prepared
from archives.core.stored import StoredObject
from archives.core.transactions import actor_name
from archives.records.documents import RecordDocument, decode_document
from archives.records.indexing import CHUNK
from archives.records.large_changes import LargeChange, large_change
from archives.records.models import Record
from archives.records.revisions import Draft
from infopack.model import Description
from infopack.progress import Progress, chunks, unwatched
from infopack.sources import FileSource, Source

CATALOGUE_PREFIX = "urn:lantai:catalogue:"
ROWS_PATH = "records.jsonl"


def add_listed_records(
    fonds: Fonds,
    rows: Iterable[Description],
    actor: User | None,
    *,
    name: str,
    original: Source,
    progress: Callable[[int], None] | None = None,
) -> int:
    """Add all the rows or none, and keep the file they came from. Their codes must be new to the fonds."""
    with large_change(actor) as change:
        count = len(rows := list(rows))
        report = (lambda done, _total: progress(done)) if progress else unwatched
        stage_listed_records(change, fonds, rows, name=name, original=original, progress=report)
        change.commit()
    return count


def stage_listed_records(
    change: LargeChange,
    fonds: Fonds,
    rows: Sequence[Description],
    *,
    name: str,
    original: Source | None,
    revised: Container[str] = (),
    progress: Progress = unwatched,
) -> dict[str, Draft]:
    """Returns a draft for each code in `revised`. The caller closes these, and adds them to the change."""
    if not rows:
        return {}
    object_id, done = f"{CATALOGUE_PREFIX}{uuid4()}", 0
    drafts: dict[str, Draft] = {}
    now = timezone.localtime().isoformat(timespec="seconds")
    documents = (
        RecordDocument(
            format=1, uuid=uuid4(), fonds=fonds.uuid, filed_at=now, description=row, listed_in=object_id
        )
        for row in rows
    )
    with tempfile.NamedTemporaryFile() as lines:
        for chunk in chunks(documents, CHUNK):
            records_prepared.send(Record, fonds=fonds, documents=chunk)
            lines.write(msgspec.json.Encoder().encode_lines(chunk))
            drafts |= {
                one.description.code: Draft(one, 1) for one in chunk if one.description.code in revised
            }
            change.add_rows(fonds, [one for one in chunk if one.description.code not in revised])
            progress(done := done + len(chunk), len(rows))
        lines.flush()
        files: dict[str, Source] = {ROWS_PATH: FileSource(lines.name)}
        if original:
            files[f"received/{name.replace('/', '_')}"] = original
        kind = events.CATALOGUE_IMPORTED
        change.staged.stage(object_id, files, after=0, message=kind.name, user=actor_name(change.actor))
    detail = {"name": name, "records": len(rows)}
    change.log([kind.event(change.actor, fonds=fonds, subject=object_id, detail=detail)])
    return drafts


def stored_rows(object_id: str) -> Iterator[RecordDocument]:
    return map(decode_document, StoredObject(object_id).lines(ROWS_PATH))
