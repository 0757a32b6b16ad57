import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archives.records.categories import scheme_of
from archives.schedules.fonds_form import FondsForm
from infopack.codes import normalise_code
from infopack.dates import parse_date
from infopack.retention import parse_retention, retention_label
from infopack.text import InputError
from pagekit.display import as_text


def _lines(rows: int = 2) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows})


class VolumeForm(FondsForm):
    """Its fields, but for the fonds, are those of a `VolumeDescription`."""

    code = forms.CharField(label=_("Archival code"), max_length=100)
    title = forms.CharField(label=_("Title of the volume"), max_length=2000)
    category = forms.ChoiceField(label=_("Category"), required=False)
    year = forms.IntegerField(label=_("Year"), required=False, min_value=1000, max_value=9999)
    retention = forms.CharField(
        label=_("Retention"),
        required=False,
        max_length=20,
        help_text=_("Items keep their own, and the volume shows the longest of those."),
    )
    department = forms.CharField(label=_("Department"), required=False, max_length=100)
    author = forms.CharField(label=_("Compiling unit"), required=False, max_length=500)
    note = forms.CharField(label=_("Note"), required=False, max_length=2000)
    remarks = forms.CharField(
        label=_("State of the volume"), required=False, max_length=4000, widget=_lines(4)
    )
    compiled_by = forms.CharField(label=_("Volume compiled by"), required=False, max_length=100)
    checked_by = forms.CharField(label=_("Volume checked by"), required=False, max_length=100)
    compiled_on = forms.CharField(label=_("Volume compiled on"), required=False, max_length=30)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._retention = self.initial.get("retention", "")
        self.initial["retention"] = retention_label(self._retention).zh
        names = {one.code: one.name for fonds in kwargs["choices"] for one in scheme_of(fonds)}
        names.setdefault(self.initial.get("category", ""), "")
        field: Any = self.fields["category"]
        field.choices = [("", "—"), *((code, f"{code} {name}") for code, name in names.items() if code)]

    def _read(self, name: str, parse: Any) -> str:
        """A value that stands as it was is left so, whatever its form."""
        text = self.cleaned_data[name]
        try:
            return parse(text) if text and text != self.initial.get(name) else text
        except InputError as error:
            raise forms.ValidationError(as_text(error)) from error

    def clean_code(self) -> str:
        return self._read("code", normalise_code)

    def clean_retention(self) -> str:
        if self.cleaned_data["retention"] == self.initial["retention"]:
            return self._retention
        return self._read("retention", parse_retention)

    def clean_compiled_on(self) -> str:
        return self._read("compiled_on", lambda text: parse_date(text, partial=True))

    def clean_remarks(self) -> str:
        return self.cleaned_data["remarks"].replace("\r\n", "\n")

    @property
    def described(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in VolumeForm.base_fields if name != "fonds"}


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=1000, widget=_lines())


class CorrectionForm(VolumeForm):
    reason = forms.CharField(label=_("Reason for the correction"), max_length=1000, widget=_lines())


class IntoVolumeForm(forms.Form):
    volume = forms.CharField(label=_("Archival code of the volume"), max_length=200)
    title = forms.CharField(
        label=_("Title of the volume"),
        required=False,
        max_length=2000,
        help_text=_("Only for a volume that does not exist yet. It is then made."),
    )


class CodesForm(forms.Form):
    codes = forms.CharField(
        label=_("Archival codes of the records"),
        widget=_lines(8),
        max_length=100_000,
        help_text=_(
            "One on each line. You can also tick records in their list and put them into a volume there."
        ),
    )

    def clean_codes(self) -> set[str]:
        lines = re.split(r"[\r\n\t]+", self.cleaned_data["codes"])
        return {normalise_code(line.strip()) for line in lines if line.strip()}
