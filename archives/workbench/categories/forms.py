from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from archives.records.allowed_formats import CHOOSABLE
from archives.workbench.categories.mapping import KeptColumn
from infopack.categories import Category, FieldType
from infopack.code_patterns import PARTS, code_pattern
from infopack.codes import plain_code
from infopack.model import ComponentRole
from infopack.schemes import LONGEST_NAME, LONGEST_VALUE
from infopack.text import InputError
from pagekit.display import as_text

ARRANGEMENTS = {
    False: pgettext_lazy("arrangement", "By item"),
    True: pgettext_lazy("arrangement", "By volume"),
}
COMPONENTS = {
    ComponentRole.FINAL: _("Main file"),
    ComponentRole.DRAFT: _("Signed draft"),
    ComponentRole.HANDLING: _("Handling sheet"),
    ComponentRole.ATTACHMENT: _("Attachment"),
    ComponentRole.DIGITISED: _("Digitised copy"),
}
TYPES = {
    FieldType.TEXT: pgettext_lazy("field type", "Text"),
    FieldType.NUMBER: pgettext_lazy("field type", "Number"),
    FieldType.DATE: pgettext_lazy("field type", "Date"),
    FieldType.LIST: pgettext_lazy("field type", "List"),
    FieldType.YES_NO: pgettext_lazy("field type", "Yes or no"),
}
STANDS_FOR = {"author": _("Author"), "date": _("Date")}


class CategoryForm(forms.Form):
    name = forms.CharField(label=_("Name of the category"), max_length=LONGEST_NAME)
    code = forms.CharField(
        label=_("Code of the category"),
        max_length=29,
        help_text=_("Two letters, such as HT, or a subdivision, such as ZY·JC. It cannot be changed later."),
    )
    english = forms.CharField(label=_("English name"), max_length=LONGEST_NAME, required=False)
    by_volume = forms.TypedChoiceField(
        label=pgettext_lazy("category", "Arrangement"),
        choices=list(ARRANGEMENTS.items()),
        coerce=lambda chosen: chosen == "True",
        initial=False,
        widget=forms.RadioSelect,
    )
    code_pattern = forms.CharField(label=_("Code pattern"), max_length=150, required=False)
    required_components = forms.TypedMultipleChoiceField(
        label=_("Required components"),
        choices=[(role.value, label) for role, label in COMPONENTS.items()],
        coerce=ComponentRole,
        initial=[ComponentRole.FINAL.value],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    formats = forms.MultipleChoiceField(
        label=_("Formats of the main file"),
        choices=[(name, name.upper()) for name in CHOOSABLE],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("With none ticked, those that the fonds allows."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["code_pattern"].help_text = _(
            "Empty for the usual one. Otherwise join parts with - or ·, as in %(example)s, where 3 is the "
            "number of digits. The parts: %(parts)s. Codes that were given out stay as they are."
        ) % {
            "example": "{全宗号}-{门类}·{年度}·{保管期限}-{件号:3}",
            "parts": " ".join(f"{{{name}}}" for name in PARTS),
        }

    def clean_code(self) -> str:
        return plain_code(self.cleaned_data["code"]).replace(".", "·")

    def clean_code_pattern(self) -> str:
        try:
            return (text := self.cleaned_data["code_pattern"]) and code_pattern(text).text
        except InputError as error:
            raise forms.ValidationError(as_text(error)) from None

    @property
    def values(self) -> dict[str, Any]:
        return {name: tuple(v) if isinstance(v, list) else v for name, v in self.cleaned_data.items()}


class FieldForm(forms.Form):
    label = forms.CharField(label=_("Name of the field"), max_length=LONGEST_NAME)
    type = forms.TypedChoiceField(
        label=_("Type"), choices=[(kind.value, name) for kind, name in TYPES.items()], coerce=FieldType
    )
    choices = forms.CharField(
        label=_("Choices of a list"),
        required=False,
        max_length=LONGEST_VALUE,
        widget=forms.Textarea,
        help_text=_("One a line."),
    )
    length = forms.IntegerField(
        label=_("Most characters of a text"), required=False, min_value=1, max_value=LONGEST_VALUE
    )
    required = forms.BooleanField(label=_("It must be filled in"), required=False)
    personal = forms.BooleanField(
        label=_("Personal information"),
        required=False,
        help_text=_("Those without the right to it can neither see it nor search by it."),
    )
    stands_for = forms.ChoiceField(
        label=_("Stands for"),
        required=False,
        choices=[("", "—"), *STANDS_FOR.items()],
        help_text=_(
            "As 摄影者 is a photograph's author: the record's author or date then goes by this name."
        ),
    )
    position = forms.IntegerField(
        label=_("Place among the fields"), required=False, min_value=1, max_value=999
    )

    def clean_choices(self) -> tuple[str, ...]:
        return tuple(filter(None, map(str.strip, self.cleaned_data["choices"].splitlines())))


class ImportForm(forms.Form):
    file = forms.FileField(label=_("Exported scheme"))


class MappingForm(forms.Form):
    def __init__(
        self, *args: Any, columns: Mapping[str, KeptColumn], category: Category, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        choices = [("", _("Keep it as it is")), *((field.key, field.label) for field in category.fields)]
        for key, column in columns.items():
            proposed = category.field_named(column.label)
            self.fields[f"column_{key}"] = forms.ChoiceField(
                label=column.label,
                choices=choices,
                required=False,
                initial=proposed and proposed.key,
                help_text=_("Records: %(records)d. For example: %(example)s") % vars(column),
            )

    def clean(self) -> None:
        if not self.targets:
            raise forms.ValidationError(_("Choose a field for at least one column."))

    @property
    def targets(self) -> dict[str, str]:
        return {name.removeprefix("column_"): key for name, key in self.cleaned_data.items() if key}
