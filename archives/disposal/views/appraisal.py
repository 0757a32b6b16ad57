"""One appraisal: its records, and the steps that the user may take."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any
from uuid import UUID

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.decorators.http import require_safe

from archives.core.models import Role
from archives.disposal import appraising, destruction
from archives.disposal.forms import DecisionForm, ReasonForm
from archives.disposal.models import OPEN_STATES, PARTICIPANTS, Appraisal, Decision, Item, Part, State
from archives.disposal.register import register_pdf
from archives.disposal.states import APPRAISAL_STATES
from archives.disposal.views.lists import TONES
from archives.records.exports import log_export
from archives.records.masking import Masking
from archives.records.models import Record
from archives.records.views.requests import user_of
from infopack.retention import retention_label
from pagekit.downloads import download_response
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.pages import in_route
from pagekit.registry import Link
from pagekit.rules import for_roles

_STEPS = [
    pgettext_lazy("disposal step", "Appraise"),
    pgettext_lazy("disposal step", "Approve"),
    pgettext_lazy("disposal step", "Witness and destroy"),
]
_PROGRESS: dict[str, tuple[int, Any]] = {
    State.DRAFT: (
        1,
        _("Select records below and decide on them. When each has a decision, submit the appraisal."),
    ),
    State.SUBMITTED: (2, _("An approver, or a records officer who took no part, approves or returns it.")),
    State.APPROVED: (
        3,
        _(
            "Two witnesses sign in with their own accounts and sign. "
            "Then a records officer who is not one of them destroys the records."
        ),
    ),
    State.COMPLETED: (4, ""),
    State.CANCELLED: (0, ""),
}


def find_appraisal(request: HttpRequest, uuid: UUID) -> Appraisal:
    return get_object_or_404(Appraisal.objects.visible_to(request.user).select_related("fonds"), uuid=uuid)


class ItemFilter(django_filters.FilterSet):
    decision = django_filters.ChoiceFilter(label=_("Decision"), choices=Decision.choices)


@for_roles(*PARTICIPANTS)
class AppraisalPage(ListPage):
    template_name = "disposal/appraisal.html"
    columns = [
        Column(
            _("Archival code"),
            "record.code",
            sort="record__sort_key",
            style="code",
            link=lambda item: item.record.get_absolute_url(),
        ),
        Column(_("Title"), "record.title", style="wide"),
        Column(_("Retention"), lambda item: retention_label(item.old_retention), style="nowrap"),
        Column(
            _("Decision"),
            "decision",
            sort="decision",
            tone=lambda item: "bad" if item.decision == Decision.DESTROY else "good",
        ),
        Column(_("New retention"), lambda item: retention_label(item.new_retention), style="nowrap"),
        Column(_("Reason"), "reason"),
    ]
    filterset_class = ItemFilter
    empty_title = _("It has no records that you may see")
    breadcrumbs = [(_("Appraisal and destruction"), reverse_lazy("disposal:appraisals"))]
    appraisal = in_route(find_appraisal)

    @cached_property
    def allowed(self) -> list[str]:
        return APPRAISAL_STATES.actions(self.appraisal, self.user)

    @property
    def is_officer(self) -> bool:
        return self.user.has_role(Role.OFFICER, fonds=self.appraisal.fonds)

    def get_title(self) -> str:
        return _("Appraisal %(number)s") % {"number": self.appraisal.number}

    def get_queryset(self) -> QuerySet[Item]:
        shown = appraising.records_shown_to(self.user)
        return self.appraisal.items.filter(record__in=shown).select_related("record")

    def prepare_rows(self, rows: list[Item]) -> list[Item]:
        masking = Masking(self.user)
        for item in rows:
            item.record = masking.row(item.record)
        return rows

    def on_export(self, rows: QuerySet[Item], format: str) -> None:
        records = Record.objects.filter(pk__in=rows.values("record"))
        log_export(self.user, records, appraisal=self.appraisal.number)

    def get_actions(self) -> Sequence[Link]:
        return list(self._buttons())

    def _buttons(self) -> Iterator[Link]:
        def link(name: str, label: Any, **look: bool) -> Link:
            return Link(label, reverse(f"disposal:{name}", args=[self.appraisal.uuid]), **look)

        appraisal, user = self.appraisal, self.user
        if "submit" in self.allowed:
            yield link("submit", _("Submit for approval"), primary=True)
            yield link("cancel", _("Cancel the appraisal"))
        if "approve" in self.allowed and not appraisal.has_signed(user, Part.APPRAISER):
            yield link("approve", _("Approve"), primary=True)
        if "return" in self.allowed:
            yield link("return", _("Return to the appraiser"))
        # An officer who appraised will most likely destroy, and so is not asked to witness.
        if "witness" in self.allowed and not (
            appraisal.has_signed(user, Part.WITNESS) or appraisal.has_signed(user, Part.APPRAISER)
        ):
            yield link("witness", _("Sign as a witness"), primary=True)
        if "destroy" in self.allowed:
            yield link("destroy", _("Destroy the records"), danger=True)
        if self.is_officer and appraisal.items.filter(decision=Decision.DESTROY).exists():
            yield link("register", _("Print the register of destruction"))

    def get_bulk_actions(self) -> Sequence[BulkAction]:
        def decide(request: Any, items: QuerySet[Item], answers: dict[str, Any]) -> Any:
            appraising.decide(self.appraisal, items, request.user, **answers)
            return _("The decision is noted.")

        def take_out(request: Any, items: QuerySet[Item], answers: dict[str, Any]) -> Any:
            appraising.take_out(self.appraisal, items, request.user, answers["reason"])
            return _("The records are back in the list of expired records.")

        offered = [
            BulkAction("decide", _("Decide"), decide, form=DecisionForm),
            BulkAction("take_out", _("Take out of the appraisal"), take_out, form=ReasonForm),
        ]
        return [action for action in offered if action.name in self.allowed]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        appraisal = self.appraisal
        step, next_step = _PROGRESS[appraisal.state]
        people: list[tuple[Any, str]] = [
            (Part(one["part"]).label, f"{one['name']}　{one['at'][:10]}") for one in appraisal.signatures
        ]
        # An approver is warned too, unless a warning could name a record that the gate hides.
        sees_all = not appraisal.items.exclude(pk__in=self.get_queryset().values("pk")).exists()
        warn = (
            self.is_officer or ("approve" in self.allowed and sees_all)
        ) and appraisal.state in OPEN_STATES
        return super().get_context_data(
            appraisal=appraisal,
            tone=TONES.get(appraisal.state, ""),
            step=step,
            step_labels=_STEPS,
            next_step=next_step,
            people=people + ([(_("Opinion"), appraisal.comment)] if appraisal.comment else []),
            obstacles=list(destruction.obstacles(appraisal)) if warn else [],
            **kwargs,
        )


@for_roles(Role.OFFICER)
@require_safe
def download_register(request: HttpRequest, uuid: UUID) -> StreamingHttpResponse:
    user = user_of(request)
    own = Appraisal.objects.visible_to(user).filter(fonds__in=user.fonds_with(Role.OFFICER))
    appraisal = get_object_or_404(own, uuid=uuid)
    return download_response(register_pdf(appraisal, user), f"档案销毁清册-{appraisal.number}.pdf")
