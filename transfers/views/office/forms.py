"""The office's forms."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archives.models import Fonds
from archives.records.categories import name_of, scheme_of
from infopack.profiles.base import Need, Question
from infopack.retention import retention_label
from pagekit.display import as_text
from transfers.carriers.kinds import Carrier
from transfers.carriers.media import on_server
from transfers.grades import Grade
from transfers.office import scope
from transfers.office.departments import department_numbers
from transfers.office.drafting import Plan
from transfers.receipts import LARGEST_RECEIPT

GIGABYTE = 10**9


def lines(rows: int = 3) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows})


def _question_fields(questions: Sequence[Question]) -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {}
    for question in questions:
        asked: dict[str, Any] = {
            "label": as_text(question.label),
            "required": question.required,
            "initial": question.default,
        }
        choices = [(choice, choice) for choice in question.choices]
        fields[f"answer_{question.key}"] = (
            forms.ChoiceField(choices=choices, **asked)
            if choices
            else forms.CharField(max_length=200, **asked)
        )
    return fields


class QuestionsForm(forms.Form):
    def __init__(self, *args: Any, questions: Sequence[Question], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= _question_fields(questions)


class CategoryForm(forms.Form):
    category = forms.ChoiceField(label=_("Category"))

    def __init__(self, data: Any = None, fonds: Fonds | None = None) -> None:
        super().__init__(data)
        fonds = fonds or Fonds()
        field: Any = self.fields["category"]
        field.choices = [(one.code, f"{one.code} {name_of(fonds, one.code)}") for one in scheme_of(fonds)]


class PlanForm(forms.Form):
    year = forms.IntegerField(label=_("Year"), min_value=1, max_value=9999)
    profile = forms.ChoiceField(label=_("Structure that the repository demands"))
    carrier = forms.ChoiceField(label=_("Carrier"), choices=Carrier.choices, initial=Carrier.DISK)
    capacity = forms.DecimalField(
        label=_("Room on each carrier, in GB"),
        required=False,
        min_value=Decimal("0.01"),
        max_value=10**6,
        help_text=_("Leave it empty to fill each disc, or to put everything on one disk."),
    )
    copies = forms.IntegerField(label=_("Sets of carriers"), min_value=1, max_value=9, initial=1)
    backup = forms.BooleanField(
        label=_("This is a registered backup"),
        required=False,
        help_text=_("Records of every retention go, and they stay the office's."),
    )

    def __init__(self, *args: Any, questions: Sequence[Question] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.questions = questions
        field: Any = self.fields["profile"]
        field.choices = [(profile.name, as_text(profile.title)) for profile in scope.transfer_profiles()]
        self.fields |= _question_fields(questions)

    def plan(self) -> Plan:
        given = self.cleaned_data
        same_profile = given["profile"] == self.initial.get("profile")
        return Plan(
            **{name: given[name] for name in ("year", "profile", "carrier", "copies", "backup")},
            capacity=int(given["capacity"] * GIGABYTE) if given["capacity"] else None,
            answers={q.key: given[f"answer_{q.key}"] for q in self.questions if same_profile},
        )


class NoteForm(forms.Form):
    note = forms.CharField(label=_("Remarks"), required=False, max_length=2000, widget=lines())


class ReasonForm(forms.Form):
    note = forms.CharField(label=_("Reason"), max_length=2000, widget=lines())


class ScanForm(forms.Form):
    note = forms.CharField(
        label=_("Virus scan outside Lantai"),
        required=False,
        max_length=500,
        help_text=_("If this server has no scanner: which program found the records clean, and when."),
    )


class HandOverForm(forms.Form):
    note = forms.ChoiceField(
        label=_("Condition of the carriers"), choices=Grade.choices[:2], widget=forms.RadioSelect
    )


class ReceiptForm(forms.Form):
    receipt = forms.FileField(label=_("The repository's receipt"))
    fingerprint = forms.CharField(
        label=_("The repository's fingerprint"),
        help_text=_(
            "Asked for only the first time. It is printed under the form that the repository signed."
        ),
    )

    def clean_receipt(self) -> bytes:
        return bytes(self.cleaned_data["receipt"].read(LARGEST_RECEIPT))


class ReadBackForm(forms.Form):
    path = forms.ChoiceField(
        label=_("Where the carrier is"),
        choices=lambda: [(path, path) for path in on_server()],
        help_text=_(
            "Put it into the server. If it is not listed, ask the administrator to set "
            "LANTAI_TRANSFER_FOLDERS."
        ),
    )
    copy = forms.IntegerField(label=_("Which set"), min_value=1, initial=1)


class SupplyForm(forms.Form):
    def __init__(self, *args: Any, needs: dict[str, Need], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, need in needs.items():
            self.fields[name] = forms.CharField(
                label=need.label or name, help_text=as_text(need.message), required=False, max_length=200
            )


class SettingsForm(forms.Form):
    retentions = forms.MultipleChoiceField(
        label=_("Retentions that go to the repository"), widget=forms.CheckboxSelectMultiple
    )
    url = forms.CharField(
        label=_("Address of the repository's Lantai"),
        required=False,
        max_length=500,
        help_text=_("Only for sending online."),
    )
    code = forms.CharField(
        label=_("Connection code"),
        required=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "off"}),
        help_text=_("The repository issues it. Leave it empty to keep the connection as it is."),
    )
    fingerprint = forms.CharField(
        label=_("The repository's fingerprint"),
        required=False,
        help_text=_("Receipts must be signed under it. A connection code sets it."),
    )

    def __init__(self, *args: Any, fonds: Fonds, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        held = set(fonds.records.order_by().values_list("retention", flat=True).distinct()) - {""}
        field: Any = self.fields["retentions"]
        field.choices = [
            (code, as_text(retention_label(code)))
            for code in sorted(held | set(scope.retentions_that_go(fonds)), reverse=True)
        ]
        self._departments = department_numbers(fonds)
        names = dict(fonds.departments.values_list("code", "name"))
        for position, (code, number) in enumerate(self._departments.items()):
            name = f"{code} {names.get(code, '')}".strip() or _("No department")
            label = _("Department number in Jiangxi's codes: %(name)s") % {"name": name}
            self.fields[f"department_{position}"] = forms.IntegerField(
                label=label, min_value=0, max_value=99, initial=number
            )

    def clean(self) -> None:
        if self.cleaned_data.get("url", "").rstrip("/") != self.initial["url"] and not self.cleaned_data.get(
            "code"
        ):
            self.add_error("code", _("Enter the connection code together with a new address."))

    def numbers(self) -> dict[str, int]:
        return {
            code: self.cleaned_data[f"department_{position}"]
            for position, code in enumerate(self._departments)
        }
