"""What disposal adds to the navigation, a record's page, the record list and the home page."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models import Role, User
from archives.disposal import appraising, legal_holds
from archives.disposal.destruction import WITNESSES
from archives.disposal.forms import ReasonForm
from archives.disposal.models import OPEN_STATES, PARTICIPANTS, Appraisal, Part, State
from archives.disposal.states import APPRAISAL_STATES
from archives.disposal.views.lists import Expired
from archives.records.gate import Action
from archives.records.holds import standing_holds
from archives.records.models import Record
from archives.records.volume_contents import by_volume
from pagekit import registry
from pagekit.bulk import BulkAction
from pagekit.registry import Duty, Link, NavItem, Panel, Section

registry.navigation.append(NavItem(Section.HOLDINGS, _("Appraisal and destruction"), "disposal:expired", 60))


@registry.record_panels.provider(order=70)
def holds(request: Any, record: Record) -> Iterator[Panel]:
    if record.expires_on and request.user.has_role(Role.OFFICER, fonds=record.fonds):
        context = {"record": record, "holds": standing_holds().filter(record=record)}
        yield Panel(_("Holds on destruction"), "disposal/holds_panel.html", context, aside=True)


def _hold(request: Any, rows: QuerySet[Record], answers: dict[str, Any]) -> Any:
    records = Record.objects.visible_to(request.user, Action.MANAGE).filter(pk__in=rows.values("pk"))
    legal_holds.place_hold(records.select_related("fonds"), request.user, answers["reason"])
    return _("The hold is placed.")


@registry.record_list_actions.provider(order=70, roles=[Role.OFFICER])
def bulk_hold(request: Any) -> Iterator[BulkAction]:
    yield BulkAction("hold", _("Place a hold"), _hold, form=ReasonForm)


@registry.volume_list_actions.provider(order=70, roles=[Role.OFFICER])
def appraise_volumes(request: Any) -> Iterator[BulkAction]:
    yield from (by_volume(action, request.user) for action in Expired.bulk_actions)


def _waits_for(appraisal: Appraisal, user: User) -> bool:
    actions = APPRAISAL_STATES.actions(appraisal, user)
    if appraisal.state == State.SUBMITTED:
        return "approve" in actions and not appraisal.has_signed(user, Part.APPRAISER)
    unwitnessed = len(appraisal.signed_as(Part.WITNESS)) < WITNESSES and not appraisal.has_signed(
        user, Part.WITNESS
    )
    return "submit" in actions or "destroy" in actions or ("witness" in actions and unwitnessed)


@registry.duties.provider(order=60)
def expiry(request: Any) -> Iterator[Duty]:
    user = request.user
    if user.has_role(Role.OFFICER):
        count = appraising.expired(user).count()
        yield Duty(
            _("Appraise expired records"),
            "due" if count else "met",
            _("Expired and not yet appraised: %(count)d") % {"count": count},
            Link(_("Show them"), reverse("disposal:expired")),
            _("Archives Law, article 21"),
        )
        if expiring := appraising.expiring(user).count():
            yield Duty(
                _("Expiring this year"),
                "soon",
                _("To be appraised from 1 January: %(count)d") % {"count": expiring},
                Link(_("Show them"), reverse("disposal:expiring")),
                _("Archives Law, article 21"),
                due=timezone.localdate().replace(month=12, day=31),
            )
    if user.has_role(*PARTICIPANTS):
        for appraisal in (
            Appraisal.objects.visible_to(user).filter(state__in=OPEN_STATES).select_related("fonds")
        ):
            if _waits_for(appraisal, user):
                title = _("Appraisal %(number)s") % {"number": appraisal.number}
                is_witness = appraisal.state == State.APPROVED and not user.has_role(
                    Role.OFFICER, fonds=appraisal.fonds
                )
                yield Duty(
                    title,
                    "due",
                    _("The destruction needs a witness") if is_witness else appraisal.get_state_display(),
                    Link(_("Open it"), appraisal.get_absolute_url()),
                )
