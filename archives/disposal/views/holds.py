"""Placing and lifting a hold on one record."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from archives.core.models import Role
from archives.disposal import legal_holds
from archives.disposal.forms import ReasonForm
from archives.records.views.record_forms import RecordFormPage
from pagekit.rules import for_roles


@for_roles(Role.OFFICER)
class PlaceHold(RecordFormPage):
    title = submit_label = _("Place a hold")
    intro = _("While the hold stands the record cannot be destroyed, whatever an appraisal says.")
    form_class = ReasonForm
    success_message = _("The hold is placed.")

    def perform(self, form: Any) -> None:
        legal_holds.place_hold([self.record], self.user, form.cleaned_data["reason"])


@for_roles(Role.OFFICER)
class LiftHold(RecordFormPage):
    title = submit_label = _("Lift the hold")
    form_class = ReasonForm
    success_message = _("The hold is lifted.")

    def perform(self, form: Any) -> None:
        legal_holds.lift_hold(
            self.record, self.request.GET.get("hold", ""), self.user, form.cleaned_data["reason"]
        )
