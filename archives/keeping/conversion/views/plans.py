"""Plans: their list, a new one, and one plan's page."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any
from uuid import UUID

import django_filters
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from archives.core.jobs.models import Job
from archives.core.models import KEEPERS
from archives.keeping.conversion import planning, register
from archives.keeping.conversion.forms import CommentForm, PlanForm, ReasonForm
from archives.keeping.conversion.models import PARTICIPANTS, Item, Outcome, Plan, Review, State
from archives.keeping.conversion.views.census import NEW_PLAN, TITLE, Census
from archives.keeping.conversion.wording import findings
from archives.records.exports import log_export
from archives.records.gate import Action
from archives.records.models import Record, RecordFile
from infopack.converting import Target
from pagekit.display import Tab, as_text
from pagekit.lists import Column, ListPage
from pagekit.pages import FormPage, in_route
from pagekit.registry import Link
from pagekit.rules import for_roles

TONES: dict[str, str] = {
    **dict.fromkeys(
        [State.SUBMITTED, State.CONVERTED, Outcome.DIFFERS, Outcome.NOT_COMPARED, Review.DUE], "warn"
    ),
    **dict.fromkeys([State.APPROVED, State.RUNNING], "info"),
    **dict.fromkeys([State.CONCLUDED, Outcome.MATCHES, Review.FAITHFUL], "good"),
    **dict.fromkeys([State.REJECTED, Outcome.FAILED, Review.UNFAITHFUL], "bad"),
}
_STAGES = [
    pgettext_lazy("conversion", "Approval"),
    pgettext_lazy("conversion", "Conversion"),
    pgettext_lazy("conversion", "Sample check"),
]
_STAGE_OF: dict[str, int] = {
    State.SUBMITTED: 1,
    State.APPROVED: 2,
    State.RUNNING: 2,
    State.CONVERTED: 3,
    State.CONCLUDED: 4,
}
_PEOPLE = {
    "plan": _("Planned by"),
    "approve": _("Approved by"),
    "reject": _("Turned down by"),
    "withdraw": _("Withdrawn by"),
    "start": _("Run by"),
    "conclude": _("Signed off by"),
}
DECISIONS = {
    "approve": (_("Approve the plan"), CommentForm),
    "reject": (_("Turn the plan down"), ReasonForm),
    "withdraw": (_("Withdraw the plan"), ReasonForm),
    "conclude": (_("Sign off the conversion"), CommentForm),
}
BREADCRUMBS = [(TITLE, reverse_lazy("conversion:plans"))]


def find_plan(request: HttpRequest, uuid: UUID) -> Plan:
    return get_object_or_404(Plan.objects.visible_to(request.user).select_related("fonds"), uuid=uuid)


def comparison_url(item: Item) -> str:
    return reverse("conversion:compare", args=[item.plan.uuid, item.position]) if item.copy_id else ""


def plan_facts(plan: Plan, summary: dict[str, Any]) -> list[tuple[Any, Any]]:
    formats = _(", ").join(f"{name.upper()} × {count}" for name, count in summary["formats"])
    people = [
        (label, f"{step['name'] or step['username']}　{as_text(step['at'])}　{step['comment']}")
        for action, label in _PEOPLE.items()
        for step in summary["taken"].get(action, [])
    ]
    what = [(_("Source formats"), formats), (_("Convert to"), plan.get_target_display())]
    return [
        *what,
        (_("Number of records"), summary["counts"]["records"]),
        (_("Reason for converting"), plan.reason),
        *people,
    ]


@for_roles(*PARTICIPANTS)
class Plans(ListPage):
    title = TITLE
    columns = [
        Column(_("Plan no."), "number", sort="number", link=True, style="code"),
        Column(_("Fonds"), "fonds.code"),
        Column(_("Convert to"), "target", style="nowrap"),
        Column(_("File count"), "file_count", style="number"),
        Column(_("Reason for converting"), "reason", style="wide"),
        Column(_("Planned by"), lambda plan: plan.steps["plan"]["name"], style="nowrap"),
        Column(_("State"), "state", sort="state", tone=lambda plan: TONES.get(plan.state, "")),
    ]
    default_sort = "-number"
    export_formats = ()
    empty_title = _("No conversion has been planned")
    empty_hint = _("The format census shows which files need a copy in a format that keeps.")
    tabs = Census.tabs

    def get_tabs(self) -> Sequence[Tab]:
        return super().get_tabs() if self.user.has_role(*KEEPERS) else ()

    def get_actions(self) -> Sequence[Link]:
        return [NEW_PLAN] if self.user.has_role(*KEEPERS) else []

    def get_queryset(self) -> QuerySet[Plan]:
        return Plan.objects.visible_to(self.user).select_related("fonds").annotate(file_count=Count("items"))


@for_roles(*KEEPERS)
class NewPlan(FormPage):
    title = NEW_PLAN.label
    breadcrumbs = BREADCRUMBS
    form_class = PlanForm
    intro = _("The plan takes every chosen file that lacks such a copy. Originals are never changed.")
    submit_label = _("Submit the plan for approval")
    form_arguments = ["user"]

    def get_initial(self) -> dict[str, Any]:
        return {
            "target": self.request.GET.get("target", "pdf"),
            "formats": self.request.GET.getlist("formats"),
        }

    def perform(self, form: PlanForm) -> Plan:
        answers: dict[str, Any] = form.cleaned_data | {"target": Target(form.cleaned_data["target"])}
        return planning.make_plan(actor=self.user, **answers)


class ItemFilter(django_filters.FilterSet):
    outcome = django_filters.ChoiceFilter(label=_("Automatic comparison"), choices=Outcome.choices)
    review = django_filters.ChoiceFilter(
        label=pgettext_lazy("conversion", "Sample check"), choices=Review.choices
    )


@for_roles(*PARTICIPANTS)
class PlanPage(ListPage):
    """An approver decides on the plan's terms and counts; its files are listed to keepers only."""

    template_name = "conversion/plan.html"
    breadcrumbs = BREADCRUMBS
    filterset_class = ItemFilter
    columns = [
        Column(
            _("Archival code"),
            "code",
            style="code",
            link=lambda i: i.file.record.get_absolute_url() if i.file else "",
        ),
        Column(_("File"), "file.name", link=comparison_url),
        Column(_("Automatic comparison"), "outcome", tone=lambda item: TONES.get(item.outcome, "")),
        Column(_("Details"), findings, style="wide"),
        Column(_STAGES[2], "review", tone=lambda item: TONES.get(item.review, ""), link=comparison_url),
        Column(_("Tool and version"), lambda item: item.conversion and item.conversion.tool, page=False),
        Column(_("SHA-256 of the original"), "source_sha256", page=False),
        Column(_("SHA-256 of the copy"), "copy_sha256", page=False),
    ]
    plan = in_route(find_plan)

    @cached_property
    def keeps(self) -> bool:
        return self.user.has_role(*KEEPERS, fonds=self.plan.fonds)

    def get_title(self) -> str:
        return _("Conversion plan %(number)s") % {"number": self.plan.number}

    def get_queryset(self) -> QuerySet[Item]:
        files = RecordFile.objects.visible_to(self.user, Action.MANAGE)
        items = self.plan.items.filter(Q(file__in=files) | Q(file=None)).select_related("file__record")
        return items if self.keeps else items.none()

    def on_export(self, rows: QuerySet[Item], format: str) -> None:
        log_export(
            self.user,
            Record.objects.filter(pk__in=rows.values("file__record")),
            plan=self.plan.number,
        )

    def get_actions(self) -> Sequence[Link]:
        return list(self._buttons())

    def _buttons(self) -> Iterator[Link]:
        plan, user = self.plan, self.user
        allowed = planning.PLAN_STATES.actions(plan, user)
        if "conclude" in allowed and (
            due := plan.items.filter(review=Review.DUE, copy__isnull=False).first()
        ):
            allowed.remove("conclude")
            yield Link(_("Check the sample"), comparison_url(due), primary=True)
        if "start" in allowed and (
            plan.state == State.APPROVED or plan.items.filter(outcome=Outcome.FAILED).exists()
        ):
            again = plan.state != State.APPROVED
            label = _("Try the failures again") if again else _("Start converting")
            yield Link(label, reverse("conversion:start", args=[plan.uuid]), primary=not again, post=True)
        for action, (label, _form) in DECISIONS.items():
            if action in allowed and not (action in ("approve", "reject") and user.username == plan.planner):
                url = reverse("conversion:decide", args=[plan.uuid, action])
                yield Link(label, url, primary=action in ("approve", "conclude"))
        if self.keeps and "start" in plan.steps and plan.state != State.RUNNING:
            yield Link(_("Print the conversion register"), reverse("conversion:register", args=[plan.uuid]))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        plan, summary = self.plan, register.summary(self.plan)
        jobs = Job.objects.visible_to(self.user).filter(params__plan=str(plan.uuid))
        return super().get_context_data(
            plan=plan,
            tone=TONES.get(plan.state, ""),
            stages=_STAGES,
            stage=_STAGE_OF.get(plan.state),
            facts=plan_facts(plan, summary),
            counts=summary["counts"],
            job=jobs.first() if plan.state in (State.APPROVED, State.RUNNING) else None,
            **kwargs,
        )
