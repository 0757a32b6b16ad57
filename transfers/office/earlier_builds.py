"""Going back to a build that the repository has accepted. Every build is a version of the stored transfer."""

import hashlib
import json
from typing import Any

from archives.core import vault
from archives.models import RecordState, User
from transfers.models import Item, Transfer, TransferState
from transfers.office.states import move

_PLAN = ("profile", "answers", "backup", "carrier", "capacity", "copies", "read_backs")
_DOCUMENTS = {"cover_json": "transfer.json", "report_json": "report.json", "catalogue_json": "catalogue.json"}


def version_built_as(transfer: Transfer, cover_sha256: str) -> int | None:
    for version in range(vault.store().head(transfer.object_id), 0, -1):
        if _json(transfer, "state.json", version)["state"] == TransferState.BUILT:
            cover = vault.store().read(transfer.object_id, "transfer.json", version)
            if hashlib.sha256(cover).hexdigest() == cover_sha256:
                return version
    return None


def handed_over_by(transfer: Transfer, version: int) -> dict[int, str]:
    """The codes of that build's records that are still the office's. A backup hands over none."""
    if _json(transfer, "state.json", version)["backup"]:
        return {}
    codes = {item["record"]: item["code"] for item in _json(transfer, "items.json", version)}
    own = transfer.fonds.records.filter(state=RecordState.FILED).values_list("uuid", "pk")
    return {pk: codes[str(uuid)] for uuid, pk in own if str(uuid) in codes}


def reinstate(transfer: Transfer, actor: User | None, version: int) -> None:
    """Within `exclusive()`: the transfer gets that build's records and papers back."""
    state = _json(transfer, "state.json", version)
    documents = {
        name: vault.store().read(transfer.object_id, path, version).decode()
        if path in state["documents"]
        else ""
        for name, path in _DOCUMENTS.items()
    }
    known = {str(uuid): pk for uuid, pk in transfer.fonds.records.values_list("uuid", "pk")}
    transfer.items.all().delete()
    items = (
        Item(transfer=transfer, record_id=known[item["record"]], code=item["code"], volume=item["volume"])
        for item in _json(transfer, "items.json", version)
    )
    Item.objects.bulk_create(items, batch_size=500)
    move(transfer, "reinstate", actor, **documents, **{name: state[name] for name in _PLAN})


def _json(transfer: Transfer, path: str, version: int) -> Any:
    return json.loads(vault.store().read(transfer.object_id, path, version))
