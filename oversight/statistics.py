"""A fonds in figures. Every table counts only what the gate gives the user."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import TruncMonth, TruncYear
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext, pgettext_lazy

from access.applications import authority
from access.applications.events import LENT
from access.applications.models.applications import State, UseMode
from access.reading.events import COPY_ISSUED, PAGE_READ
from archives.core.events import FILE_DOWNLOADED
from archives.core.log import events_visible_to
from archives.disposal.events import DESTROYED
from archives.models import (
    Batch,
    BatchState,
    Event,
    Fonds,
    Level,
    Record,
    RecordFile,
    RecordState,
    Seat,
    User,
    Volume,
)
from archives.records.categories import name_of
from archives.records.gate import Action
from archives.records.models.batches import Channel
from archives.records.volume_contents import STANDS_FOR_VOLUME
from infopack.retention import retention_label
from oversight import filing_year
from oversight.tables import Measure, Table, tabulate
from pagekit.display import Label, as_text
from transfers.events import RECORD_TRANSFERRED
from transfers.models import Arrival, ArrivalState, Transfer, TransferState
from transfers.office.scope import retentions_that_go


@dataclass(frozen=True)
class Scope:
    """With a `year`, what happened is counted for that year alone, month by month."""

    user: User
    fonds: Fonds
    year: int | None = None

    @cached_property
    def records(self) -> QuerySet[Record]:
        records = Record.objects.visible_to(self.user, Action.MANAGE).filter(fonds=self.fonds)
        return records.exclude(STANDS_FOR_VOLUME)

    @cached_property
    def events(self) -> QuerySet[Event]:
        return events_visible_to(self.user).filter(fonds_uuid=self.fonds.uuid)

    def during(self, rows: QuerySet[Any], field: str) -> QuerySet[Any]:
        return rows.filter(**{f"{field}__year": self.year}) if self.year else rows

    def over_time(self, title: str, rows: QuerySet[Any], field: str, measures: list[Measure]) -> Table:
        period, form = (TruncMonth(field), "%Y-%m") if self.year else (TruncYear(field), "%Y")
        rows = self.during(rows, field).annotate(period=period)
        return tabulate(title, _("Period"), rows, "period", measures, lambda start: f"{start:{form}}")


def _named(choices: Iterable[tuple[str, Label]]) -> Callable[[str], str]:
    names = dict(choices)
    return lambda value: str(names.get(value, value))


def _count(label: str, **terms: Any) -> Measure:
    return Measure(label, Count("pk", filter=Q(**terms) or None))


def holdings(scope: Scope) -> Iterator[Table]:
    size = Measure(_("Size"), Sum("size"), is_size=True)
    measures = [_count(pgettext("count", "Records")), _count(_("With files"), file_count__gt=0), size]
    for title, heading, field, name in (
        (_("Holdings by year"), _("Year"), "year", str),
        (_("Holdings by category"), _("Category"), "category", lambda code: name_of(scope.fonds, code)),
        (_("Holdings by retention"), _("Retention"), "retention", lambda v: as_text(retention_label(v))),
        (_("Holdings by access level"), _("Access level"), "level", _named(Level.choices)),
    ):
        yield tabulate(title, heading, scope.records, field, measures, name)
        if field != "level":
            yield from _volumes(scope, heading, field, name)
    files = RecordFile.objects.visible_to(scope.user, Action.MANAGE).components()
    files = files.filter(record__fonds=scope.fonds)
    counted = [_count(pgettext("count", "Files")), size]
    yield tabulate(_("Components by format"), _("Format"), files, "format", counted, str.upper)
    destroyed = scope.events.filter(kind=DESTROYED.name)
    yield scope.over_time(_("Records destroyed"), destroyed, "at", measures[:1])


def _volumes(scope: Scope, heading: str, field: str, name: Callable[[Any], str]) -> Iterator[Table]:
    """卷, with the 件 that are in them. Those are among the holdings too."""
    volumes = Volume.objects.visible_to(scope.user, Action.MANAGE).filter(fonds=scope.fonds)
    volumes = volumes.exclude(pk__in=Volume.objects.destroyed())
    if volumes.exists():
        measures = [
            Measure(_("Number of volumes"), Count("pk", distinct=True)),
            Measure(_("Items in the volumes"), Count("items", filter=Q(items__in=scope.records))),
        ]
        yield tabulate(_("Volumes: %(by)s") % {"by": heading}, heading, volumes, field, measures, name)


def filing(scope: Scope) -> Iterator[Table]:
    batches = Batch.objects.visible_to(scope.user).filter(fonds=scope.fonds)
    filed = batches.filter(state__in=[BatchState.FILED, BatchState.REGISTERED])
    packages, number = Measure(_("Packages"), Sum("package_count")), _count(pgettext("count", "Batches"))
    measures = [packages, number, Measure(_("Size"), Sum("size"), is_size=True)]
    yield scope.over_time(_("Packages filed"), filed, "filed_at", measures)
    lately, received = scope.during(filed, "filed_at"), scope.during(batches, "received_at")
    yield tabulate(_("Filing by channel"), _("Channel"), lately, "channel", measures, _named(Channel.choices))
    outcomes = [number, packages, Measure(_("Failed packages"), Sum("failed_count"))]
    yield tabulate(_("Batches by state"), _("State"), received, "state", outcomes, _named(BatchState.choices))
    if scope.fonds.seat == Seat.OFFICE:
        records = filing_year.filed_records(scope.user, scope.fonds)
        years = records.exclude(year=None).order_by().values_list("year", flat=True).distinct()
        late = Measure(_("After 30 June"), Count("pk", filter=filing_year.filed_late(filter(None, years))))
        measures = [_count(pgettext("count", "Records")), late, _count(_("With a gap"), has_gap=True)]
        yield tabulate(_("Filing by the records' year"), _("Year"), records, "year", measures)


def use(scope: Scope) -> Iterator[Table]:
    applications = authority.visible_to(scope.user).filter(fonds=scope.fonds)
    measures = [
        _count(pgettext("count", "Applications")),
        _count(pgettext("count", "Approved"), approved_at__isnull=False),
        _count(pgettext("count", "Rejected"), state=State.REJECTED),
        _count(_("From outside"), outside=True),
    ]
    yield scope.over_time(_("Applications for use"), applications, "submitted_at", measures)
    applications = scope.during(applications, "submitted_at")
    yield tabulate(
        _("Applications by mode"), _("Mode"), applications, "mode", measures, _named(UseMode.choices)
    )
    kinds = {
        PAGE_READ.name: _("Pages read"),
        FILE_DOWNLOADED.name: _("Files downloaded"),
        COPY_ISSUED.name: pgettext("count", "Certified copies"),
        LENT.name: _("Paper lent"),
    }
    measures = [Measure(_("Records used"), Count("record_uuid", distinct=True))]
    measures += [_count(label, kind=kind) for kind, label in kinds.items()]
    used = scope.events.filter(kind__in=kinds, outcome="success")
    yield scope.over_time(_("Use as logged"), used, "at", measures)


def transfer(scope: Scope) -> Iterator[Table]:
    measures = [_count(pgettext("count", "Transfers")), _count(_("Registered backups"), backup=True)]
    if scope.fonds.seat == Seat.REPOSITORY:
        arrivals = Arrival.objects.visible_to(scope.user).filter(fonds=scope.fonds)
        yield scope.over_time(_("Transfers received"), arrivals, "created_at", measures)
        rows, states = scope.during(arrivals, "created_at"), ArrivalState.choices
    else:
        gone = Q(state=RecordState.TRANSFERRED)
        going = scope.records.filter(
            gone | Q(file_count__gt=0, retention__in=retentions_that_go(scope.fonds))
        )
        progress = [
            _count(_("To be transferred in all")),
            _count(pgettext("count", "Transferred"), state=RecordState.TRANSFERRED),
            _count(_("Still in the office"), state=RecordState.FILED),
        ]
        yield tabulate(_("Transfer by the records' year"), _("Year"), going, "year", progress)
        handed = scope.events.filter(kind=RECORD_TRANSFERRED.name)
        yield scope.over_time(_("Records transferred"), handed, "at", [_count(pgettext("count", "Records"))])
        transfers = Transfer.objects.visible_to(scope.user).filter(fonds=scope.fonds)
        rows, states = scope.during(transfers, "created_at"), TransferState.choices
    yield tabulate(_("Transfers by state"), _("State"), rows, "state", measures, _named(states))


SUBJECTS: dict[str, tuple[Label, Callable[[Scope], Iterator[Table]]]] = {
    "holdings": (pgettext_lazy("count", "Holdings"), holdings),
    "filing": (gettext_lazy("Filing"), filing),
    "use": (gettext_lazy("Use"), use),
    "transfer": (gettext_lazy("Transfer"), transfer),
}
