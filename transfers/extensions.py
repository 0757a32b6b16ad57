from collections.abc import Iterator
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.models import KEEPERS, Record, Role, Seat
from infopack.regions import NATIONAL_DEADLINE
from pagekit.bulk import BulkAction
from pagekit.display import as_text
from pagekit.registry import (
    Duty,
    Link,
    NavItem,
    Panel,
    Section,
    duties,
    navigation,
    record_panels,
    volume_list_actions,
)
from transfers.deferrals import deferrals_of
from transfers.models import Arrival, ArrivalState, Transfer, TransferState
from transfers.models.handover import BULKY
from transfers.office import answers
from transfers.office.due import due_years
from transfers.office.later_changes import later_changes
from transfers.repository import senders
from transfers.views.office.by_volume import transfer_action

_OFFICERS_TURN = (TransferState.DRAFT, TransferState.APPROVED, TransferState.BUILT, TransferState.RETURNED)
_AT_WORK = (ArrivalState.ARRIVED, ArrivalState.RECEIVED, ArrivalState.FILING)


def _to_conclude(user: Any) -> int:
    return Arrival.objects.visible_to(user).filter(state=ArrivalState.CHECKED).count()


navigation += [
    NavItem(Section.TRANSFER, _("Due for transfer"), "transfers:due", order=10),
    NavItem(Section.TRANSFER, _("Transfers"), "transfers:list", order=20),
    NavItem(Section.TRANSFER, _("Acceptance"), "transfers:inbox", order=30, count=_to_conclude),
    NavItem(Section.TRANSFER, _("Sending offices"), "transfers:board", order=40),
]


@duties.provider(order=60)
def office_duties(request: Any) -> Iterator[Duty]:
    years, title = due_years(request.user), _("Transfer to the repository")
    for fonds in request.user.fonds_with(Role.OFFICER):
        own = [due for due in years if due.fonds == fonds and due.state != "later"]
        link, article = (
            Link(_("Due for transfer"), reverse("transfers:due")),
            as_text(fonds.rules.deadline_article),
        )
        if own:
            summary = _("%(fonds)s: %(count)d records of %(years)s")
            values = {
                "fonds": fonds.code,
                "count": sum(due.records for due in own),
                "years": ", ".join(str(due.year) for due in own),
            }
            yield Duty(title, own[0].state, summary % values, link, article, own[0].deadline)
        else:
            yield Duty(
                title,
                "met",
                _("%(fonds)s: nothing is due within a year") % {"fonds": fonds.code},
                link,
                article,
            )
        for deferral in deferrals_of(fonds):
            if deferral.state == "requested" and deferral.until >= timezone.localdate():
                summary = _("%(fonds)s: the deferral of %(year)d awaits the repository's answer")
                yield Duty(title, "soon", summary % {"fonds": fonds.code, "year": deferral.year}, link)
    for transfer in (
        Transfer.objects.visible_to(request.user).unfinished().select_related("fonds").defer(*BULKY)
    ):
        is_officer = request.user.has_role(Role.OFFICER, fonds=transfer.fonds)
        decides = transfer.state == TransferState.SUBMITTED and request.user.has_role(
            Role.APPROVER, fonds=transfer.fonds
        )
        if is_officer or decides:
            state = "due" if decides or transfer.state in _OFFICERS_TURN else "soon"
            link = Link(_("Open the transfer"), transfer.get_absolute_url())
            yield Duty(title, state, f"{transfer} {transfer.get_state_display()}", link)


@duties.provider(order=61, roles=[Role.REPOSITORY])
def repository_duties(request: Any) -> Iterator[Duty]:
    if count := _to_conclude(request.user):
        summary = _("Transfers awaiting a conclusion: %(count)d") % {"count": count}
        yield Duty(_("Acceptance"), "due", summary, Link(_("Acceptance"), reverse("transfers:inbox")))
    for arrival in Arrival.objects.visible_to(request.user).filter(state__in=_AT_WORK).defer(*BULKY):
        link = Link(_("Open the transfer"), arrival.get_absolute_url())
        yield Duty(_("Acceptance"), "soon", f"{arrival} {arrival.get_state_display()}", link)
    offices = senders.board(request.user)
    counts = {
        "late": sum(bool(one.overdue) for one in offices),
        "asked": sum(len(one.requests) for one in offices),
    }
    if any(counts.values()):
        summary = _("Offices overdue: %(late)d. Requests for deferral: %(asked)d") % counts
        link = Link(_("Sending offices"), reverse("transfers:board"))
        yield Duty(
            link.label, "overdue" if counts["late"] else "due", summary, link, as_text(NATIONAL_DEADLINE)
        )


@record_panels.provider(order=70, roles=KEEPERS)
def transfer_panel(request: Any, record: Record) -> Iterator[Panel]:
    note = record.document.annotations.get(answers.ANNOTATION, {})
    own = Transfer.objects.filter(items__record=record).exclude(state=TransferState.CANCELLED)
    arrivals = Arrival.objects.filter(state=ArrivalState.ACCEPTED)
    came_with = arrivals.filter(batch__uuid=record.batch_uuid) if record.batch_uuid else arrivals.none()
    if subjects := [*own.defer(*BULKY), *came_with.defer(*BULKY)]:
        facts = [
            (_("Name of the repository"), note.get("repository")),
            (_("Code in the repository"), note.get("code")),
            (_("Accepted on"), note.get("accepted_on")),
            (_("The office keeps it at least until"), note.get("keep_until")),
        ]
        accepted = own.filter(state=TransferState.ACCEPTED).defer("report_json", "catalogue_json")
        differs = any(later_changes(one).filter(record_uuid=record.uuid).exists() for one in accepted)
        context = {"subjects": subjects, "noted": facts, "differs": differs}
        yield Panel(_("Transfer"), "transfers/record_panel.html", context, aside=True)


@volume_list_actions.provider(order=80)
def transfer_volumes(request: Any) -> Iterator[BulkAction]:
    if fonds := request.user.fonds_with(Role.OFFICER).filter(seat=Seat.OFFICE).first():
        yield transfer_action(fonds)
