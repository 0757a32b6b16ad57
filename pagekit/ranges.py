"""A range that ends before it begins is a slip, and is said to be one: an empty answer would be believed."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from pagekit.display import as_text


def reversed_range(start: object, end: object) -> str:
    message = _("The range begins at %(start)s, after its end at %(end)s. Swap them, or correct one.")
    return message % {"start": as_text(start), "end": as_text(end)}


class RangesForm(forms.Form):
    """Checks each pair `x_min` and `x_max`, and each range field. For a filter set's `Meta.form`."""

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        for name, value in list(given.items()):
            if isinstance(value, slice):
                start, end = value.start, value.stop
            else:
                start, end = given.get(name.removesuffix("_max") + "_min"), value
            if start in (None, "") or end in (None, ""):
                continue
            # A year or a month lasts to its end.
            if (start[: len(end)] if isinstance(end, str) else start) > end:
                self.add_error(name, reversed_range(start, end))
        return given
