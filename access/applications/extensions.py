"""Applications in the navigation, on the home page and on a record's page."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from access.applications import applying, authority, basket, loans, serving
from access.applications.models import Application, Item, Loan, State, UseMode
from access.applications.notices import notices_of
from archives.core.refusals import Refused
from archives.models import KEEPERS, Record, Role
from archives.records.gate import Action
from archives.records.volume_contents import by_volume
from pagekit.lists import BulkAction
from pagekit.registry import (
    Duty,
    Link,
    NavItem,
    Panel,
    Section,
    duties,
    navigation,
    record_actions,
    record_list_actions,
    record_panels,
    volume_list_actions,
)

ARTICLE = _("Zhejiang filing measures, article 24")
ENDING_SOON = timedelta(days=2)

navigation.extend(
    [
        NavItem(
            Section.USE, _("Basket"), "applications:basket", 10, lambda user: basket.basket_of(user).count()
        ),
        NavItem(Section.USE, _("My applications"), "applications:mine", 15),
        NavItem(
            Section.USE,
            _("Approvals"),
            "applications:inbox",
            20,
            lambda user: authority.awaiting(user).count(),
        ),
        NavItem(
            Section.USE,
            _("Paper loans"),
            "applications:loans",
            30,
            lambda user: loans.overdue(loans.loans_kept_by(user)).count(),
        ),
        NavItem(
            Section.USE,
            _("Notices"),
            "applications:notices",
            90,
            lambda user: notices_of(user).filter(read=False).count(),
        ),
        NavItem(Section.SETTINGS, _("Approval chains"), "applications:chains", 40),
    ]
)


@record_actions.provider(order=20)
def apply_for_it(request: Any, record: Record) -> Iterator[Link]:
    url = reverse("applications:add", args=[record.uuid])
    if request.user.has_role(*KEEPERS, fonds=record.fonds):
        yield Link(_("Add to basket"), url, post=True)
    else:
        reads = Record.objects.visible_to(request.user, Action.VIEW).filter(pk=record.pk).exists()
        yield Link(_("Apply to use it"), url, primary=not reads, post=True)


def _add_to_basket(request: Any, records: Any, answers: dict[str, Any]) -> Any:
    basket.add(request.user, records)
    return redirect("applications:basket")


@record_list_actions.provider(order=10, roles=authority.PARTIES)
def pick(request: Any) -> Iterator[BulkAction]:
    yield BulkAction("basket", _("Add to basket"), _add_to_basket)


def _lend(request: Any, records: Any, answers: dict[str, Any]) -> Any:
    applying.refuse_too_many(records.count())
    query = {"mode": UseMode.PAPER, "volume": sorted(set(records.values_list("volume", flat=True)))}
    if not query["volume"]:
        raise Refused(gettext("A volume without items cannot be lent."))
    return redirect(f"{reverse('applications:walk_in')}?{urlencode(query, doseq=True)}")


@volume_list_actions.provider(order=10, roles=KEEPERS)
def lend_volumes(request: Any) -> Iterator[BulkAction]:
    yield by_volume(BulkAction("lend", _("Register a loan"), _lend), request.user)


@record_panels.provider(order=60)
def uses(request: Any, record: Record) -> Iterator[Panel]:
    asked = Item.objects.filter(record=record).values("application")
    if applications := list(authority.visible_to(request.user).filter(pk__in=asked)[:5]):
        loan = loans.loans_kept_by(request.user).filter(record=record, returned_on=None).first()
        context = {
            "applications": applications,
            "loan": loan,
            "visitors": serving.withheld_from_visitors(request.user, record),
        }
        yield Panel(_("Latest applications"), "applications/panel.html", context, aside=True)


@duties.provider(order=30)
def decide(request: Any) -> Iterator[Duty]:
    user = request.user
    link = Link(_("Open the inbox"), reverse("applications:inbox"))
    if count := authority.awaiting(user).count():
        summary = _("Applications waiting for you: %(count)d") % {"count": count}
        yield Duty(_("Decide on applications"), "due", summary, link, ARTICLE)
    elif user.has_role(Role.APPROVER, *KEEPERS):
        yield Duty(_("Decide on applications"), "met", _("Nothing is waiting for you"), link, ARTICLE)
    late = loans.overdue(loans.loans_kept_by(user)).order_by("due_on")
    if first := late.first():
        summary = _("Paper originals overdue: %(count)d") % {"count": late.count()}
        link = Link(_("See the loans"), reverse("applications:loans") + "?state=overdue")
        yield Duty(_("Call back paper originals"), "overdue", summary, link, ARTICLE, first.due_on)


@duties.provider(order=30, roles=[Role.ADMIN, *KEEPERS])
def keep_them_moving(request: Any) -> Iterator[Duty]:
    user = request.user
    waiting = loans.awaiting_hand_over(user)
    if first := waiting.last():
        summary = _("Applications waiting for you: %(count)d") % {"count": waiting.count()}
        link = Link(_("Open the application"), first.get_absolute_url())
        yield Duty(_("Hand over paper originals"), "due", summary, link, ARTICLE)
    stranded = authority.stranded(Application.objects.filter(fonds__in=user.fonds_with(Role.ADMIN, *KEEPERS)))
    for application in stranded[-3:]:
        link = Link(_("Open the accounts"), reverse("permissions:accounts"))
        if user.has_role(*KEEPERS, fonds=application.fonds):
            link = Link(_("Open the application"), application.get_absolute_url())
        elif application.state == State.RETURNED:
            continue
        step = application.get_stage_display() or application.status
        summary = f"{application.fonds.code} · {application.number} · {step}"
        yield Duty(_("Nobody can take an application's next step"), "due", summary, link, ARTICLE)


@duties.provider(order=31)
def follow_up(request: Any) -> Iterator[Duty]:
    own, now = authority.own(request.user), timezone.now()
    walk_ins = Application.objects.filter(applicant=None, fonds__in=request.user.fonds_with(*KEEPERS))
    for application in (own | walk_ins).filter(state=State.RETURNED)[:3]:
        link = Link(_("Open the application"), application.get_absolute_url())
        yield Duty(_("Change a returned application"), "due", application.number, link)
    ending = own.filter(state=State.APPROVED, ends_at__range=(now, now + ENDING_SOON), renewals=None)
    for application in ending[:3]:
        link = Link(_("Open the application"), application.get_absolute_url())
        yield Duty(
            _("Your use ends soon"),
            "soon",
            application.number,
            link,
            due=timezone.localdate(application.ends_at),
        )
    borrowed = Q(pk__in=loans.loans_of(request.user)) | Q(
        application__in=walk_ins, due_on__gte=timezone.localdate()
    )
    if loan := Loan.objects.filter(borrowed, returned_on=None).order_by("due_on").first():
        link = Link(_("Open the application"), loan.application.get_absolute_url())
        state = "overdue" if loan.overdue else "soon"
        yield Duty(_("Bring back paper originals"), state, loan.application.number, link, due=loan.due_on)
