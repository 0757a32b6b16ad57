"""Putting records and volumes into boxes, and boxes onto shelves. The caller has asked the gate."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import count
from typing import Any, TypeVar

import msgspec
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archives.core.models import User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.records.large_changes import large_change
from archives.records.models import Record, Volume
from archives.records.revisions import Draft
from archives.records.volumes import store_version
from archives.workbench.boxes import events, placing
from archives.workbench.boxes.models import Box, BoxQuerySet
from archives.workbench.boxes.storing import StoredBoxes
from infopack.progress import chunks

MOST_RECORDS = 2000
Thing = TypeVar("Thing", Record, Volume)


def refuse_if_too_many(rows: QuerySet[Any]) -> None:
    if rows.count() > MOST_RECORDS:
        raise Refused(
            _("Select at most %(most)d records, such as one year and retention.") % {"most": MOST_RECORDS}
        )


def kind_of_record(record: Record) -> tuple[Any, ...]:
    """Items of different categories, years, retentions or departments never share a box, but in a volume."""
    own = [] if record.volume_id else [record.year, record.retention, record.department_id]
    return record.fonds_id, placing.series_of_record(record.document.description), record.category, *own


def _kind_of_volume(volume: Volume) -> tuple[Any, ...]:
    return volume.fonds_id, placing.series_of(volume.code), volume.category, volume.retention


def divide(
    things: Iterable[Thing], kind_of: Callable[[Thing], tuple[Any, ...]], per_box: int | None
) -> Iterator[list[Thing]]:
    """What goes into each box."""
    kinds = defaultdict(list)
    for thing in things:
        kinds[kind_of(thing)].append(thing)
    for alike in kinds.values():
        yield from map(list, chunks(alike, per_box or len(alike)))


def _numbers(
    things: QuerySet[Thing],
    kind_of: Callable[[Thing], tuple[Any, ...]],
    first: int | None,
    per_box: int | None,
) -> dict[int, str]:
    """By id, each thing's box number. Without a `first`, each series goes on after its last box."""
    refuse_if_too_many(things)
    numbers: dict[int, str] = {}
    counters: dict[tuple[Any, ...], Iterator[int]] = {}
    for filling in divide(things.defer(None).order_by("sort_key", "pk"), kind_of, per_box):
        fonds, series = kind_of(filling[0])[:2]
        if (key := () if first else (fonds, series)) not in counters:
            # A box that was shelved keeps its number when it is empty, or a new one would inherit its place.
            boxes = Box.objects.filter(fonds=fonds, series=series).exclude(placements=None, room="")
            used = [int(text) for text in boxes.values_list("number", flat=True) if text.isdecimal()]
            counters[key] = count(first or max(used, default=0) + 1)
        numbers |= dict.fromkeys((thing.pk for thing in filling), str(next(counters[key])))
    return numbers


def pack_records(
    records: QuerySet[Record], actor: User | None, first_box: int | None = None, per_box: int | None = None
) -> None:
    """A number that a box of the series has already adds to that box."""
    _renumber(_numbers(records, kind_of_record, first_box, per_box), {}, actor)


def pack_volumes(
    volumes: QuerySet[Volume], actor: User | None, first_box: int | None = None, per_box: int | None = None
) -> None:
    """Their items go with them, also those that had a box of their own."""
    volumes = volumes.exclude(pk__in=Volume.objects.destroyed())
    apart = Record.objects.filter(volume__in=volumes).exclude(placement=None).values_list("pk", flat=True)
    _renumber(dict.fromkeys(apart, ""), _numbers(volumes, _kind_of_volume, first_box, per_box), actor)


def empty(boxes: BoxQuerySet, actor: User | None) -> None:
    refuse_if_too_many(records := Record.objects.filter(placement__box__in=boxes))
    volumes = Volume.objects.filter(placement__box__in=boxes).values_list("pk", flat=True)
    _renumber(dict.fromkeys(records.values_list("pk", flat=True), ""), dict.fromkeys(volumes, ""), actor)


def _renumber(records: Mapping[int, str], volumes: Mapping[int, str], actor: User | None) -> None:
    """All or none. An empty number takes a thing out of its box."""

    def renumbered(description: Any, number: str, detail: dict[str, Any]) -> bool:
        old = placing.number_in(description.extra)
        description.extra, detail["box"] = placing.with_number(description.extra, number), number or old
        return old != number

    def edit(record: Record, draft: Draft) -> bool:
        return renumbered(draft.document.description, records[record.pk], draft.detail)

    with large_change(actor) as change:
        change.revise([pk for pk, number in records.items() if number], events.PACKED, edit)
        change.revise([pk for pk, number in records.items() if not number], events.UNPACKED, edit)
        with change.turn() as transaction:
            for volume in Volume.objects.filter(pk__in=volumes).select_related("fonds"):
                description, number = volume.description, volumes[volume.pk]
                if renumbered(description, number, detail := dict[str, Any]()):
                    volume.described = msgspec.to_builtins(description)
                    store_version(
                        transaction, volume, events.PACKED if number else events.UNPACKED, actor, **detail
                    )


def shelve(boxes: QuerySet[Box], actor: User | None, room: str, cabinet: str = "", shelf: str = "") -> int:
    """Returns how many stood elsewhere."""
    with exclusive() as transaction:
        moved = list(boxes.exclude(room=room, cabinet=cabinet, shelf=shelf).select_related("fonds"))
        for box in moved:
            before = "/".join(filter(None, (box.room, box.cabinet, box.shelf)))
            box.room, box.cabinet, box.shelf = room, cabinet, shelf
            box.save()
            StoredBoxes.store(transaction, box, actor, events.SHELVED.name)
            place = "/".join(filter(None, (room, cabinet, shelf)))
            detail = {"box": box.number, "place": [before, place]}
            events.SHELVED.write(actor, fonds=box.fonds, subject=box.object_id, detail=detail)
    return len(moved)
