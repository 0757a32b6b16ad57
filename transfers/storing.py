"""Transfers and arrivals as objects in the store, and back. Their files are stored formats."""

from typing import Any
from uuid import UUID

from django.db.models import Q

from archives.core.stored import Data, StoredKind, StoredObject, encode
from archives.core.transactions import Files, Transaction
from archives.models import Record, User
from transfers.models import Arrival, ArrivalState, Item, Transfer
from transfers.models.office import TRANSFER_PREFIX
from transfers.models.repository import ARRIVAL_PREFIX

_STATE_PATH = "state.json"
_ITEMS_PATH = "items.json"
_DOCUMENTS = {
    "cover_json": "transfer.json",
    "receipt_json": "receipt.json",
    "report_json": "report.json",
    "catalogue_json": "catalogue.json",
}
_SHARED = ("fonds", "number", "backup", "created_at", "problem", "history", "year", "state")


class _WithDocuments:
    """The cover, the receipt and the report are files of their own, as they were signed."""

    @classmethod
    def describe(cls, row: Any) -> Data:
        present = sorted(_documents(row))  # those of an earlier attempt stay in the object
        return super().describe(row) | {"documents": present}  # type: ignore[misc]

    @classmethod
    def files(cls, row: Any) -> Files:
        return super().files(row) | _documents(row)  # type: ignore[misc]

    @classmethod
    def restore_parts(cls, row: Any, data: Data, stored: StoredObject) -> None:
        for name, path in _DOCUMENTS.items():
            setattr(row, name, stored.read(path).decode() if path in data["documents"] else "")
        row.save(update_fields=list(_DOCUMENTS))


class Transfers(_WithDocuments, StoredKind[Transfer]):
    model, prefix, path = Transfer, TRANSFER_PREFIX, _STATE_PATH
    columns = (
        *_SHARED,
        *("profile", "answers", "carrier", "capacity", "copies", "attempt", "batch_count", "built_in"),
        "read_backs",
    )

    @classmethod
    def files(cls, row: Transfer) -> Files:
        rows = row.items.values_list("record__uuid", "code", "volume", "reason")
        items = [dict(zip(("record", "code", "volume", "reason"), one, strict=True)) for one in rows]
        return {**super().files(row), _ITEMS_PATH: encode(items)}

    @classmethod
    def restore_parts(cls, row: Transfer, data: Data, stored: StoredObject) -> None:
        super().restore_parts(row, data, stored)
        known = dict(Record.objects.filter(fonds=row.fonds).values_list("uuid", "pk"))
        row.items.all().delete()
        Item.objects.bulk_create(
            (
                Item(transfer=row, record_id=pk, **item)
                for item in stored.json(_ITEMS_PATH)
                if (pk := known.get(UUID(item.pop("record"))))
            ),
            batch_size=500,
        )


class Arrivals(_WithDocuments, StoredKind[Arrival]):
    model, prefix, path = Arrival, ARRIVAL_PREFIX, _STATE_PATH
    columns = (*_SHARED, "route", "digest", "signer", "record_count", "decision", "batch")
    stored_when = Q(state__in=[ArrivalState.ACCEPTED, ArrivalState.RETURNED])


def store_transfer(transaction: Transaction, transfer: Transfer, actor: User | None) -> None:
    Transfers.store(transaction, transfer, actor, str(transfer.state))


def store_arrival(transaction: Transaction, arrival: Arrival, actor: User | None) -> None:
    Arrivals.store(transaction, arrival, actor, str(arrival.state))


def index_stored() -> None:
    Transfers.restore_all()
    Arrivals.restore_all()


def _documents(row: Transfer | Arrival) -> dict[str, bytes]:
    return {path: text.encode() for name, path in _DOCUMENTS.items() if (text := getattr(row, name))}
