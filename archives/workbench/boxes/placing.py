"""Derives which box a record or a volume is in from its 盒号: on import, on revision and on rebuild."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any
from uuid import UUID, uuid5

from archives.core import bulk
from archives.core.models import Fonds
from archives.records.models import Record, Volume
from archives.workbench.boxes.models import Box, Placement
from archives.workbench.volumes.codes import named_volume
from infopack.model import Description, ExtraField
from infopack.tables.catalogue_values import is_blank, plain_number, split_code

KEYS = ("盒号", "档案盒号", "HH", "hh")
MARKS = [f'"key":"{key}"' for key in KEYS]
"""One of them is in the JSON of each record that names a box."""


def number_in(extra: Iterable[ExtraField]) -> str:
    """`3` for `003`, `3.0` or `第3盒`; any other number stays as it was written."""
    text = next((plain_number(one.value.strip()) for one in extra if one.key in KEYS), "")
    plain = re.fullmatch(r"第? ?0*([0-9]+) ?[号盒]*", text)
    return "" if is_blank(text) else (plain[1] if plain else text)[:50]


def with_number(extra: list[ExtraField], number: str) -> list[ExtraField]:
    others = [one for one in extra if one.key not in KEYS]
    return [*others, ExtraField(key=KEYS[0], value=number)] if number else others


def series_of(code: str) -> str:
    """A code without its last number."""
    return re.sub(r"[-·._/ ]*\d+\D*$", "", code)


def series_of_record(description: Description) -> str:
    """An item that is numbered within a volume belongs to that volume's series."""
    numbered_within = description.volume and split_code(description.code)[0] == description.volume
    return series_of(description.volume if numbered_within else named_volume(description) or description.code)


def box_uuid(fonds: UUID, series: str, number: str) -> UUID:
    return uuid5(fonds, f"box\n{series}\n{number}")


def _box(fonds: Fonds, series: str, number: str) -> Box:
    values = {"fonds": fonds, "series": series, "number": number}
    return Box.objects.get_or_create(uuid=box_uuid(fonds.uuid, series, number), defaults=values)[0]


def place_records(records: list[Record]) -> None:
    Placement.objects.filter(record__in=bulk.among(record.pk for record in records)).delete()
    box = cache(_box)
    rows: list[tuple[Any, ...]] = []
    # Looking at the text first spares decoding every document of a large import.
    for record in (one for one in records if any(mark in one.document_json for mark in MARKS)):
        if number := number_in((description := record.document.description).extra):
            rows.append((box(record.fonds, series_of_record(description), number).pk, record.pk))
    bulk.insert(Placement, ["box_id", "record_id"], rows)


def place_volume(volume: Volume) -> None:
    Placement.objects.filter(volume=volume).delete()
    if number := number_in(volume.description.extra):
        Placement.objects.create(volume=volume, box=_box(volume.fonds, series_of(volume.code), number))
