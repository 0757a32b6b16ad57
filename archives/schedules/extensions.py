from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models import Role
from archives.records.models import Record
from archives.schedules import filed_under
from archives.schedules.in_force import is_shorter, schedule_in_force
from archives.schedules.models import Schedule, State
from infopack.retention import retention_label
from pagekit.registry import Duty, Link, NavItem, Panel, Section, duties, navigation, record_panels

_OFFICERS_TURN: dict[str, Any] = {
    State.DRAFT: _("A schedule is in draft: finish it and submit it"),
    State.RETURNED: _("A schedule was returned: revise it and submit it again"),
    State.APPROVED: _("A schedule passed its review: put it in force"),
}


def _later_in_force() -> Any:
    return Schedule.objects.filter(
        fonds=OuterRef("fonds"), state=State.IN_FORCE, version__gt=OuterRef("version")
    )


def _awaiting_review(user: Any) -> Any:
    return Schedule.objects.filter(fonds__in=user.fonds_with(Role.AUTHORITY), state=State.SUBMITTED)


navigation.append(NavItem(Section.FILING, _("Retention schedules"), "schedules:list", order=70))


@duties.provider(order=70)
def schedule_duties(request: Any) -> Iterator[Duty]:
    for schedule in _awaiting_review(request.user):
        yield Duty(
            _("A schedule awaits review"),
            "due",
            str(schedule),
            Link(_("Open the schedule"), schedule.get_absolute_url()),
        )
    waiting = Schedule.objects.filter(
        fonds__in=request.user.fonds_with(Role.OFFICER), state__in=_OFFICERS_TURN
    )
    for schedule in waiting.exclude(Exists(_later_in_force())):
        link = Link(_("Open the schedule"), schedule.get_absolute_url())
        yield Duty(_OFFICERS_TURN[schedule.state], "due", str(schedule), link)
    for fonds in request.user.fonds_with(Role.OFFICER).exclude(schedules__state=State.IN_FORCE):
        link = Link(_("Retention schedules"), reverse("schedules:list"))
        yield Duty(
            _("No schedule is in force"), "due", str(fonds), link, _("Zhejiang filing measures, article 8")
        )


@record_panels.provider(order=40, roles=[Role.OFFICER])
def filed_under_panel(request: Any, record: Record) -> Iterator[Panel]:
    note, in_force = filed_under.remembered(record), schedule_in_force(record.fonds)
    if note or in_force:
        context = {
            "note": note,
            "period": retention_label(note.get("retention", "")),
            "too_short": is_shorter(record.retention, note.get("retention", "")),
            "confirm_url": in_force and reverse("schedules:confirm_item", args=[record.uuid]),
        }
        yield Panel(_("Schedule item"), "schedules/record_panel.html", context, aside=True)
