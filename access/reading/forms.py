from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from access.applications.models import Application
from access.reading import certifying, verifying
from archives.models import KEEPERS, Level, Record, RecordFile, User
from archives.records.masking import Masking

NOT_A_CODE = _(
    "A verification code has 16 letters and digits. Copy it from the foot of any page of the copy."
)
NOTHING_GIVEN = _("Enter the verification code, or choose the copy's PDF file.")


class IssueForm(forms.Form):
    files: Any = forms.ModelMultipleChoiceField(
        RecordFile.objects.none(),
        label=_("Files to copy"),
        to_field_name="uuid",
        widget=forms.CheckboxSelectMultiple,
    )
    issued_to = forms.CharField(
        label=_("Issued to"), max_length=200, help_text=_("A person or an organisation.")
    )
    purpose = forms.CharField(
        label=_("Purpose"), max_length=200, help_text=_("It is printed on the certificate.")
    )

    def __init__(
        self, *, user: User, record: Record, application: Application | None = None, **options: Any
    ) -> None:
        super().__init__(**options)
        allowed, masking = certifying.certifiable_files(user, record, application), Masking(user)
        files: Any = self.fields["files"]
        files.queryset = record.files.filter(pk__in=[file.pk for file in allowed])
        mark = f"【{_('Withheld')}】"
        files.choices = [
            (file.uuid, mark * (file.level == Level.RESTRICTED) + masking.text(record, file.name))
            for file in allowed
        ]
        files.initial = [file.uuid for file in certifying.usual_files(allowed)]
        if application or not user.has_role(*KEEPERS, fonds=record.fonds):
            del self.fields["issued_to"], self.fields["purpose"]


class CancelForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=500)


class VerifyForm(forms.Form):
    code = forms.CharField(
        label=_("Verification code"),
        required=False,
        help_text=_("At the foot of each page of the copy."),
        widget=forms.TextInput({"autocomplete": "off", "spellcheck": "false"}),
    )
    file = forms.FileField(
        label=_("The copy's PDF file"),
        required=False,
        help_text=_("Only the file shows that nothing was changed. It is not kept."),
    )

    def clean_code(self) -> str:
        typed: str = self.cleaned_data["code"]
        if typed and not verifying.normal_code(typed):
            raise forms.ValidationError(NOT_A_CODE)
        return typed

    def clean(self) -> None:
        if not (self.errors or self.cleaned_data["code"] or self.cleaned_data["file"]):
            raise forms.ValidationError(NOTHING_GIVEN)
