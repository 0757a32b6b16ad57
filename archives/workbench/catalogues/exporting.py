"""A fonds' catalogue as a file that other programs read, and that Lantai imports again."""

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

from django.db.models import QuerySet

from archives.core import events
from archives.core.models import Fonds, User
from archives.records.documents import RecordDocument, decode_document
from archives.records.models import Record
from archives.workbench.catalogues.columns import Columns
from infopack.model import Description, VolumeDescription
from infopack.tables import write_table

FORMATS = ("xlsx", "csv", "dbf", "json")


def summary_of(description: Description) -> dict[str, Any]:
    return {
        "code": description.code,
        "title": description.title,
        "date": description.date or None,
        "retention": description.retention or None,
        "author": description.author or None,
        "category": description.category or None,
        "pages": description.pages,
        "volume": description.volume or None,
    }


def volume_summary(description: VolumeDescription, items: int) -> dict[str, Any]:
    retention = description.retention or None
    return {"code": description.code, "title": description.title, "retention": retention, "items": items}


def export_catalogue(
    fonds: Fonds, format: str, stream: BinaryIO, actor: User | None, *, year: int | None = None
) -> int:
    """Write the records that `actor` may find, in code order, and return how many there were."""
    records: QuerySet[Record] = fonds.records.visible_to(actor) if actor else fonds.records.kept()
    if year:
        records = records.filter(year=year)
    count = 0

    def entries() -> Iterator[tuple[RecordDocument, int]]:
        nonlocal count
        rows = records.order_by("sort_key", "code").values_list("document_json", "file_count")
        for document, files in rows.iterator(2000):
            count += 1
            yield decode_document(document), files

    if format == "json":
        _write_json(stream, entries())
    else:
        columns = Columns(
            map(decode_document, records.values_list("document_json", flat=True).iterator(2000))
        )
        write_table(format, stream, columns.headings, (columns.row(*entry) for entry in entries()))
    events.CATALOGUE_EXPORTED.write(
        actor, fonds=fonds, detail={"format": format, "year": year, "records": count}
    )
    return count


def _write_json(stream: BinaryIO, entries: Iterator[tuple[RecordDocument, int]]) -> None:
    stream.write(b"[")
    for position, (document, files) in enumerate(entries):
        line = json.dumps(
            summary_of(document.description) | {"pages": document.pages, "files": files}, ensure_ascii=False
        )
        stream.write(f"{',' if position else ''}\n{line}".encode())
    stream.write(b"\n]\n")
