"""Lists of applications, notices and loans."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from access.applications import authority, events, loans
from access.applications.forms import ConditionForm
from access.applications.models import Application, Loan, Notice, State, UseMode
from access.applications.notices import notices_of
from archives.models import KEEPERS, Fonds, Role
from pagekit.display import Tab
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.registry import Link
from pagekit.rules import for_roles


class ApplicationFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Number, applicant or purpose"), method="containing")
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=[*State.choices, ("expired", _("Use has ended"))], method="in_state"
    )
    mode = django_filters.ChoiceFilter(label=_("Mode of use"), choices=UseMode.choices)

    def containing(self, rows: QuerySet[Application], name: str, text: str) -> QuerySet[Application]:
        return rows.filter(Q(number__icontains=text) | Q(name__icontains=text) | Q(purpose__icontains=text))

    def in_state(self, rows: QuerySet[Application], name: str, state: str) -> QuerySet[Application]:
        expired = Q(state=State.APPROVED, ends_at__lte=timezone.now())
        return rows.filter(expired) if state == "expired" else rows.filter(state=state).exclude(expired)


class ApplicationList(ListPage):
    columns = [
        Column(_("Application number"), "number", sort="pk", link=True, style="code"),
        Column(_("State"), "status", tone=lambda application: application.tone),
        Column(_("Applicant"), "name", sort="name", style="nowrap"),
        Column(_("Purpose"), "purpose", style="wide"),
        Column(_("Mode of use"), "mode", style="nowrap"),
        Column(_("Submitted"), "submitted_at", sort="submitted_at", style="nowrap"),
        Column(_("Use ends"), "ends_at", sort="ends_at", style="nowrap"),
    ]
    filterset_class: Any = ApplicationFilter
    default_sort = "-pk"

    def on_export(self, rows: QuerySet[Application], format: str) -> None:
        for fonds in Fonds.objects.filter(pk__in=rows.order_by().values("fonds")):
            events.REGISTER_EXPORTED.write(
                self.user, fonds=fonds, detail={"rows": rows.filter(fonds=fonds).count()}
            )


@for_roles(*authority.APPLICANTS)
class MyApplications(ApplicationList):
    title = _("My applications")
    actions = [Link(_("Apply to use records"), reverse_lazy("applications:basket"), primary=True)]
    empty_title = _("You have not applied yet")
    empty_hint = _("Search the catalogue and pick records, or ask an officer to look for them.")

    def get_queryset(self) -> QuerySet[Application]:
        return authority.own(self.user)


class OfficeList(ApplicationList):
    title = _("Approvals")

    def get_tabs(self) -> list[Tab]:
        inbox, everything = reverse("applications:inbox"), reverse("applications:all")
        return [
            Tab(
                _("Waiting for me"), inbox, self.request.path == inbox, authority.awaiting(self.user).count()
            ),
            Tab(_("All applications"), everything, self.request.path == everything),
        ]

    def get_actions(self) -> list[Link]:
        links = (
            [Link(_("Deputies"), reverse("applications:delegations"))]
            if self.user.has_role(Role.APPROVER)
            else []
        )
        if self.user.has_role(*KEEPERS):
            links.append(Link(_("Print the register of use"), reverse("applications:register")))
            links.append(Link(_("Register a walk-in"), reverse("applications:walk_in"), primary=True))
        return links


@for_roles(*authority.INSIDERS)
class Inbox(OfficeList):
    columns = ApplicationList.columns[:-1]
    default_sort = "pk"
    filterset_class = None
    export_formats = ()
    empty_title = _("Nothing is waiting for you")

    def get_queryset(self) -> QuerySet[Application]:
        return authority.awaiting(self.user)


@for_roles(*authority.INSIDERS)
class AllApplications(OfficeList):
    def get_queryset(self) -> QuerySet[Application]:
        return authority.visible_to(self.user)


def _mark_read(request: Any, notices: QuerySet[Notice], answers: dict[str, Any]) -> None:
    notices.update(read=True)


@for_roles(*authority.PARTIES)
class Notices(ListPage):
    title = _("Notices")
    columns = [
        Column(_("Notice"), "kind", link=lambda notice: notice.application.get_absolute_url(), style="wide"),
        Column(_("Application number"), "application.number", style="code"),
        Column(
            _("State"),
            lambda notice: _("Seen") if notice.read else _("Not seen yet"),
            tone=lambda notice: "" if notice.read else "info",
        ),
        Column(_("Time"), "at", style="nowrap"),
    ]
    bulk_actions = [BulkAction("read", _("Mark as seen"), _mark_read)]
    export_formats = ()

    def get_queryset(self) -> QuerySet[Notice]:
        return notices_of(self.user).select_related("application")


class LoanFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Archival code or borrower"), method="containing")
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[("out", _("Lent out")), ("overdue", _("Not back in time")), ("returned", _("Brought back"))],
        method="in_state",
    )

    def containing(self, rows: QuerySet[Loan], name: str, text: str) -> QuerySet[Loan]:
        return rows.filter(Q(record__code__icontains=text) | Q(application__name__icontains=text))

    def in_state(self, rows: QuerySet[Loan], name: str, state: str) -> QuerySet[Loan]:
        return loans.overdue(rows) if state == "overdue" else rows.filter(returned_on__isnull=state == "out")


def _take_back(request: Any, rows: QuerySet[Loan], answers: dict[str, Any]) -> str:
    return _("Taken back: %(count)d") % {"count": loans.take_back(rows, request.user, **answers)}


@for_roles(*KEEPERS)
class Loans(ListPage):
    title = _("Paper loans")
    columns = [
        Column(
            _("Archival code"), "record.code", link=lambda loan: loan.record.get_absolute_url(), style="code"
        ),
        Column(_("State"), "status", tone=lambda loan: loan.tone),
        Column(_("Title"), "record.title", style="wide"),
        Column(
            _("Borrower"),
            "application.name",
            link=lambda loan: loan.application.get_absolute_url(),
            style="nowrap",
        ),
        Column(_("Lent on"), "lent_on", sort="lent_on", style="nowrap"),
        Column(_("Due back"), "due_on", sort="due_on", style="nowrap"),
        Column(_("Brought back on"), "returned_on", style="nowrap"),
        Column(_("Condition on return"), "condition", page=False),
    ]
    filterset_class = LoanFilter
    bulk_actions = [BulkAction("take_back", _("Take back"), _take_back, form=ConditionForm)]
    empty_hint = _("Paper originals are handed over from the page of an approved application.")

    def get_queryset(self) -> QuerySet[Loan]:
        return (
            loans.loans_kept_by(self.user)
            .select_related("record", "application")
            .defer("record__document_json")
        )

    def on_export(self, rows: QuerySet[Loan], format: str) -> None:
        for fonds in Fonds.objects.filter(pk__in=rows.order_by().values("application__fonds")):
            count = rows.filter(application__fonds=fonds).count()
            events.REGISTER_EXPORTED.write(self.user, fonds=fonds, detail={"loans": count})
