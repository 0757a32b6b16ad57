"""A form that asks which fonds it is for only where the user has several."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds


class FondsForm(forms.Form):
    fonds = forms.ModelChoiceField(Fonds.objects.none(), label=_("Fonds"), to_field_name="uuid")

    def __init__(self, *args: Any, choices: QuerySet[Fonds], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["fonds"]
        field.queryset = choices
        if len(choices) == 1:
            field.initial, field.disabled, field.widget = choices[0].uuid, True, forms.HiddenInput()
