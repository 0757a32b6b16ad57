"""An appraisal's own object in the store, from its approval on."""

import json

from archives.core import vault
from archives.core.models import Fonds, User
from archives.core.transactions import Transaction
from archives.disposal.models import APPRAISAL_PREFIX, Appraisal, Item
from archives.records.models import Record

PATH = "appraisal.json"
_FIELDS = ("number", "state", "comment", "signatures")
_ITEM_FIELDS = ("decision", "old_retention", "new_retention", "reason")


def store_appraisal(transaction: Transaction, appraisal: Appraisal, actor: User | None) -> None:
    data = {
        "format": 1,
        "uuid": appraisal.uuid,
        "fonds": appraisal.fonds.uuid,
        **{name: getattr(appraisal, name) for name in _FIELDS},
        "items": list(appraisal.items.values("record__uuid", "record__code", *_ITEM_FIELDS)),
    }
    text = json.dumps(data, ensure_ascii=False, indent=1, default=str)
    transaction.stage(
        appraisal.object_id, {PATH: text.encode()}, message=f"appraisal {appraisal.state}", actor=actor
    )


def index_appraisals() -> None:
    for object_id in vault.store().object_ids(APPRAISAL_PREFIX):
        data = json.loads(vault.store().read(object_id, PATH))
        values = {name: data[name] for name in _FIELDS} | {"fonds": Fonds.objects.get(uuid=data["fonds"])}
        appraisal, _created = Appraisal.objects.update_or_create(uuid=data["uuid"], defaults=values)
        for item in data["items"]:
            if record := Record.objects.filter(uuid=item["record__uuid"]).first():
                decided = {name: item[name] for name in _ITEM_FIELDS}
                Item.objects.update_or_create(appraisal=appraisal, record=record, defaults=decided)
