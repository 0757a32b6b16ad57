"""The years that an office has yet to hand over."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Count, Min, Q, Sum
from django.utils import timezone

from archives.models import Fonds, Record, Role
from archives.records.gate import Action
from transfers.deferrals import deferred_until
from transfers.models import Transfer
from transfers.models.handover import BULKY
from transfers.office import scope

YEARS = 5
_DUE, _SOON = timedelta(days=183), timedelta(days=366)


@dataclass(frozen=True)
class DueYear:
    fonds: Fonds
    year: int
    records: int
    size: int
    deadline: date
    deferred: bool
    transfer: Transfer | None

    @property
    def state(self) -> str:
        return urgency(self.deadline)


def urgency(deadline: date) -> str:
    left = deadline - timezone.localdate()
    return "overdue" if left.days < 0 else "due" if left <= _DUE else "soon" if left <= _SOON else "later"


def deadline_of(year: int, first_date: str | None = None) -> date:
    """Five years from the year's earliest record. An unknown month or day counts as the last."""
    own_year, month, day = [*map(int, (first_date or str(year)).split("-")), 0, 0][:3]
    due_year, month = min(own_year + YEARS, date.max.year), month or 12
    last_day = calendar.monthrange(due_year, month)[1]
    return date(due_year, month, min(day or last_day, last_day))


def due_years(user: Any) -> list[DueYear]:
    """The most urgent first."""
    found = []
    for fonds in user.fonds_with(Role.OFFICER):
        records = Record.objects.visible_to(user, Action.MANAGE) & scope.electronic_records(fonds)
        years = records.filter(retention__in=scope.retentions_that_go(fonds)).exclude(year=None)
        totals = (
            years.order_by()
            .values("year")
            .annotate(count=Count("pk"), bytes=Sum("size"), first=Min("date", filter=~Q(date="")))
        )
        under_way = Transfer.objects.filter(fonds=fonds, backup=False).unfinished().defer(*BULKY)
        transfers = {transfer.year: transfer for transfer in under_way}
        for row in totals:
            year = row["year"]
            own, later = deadline_of(year, row["first"]), deferred_until(fonds, year)
            deadline = max(own, later or own)
            found.append(
                DueYear(
                    fonds, year, row["count"], row["bytes"], deadline, deadline > own, transfers.get(year)
                )
            )
    return sorted(found, key=lambda due: (due.deadline, due.fonds.code))
