"""Derives the catalogue's rows from record documents: the same way on filing, on revision and on rebuild."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any
from uuid import UUID, uuid5

import msgspec
from django.db import connection

from archives.core.models import Department, Fonds
from archives.core.signals import records_indexed
from archives.records.documents import RecordDocument
from archives.records.models import Record, RecordFile
from archives.records.personal_names import personal_names
from infopack.codes import sort_key
from infopack.model import Collection
from infopack.retention import expiry_date

# As many documents as one call of `index_records` should get.
CHUNK = 500


def record_values(document: RecordDocument) -> dict[str, Any]:
    """A record's columns, apart from its fonds and department."""
    description = document.description
    collections = {component.collection for component in document.components}
    files = [component.file for component in document.components if component.file]
    counted_from = description.year if description.retention else None
    return {
        "uuid": document.uuid,
        "code": description.code,
        "sort_key": sort_key(description.code),
        "identifier": description.identifier[:500],
        "title": description.title,
        "document_number": description.document_number,
        "author": description.author,
        "personal_names": "\n".join(personal_names(description)),
        "date": description.date,
        "year": description.year,
        "category": description.category[:32],
        "retention": description.retention,
        "expires_on": expiry_date(counted_from, description.retention) if counted_from else None,
        "state": document.state,
        "level": document.level,
        "marked_internal": "内部" in description.secrecy,
        "has_gap": Collection.MISSING in collections,
        "has_paper": bool(
            description.paper_code or document.paper_location or Collection.PAPER in collections
        ),
        "profile": document.profile,
        "batch_uuid": document.batch,
        "file_count": len(files),
        "size": sum(file.size for file in files),
        "version": document.version,
        "filed_at": datetime.fromisoformat(document.filed_at),
        "document_json": msgspec.json.encode(document).decode(),
    }


def file_values(document: RecordDocument) -> Iterator[dict[str, Any]]:
    for position, (kind, file, component) in enumerate(document.kept_files()):
        yield {
            "uuid": uuid5(document.uuid, file.path),
            "path": file.path,
            "kind": kind,
            "position": position,
            "name": file.name,
            "role": component.role if component else "",
            "level": component.level if component else "",
            "format": file.facts.format if file.facts else "",
            "pages": file.facts.pages if file.facts else None,
            "size": file.size,
            "sha256": file.sha256,
            "version": file.version,
            "derived_from": file.derived_from,
        }


def index_records(fonds: Fonds, documents: Sequence[RecordDocument]) -> list[Record]:
    """Create or update the rows of these records. Call it in `exclusive()`."""
    departments = _departments(fonds, {_department_code(document) for document in documents} - {""})
    named = {document.description.volume for document in documents} - {""}
    volumes = dict(fonds.volumes.filter(code__in=named).values_list("code", "pk"))
    known = dict(Record.objects.filter(uuid__in=[d.uuid for d in documents]).values_list("uuid", "pk"))
    records = [
        Record(
            pk=known.get(document.uuid),
            fonds=fonds,
            department=departments.get(_department_code(document)),
            volume_id=volumes.get(document.description.volume),
            **record_values(document),
        )
        for document in documents
    ]
    _insert([record for record in records if record.uuid not in known])
    for record in records:
        if record.uuid in known:
            record.save(force_update=True)
    files = [
        {"record_id": record.pk, **values}
        for record, document in zip(records, documents, strict=True)
        for values in file_values(document)
    ]
    _write_files(files, list(known.values()))
    records_indexed.send(Record, records=records)
    return records


def _insert(records: list[Record]) -> None:
    """On SQLite `bulk_create` compiles a statement for every few rows, which was half of an import's time."""
    if connection.vendor != "sqlite" or not records:
        Record.objects.bulk_create(records)
        return
    fields: list[Any] = [field for field in Record._meta.concrete_fields if not field.primary_key]
    columns, marks = ", ".join(f'"{field.column}"' for field in fields), ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        database = cursor.db
        rows = [[f.get_db_prep_save(f.pre_save(one, True), database) for f in fields] for one in records]
        cursor.executemany(f"INSERT INTO {Record._meta.db_table} ({columns}) VALUES ({marks})", rows)
    # It is this writer's turn, so the last rows are these.
    newest = Record.objects.order_by("-pk").values_list("pk", flat=True)[: len(records)]
    for record, pk in zip(reversed(records), newest, strict=True):
        record.pk, record._state.adding, record._state.db = pk, False, database.alias


def _write_files(files: list[dict[str, Any]], revised_records: list[int]) -> None:
    """A file keeps its row through revisions, so that what refers to it stays."""
    earlier: dict[UUID, int] = dict(
        RecordFile.objects.filter(record__in=revised_records).values_list("uuid", "pk")
    )
    new = [file for file in files if file["uuid"] not in earlier]
    kept = [RecordFile(pk=earlier.pop(file["uuid"]), **file) for file in files if file["uuid"] in earlier]
    RecordFile.objects.filter(pk__in=earlier.values()).delete()
    _insert_files(new)
    RecordFile.objects.bulk_update(kept, ["kind", "position", "name", "role", "level"], batch_size=100)


def _insert_files(files: list[dict[str, Any]]) -> None:
    """In SQL: a record has eight or so, and other writers wait while the ORM would build them."""
    if not files:
        return
    columns = ", ".join(map(connection.ops.quote_name, files[0]))
    rows = [tuple((file | {"uuid": file["uuid"].hex}).values()) for file in files]
    marks = ", ".join(["%s"] * len(files[0]))
    with connection.cursor() as cursor:
        cursor.executemany(f"INSERT INTO {RecordFile._meta.db_table} ({columns}) VALUES ({marks})", rows)


def _department_code(document: RecordDocument) -> str:
    return document.description.department[:100]


def _departments(fonds: Fonds, codes: set[str]) -> dict[str, Department]:
    found = {department.code: department for department in fonds.departments.filter(code__in=codes)}
    if unknown := sorted(codes - found.keys()):
        aliases = Fonds.objects.get(pk=fonds.pk).department_aliases
        found |= {text: fonds.departments.get_or_create(code=aliases.get(text, text))[0] for text in unknown}
    return found
