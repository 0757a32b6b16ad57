"""Which events belong to a record."""

from django.db.models import Q, QuerySet

from archives.core.models import Event
from archives.records.models import Record


def history_of(record: Record) -> QuerySet[Event]:
    """A record's events, with those of the batch or the imported catalogue that brought it."""
    origins = [record.document.listed_in] if record.document.listed_in else []
    if record.batch_uuid:
        origins.append(f"urn:lantai:batch:{record.batch_uuid}")
    return Event.objects.filter(Q(record_uuid=record.uuid) | Q(subject__in=origins, record_uuid=None))
