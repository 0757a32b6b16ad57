"""The repository's receipt arrives: the records count as transferred, or come back to be mended."""

import json
from collections import defaultdict
from datetime import date, datetime, time

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.store.durability import remove_tree
from archives.models import HoldKind, Record, RecordState, User
from archives.records import holds
from archives.records.large_changes import LargeChange, large_change, require_unchanged
from archives.records.revisions import Draft
from transfers import events
from transfers.models import Transfer
from transfers.office.earlier_builds import handed_over_by, reinstate, version_built_as
from transfers.office.states import ANSWERABLE, move
from transfers.partners import partner_of, update_partner
from transfers.receipts import Receipt
from transfers.signing import parse_fingerprint, read_signed

ANNOTATION = "transfer"
KEPT_YEARS = 5  # 电子档案移交与接收办法, article 7


def verify_receipt(transfer: Transfer, data: bytes, fingerprint: str = "") -> tuple[Receipt, str]:
    """`fingerprint` counts only while the office knows none for its repository."""
    receipt, signer = read_signed(data, Receipt)
    trusted = partner_of(transfer.fonds).fingerprint or parse_fingerprint(fingerprint)
    if not trusted:
        raise Refused(
            _("Give the repository's fingerprint, which is printed on the registration form that it signed.")
        )
    if signer != trusted:
        message = _(
            "The receipt was not signed by your repository: its signer's fingerprint is "
            "%(found)s. Ask the repository."
        )
        raise Refused(message % {"found": signer})
    if receipt.cover_sha256 != transfer.cover_sha256 and not _earlier_build(transfer, receipt):
        message = _(
            "The receipt is for another transfer or an earlier build (%(number)s, %(day)s). Ask "
            "for the one for this build."
        )
        raise Refused(message % {"number": receipt.number, "day": receipt.decided_on})
    return receipt, signer


def enter_receipt(transfer: Transfer, actor: User | None, data: bytes, fingerprint: str = "") -> None:
    """Entering the same receipt again changes nothing."""
    transfer.refresh_from_db()
    receipt, _signer = verify_receipt(transfer, data, fingerprint)
    if transfer.receipt == receipt:
        return
    with large_change(actor) as change:
        codes = _handed_over(transfer, receipt)
        _mark_transferred(change, transfer, receipt, codes)
        with change.turn():
            transfer.refresh_from_db()
            receipt, signer = verify_receipt(transfer, data, fingerprint)
            require_unchanged(codes, _handed_over(transfer, receipt))
            if transfer.receipt != receipt:
                _conclude(transfer, actor, receipt, data)
                update_partner(transfer.fonds, actor, fingerprint=signer)
    remove_tree(transfer.own_folder)


def hold_copies(records: list[Record]) -> None:
    """The office's copy cannot be destroyed before the day that its document names."""
    by_terms = defaultdict(list)
    for record in records:
        if record.state == RecordState.TRANSFERRED and (note := record.document.annotations.get(ANNOTATION)):
            by_terms[note["number"], note["keep_until"]].append(record)
    for (number, day), held in by_terms.items():
        until = timezone.make_aware(datetime.combine(date.fromisoformat(day), time.max))
        holds.place_holds(held, HoldKind.HANDED_OVER, "handed-over", number, until=until)


def _earlier_build(transfer: Transfer, receipt: Receipt) -> int | None:
    """What the repository has accepted is in its holdings, whatever the office has done since."""
    is_awaited = receipt.cover_sha256 == transfer.cover_sha256 and transfer.state in ANSWERABLE
    return version_built_as(transfer, receipt.cover_sha256) if receipt.accepts and not is_awaited else None


def _conclude(transfer: Transfer, actor: User | None, receipt: Receipt, data: bytes) -> None:
    if version := _earlier_build(transfer, receipt):
        reinstate(transfer, actor, version)
    for code, reason in receipt.reasons.items():
        transfer.items.filter(code=code).update(reason=reason)
    action, text = "accept" if receipt.accepts else "return", data.decode(json.detect_encoding(data))
    move(transfer, action, actor, receipt.comment, receipt_json=text, built_in="")


def _handed_over(transfer: Transfer, receipt: Receipt) -> dict[int, str]:
    """The records that become the repository's, each with its code there."""
    if version := _earlier_build(transfer, receipt):
        return handed_over_by(transfer, version)
    items = transfer.items.filter(record__state=RecordState.FILED)
    return dict(items.values_list("record", "code")) if receipt.accepts and not transfer.backup else {}


def _mark_transferred(
    change: LargeChange, transfer: Transfer, receipt: Receipt, codes: dict[int, str]
) -> None:
    day = receipt.decided_on
    same_day = date(1, 3, 1) if (day.month, day.day) == (2, 29) else day
    note = {
        "transfer": str(transfer.uuid),
        "number": transfer.number,
        "repository": receipt.repository,
        "accepted_on": day.isoformat(),
        "keep_until": same_day.replace(year=day.year + KEPT_YEARS).isoformat(),
    }

    def mark(record: Record, draft: Draft) -> None:
        draft.document.state = RecordState.TRANSFERRED.value
        draft.document.annotations[ANNOTATION] = note | {"code": codes[record.pk]}
        draft.detail |= draft.document.annotations[ANNOTATION]

    change.revise(codes, events.RECORD_TRANSFERRED, mark, even_if_frozen=True)
