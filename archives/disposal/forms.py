from django import forms
from django.utils.translation import gettext_lazy as _

from archives.disposal.models import Decision

_LINES = forms.Textarea(attrs={"rows": 3})


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=1000, widget=_LINES)


class OpinionForm(forms.Form):
    comment = forms.CharField(label=_("Opinion"), required=False, max_length=1000, widget=_LINES)


class DecisionForm(ReasonForm):
    decision = forms.ChoiceField(label=_("Decision"), choices=Decision, widget=forms.RadioSelect)
    years = forms.IntegerField(
        label=_("Years to keep in all"),
        required=False,
        min_value=1,
        max_value=999,
        help_text=_("Only for “Keep longer”. Enter 30 to turn a ten-year record into a thirty-year one."),
    )
    field_order = ["decision", "years", "reason"]

    def clean(self) -> None:
        if self.cleaned_data.get("decision") == Decision.KEEP_LONGER and not self.cleaned_data.get("years"):
            self.add_error("years", _("Say how many years the records are to be kept in all."))
