"""Starting and editing a draft. Nothing here touches a version that has been submitted."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import msgspec
from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext as _

from archives.core.models import Fonds, Role, User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.schedules import events
from archives.schedules.models import EDITABLE, Item, Schedule
from archives.schedules.review import note_step
from infopack.retention import parse_retention
from infopack.tables.schedule import DEEPEST, ScheduleEntry, read_schedule

_STARTERS = Path(__file__).with_name("starters")


def create_draft(
    fonds: Fonds,
    actor: User | None,
    entries: Iterable[ScheduleEntry] = (),
    *,
    title: str = "",
    origin: str = "",
) -> Schedule:
    """`origin` says where the items came from, such as a file's name."""
    require_role(actor, fonds, Role.OFFICER)
    with exclusive():
        versions = fonds.schedules.all()
        first_free = (versions.aggregate(last=Max("version"))["last"] or 0) + 1
        version = next(
            n for n in count(first_free) if not versions.filter(label=f"{fonds.code}-V{n}").exists()
        )
        title = title or f"{fonds.name}文件材料归档范围和档案保管期限表"
        schedule = versions.create(
            fonds=fonds, version=version, label=f"{fonds.code}-V{version}", title=title[:200]
        )
        Item.objects.bulk_create(Item.of(schedule, entry) for entry in entries)
        note_step(schedule, "create", actor, origin)
    return schedule


def copy_as_draft(schedule: Schedule, actor: User | None) -> Schedule:
    entries = [item.entry for item in schedule.items.all()]
    return create_draft(schedule.fonds, actor, entries, title=schedule.title, origin=schedule.label)


def starter_entries(*, government_services: bool = False) -> list[ScheduleEntry]:
    names = ["documents.csv", *(["government-services.csv"] if government_services else [])]
    return [entry for name in names for entry in read_schedule(_STARTERS / name).entries]


@contextmanager
def _editing(schedule: Schedule, actor: User | None) -> Iterator[dict[str, Any]]:
    """Yields the event's detail, to be filled in."""
    with exclusive():
        _require_draft(schedule, actor)
        detail: dict[str, Any] = {"version": schedule.label}
        yield detail
        events.EDITED.write(actor, fonds=schedule.fonds, subject=schedule.object_id, detail=detail)


def _require_draft(schedule: Schedule, actor: User | None) -> None:
    require_role(actor, schedule.fonds, Role.OFFICER)
    if not Schedule.objects.filter(pk=schedule.pk, state__in=EDITABLE).exists():
        raise Refused(_("Only a draft can be changed. Make a new version from this one, and edit that."))


def rename(schedule: Schedule, actor: User | None, *, title: str, label: str) -> None:
    with _editing(schedule, actor) as detail:
        if schedule.fonds.schedules.filter(label=label).exclude(pk=schedule.pk).exists():
            raise Refused(_("Another version is already labelled %(label)s.") % {"label": label})
        schedule.title, schedule.label = title, label
        schedule.save(update_fields=["title", "label"])
        detail |= {"title": title, "label": label}


def delete_draft(schedule: Schedule, actor: User | None) -> None:
    with exclusive():
        _require_draft(schedule, actor)
        events.DELETED.write(
            actor, fonds=schedule.fonds, subject=schedule.object_id, detail={"version": schedule.label}
        )
        schedule.delete()


def save_item(schedule: Schedule, actor: User | None, entry: ScheduleEntry, *, replacing: str = "") -> Item:
    """Add an item, or replace the one numbered `replacing`. A new number takes the items below it along.

    An item added at a number that is taken pushes that item and its later siblings on by one.
    """
    retention = parse_retention(entry.retention) if entry.retention and entry.filed else ""
    entry = msgspec.structs.replace(entry, number=_checked_number(entry.number), retention=retention)
    with _editing(schedule, actor) as detail:
        below, key = [], None
        if replacing:
            old, *below = _existing_branch(schedule, replacing)
            if entry.number.startswith(f"{replacing}."):
                raise Refused(_("An item cannot be moved below itself."))
            key = old.pk  # it is in the address of the item's page
            detail["before"] = msgspec.to_builtins(old.entry)
            branch(schedule, replacing).delete()
        if entry.number != replacing and branch(schedule, entry.number).filter(
            Q() if below else Q(number=entry.number)
        ):
            _make_room(schedule, entry.number)
        item = Item.of(schedule, entry)
        item.pk = key
        item.save()
        Item.objects.bulk_create(_renumbered(one, replacing, entry.number) for one in below)
        detail["after"] = msgspec.to_builtins(entry)
    return item


def remove_item(schedule: Schedule, actor: User | None, number: str) -> None:
    """Remove an item with all below it. The other items keep their numbers."""
    with _editing(schedule, actor) as detail:
        detail["removed"] = [str(item) for item in _existing_branch(schedule, number)]
        branch(schedule, number).delete()


def branch(schedule: Schedule, number: str) -> QuerySet[Item]:
    return schedule.items.filter(Q(number=number) | Q(number__startswith=f"{number}."))


def next_number(schedule: Schedule, parent: str = "") -> str:
    prefix = f"{parent}." if parent else ""
    numbers = schedule.items.filter(number__startswith=prefix).values_list("number", flat=True)
    return f"{prefix}{max((int(n.removeprefix(prefix).split('.')[0]) for n in numbers), default=0) + 1}"


def _existing_branch(schedule: Schedule, number: str) -> list[Item]:
    items = list(branch(schedule, number))
    if not items or items[0].number != number:
        raise Refused(_("Item %(number)s is no longer in this draft.") % {"number": number})
    return items


def _checked_number(typed: str) -> str:
    number = unicodedata.normalize("NFKC", typed).replace("。", ".").strip(" .")
    if not re.fullmatch(rf"\d{{1,4}}(\.\d{{1,4}}){{0,{DEEPEST - 1}}}", number):
        message = _("“%(number)s” is not an item number. Write it like 8.1.2, with at most 10 levels.")
        raise Refused(message % {"number": typed})
    return ".".join(str(int(part)) for part in number.split("."))


def _renumbered(item: Item, old: str, new: str) -> Item:
    number = _checked_number(new + item.number.removeprefix(old))
    moved = Item.of(item.schedule, msgspec.structs.replace(item.entry, number=number))
    moved.pk = item.pk
    return moved


def _make_room(schedule: Schedule, number: str) -> None:
    """Move the run of siblings that begins at `number` on by one."""
    parent, dot, last = number.rpartition(".")
    moved: list[Item] = []
    for position in count(int(last)):
        old, new = f"{parent}{dot}{position}", f"{parent}{dot}{position + 1}"
        if not (items := list(branch(schedule, old))):
            break
        moved += [_renumbered(item, old, new) for item in items]
        branch(schedule, old).delete()
    Item.objects.bulk_create(moved)
