"""The confirmation page of each step of an appraisal."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import start_job_on
from archives.core.models import Role
from archives.core.workflow import require_role
from archives.disposal import appraising, destruction, tasks
from archives.disposal.forms import OpinionForm, ReasonForm
from archives.disposal.models import PARTICIPANTS, Decision
from archives.disposal.views.appraisal import AppraisalPage, find_appraisal
from pagekit.pages import ConfirmPage, Facts, in_route
from pagekit.rules import for_roles


class StepPage(ConfirmPage):
    operation: Callable[..., None]
    breadcrumbs = AppraisalPage.breadcrumbs
    leads_back_to = "appraisal"
    appraisal = in_route(find_appraisal)

    def get_facts(self) -> Facts:
        items = self.appraisal.items.filter(record__in=appraising.records_shown_to(self.user))
        counts = [(decision.label, str(items.filter(decision=decision).count())) for decision in Decision]
        return [(_("Fonds"), self.appraisal.fonds), *counts]

    def perform(self, form: Any) -> Any:
        """The form has no field, or the one for a reason or an opinion."""
        type(self).operation(self.appraisal, self.user, *form.cleaned_data.values())


@for_roles(Role.OFFICER)
class Submit(StepPage):
    title = submit_label = _("Submit for approval")
    success_message = _("The appraisal awaits approval.")
    operation = appraising.submit


@for_roles(Role.OFFICER)
class Cancel(StepPage):
    title = submit_label = _("Cancel the appraisal")
    form_class = ReasonForm
    success_message = _("The records are back in the list of expired records.")
    operation = appraising.cancel


@for_roles(Role.OFFICER, Role.APPROVER)
class Approve(StepPage):
    title = submit_label = _("Approve")
    intro = _("Longer retentions take effect at once. Nothing is destroyed until two witnesses have signed.")
    form_class = OpinionForm
    success_message = _("The appraisal is approved.")
    operation = appraising.approve


@for_roles(Role.OFFICER, Role.APPROVER)
class Return(StepPage):
    title = submit_label = _("Return to the appraiser")
    form_class = ReasonForm
    success_message = _("The appraisal is returned.")
    operation = appraising.send_back


@for_roles(*PARTICIPANTS)
class Witness(StepPage):
    title = submit_label = _("Sign as a witness")
    intro = _(
        "You confirm that you have compared the list with the approval and are present at the destruction."
    )
    success_message = _("You have signed as a witness.")
    operation = destruction.witness


class DestructionForm(forms.Form):
    understood = forms.BooleanField(label=_("I understand that this cannot be undone"))


@for_roles(Role.OFFICER)
class Destroy(StepPage):
    title = submit_label = _("Destroy the records")
    warning = _(
        "Their files and all their versions are removed from the store, its copies and the search index."
    )
    form_class = DestructionForm
    danger = True

    def perform(self, form: Any) -> Any:
        appraisal = self.appraisal
        require_role(self.user, appraisal.fonds, Role.OFFICER)
        destruction.refuse_unless_ready(appraisal, self.user)
        return start_job_on(appraisal, tasks.destroy, self.user, appraisal=str(appraisal.uuid))
