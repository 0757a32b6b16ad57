"""Closing a gap: a component that was missing at filing arrives, and becomes the record's next version."""

from pathlib import Path

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.evidence import ReceiptEntry, issue_receipts
from archives.core.models import User
from archives.core.refusals import Refused
from archives.core.transactions import actor_name
from archives.filing.drafting import add_receipt
from archives.records.documents import KeptComponent, RecordDocument
from archives.records.large_changes import large_change
from archives.records.loose_files import vet_files
from archives.records.models import Record
from archives.records.revisions import Draft
from archives.workbench.mending import events
from infopack.model import Collection


def gaps_in(document: RecordDocument) -> dict[int, KeptComponent]:
    """The missing components, by their position."""
    return {n: part for n, part in enumerate(document.components) if part.collection is Collection.MISSING}


def supply_component(
    record: Record,
    position: int,
    path: Path,
    name: str,
    actor: User | None,
    reason: str,
    scan_attestation: str = "",
) -> None:
    gap, version = gaps_in(record.document).get(position), record.version + 1
    if gap is None:
        raise Refused(_("That component is not missing any more. Open the record again."))
    (file,) = vet_files(record.fonds, [(path, name, gap.role)], scan_attestation)
    entry = ReceiptEntry(
        code=record.code,
        title=record.title,
        fonds=record.fonds.code,
        office=record.fonds.name,
        batch="",
        version=version,
        filed_at=timezone.localtime().isoformat(timespec="seconds"),
        filed_by=actor_name(actor),
        files=[(file.name, file.sha256)],
    )
    (receipt,) = issue_receipts([entry], vault.keyring(), tsa_url=settings.LANTAI_TSA_URL)

    def supply(_record: Record, draft: Draft) -> None:
        if draft.version != version:
            raise Refused(_("The record was changed meanwhile. Open it again."))
        component = draft.document.components[position]
        component.collection, component.reason = Collection.SUPPLIED_LATER, reason
        component.file = draft.keep("files", file)
        add_receipt(draft, receipt)
        draft.detail |= {"file": file.name, "sha256": file.sha256, "scan_attestation": scan_attestation}

    with large_change(actor) as change:  # the file may be large, and the store far away
        change.revise([record], events.COMPONENT_SUPPLIED, supply, reason)
        change.commit()
