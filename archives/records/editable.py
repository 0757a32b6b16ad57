"""What can be typed about a record of a category: the usual columns and the category's own, alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from msgspec.structs import replace

from infopack.categories import Category, Field, FieldType
from infopack.checks.files import in_field
from infopack.fields import parse_count
from infopack.model import Description
from infopack.retention import parse_retention
from infopack.schemes import LONGEST_VALUE
from infopack.text import InputError, Text
from pagekit.display import as_text


def _page_count(text: str) -> int:
    if not 0 < (pages := parse_count(text)) <= 10**6:
        raise InputError(Text(f"“{text}”应在 1 至 1000000 之间", f"“{text}” must be from 1 to 1000000"))
    return pages


OWN_PREFIX = "field_"
USUAL = {
    "title": _("Title"),
    "document_number": _("Document number"),
    "author": _("Author"),
    "date": _("Date"),
    "retention": _("Retention"),
    "addressees": _("Addressees"),
    "copied_to": _("Copied to"),
    "attachments": _("Attachments"),
    "pages": _("Pages"),
    "note": _("Note"),
}
OF_DOCUMENTS = ("addressees", "copied_to")
_REQUIRED = ("title", "author", "date", "retention")
_TYPES = {"date": FieldType.DATE, "pages": FieldType.NUMBER}
_READERS: dict[str, Callable[[str], Any]] = {"retention": parse_retention, "pages": _page_count}
_DATE_HINT = _("Such as 2014-05-19, or 2014-05 if the day is unknown.")
_PERSONAL_HINT = _("Personal: hidden from those without the right to see it.")


@dataclass(frozen=True)
class Editable:
    """`name` is an attribute of the description or, for an own field, `field_` and its key.

    Values are text. `field` has the rest: `required`, `length`, `personal` and `options`.
    """

    name: str
    field: Field

    @property
    def label(self) -> str:
        return self.field.label

    @property
    def type(self) -> FieldType:
        return self.field.type

    @property
    def is_own(self) -> bool:
        return not self.field.stands_for

    def get(self, description: Description) -> str:
        return self.field.value_in(description)

    def validate(self, typed: str) -> str:
        """The normal form. Raises InputError, which names the column, also if a required one is empty."""
        if problem := self.field.problem_with(typed):
            raise InputError(problem)
        value = self.field.read(typed)
        try:
            return str(_READERS[self.name](value)) if value and self.name in _READERS else value
        except InputError as error:
            raise InputError(in_field(self.label, error)) from None

    def put(self, description: Description, value: str) -> None:
        """For a value that `validate` gave."""
        if self.name == "pages":
            description.pages = int(value) if value else None
        else:
            self.field.put(description, value)

    def form_field(self, held: str = "", *, required: bool = False) -> forms.Field:
        """The value that is held passes as it is, even if the field has been changed since."""
        field = _Input(
            self, held, label=self.label, required=required, initial=held, max_length=LONGEST_VALUE
        )
        if options := self.field.options:
            choices = [(one, one or "—") for one in dict.fromkeys(("", *options, held))]
            field.widget = forms.Select(choices=choices)
        elif (self.field.length or 0) > 300 or "\n" in held:
            field.widget = forms.Textarea(attrs={"rows": 2})
        hints = [held and self.field.problem_with(held), self.field.personal and _PERSONAL_HINT]
        hints.append(self.type is FieldType.DATE and _DATE_HINT)
        field.help_text = " ".join(as_text(hint) for hint in hints if hint)
        return field


class _Input(forms.CharField):
    def __init__(self, column: Editable, held: str, **options: Any) -> None:
        super().__init__(**options)
        self.column, self.held = column, held

    def clean(self, value: Any) -> str:
        typed = super().clean(value).replace("\r\n", "\n")
        if typed == self.held.strip().replace("\r\n", "\n"):
            return self.held
        try:
            return typed and self.column.validate(typed)
        except InputError as error:
            raise forms.ValidationError(as_text(error)) from None


def editable_columns(category: Category) -> list[Editable]:
    """The usual columns, under the names that the category gives them, and then its own fields."""
    standing = {field.stands_for: field for field in category.fields}
    columns = []
    for name, label in USUAL.items():
        if category.holds_documents or name not in OF_DOCUMENTS:
            usual = Field(key=name, label=str(label), type=_TYPES.get(name, FieldType.TEXT), stands_for=name)
            columns.append(Editable(name, replace(standing.get(name, usual), required=name in _REQUIRED)))
    return columns + [Editable(OWN_PREFIX + field.key, field) for field in category.own_fields]
