"""Approved versions as objects in the store, and back. `schedule.json` is a stored format."""

from uuid import UUID

import msgspec
from django.db.models import Q

from archives.core.models import User
from archives.core.stored import Data, StoredKind, StoredObject
from archives.core.transactions import Transaction
from archives.schedules.models import SCHEDULE_PREFIX, Item, Schedule, State
from infopack.tables.schedule import ScheduleEntry

SCHEDULE_PATH = "schedule.json"


class StoredSchedule(msgspec.Struct, kw_only=True):
    format: int = 1
    uuid: UUID
    fonds: UUID
    version: int
    label: str
    title: str
    state: str
    history: list[dict[str, str]]
    items: list[ScheduleEntry]


class Schedules(StoredKind[Schedule]):
    model, prefix, path = Schedule, SCHEDULE_PREFIX, SCHEDULE_PATH
    columns = ("fonds", "version", "label", "title", "state", "history")
    stored_when = Q(state__in=[State.APPROVED, State.IN_FORCE, State.SUPERSEDED])
    audited = (*columns, "items")

    @classmethod
    def describe(cls, row: Schedule) -> Data:
        return super().describe(row) | {"items": [item.entry for item in row.items.all()]}

    @classmethod
    def restore_parts(cls, row: Schedule, data: Data, stored: StoredObject) -> None:
        row.items.all().delete()
        Item.objects.bulk_create(Item.of(row, entry) for entry in msgspec.convert(data, StoredSchedule).items)


def store_schedule(transaction: Transaction, schedule: Schedule, actor: User | None) -> None:
    Schedules.store(transaction, schedule, actor, f"schedule {schedule.state}")
