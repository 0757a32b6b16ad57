"""The repository's forms."""

import re
from typing import Any

import msgspec
from django import forms
from django.utils.translation import gettext_lazy as _

from archives.core.refusals import Refused
from archives.filing import deciding
from archives.models import Fonds, Region, Role, User
from pagekit.pages import show_refusal
from transfers.carriers.media import on_server
from transfers.grades import Grade
from transfers.models import Arrival, Route
from transfers.repository.deciding import Decision, refuse_if_unfounded


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _SeveralFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, file) for file in data or []]


class TakeInForm(forms.Form):
    uploads = _FilesField(
        label=_("Upload the carriers"),
        required=False,
        help_text=_("ZIPs or disc images. Choose all the carriers of the transfer at once."),
    )
    path = forms.ChoiceField(
        label=_("Or read them on the server"),
        required=False,
        choices=lambda: [("", "—"), *((path, path) for path in on_server())],
        help_text=_(
            "Better for large transfers. The administrator names the folders in LANTAI_TRANSFER_FOLDERS."
        ),
    )
    fonds = forms.ModelChoiceField(
        Fonds.objects.none(),
        label=_("Sending office"),
        to_field_name="uuid",
        required=False,
        help_text=_("Needed only if other software than Lantai built the transfer."),
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["fonds"]
        field.queryset = user.fonds_with(Role.REPOSITORY)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["uploads"]) == bool(self.cleaned_data["path"]):
            raise forms.ValidationError(_("Either upload files or choose a folder."))


def _grade(label: Any, *, required: bool = True) -> forms.ChoiceField:
    choices = Grade.choices if required else [("", _("Not examined")), *Grade.choices]
    return forms.ChoiceField(
        label=label,
        choices=choices,
        required=required,
        widget=forms.RadioSelect if required else forms.Select,
    )


def _by_code(lines: str) -> dict[str, str]:
    reasons: dict[str, str] = {}
    for line in filter(str.strip, lines.splitlines()):
        parts = re.split(r"[\s:：]+", line.strip(), maxsplit=1)
        if len(parts) < 2 or not parts[1]:
            raise forms.ValidationError({"reasons": _("“%(line)s” lacks its reason.") % {"line": line}})
        reasons[parts[0]] = f"{reasons.get(parts[0], '')}\n{parts[1]}".strip()
    return reasons


class DecisionForm(forms.Form):
    carrier = _grade(_("Condition of the carriers"), required=False)
    sampled = forms.IntegerField(label=_("Records opened and read"), min_value=0, required=False)
    sampling = _grade(_("Result of that reading"), required=False)
    scan_attestation = forms.CharField(
        label=_("Virus scan outside Lantai"),
        required=False,
        max_length=500,
        help_text=_(
            "No scanner checked it here. To accept it, state which program found it clean, and when."
        ),
    )
    conclusion = _grade(_("Conclusion"))
    reasons = forms.CharField(
        label=_("Reasons for returning, by record"),
        required=False,
        widget=forms.Textarea({"rows": 4}),
        help_text=_(
            "One record a line: its code, a space, and the reason. What the checks found goes "
            "along by itself."
        ),
    )
    comment = forms.CharField(
        label=_("Remarks"), required=False, max_length=2000, widget=forms.Textarea({"rows": 2})
    )
    repository = forms.CharField(label=_("Name of the repository"), max_length=200)

    def __init__(self, *args: Any, arrival: Arrival, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.arrival = arrival
        if arrival.route == Route.ONLINE:
            del self.fields["carrier"]
        if not (arrival.batch and deciding.needs_attestation(arrival.batch)):
            del self.fields["scan_attestation"]

    def clean(self) -> None:
        if self.errors:
            return
        try:
            refuse_if_unfounded(self.arrival, self.decision())
        except Refused as refusal:
            show_refusal(self, refusal)

    def decision(self) -> Decision:
        given = self.cleaned_data | {"reasons": _by_code(self.cleaned_data["reasons"])}
        return msgspec.convert({name: value for name, value in given.items() if value}, Decision)


class OfficeForm(forms.Form):
    code = forms.CharField(label=_("Fonds number"), max_length=32)
    name = forms.CharField(label=_("Name of the office"), max_length=200)
    region = forms.ChoiceField(label=_("Region"), choices=Region.choices)
    first_year = forms.IntegerField(
        label=_("First year that it must transfer"),
        required=False,
        min_value=1900,
        max_value=9999,
        help_text=_("If empty, the earliest that it has sent, or the one that was due when it was added."),
    )
    empty_years = forms.CharField(
        label=_("Years with nothing to transfer"),
        required=False,
        max_length=2000,
        help_text=_("Such as 2015, 2017. A transfer built by Lantai adds those that its office signed for."),
    )
    fingerprint = forms.CharField(
        label=_("The office's fingerprint"),
        required=False,
        help_text=_(
            "If empty, that of the first transfer that you accept. Transfers signed otherwise are refused."
        ),
    )

    def clean_empty_years(self) -> list[int]:
        words = re.findall(r"[^\s,，、;；]+", self.cleaned_data["empty_years"])
        if wrong := [word for word in words if not re.fullmatch(r"\d{4}", word)]:
            raise forms.ValidationError(
                _("“%(word)s” is not a year. Write each with four digits.") % {"word": wrong[0]}
            )
        return list({int(word) for word in words})
