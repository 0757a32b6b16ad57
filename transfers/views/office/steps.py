"""The forms that move a transfer on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms as plain
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.models import Record, Role, User
from archives.records.gate import Action
from infopack.profiles import get_profile
from infopack.profiles.base import Need
from pagekit.display import Label, as_text
from pagekit.pages import Facts, FormPage, in_route
from pagekit.registry import Link
from pagekit.rules import for_roles
from transfers import tasks
from transfers.actions import ACTIONS
from transfers.carriers.kinds import Carrier
from transfers.checking import findings_by_rule
from transfers.models import Transfer, TransferState
from transfers.office import drafting, readiness, scope, volumes
from transfers.office.connection import connection_of
from transfers.office.states import AWAY, TRANSFER_STATES, TRIABLE
from transfers.partners import partner_of
from transfers.views.office import forms
from transfers.views.shared import own_transfer, visible_transfer


@dataclass(frozen=True)
class _Step:
    label: Label
    form: type[plain.Form]
    intro: Label = ""
    primary: bool = False


_STEPS = {
    "submit": _Step(
        _("Submit to the office"),
        forms.NoteForm,
        _("From now on its records are frozen, until the transfer ends or is taken back."),
        True,
    ),
    "try": _Step(_("Check it now"), plain.Form),
    "approve": _Step(_("Approve the transfer"), forms.NoteForm, primary=True),
    "reject": _Step(_("Do not approve"), forms.ReasonForm),
    "build": _Step(
        _("Build and self-check"),
        forms.ScanForm,
        _("Files are converted where the repository demands it; the originals travel too."),
        True,
    ),
    "send": _Step(
        _("Send online"),
        plain.Form,
        _("If the connection breaks, sending goes on from where it stopped."),
        True,
    ),
    "deliver": _Step(_("Note the handover of the carriers"), forms.HandOverForm),
    "follow": _Step(_("Ask the repository"), plain.Form, primary=True),
    "halt": _Step(_("Note that it did not arrive"), forms.ReasonForm, _("It can then be sent again.")),
    "reopen": _Step(
        _("Take back for changes"),
        forms.NoteForm,
        _(
            "It will need approving and building again. Should the repository accept what was built "
            "before, its receipt still ends the transfer."
        ),
    ),
    "cancel": _Step(_("Cancel the transfer"), forms.ReasonForm),
}


def step_links(transfer: Transfer, user: User) -> list[Link]:
    offered, connected = set(TRANSFER_STATES.actions(transfer, user)), bool(connection_of(transfer.fonds))
    if connected and "accept" in offered and transfer.state in AWAY:
        offered.add("follow")
    if not connected and transfer.carrier != Carrier.ONLINE:
        offered.discard("send")
    links = [
        Link(
            step.label,
            reverse("transfers:step", args=[transfer.uuid, action]),
            primary=step.primary or (action == "deliver" and "send" not in offered),
            post=action in ("follow", "try"),
        )
        for action, step in _STEPS.items()
        if action in offered
    ]
    if "accept" in offered:
        is_next = transfer.state in AWAY and not connected
        enter = Link(Receipt.title, reverse("transfers:receipt", args=[transfer.uuid]), primary=is_next)
        links.insert(0 if is_next else 1, enter)
    elif "reinstate" in offered and transfer.attempt:
        links.append(Link(Receipt.title, reverse("transfers:receipt", args=[transfer.uuid])))
    if transfer.state == TransferState.DRAFT and "submit" in offered:
        links.insert(1, Link(_("Change the transfer"), reverse("transfers:edit", args=[transfer.uuid])))
    return links


def grounds_of(transfer: Transfer, user: User) -> list[tuple[Any, Any]]:
    """What there is to know before approval. It names no record, since an approver may not find them all."""
    questions = scope.questions_of(get_profile(transfer.profile))
    grounds: list[tuple[Any, Any]] = [
        *((one.label, transfer.answers.get(one.key) or _("Not given")) for one in questions),
        (_("Restricted, and not listed for you"), transfer.hidden_from(user) or None),
    ]
    if transfer.state not in TRIABLE:
        return grounds
    grounds.append((_("Due, but not in this transfer"), readiness.left_behind(transfer).count() or None))
    grounds += [
        (_("Volumes that go only in part"), len(volumes.in_part(transfer)) or None),
        (
            _("Scans without their text, as recognition is not installed"),
            readiness.without_text(transfer) or None,
        ),
    ]
    report, label = transfer.report(), _("Check ahead of approval")
    if report is None:
        return [*grounds, (label, _("Not run"))]
    grounds.append((label, _("Passed") if report.passed else _("Failed")))
    for outcome in findings_by_rule(report):
        errors = sum(finding.is_error for _code, finding in outcome.findings)
        counts = {"errors": errors, "warnings": len(outcome.findings) - errors}
        found = _("Faults: %(errors)d. Warnings: %(warnings)d") % counts if outcome.findings else None
        title = f"{outcome.id} {as_text(outcome.rule.title) if outcome.rule else ''}"
        grounds.append((title, found or (_("Not run") if outcome.id in report.not_run else None)))
    return grounds


class _TransferForm(FormPage):
    transfer = in_route(own_transfer)
    leads_back_to = "transfer"

    def get_facts(self) -> Facts:
        transfer = self.transfer
        return [
            (_("Fonds"), transfer.fonds),
            (_("Year"), "、".join(map(str, transfer.years))),
            (_("Items"), transfer.items.count()),
        ]


@for_roles(Role.OFFICER, Role.APPROVER)
class TakeStep(_TransferForm):
    transfer = in_route(visible_transfer)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        step = _STEPS.get(kwargs["action"])
        if step is None:
            raise Http404
        self.title, self.submit_label, self.intro = step.label, step.label, step.intro
        self.form_class = step.form
        return super().dispatch(request, *args, **kwargs)

    def get_facts(self) -> Facts:
        decides = self.kwargs["action"] in ("submit", "approve", "reject")
        return [*super().get_facts(), *(grounds_of(self.transfer, self.user) if decides else ())]

    def perform(self, form: Any) -> None:
        ACTIONS[self.kwargs["action"]](self.transfer, self.user, form.cleaned_data.get("note", ""))


@for_roles(Role.OFFICER)
class Questions(_TransferForm):
    title = _("What the repository asks about the transfer")
    form_class = forms.QuestionsForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {
            "questions": scope.questions_of(get_profile(self.transfer.profile)),
            "initial": {f"answer_{key}": answer for key, answer in self.transfer.answers.items()},
        }

    def perform(self, form: Any) -> str:
        answers = {name.removeprefix("answer_"): answer for name, answer in form.cleaned_data.items()}
        drafting.answer_questions(self.transfer, self.user, answers)
        return reverse("transfers:readiness", args=[self.transfer.uuid])


@for_roles(Role.OFFICER)
class Receipt(_TransferForm):
    title = _("Enter the receipt")
    form_class = forms.ReceiptForm
    submit_label = _("Verify and enter")

    def adapt_form(self, form: Any) -> None:
        if partner_of(self.transfer.fonds).fingerprint:
            del form.fields["fingerprint"]

    def perform(self, form: Any) -> None:
        given = form.cleaned_data
        tasks.start_receipt(self.transfer, self.user, given["receipt"], given.get("fingerprint", ""))


@for_roles(Role.OFFICER)
class ReadBack(_TransferForm):
    title = _("Read a carrier back")
    intro = _("Every file on the carrier is read and compared with its signed digest.")
    form_class = forms.ReadBackForm
    submit_label = title

    def perform(self, form: Any) -> None:
        tasks.start(tasks.read_back, self.transfer, self.user, **form.cleaned_data)


@for_roles(Role.OFFICER)
class Supply(_TransferForm):
    title = _("Supply what the repository asks for")
    form_class = forms.SupplyForm
    form_arguments = ["needs"]

    @cached_property
    def record(self) -> Record:
        records = Record.objects.visible_to(self.user, Action.MANAGE)
        return get_object_or_404(records, uuid=self.kwargs["record"], transfer_items__transfer=self.transfer)

    @cached_property
    def needs(self) -> dict[str, Need]:
        return readiness.missing_fields(self.transfer, self.record)

    @property
    def readiness_url(self) -> str:
        return reverse("transfers:readiness", args=[self.transfer.uuid])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if self.needs else redirect(self.readiness_url)

    def get_facts(self) -> Facts:
        return [(_("Archival code"), self.record.code), (_("Title"), self.record.title)]

    def perform(self, form: Any) -> str:
        readiness.supply_fields(self.transfer, self.record, self.user, form.cleaned_data)
        return self.readiness_url
