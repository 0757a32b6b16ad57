"""An officer's decisions on a batch: accept, send back, file the rest, register."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.filing import deciding, states, tasks
from archives.filing.rule_outcomes import Verdict, rule_outcomes
from archives.filing.views.batch import batch_facts, batch_title, caution_context
from archives.records.models import Batch
from archives.records.views.requests import user_of, visible_batch
from pagekit.display import as_text
from pagekit.pages import Crumbs, Facts, FormPage, in_route
from pagekit.rules import for_roles


class Decision(FormPage):
    action: str
    batch = in_route(visible_batch)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if self.action not in states.BATCH_STATES.actions(self.batch, user_of(request)):
            messages.warning(
                request, gettext("This step is not open to you now. Here is where the batch stands.")
            )
            return redirect(self.batch)
        return super().dispatch(request, *args, **kwargs)

    def get_breadcrumbs(self) -> Crumbs:
        return [
            (_("Batches"), reverse("archives:batch_list")),
            (batch_title(self.batch), self.batch.get_absolute_url()),
        ]

    def get_facts(self) -> Facts:
        return batch_facts(self.batch)


class AttestationForm(forms.Form):
    scan_attestation = forms.CharField(
        label=_("Outside virus scan"),
        max_length=200,
        help_text=_(
            "Lantai did not scan this batch for viruses. State which program scanned it, when, and with what "
            "result. This is logged under your name and printed on the registration form."
        ),
    )


@for_roles(*KEEPERS)
class Accept(Decision):
    action = "accept"
    title = submit_label = _("Accept and file")
    template_name = "archives/batch_accept.html"
    warning = _(
        "Filing cannot be undone. Afterwards a record changes only by a new version, and the old one is kept."
    )

    @cached_property
    def cautions(self) -> dict[str, Any]:
        return caution_context(self.request, self.batch)

    def get_shown_state(self) -> object:
        return super().get_shown_state(), self.cautions

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**self.cautions, **kwargs)

    def get_form_class(self) -> Any:
        return AttestationForm if deciding.needs_attestation(self.batch) else forms.Form

    def perform(self, form: Any) -> None:
        tasks.accept_and_file(self.batch, self.user, form.cleaned_data.get("scan_attestation", ""))


class ReasonsForm(forms.Form):
    reasons = forms.CharField(
        label=_("Reasons"),
        max_length=4000,
        widget=forms.Textarea(attrs={"rows": 6}),
        help_text=_("The sender sees these with the check report."),
    )


@for_roles(*KEEPERS)
class SendBack(Decision):
    action = "send_back"
    title = submit_label = _("Send back")
    form_class = ReasonsForm
    warning = _(
        "The uploaded files are removed, and the check report is kept. The sender mends and sends them again."
    )

    def get_initial(self) -> dict[str, Any]:
        failed = [outcome for outcome in rule_outcomes(self.batch) if outcome.verdict is Verdict.FAILED]
        names = [f"{outcome.id} {as_text(outcome.rule and outcome.rule.title)}".strip() for outcome in failed]
        return {"reasons": "\n".join([gettext("These checks failed:"), *names])} if failed else {}

    def perform(self, form: Any) -> Batch:
        deciding.send_back(self.batch, self.user, form.cleaned_data["reasons"])
        return self.batch


@for_roles(*KEEPERS)
class FileTheRest(SendBack):
    action = "split"
    title = _("File the rest")
    submit_label = _("Send back the failed packages and go on")
    warning = _(
        "The failed packages are sent back. The others become a batch of their own, which you accept next."
    )

    def perform(self, form: Any) -> Any:
        rest = deciding.split_off_sound(self.batch, self.user, form.cleaned_data["reasons"])
        return reverse("archives:batch_accept", args=[rest.uuid])


class RegistrationForm(forms.Form):
    handed_over_by = forms.CharField(label=_("Handed over by"), max_length=40)
    received_by = forms.CharField(label=_("Received by"), max_length=40)
    sender_result = forms.CharField(
        label=_("The sending department's own result"),
        max_length=40,
        required=False,
        help_text=_("Of its check of the four properties. Leave it empty to have it written in by hand."),
    )
    carrier_result = forms.CharField(label=_("Result of looking over the carrier"), max_length=60)
    documentation_result = forms.CharField(
        label=_("Result of checking the technical notes and software"), max_length=60, required=False
    )


@for_roles(*KEEPERS)
class Register(Decision):
    action = "register"
    title = submit_label = _("Register the filing")
    intro = _("Lantai fills in the totals and its check results. Add what only you know.")
    warning = _("What you register is printed on the form and cannot be changed afterwards.")
    form_class = RegistrationForm
    review = True

    def get_initial(self) -> dict[str, Any]:
        user, sender = self.user, self.batch.submitted_by
        return {"received_by": str(user), "handed_over_by": str(sender) if sender and sender != user else ""}

    def adapt_form(self, form: Any) -> None:
        if not self.batch.offline:
            del form.fields["carrier_result"]

    def perform(self, form: Any) -> None:
        deciding.register_batch(self.batch, self.user, deciding.Registration(**form.cleaned_data))
