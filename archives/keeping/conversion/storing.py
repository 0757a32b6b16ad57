"""A plan's own object in the store, and back. `conversion.json` is a stored format."""

import json

import msgspec

from archives.core.models import User
from archives.core.stored import Data, StoredKind, StoredObject
from archives.core.transactions import Files, Transaction
from archives.keeping.conversion.models import PLAN_PREFIX, Item, Plan, State
from archives.records.models import RecordFile

PLAN_PATH, ITEMS_PATH = "conversion.json", "items.jsonl"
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


class Plans(StoredKind[Plan]):
    model, prefix, path = Plan, PLAN_PREFIX, PLAN_PATH
    columns = ("fonds", "number", "target", "reason", "state", "steps")

    @classmethod
    def files(cls, row: Plan) -> Files:
        items = (
            {"file": file, "copy": copy, **dict(zip(_ITEM_FIELDS, values, strict=True))}
            for file, copy, *values in row.items.values_list("file__uuid", "copy__uuid", *_ITEM_FIELDS)
        )
        return {**super().files(row), ITEMS_PATH: msgspec.json.Encoder().encode_lines(items)}

    @classmethod
    def restore_columns(cls, data: Data) -> Plan:
        """A plan that the database still has is left alone: its rows may be ahead of the store."""
        if data["state"] == State.RUNNING:  # its job went with the database
            data["state"] = State.APPROVED
        return Plan.objects.filter(uuid=data["uuid"]).first() or super().restore_columns(data)

    @classmethod
    def restore_parts(cls, row: Plan, data: Data, stored: StoredObject) -> None:
        items = [
            Item(plan=row, file_id=_row_of(item.pop("file")), copy_id=_row_of(item.pop("copy")), **item)
            for item in map(json.loads, stored.lines(ITEMS_PATH))
        ]
        Item.objects.bulk_create(items, batch_size=500, ignore_conflicts=True)


def store_plan(transaction: Transaction, plan: Plan, actor: User | None) -> None:
    Plans.store(transaction, plan, actor, f"conversion {plan.state}")


def _row_of(uuid: str | None) -> int | None:
    return RecordFile.objects.filter(uuid=uuid).values_list("pk", flat=True).first() if uuid else None
