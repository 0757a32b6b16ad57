"""Records that are only rows of an old catalogue. One object in the store holds a whole import.

A row gets an object of its own when it is first revised, and that object then takes precedence.
"""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from uuid import uuid4

import msgspec
from django.utils import timezone

from archives.core import events
from archives.core.models import Fonds, User
from archives.core.signals import records_prepared
from archives.core.stored import StoredObject
from archives.core.transactions import exclusive
from archives.records.documents import RecordDocument, decode_document
from archives.records.indexing import CHUNK, index_records
from archives.records.models import Record
from infopack.model import Description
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
    object_id = f"{CATALOGUE_PREFIX}{uuid4()}"
    now = timezone.localtime().isoformat(timespec="seconds")
    documents = (
        RecordDocument(
            format=1, uuid=uuid4(), fonds=fonds.uuid, filed_at=now, description=row, listed_in=object_id
        )
        for row in rows
    )
    count = 0
    with exclusive() as transaction, tempfile.NamedTemporaryFile() as lines:
        while chunk := list(islice(documents, CHUNK)):
            records_prepared.send(Record, fonds=fonds, documents=chunk)
            lines.write(msgspec.json.Encoder().encode_lines(chunk))
            count += len(index_records(fonds, chunk))
            if progress:
                progress(count)
        if count:
            lines.flush()
            files = {ROWS_PATH: FileSource(lines.name), f"received/{name.replace('/', '_')}": original}
            transaction.stage(object_id, files, after=0, message=events.CATALOGUE_IMPORTED.name, actor=actor)
            detail = {"name": name, "records": count}
            events.CATALOGUE_IMPORTED.write(actor, fonds=fonds, subject=object_id, detail=detail)
    return count


def stored_rows(object_id: str) -> Iterator[RecordDocument]:
    return map(decode_document, StoredObject(object_id).lines(ROWS_PATH))
