"""An appraisal's own object in the store, from its approval on."""

from django.db.models import Q

from archives.core.models import User
from archives.core.stored import Data, StoredKind, StoredObject
from archives.core.transactions import Transaction
from archives.disposal.models import APPRAISAL_PREFIX, Appraisal, Item, State
from archives.records.models import Record

PATH = "appraisal.json"
_ITEM_FIELDS = ("decision", "old_retention", "new_retention", "reason")


class Appraisals(StoredKind[Appraisal]):
    model, prefix, path = Appraisal, APPRAISAL_PREFIX, PATH
    columns = ("fonds", "number", "state", "comment", "signatures")
    stored_when = Q(state__in=[State.APPROVED, State.COMPLETED])

    @classmethod
    def describe(cls, row: Appraisal) -> Data:
        items = row.items.values("record__uuid", "record__code", *_ITEM_FIELDS)
        return super().describe(row) | {"items": list(items)}

    @classmethod
    def restore_parts(cls, row: Appraisal, data: Data, stored: StoredObject) -> None:
        for item in data["items"]:
            if record := Record.objects.filter(uuid=item["record__uuid"]).first():
                decided = {name: item[name] for name in _ITEM_FIELDS}
                Item.objects.update_or_create(appraisal=row, record=record, defaults=decided)


def store_appraisal(transaction: Transaction, appraisal: Appraisal, actor: User | None) -> None:
    Appraisals.store(transaction, appraisal, actor, f"appraisal {appraisal.state}")
