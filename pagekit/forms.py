"""How `{{ form }}` is drawn: hints, errors beside their fields, and a summary that links to them."""

from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django_filters.fields import DateRangeField
from django_filters.widgets import RangeWidget

from pagekit.display import as_text

DJANGO_TEXTAREA_ROWS = "10"


class Field(forms.BoundField):
    def as_widget(self, widget: Any = None, attrs: Any = None, only_initial: bool = False) -> SafeString:
        widget = widget or self.field.widget
        if isinstance(widget, forms.DateInput):
            widget.input_type, widget.format = "date", "%Y-%m-%d"
        elif isinstance(widget, forms.Textarea) and widget.attrs.get("rows") == DJANGO_TEXTAREA_ROWS:
            widget.attrs["rows"] = 4
        elif isinstance(widget, RangeWidget):
            is_dates = isinstance(self.field, DateRangeField)
            for end, label in zip(widget.widgets, (_("Range start"), _("Range end")), strict=True):
                end.attrs.setdefault("aria-label", label)
                end.input_type = "date" if is_dates else end.input_type
        return super().as_widget(widget, attrs, only_initial)

    @property
    def first_input_id(self) -> str:
        return self.id_for_label or f"{self.auto_id}_0"

    @property
    def has_many_short_choices(self) -> bool:
        choices = getattr(self.field.widget, "choices", None)
        if not isinstance(choices, list) or not self.field.widget.use_fieldset:
            return False
        return len(choices) > 6 and all(len(str(label)) <= 8 for _value, label in choices)

    @property
    def answer(self) -> str:
        """What was entered in a valid form, with choices by their labels."""
        value = self.form.cleaned_data.get(self.name)
        if isinstance(self.field, forms.ModelMultipleChoiceField):
            return "\n".join(self.field.label_from_instance(item) for item in value or [])
        if isinstance(self.field, forms.ModelChoiceField):
            return self.field.label_from_instance(value) if value else ""
        if isinstance(self.field, forms.ChoiceField):
            return "\n".join(str(item.choice_label) for item in self.subwidgets if item.data["selected"])
        return as_text(value)


class FormRenderer(TemplatesSetting):
    form_template_name = "pagekit/forms/form.html"
    field_template_name = "pagekit/forms/field.html"
    bound_field_class = Field
