"""The forms of the pages for applications."""

from collections.abc import Collection, Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from access.applications.applying import MOST_DAYS
from access.applications.models import Stage, UseMode
from archives.models import Fonds, Level, Record, User

REQUESTERS = [("inside", _("Staff of the office")), ("outside", _("From outside"))]


class RecordsField(forms.TypedMultipleChoiceField):
    """Ticks for some records, already masked for the user."""

    widget = forms.CheckboxSelectMultiple

    def __init__(
        self, records: Sequence[Record], *, ticked: bool = True, refused: Collection[int] = (), **options: Any
    ) -> None:
        by_id = {str(record.uuid): record for record in records}
        mark = f"【{_('Not allowed before the return')}】"
        choices = [
            (key, f"{mark * (one.pk in refused)}{one.code}　{one.title}") for key, one in by_id.items()
        ]
        initial = [key for key, one in by_id.items() if ticked and one.pk not in refused]
        super().__init__(choices=choices, coerce=by_id.__getitem__, initial=initial, **options)


class FondsForm(forms.Form):
    """Asks for the fonds only where there are several."""

    fonds = forms.ModelChoiceField(Fonds.objects.none(), label=_("Fonds"), empty_label=None)

    def __init__(self, *args: Any, fonds: QuerySet[Fonds], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["fonds"]
        field.queryset = fonds
        if len(fonds) == 1:
            field.widget, field.initial, field.disabled = forms.HiddenInput(), fonds[0].pk, True


class TermsForm(forms.Form):
    wanted = forms.CharField(
        label=_("What you are looking for"),
        help_text=_(
            "Give what you know: the subject, the year, the issuing body. An officer will look for it."
        ),
        widget=forms.Textarea,
        max_length=2000,
    )
    purpose = forms.CharField(label=_("Purpose"), widget=forms.Textarea, max_length=2000)
    mode = forms.ChoiceField(
        label=_("Mode of use"), choices=UseMode, initial="view", widget=forms.RadioSelect
    )
    days = forms.IntegerField(
        label=_("Days of use"),
        help_text=_("Counted from approval."),
        min_value=1,
        max_value=MOST_DAYS,
        initial=7,
    )
    letter = forms.FileField(
        label=_("Supporting letter"), help_text=_("PDF, OFD, Word or a picture, up to 10 MB."), required=False
    )


class RequestForm(TermsForm, FondsForm):
    pass


class VisitorForm(forms.Form):
    name = forms.CharField(label=_("Visitor's name"), max_length=100)
    organisation = forms.CharField(label=_("Organisation"), max_length=200, required=False)
    identity_document = forms.CharField(label=_("Identity document and number"), max_length=100)
    phone = forms.CharField(label=_("Telephone"), max_length=50, required=False)


class WalkInForm(TermsForm, VisitorForm, FondsForm):
    pass


class DelegationForm(FondsForm):
    deputy = forms.ModelChoiceField(User.objects.none(), label=_("Deputy"))
    first_day = forms.DateField(label=_("First day"), initial=timezone.localdate)
    last_day = forms.DateField(label=_("Last day"))


class RegisterForm(FondsForm):
    first_day = forms.DateField(
        label=_("First day"), initial=lambda: timezone.localdate().replace(month=1, day=1)
    )
    last_day = forms.DateField(label=_("Last day"), initial=timezone.localdate)


class RuleForm(FondsForm):
    level = forms.ChoiceField(
        label=_("Level of the records"), choices=[("", _("Any")), *Level.choices], required=False
    )
    requester = forms.ChoiceField(label=_("Applicant"), choices=[("", _("Any")), *REQUESTERS], required=False)
    mode = forms.ChoiceField(
        label=_("Mode of use"), choices=[("", _("Any")), *UseMode.choices], required=False
    )
    stages = forms.MultipleChoiceField(
        label=_("Approvals, in this order"),
        help_text=_("The head is an approver without a department. Tick none to remove the rule."),
        choices=Stage,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )


class ConditionForm(forms.Form):
    condition = forms.CharField(label=_("Condition on return"), required=False, max_length=500)
