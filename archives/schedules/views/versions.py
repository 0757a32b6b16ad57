"""Reading, comparing and exporting the versions of a schedule."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.dateparse import parse_datetime
from django.utils.translation import gettext_lazy as _

from archives.core.models import Role
from archives.schedules import events
from archives.schedules.comparing import compare
from archives.schedules.exporting import FORMATS, export_schedule
from archives.schedules.models import EDITABLE, READERS, Schedule, State
from archives.schedules.review import SCHEDULE_STATES, items_without_period
from archives.schedules.suggesting import suggest
from pagekit.downloads import download_response
from pagekit.lists import Column, ListPage
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Retention schedules")
HOME = [(TITLE, reverse_lazy("schedules:list"))]
TONES = {"submitted": "info", "returned": "warn", "approved": "info", "in_force": "good"}
ACTION_LABELS = {
    "submit": _("Submit for review"),
    "withdraw": _("Withdraw from review"),
    "approve": _("Approve the schedule"),
    "return": _("Return for revision"),
    "put_in_force": _("Put in force"),
}
_STAGE = {"draft": 1, "returned": 1, "submitted": 2, "approved": 3}


def visible_schedule(request: Any, uuid: UUID) -> Schedule:
    return get_object_or_404(Schedule.objects.visible_to(request.user).select_related("fonds"), uuid=uuid)


@for_roles(*READERS)
class ScheduleList(ListPage):
    title = TITLE
    subtitle = _("What the office files, and how long it keeps it.")
    columns = [
        Column(_("Version label"), "label", link=True, style="nowrap"),
        Column(_("Name of the schedule"), "title", link=True, style="wide"),
        Column(_("Fonds"), "fonds"),
        Column(_("State"), "state", tone=lambda schedule: TONES.get(schedule.state, "")),
    ]
    export_formats = ()
    empty_hint = _("A records officer imports the office's table, or starts from the starter schedule.")

    def get_actions(self) -> list[Link]:
        links = [
            Link(_("Import a schedule"), reverse("schedules:import"), primary=True),
            Link(_("New schedule"), reverse("schedules:new")),
        ]
        return links if self.user.has_role(Role.OFFICER) else []

    def get_queryset(self) -> Any:
        return Schedule.objects.visible_to(self.user).select_related("fonds")


@for_roles(*READERS)
def detail(request: Any, uuid: UUID) -> HttpResponse:
    schedule = visible_schedule(request, uuid)
    is_officer = request.user.has_role(Role.OFFICER, fonds=schedule.fonds)
    editable = is_officer and schedule.state in EDITABLE
    actions = [
        Link(
            ACTION_LABELS[name],
            reverse(f"schedules:{name}", args=[uuid]),
            primary=name not in ("withdraw", "return"),
        )
        for name in SCHEDULE_STATES.actions(schedule, request.user)
    ]
    if is_officer and not editable:
        actions.append(Link(_("Make a new version"), reverse("schedules:copy", args=[uuid]), post=True))
    actions.append(Link(_("Print as PDF"), reverse("schedules:export", args=[uuid, "pdf"])))
    actions.append(Link(_("Export as xlsx"), reverse("schedules:export", args=[uuid, "xlsx"])))
    items = list(schedule.items.all())
    question = request.GET.get("title", "").strip()[:300] if schedule.state == State.IN_FORCE else ""
    context = {
        "title": schedule.title,
        "breadcrumbs": HOME,
        "actions": actions,
        "schedule": schedule,
        "tone": TONES.get(schedule.state, ""),
        "stages": [_("Drafting"), _("Review by the archives authority"), _("Put in force")],
        "stage": _STAGE.get(schedule.state),
        "items": items,
        "editable": editable,
        "lacking": items_without_period(items) if editable else [],
        "returned": schedule.last_step("return") if schedule.state == State.RETURNED else None,
        "history": [
            step | {"label": events.OF_ACTION[step["action"]].label, "at": parse_datetime(step["at"])}
            for step in reversed(schedule.history)
        ],
        "others": Schedule.objects.visible_to(request.user)
        .filter(fonds=schedule.fonds)
        .exclude(pk=schedule.pk),
        "question": question,
        "suggestions": suggest(schedule.fonds, question, user=request.user) if question else [],
    }
    return render(request, "schedules/schedule.html", context)


@for_roles(*READERS)
def comparison(request: Any, uuid: UUID, other: UUID) -> HttpResponse:
    schedule = visible_schedule(request, uuid)
    earlier, later = sorted((schedule, visible_schedule(request, other)), key=lambda one: one.version)
    context = {
        "title": _("Comparison of versions"),
        "subtitle": f"{earlier.label} → {later.label}",
        "breadcrumbs": [*HOME, (schedule.label, schedule.get_absolute_url())],
        "earlier": earlier,
        "later": later,
        "differences": compare(earlier, later),
    }
    return render(request, "schedules/comparison.html", context)


@for_roles(*READERS)
def export(request: Any, uuid: UUID, format: str) -> HttpResponseBase:
    schedule = visible_schedule(request, uuid)
    if format not in FORMATS:
        raise Http404
    return download_response(export_schedule(schedule, format, request.user), f"{schedule}.{format}")
