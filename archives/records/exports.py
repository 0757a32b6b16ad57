"""Logging that catalogue entries left Lantai in a table."""

from typing import Any

from django.db.models import Count, QuerySet

from archives.core import events, log
from archives.core.models import Fonds, User
from archives.records.models import Record


def log_export(actor: User | None, records: QuerySet[Record], **detail: Any) -> None:
    """One event for each fonds that the records belong to."""
    counts = dict(records.order_by().values_list("fonds").annotate(Count("pk")))
    log.append(
        events.CATALOGUE_EXPORTED.event(actor, fonds=fonds, detail=detail | {"records": counts[fonds.pk]})
        for fonds in Fonds.objects.filter(pk__in=counts)
    )
