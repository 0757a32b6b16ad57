"""Article 11 of the Zhejiang filing measures: a year's documents are filed by the next 30 June."""

from collections.abc import Iterable
from datetime import date, datetime

from django.db.models import Q, QuerySet
from django.utils import timezone

from archives.models import Fonds, Record, User
from archives.records.gate import NOTHING, Action
from archives.workbench.prefiling.models import Document, State


def deadline_of(year: int) -> date:
    return date(year + 1, 6, 30)


def filed_late(years: Iterable[int]) -> Q:
    zone = timezone.get_default_timezone()
    late = [
        Q(year=year, filed_at__gte=datetime(year + 1, 7, 1, tzinfo=zone))
        for year in years
        if year < timezone.localdate().year
    ]
    return Q(NOTHING, *late, _connector=Q.OR)


def filed_records(user: User, fonds: Fonds) -> QuerySet[Record]:
    """Those that came as packages, unlike the entries of an old catalogue."""
    return Record.objects.visible_to(user, Action.MANAGE).filter(fonds=fonds, batch_uuid__isnull=False)


def unfiled_documents(user: User, fonds: Fonds) -> QuerySet[Document]:
    waiting = [state for state in State if state != State.FILED]
    return Document.objects.visible_to(user).filter(fonds=fonds, state__in=waiting)
