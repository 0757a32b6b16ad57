"""What the office changed after the accepted build was made. None of it has reached the repository."""

from django.db.models import QuerySet

from archives.models import Event
from transfers import events
from transfers.models import Transfer, TransferState

# The events that change what a transfer carries. Their names are stored for good.
_CARRIED = (
    "access.level_reviewed",
    "record.corrected",
    "record.refiled",
    "record.retention_extended",
    "record.component_supplied",
    "record.scans_attached",
)


def later_changes(transfer: Transfer) -> QuerySet[Event]:
    cover = transfer.cover
    if transfer.state != TransferState.ACCEPTED or transfer.backup or not cover:
        return Event.objects.none()
    builds = Event.objects.filter(subject=transfer.object_id, kind=events.OF_TRANSFER["pass"].name)
    built = next((event for event in builds if event.detail.get("attempt") == cover.attempt), None)
    if built is None:
        return Event.objects.none()
    return Event.objects.filter(
        sequence__gt=built.sequence,
        kind__in=_CARRIED,
        record_uuid__in=transfer.records.values("uuid"),
        detail_json__contains='"record_sha256"',  # a review that changed nothing made no version
    )
