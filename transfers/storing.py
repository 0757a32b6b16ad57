"""Transfers and arrivals as objects in the store, and back. Their files are stored formats."""

import json
from collections.abc import Iterator
from typing import Any
from uuid import UUID

from archives.core import vault
from archives.core.transactions import Files, Transaction
from archives.models import Batch, Fonds, Record, User
from transfers.models import Arrival, Item, Transfer
from transfers.models.office import TRANSFER_PREFIX
from transfers.models.repository import ARRIVAL_PREFIX

_STATE_PATH = "state.json"
_ITEMS_PATH = "items.json"
_DOCUMENTS = {"cover_json": "transfer.json", "receipt_json": "receipt.json", "report_json": "report.json"}
_SHARED = ["uuid", "number", "backup", "created_at", "problem", "history", "year", "state"]
_OF_TRANSFER = [
    *_SHARED,
    *(
        "profile",
        "answers",
        "carrier",
        "capacity",
        "copies",
        "attempt",
        "batch_count",
        "built_in",
        "read_backs",
    ),
]
_OF_ARRIVAL = [*_SHARED, "route", "digest", "signer", "record_count", "decision"]


def store_transfer(transaction: Transaction, transfer: Transfer, actor: User | None) -> None:
    rows = transfer.items.values_list("record__uuid", "code", "volume", "reason")
    items = [dict(zip(("record", "code", "volume", "reason"), row, strict=True)) for row in rows]
    _stage(transaction, transfer, _OF_TRANSFER, {}, {_ITEMS_PATH: _encode(items)}, actor)


def store_arrival(transaction: Transaction, arrival: Arrival, actor: User | None) -> None:
    _stage(transaction, arrival, _OF_ARRIVAL, {"batch": arrival.batch and arrival.batch.uuid}, {}, actor)


def index_stored() -> None:
    for object_id, _state, values in _stored(TRANSFER_PREFIX, _OF_TRANSFER):
        transfer, _created = Transfer.objects.update_or_create(uuid=values["uuid"], defaults=values)
        known = dict(Record.objects.filter(fonds=transfer.fonds).values_list("uuid", "pk"))
        items = json.loads(vault.store().read(object_id, _ITEMS_PATH))
        transfer.items.all().delete()
        Item.objects.bulk_create(
            (
                Item(transfer=transfer, record_id=pk, **item)
                for item in items
                if (pk := known.get(UUID(item.pop("record"))))
            ),
            batch_size=500,
        )
    for _object_id, state, values in _stored(ARRIVAL_PREFIX, _OF_ARRIVAL):
        values["batch"] = Batch.objects.filter(uuid=state["batch"]).first()
        Arrival.objects.update_or_create(uuid=values["uuid"], defaults=values)


def _encode(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, indent=1, default=str).encode()


def _stage(
    transaction: Transaction,
    subject: Transfer | Arrival,
    fields: list[str],
    links: dict[str, Any],
    files: Files,
    actor: User | None,
) -> None:
    assert subject.fonds
    state = {"format": 1, "fonds": subject.fonds.uuid} | {name: getattr(subject, name) for name in fields}
    documents = {path: text.encode() for name, path in _DOCUMENTS.items() if (text := getattr(subject, name))}
    present = {"documents": sorted(documents)}  # those of an earlier attempt stay in the object
    transaction.stage(
        subject.object_id,
        {_STATE_PATH: _encode(state | links | present), **documents, **files},
        message=str(subject.state),
        actor=actor,
    )


def _stored(prefix: str, fields: list[str]) -> Iterator[tuple[str, dict[str, Any], dict[str, Any]]]:
    store = vault.store()
    for object_id in store.object_ids(prefix):
        state = json.loads(store.read(object_id, _STATE_PATH))
        values = {name: state[name] for name in fields} | {"fonds": Fonds.objects.get(uuid=state["fonds"])}
        for name, path in _DOCUMENTS.items():
            values[name] = store.read(object_id, path).decode() if path in state["documents"] else ""
        yield object_id, state, values
