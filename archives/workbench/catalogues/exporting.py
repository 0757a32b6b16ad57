"""A fonds' catalogue as a file that other programs read, and that Lantai imports again."""

import json
from collections.abc import Iterator
from itertools import starmap
from typing import Any, BinaryIO

from django.db.models import Q, QuerySet

from archives.core import events
from archives.core.models import KEEPERS, Fonds, User
from archives.records.categories import scheme_of
from archives.records.documents import RecordDocument, decode_document
from archives.records.models import Record
from archives.workbench.catalogues.columns import Columns
from archives.workbench.catalogues.volume_rows import PLACE_COLUMNS, VolumeRows
from infopack.model import Description, VolumeDescription
from infopack.tables import write_table
from infopack.tables.writing import write_workbook

FORMATS = ("xlsx", "csv", "dbf", "json")
LEVELS = ("item", "volume")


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
    fonds: Fonds,
    format: str,
    stream: BinaryIO,
    actor: User | None,
    *,
    year: int | None = None,
    level: str = "item",
) -> int:
    """Write the records or volumes that `actor` may find, in code order, and return how many there were."""
    visible: QuerySet[Record] = fonds.records.visible_to(actor) if actor else fonds.records.kept()
    records = visible.filter(year=year) if year else visible
    # A volume's 备考表 may tell of any of its items, so it is for keepers alone.
    volumes = (
        fonds.volumes.all() if not actor or fonds in actor.fonds_with(*KEEPERS) else fonds.volumes.none()
    )
    volumes = volumes.exclude(pk__in=fonds.volumes.destroyed().values("pk"))
    if year:
        volumes = volumes.filter(Q(year=year) | Q(pk__in=records.values("volume")))
    table = VolumeRows(volumes, visible, scheme_of(fonds))
    if level != "volume":
        count = _write_items(fonds, format, stream, records, table)
    elif format == "json":
        count = _write_json(stream, (volume_summary(one, len(items)) for one, items in table.with_items()))
    else:
        write_table(format, stream, table.headings, table.rows())
        count = len(table)
    detail = {"format": format, "year": year, "volumes" if level == "volume" else "records": count}
    events.CATALOGUE_EXPORTED.write(actor, fonds=fonds, detail=detail)
    return count


def _write_items(
    fonds: Fonds, format: str, stream: BinaryIO, records: QuerySet[Record], volumes: VolumeRows
) -> int:
    count, titles = 0, volumes.titles()

    def entries() -> Iterator[tuple[RecordDocument, int]]:
        nonlocal count
        rows = records.order_by("sort_key", "code").values_list("document_json", "file_count")
        for document, files in rows.iterator(2000):
            count += 1
            yield decode_document(document), files

    def row(document: RecordDocument, files: int) -> list[object]:
        volume, page = document.description.volume, document.description.page_number
        return columns.row(document, files) + ([volume, titles.get(volume), page] if titles else [])

    if format == "json":
        return _write_json(
            stream, (summary_of(one.description) | {"pages": one.pages, "files": n} for one, n in entries())
        )
    columns = Columns(
        map(decode_document, records.values_list("document_json", flat=True).iterator(2000)), fonds
    )
    headings, rows = [*columns.headings, *(PLACE_COLUMNS if titles else ())], starmap(row, entries())
    if format == "xlsx" and titles:
        write_workbook(stream, [("文件目录", headings, rows), ("案卷目录", volumes.headings, volumes.rows())])
    else:
        write_table(format, stream, headings, rows)
    return count


def _write_json(stream: BinaryIO, summaries: Iterator[dict[str, Any]]) -> int:
    stream.write(b"[")
    count = 0
    for count, summary in enumerate(summaries, 1):
        stream.write(f"{',' * (count > 1)}\n{json.dumps(summary, ensure_ascii=False)}".encode())
    stream.write(b"\n]\n")
    return count
