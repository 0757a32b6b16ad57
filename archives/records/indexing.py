"""Derives the catalogue's rows from record documents: the same way on filing, on revision and on rebuild."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any
from uuid import uuid5

import msgspec
from django.db.models import QuerySet

from archives.core import bulk
from archives.core.models import Department, Fonds
from archives.core.signals import records_indexed, rows_prepared
from archives.records.documents import RecordDocument
from archives.records.models import Record, RecordFile
from archives.records.personal_names import personal_names
from infopack.codes import sort_key
from infopack.model import Collection
from infopack.retention import expiry_date

# As many documents as one call of `index_records` should get.
CHUNK = 500
_LINKS = ("department_id", "volume_id")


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
    return Rows(fonds, documents).write()


class _Difference:
    """What turns a table's rows into the wanted ones. A row keeps its id, so that what refers to it stays."""

    def __init__(self, wanted: list[dict[str, Any]], held: QuerySet[Any]) -> None:
        self.model, self.names = held.model, list(wanted[0]) if wanted else ["uuid"]
        earlier = {row["uuid"]: row for row in held.order_by().values("pk", *self.names)}
        self.ids = {uuid: row["pk"] for uuid, row in earlier.items()}
        self.new = bulk.prepared(
            self.model, [row for row in wanted if row["uuid"] not in earlier], self.names
        )
        self.changed: dict[tuple[str, ...], list[bulk.Row]] = {}
        for row in wanted:
            was = earlier.pop(row["uuid"], None)
            if was and (names := tuple(name for name in row if row[name] != was[name])):
                (values,) = bulk.prepared(self.model, [row], names)
                self.changed.setdefault(names, []).append((*values, was["pk"]))
        self.gone = [row["pk"] for row in earlier.values()]

    def write(self, links: Sequence[str], linked: list[bulk.Row]) -> None:
        """Each new row also gets these links, to rows that may be as new."""
        if self.gone:
            self.model.objects.filter(pk__in=self.gone).delete()
        for names, rows in self.changed.items():
            bulk.update(self.model, names, rows)
        new = [row + ids for row, ids in zip(self.new, linked, strict=True)]
        bulk.insert(self.model, [*self.names, *links], new)


class Rows:
    """The rows of a few hundred records: worked out at leisure, and written in a turn."""

    def __init__(self, fonds: Fonds, documents: Sequence[RecordDocument]) -> None:
        values = [record_values(document) | {"fonds_id": fonds.pk} for document in documents]
        held = Record.objects.filter(uuid__in=[document.uuid for document in documents])
        codes = dict(held.order_by().values_list("uuid", "code"))
        self.fonds, self._records = fonds, _Difference(values, held)
        self.records = [Record(pk=self._records.ids.get(row["uuid"]), **row) for row in values]
        self.new_codes = [record.code for record in self.records if record.code != codes.get(record.uuid)]
        self._links = [(_department_code(one), one.description.volume) for one in documents]
        files = [(n, file) for n, document in enumerate(documents) for file in file_values(document)]
        held_files = RecordFile.objects.filter(record__in=self._records.ids.values())
        self._files = _Difference([file for _n, file in files], held_files)
        self._owners = [n for n, file in files if file["uuid"] not in self._files.ids]
        for record, document in zip(self.records, documents, strict=True):
            record.fonds, record.document = fonds, document
        rows_prepared.send(Record, records=self.records)
        for record in self.records:
            del record.document

    def write(self) -> list[Record]:
        departments = _departments(self.fonds, {department for department, _volume in self._links} - {""})
        named = {volume for _department, volume in self._links} - {""}
        volumes = dict(self.fonds.volumes.filter(code__in=named).values_list("code", "pk"))
        links = [(departments[one].pk if one else None, volumes.get(volume)) for one, volume in self._links]
        linked = list(zip(self.records, links, strict=True))
        self._records.write(_LINKS, [ids for record, ids in linked if record.pk is None])
        written = Record.objects.filter(
            uuid__in=bulk.among(record.uuid for record in self.records)
        ).order_by()
        found = {row[0]: row[1:] for row in written.values_list("code", "pk", *_LINKS)}
        for record, ids in linked:
            record.pk, record.department_id, record.volume_id = found[record.code][0], *ids
            record._state.adding, record._state.db = False, written.db
        bulk.update(Record, _LINKS, [(*ids, one.pk) for one, ids in linked if found[one.code][1:] != ids])
        self._files.write(["record_id"], [(self.records[n].pk,) for n in self._owners])
        records_indexed.send(Record, records=self.records)
        return self.records


def _department_code(document: RecordDocument) -> str:
    return document.description.department[:100]


def _departments(fonds: Fonds, codes: set[str]) -> dict[str, Department]:
    found = {department.code: department for department in fonds.departments.filter(code__in=codes)}
    if unknown := sorted(codes - found.keys()):
        aliases = Fonds.objects.get(pk=fonds.pk).department_aliases
        found |= {text: fonds.departments.get_or_create(code=aliases.get(text, text))[0] for text in unknown}
    return found
