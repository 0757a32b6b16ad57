"""Asking for a deferral, and answering. The same two forms serve an office and a repository."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.models import KEEPERS, Fonds, Seat
from archives.records.views.requests import own_fonds
from pagekit.display import as_text
from pagekit.pages import Crumbs, Facts, FormPage, in_route
from pagekit.refusals import REFUSALS
from pagekit.rules import for_roles
from transfers import deferrals
from transfers.office.connection import connection_of
from transfers.office.sending import follow_deferrals
from transfers.views.shared import DEFERRAL_STATES, tone_of


def deferral_rows(fonds: Fonds) -> list[tuple[deferrals.Deferral, Any, str]]:
    return [(one, DEFERRAL_STATES[one.state], tone_of(one)) for one in deferrals.deferrals_of(fonds)]


class RequestForm(forms.Form):
    year = forms.IntegerField(label=_("Year"), min_value=1, max_value=9999)
    until = forms.DateField(label=_("To be transferred by"))
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))


class AnswerForm(forms.Form):
    granted = forms.TypedChoiceField(
        label=_("The repository's decision"),
        choices=[(state, DEFERRAL_STATES[state]) for state in ("granted", "refused")],
        coerce=lambda state: state == "granted",
        widget=forms.RadioSelect,
    )
    answer = forms.CharField(
        label=_("Its answer"), max_length=2000, help_text=_("For a letter, give its number and date.")
    )


class _DeferralPage(FormPage):
    fonds = in_route(own_fonds, *KEEPERS)

    def get_subtitle(self) -> str:
        return str(self.fonds)

    def get_breadcrumbs(self) -> Crumbs:
        if self.fonds.seat == Seat.OFFICE:
            return [(_("Due for transfer"), reverse("transfers:due"))]
        return [(_("Sending offices"), reverse("transfers:board"))]


@for_roles(*KEEPERS)
class RequestDeferral(_DeferralPage):
    title = _("Request for deferral")
    intro = _("The deadline moves only once the repository has consented.")
    form_class = RequestForm

    def get_initial(self) -> dict[str, Any]:
        return {"year": self.request.GET.get("year")}

    def perform(self, form: Any) -> None:
        deferrals.request_deferral(self.fonds, self.user, deferrals.Deferral(**form.cleaned_data))
        if connection_of(self.fonds):
            try:
                follow_deferrals(self.fonds)
            except REFUSALS as refusal:  # the request stands, and the hourly job passes it on
                messages.warning(self.request, as_text(refusal))


@for_roles(*KEEPERS)
class AnswerDeferral(_DeferralPage):
    title = _("Enter the answer")
    form_class = AnswerForm

    def get_facts(self) -> Facts:
        for asked in deferrals.deferrals_of(self.fonds):
            if asked.id == self.kwargs["id"]:
                return [
                    (_("Year"), asked.year),
                    (_("To be transferred by"), asked.until),
                    (_("Reason"), asked.reason),
                ]
        raise Http404

    def perform(self, form: Any) -> None:
        deferrals.answer_deferral(self.fonds, self.user, self.kwargs["id"], **form.cleaned_data)
