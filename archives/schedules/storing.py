"""Approved versions as objects in the store, and back. `schedule.json` is a stored format."""

from uuid import UUID

import msgspec

from archives.core import vault
from archives.core.models import Fonds, User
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


def store_schedule(transaction: Transaction, schedule: Schedule, actor: User | None) -> None:
    stored = StoredSchedule(
        uuid=schedule.uuid,
        fonds=schedule.fonds.uuid,
        version=schedule.version,
        label=schedule.label,
        title=schedule.title,
        state=str(schedule.state),
        history=schedule.history,
        items=[item.entry for item in schedule.items.all()],
    )
    data = msgspec.json.format(msgspec.json.encode(stored), indent=1)
    transaction.stage(
        schedule.object_id, {SCHEDULE_PATH: data}, message=f"schedule {stored.state}", actor=actor
    )


def index_stored_schedules() -> None:
    store = vault.store()
    found = [
        msgspec.json.decode(store.read(object_id, SCHEDULE_PATH), type=StoredSchedule)
        for object_id in store.object_ids(SCHEDULE_PREFIX)
    ]
    # The one in force comes last, after its predecessor has made room.
    for stored in sorted(found, key=lambda stored: stored.state == State.IN_FORCE):
        values = {name: getattr(stored, name) for name in ("version", "label", "title", "state", "history")}
        fonds = Fonds.objects.get(uuid=stored.fonds)
        schedule, _created = Schedule.objects.update_or_create(
            uuid=stored.uuid, defaults=values | {"fonds": fonds}
        )
        schedule.items.all().delete()
        Item.objects.bulk_create(Item.of(schedule, entry) for entry in stored.items)
