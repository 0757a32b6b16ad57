"""Filing receipts, for whoever sent the batch."""

from collections.abc import Sequence

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from msgspec import Struct

from archives.core import events, log
from archives.core.models import Event, User
from archives.records import contents
from archives.records.models import Batch, Record

RECEIPT_FETCHED = log.EventKind("record.receipt_fetched", "dissemination", _("Receipt fetched by the sender"))


class SentReceipt(Struct, kw_only=True):
    record: str
    code: str
    identifier: str
    receipt: str  # the text of receipt.json


def records_filed_by(batch: Batch, user: User) -> QuerySet[Record]:
    return Record.objects.visible_to(user).filter(uuid__in=batch.packages.values("record_uuid"))


def hand_over_receipts(batch: Batch, records: Sequence[Record], user: User) -> list[SentReceipt]:
    """A record that was filed again has several receipts; these are the ones of this batch."""
    filings = Event.objects.filter(
        subject=batch.object_id,
        record_uuid__in=[record.uuid for record in records],
        kind__in=[events.RECORD_FILED.name, events.RECORD_REFILED.name],
    )
    versions = {filing.record_uuid: filing.detail["version"] for filing in filings}
    sent = [
        SentReceipt(
            record=str(record.uuid),
            code=record.code,
            identifier=record.identifier,
            receipt=_receipt_of(record, versions[record.uuid]),
        )
        for record in records
    ]
    log.append(RECEIPT_FETCHED.event(user, record=record, subject=batch.object_id) for record in records)
    return sent


def _receipt_of(record: Record, version: int) -> str:
    path = f"receipt/{version}/receipt.json"
    file = next(file for file in record.document.evidence if file.path == path)
    with contents.source_of(record, file).open() as stream:
        return stream.read().decode()
