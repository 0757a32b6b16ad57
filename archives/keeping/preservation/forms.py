from datetime import date
from pathlib import Path
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, Fonds, User
from archives.core.store.bucket_storage import SCHEME
from archives.keeping.preservation.models import Carrier, CopyPolicy, Location, LocationKind, MigrationKind
from archives.keeping.preservation.sampling import LEAST_PERCENT

_ADDRESS_HINT = _("An empty folder on the server, such as /mnt/disk1/lantai, or s3://bucket/prefix.")


def _address(typed: str) -> str:
    if not (
        Path(typed).is_absolute() or (typed.lower().startswith(SCHEME) and typed[len(SCHEME) :].strip("/"))
    ):
        raise forms.ValidationError(_("Give the whole path, starting with / or s3://."))
    return typed


class NewLocationForm(forms.ModelForm):
    path = forms.CharField(label=_("Folder or bucket"), help_text=_ADDRESS_HINT, max_length=1000)

    class Meta:
        model = Location
        fields = ["name", "kind", "path", "daily"]

    def clean_path(self) -> str:
        return _address(self.cleaned_data["path"])


class LocationForm(forms.ModelForm):
    class Meta:
        model = Location
        fields = ["name", "kind", "daily", "retired"]


class PolicyForm(forms.ModelForm):
    days = forms.IntegerField(label=_("Days after which a backup is out of date"), min_value=1, max_value=730)
    audit_days = forms.IntegerField(label=_("Days between scheduled audits"), min_value=1, max_value=365)

    class Meta:
        model = CopyPolicy
        fields = ["offline", "offsite", "nearline", "online", "days", "audit_days"]


class CarrierForm(forms.ModelForm):
    class Meta:
        model = Carrier
        fields = ["label", "kind", "location", "shelf", "made_on", "checked_on", "state", "note"]
        error_messages = {"label": {"unique": _("Another carrier has this number. Give each its own.")}}

    def clean(self) -> None:
        super().clean()
        made_on: date | None = self.cleaned_data.get("made_on")
        for name in ("made_on", "checked_on"):
            if (day := self.cleaned_data.get(name)) and day > timezone.localdate():
                self.add_error(name, _("This day is still to come. Enter today or an earlier day."))
            elif day and made_on and day < made_on:
                self.add_error(name, _("A carrier cannot be checked before it was written."))


class SampleForm(forms.Form):
    fonds = forms.ModelChoiceField(Fonds.objects.none(), label=_("Fonds"), empty_label=None)
    location = forms.ModelChoiceField(
        Location.objects.filter(retired=False, backed_up_at__isnull=False).exclude(kind=LocationKind.ONLINE),
        label=_("Backup set to check"),
        help_text=_("Connect its carrier first. Online sets, and those never backed up to, are not offered."),
    )
    percent = forms.IntegerField(
        label=_("Share of the records, in per cent"), min_value=LEAST_PERCENT, max_value=100, initial=10
    )
    seed = forms.CharField(
        label=_("Random seed"),
        max_length=64,
        required=False,
        help_text=_("Left empty, one is made up. The same seed draws the same records."),
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["fonds"].queryset = user.fonds_with(*KEEPERS)  # type: ignore[attr-defined]


class ConclusionForm(forms.Form):
    passed = forms.TypedChoiceField(
        label=_("Conclusion of the check"),
        choices=[("yes", _("Up to standard")), ("no", _("Not up to standard"))],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    conclusion = forms.CharField(
        label=_("What you saw, and what is to be done"),
        help_text=_("The carrier's condition, and whether the files opened and read correctly."),
        widget=forms.Textarea,
        max_length=2000,
    )


class MigrationForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind of migration"), choices=MigrationKind, widget=forms.RadioSelect)
    target = forms.CharField(
        label=_("New storage, if the store is to move"),
        help_text=_ADDRESS_HINT,
        max_length=1000,
        required=False,
    )
    reason = forms.CharField(label=_("Reason for the migration"), widget=forms.Textarea, max_length=2000)

    def clean_target(self) -> str:
        moves = self.cleaned_data.get("kind") == MigrationKind.STORAGE
        return _address(self.cleaned_data["target"]) if moves else ""


class DecisionForm(forms.Form):
    comment = forms.CharField(label=_("Your opinion"), widget=forms.Textarea, max_length=2000, required=False)
