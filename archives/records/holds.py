"""Holds keep a record from being destroyed. Whoever places or lifts one logs why."""

from collections.abc import Iterable
from datetime import datetime

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.records.models import Hold, HoldKind, Record


def standing_holds() -> QuerySet[Hold]:
    return Hold.objects.filter(Q(until=None) | Q(until__gt=timezone.now()))


def paper_lent() -> QuerySet[Hold]:
    """Grants and approvals place holds of the same kind, though nothing leaves the shelf."""
    return standing_holds().filter(kind=HoldKind.LOAN, reference__startswith="loan:")


def place_holds(
    records: Iterable[Record], kind: str, reference: str, reason: str, *, until: datetime | None = None
) -> None:
    holds = [Hold(record=r, kind=kind, reference=reference, reason=reason, until=until) for r in records]
    Hold.objects.bulk_create(
        holds, update_conflicts=True, unique_fields=["record", "reference"], update_fields=["reason", "until"]
    )


def lift_holds(reference: str) -> None:
    Hold.objects.filter(reference=reference).delete()


def refuse_if_frozen(record: Record) -> None:
    if hold := standing_holds().filter(record=record, kind=HoldKind.TRANSFER).first():
        message = _(
            "%(code)s is in a transfer (%(reason)s) and cannot be changed. Take the transfer back "
            "on its page if it has not been sent, or wait until it has ended."
        )
        raise Refused(message % {"code": record.code, "reason": hold.reason})
