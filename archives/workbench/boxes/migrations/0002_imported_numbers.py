"""Puts what was imported with a 盒号 into that box."""

from typing import Any

import msgspec
from django.db import migrations
from django.db.models import Q


def place(apps: Any, editor: Any) -> None:
    from archives.records.documents import decode_document
    from archives.workbench.boxes import placing
    from infopack.codes import sort_key
    from infopack.model import VolumeDescription

    boxes, placements = (apps.get_model("boxes", name).objects for name in ("Box", "Placement"))

    def put(row: Any, series: str, extra: Any, **what: Any) -> None:
        if number := placing.number_in(extra):
            values = {"fonds": row.fonds, "series": series, "number": number, "sort_key": sort_key(f"{series}--{number}")}
            box, _made = boxes.get_or_create(uuid=placing.box_uuid(row.fonds.uuid, series, number), defaults=values)
            placements.create(box=box, **what)

    marked = Q(*(Q(document_json__contains=mark) for mark in placing.MARKS), _connector=Q.OR)
    for record in apps.get_model("archives", "Record").objects.filter(marked).select_related("fonds").iterator():
        description = decode_document(record.document_json).description
        put(record, placing.series_of_record(description), description.extra, record=record)
    for volume in apps.get_model("archives", "Volume").objects.select_related("fonds").iterator():
        put(volume, placing.series_of(volume.code), msgspec.convert(volume.described, VolumeDescription).extra, volume=volume)


class Migration(migrations.Migration):
    dependencies = [("boxes", "0001_initial")]
    operations = [migrations.RunPython(place, migrations.RunPython.noop)]
