"""A plan's own object in the store, and back. `conversion.json` is a stored format."""

import json

from archives.core import vault
from archives.core.models import Fonds, User
from archives.core.transactions import Transaction
from archives.keeping.conversion.models import PLAN_PREFIX, Item, Plan, State
from archives.records.models import RecordFile

PLAN_PATH, ITEMS_PATH = "conversion.json", "items.jsonl"
_FIELDS = ("number", "target", "reason", "state", "steps")
_ITEM_FIELDS = (
    "position",
    "code",
    "source_format",
    "source_sha256",
    "copy_sha256",
    "outcome",
    "result",
    "review",
)


def store_plan(transaction: Transaction, plan: Plan, actor: User | None) -> None:
    data = {"format": 1, "uuid": plan.uuid, "fonds": plan.fonds.uuid}
    data |= {name: getattr(plan, name) for name in _FIELDS}
    items = (
        {"file": file, "copy": copy, **dict(zip(_ITEM_FIELDS, values, strict=True))}
        for file, copy, *values in plan.items.values_list("file__uuid", "copy__uuid", *_ITEM_FIELDS)
    )
    files = {
        PLAN_PATH: json.dumps(data, ensure_ascii=False, indent=1, default=str).encode(),
        ITEMS_PATH: "".join(
            json.dumps(item, ensure_ascii=False, default=str) + "\n" for item in items
        ).encode(),
    }
    transaction.stage(plan.object_id, files, message=f"conversion {plan.state}", actor=actor)


def index_plans() -> None:
    """A plan that the database still has is left alone: its rows may be ahead of the store."""
    store, known = vault.store(), {plan.object_id for plan in Plan.objects.all()}
    for object_id in sorted(set(store.object_ids(PLAN_PREFIX)) - known):
        data = json.loads(store.read(object_id, PLAN_PATH))
        if data["state"] == State.RUNNING:  # its job went with the database
            data["state"] = State.APPROVED
        values = {name: data[name] for name in _FIELDS}
        plan = Plan.objects.create(uuid=data["uuid"], fonds=Fonds.objects.get(uuid=data["fonds"]), **values)
        items = map(json.loads, store.read(object_id, ITEMS_PATH).splitlines())
        Item.objects.bulk_create(
            (
                Item(
                    plan=plan,
                    file_id=_row_of(item["file"]),
                    copy_id=_row_of(item["copy"]),
                    **{name: item[name] for name in _ITEM_FIELDS},
                )
                for item in items
            ),
            batch_size=500,
        )


def _row_of(uuid: str | None) -> int | None:
    return RecordFile.objects.filter(uuid=uuid).values_list("pk", flat=True).first() if uuid else None
