"""The question that the record list and the API both take."""

import re
import unicodedata
from datetime import date
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from archives.records.categories import fonds_read_by
from archives.records.documents import Level
from archives.records.models import Record
from archives.search.field_values import field_filters
from archives.search.folding import LONGEST_TERM, terms_of
from pagekit.ranges import RangesForm

MOST_TERMS = 10
_DATE = re.compile(r"(\d{4})(?:[-/.年](\d\d?)(?:[-/.月](\d\d?)日?|月)?|(\d\d)(\d\d)|年)?", re.ASCII)


def _check_query(query: str) -> None:
    terms = terms_of(query)
    if len(terms) > MOST_TERMS or any(len(term) > LONGEST_TERM for term in terms):
        raise forms.ValidationError(
            _("Search for at most %(terms)d words or phrases, of up to %(length)d characters each."),
            params={"terms": MOST_TERMS, "length": LONGEST_TERM},
        )


class PartialDateField(forms.CharField):
    """A year, a month or a day, in the ISO form that the catalogue holds."""

    def to_python(self, value: Any) -> str:
        text = unicodedata.normalize("NFKC", super().to_python(value) or "")
        if not text:
            return ""
        found = _DATE.fullmatch(text)
        parts = [int(part) for part in found.groups() if part] if found else [0]
        try:
            return date(*[*parts, 1, 1][:3]).isoformat()[: 1 + 3 * len(parts)]
        except ValueError:
            message = _("“%(found)s” is no date. Write it as 2014, 2014-05 or 2014-05-19.")
            raise forms.ValidationError(message, params={"found": text}) from None


class DateBound(filters.CharFilter):
    field_class = PartialDateField


class YearFilter(filters.NumberFilter):
    field_class = forms.IntegerField


def _date_input() -> forms.TextInput:
    return forms.TextInput({"placeholder": "2014-05-19"})


class RecordFilter(filters.FilterSet):
    year = YearFilter(label=_("Year"), widget=forms.HiddenInput)
    retention = filters.CharFilter(label=_("Retention"), widget=forms.HiddenInput)
    category = filters.CharFilter(label=_("Category"), widget=forms.HiddenInput)
    department = filters.CharFilter("department__code", label=_("Department"), widget=forms.HiddenInput)
    fonds = filters.CharFilter("fonds__code", label=_("Fonds"), widget=forms.HiddenInput)
    volume = filters.CharFilter("volume__code", label=_("In the volume"), widget=forms.HiddenInput)
    batch = filters.UUIDFilter("batch_uuid", label=_("Batch"), widget=forms.HiddenInput)
    year_min = YearFilter("year", "gte", label=_("From year"))
    year_max = YearFilter("year", "lte", label=_("To year"))
    date_min = DateBound("date", "gte", label=_("Dated from"), widget=_date_input())
    date_max = DateBound(method="dated_until", label=_("Dated until"), widget=_date_input())
    level = filters.ChoiceFilter(label=_("Access level"), choices=Level.choices, empty_label=_("All"))
    q = filters.CharFilter(label=_("Search for"), method="leave_to_search", validators=[_check_query])

    class Meta:
        form = RangesForm

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """With a request, the chosen category's fields are filters too."""
        super().__init__(*args, **kwargs)
        self.read_fonds = fonds_read_by(self.request.user) if self.request else []
        if self.request:
            for name, one in field_filters(self.request.user, self.read_fonds, self.data).items():
                one.parent, one.field_name, self.filters[name] = self, name, one

    @property
    def terms(self) -> list[str]:
        return terms_of(self.form.cleaned_data["q"]) if self.is_valid() else []

    def leave_to_search(self, records: QuerySet[Record], _name: str, _query: str) -> QuerySet[Record]:
        """`finding.Search` applies the terms, to the records that the other filters leave."""
        return records

    def dated_until(self, records: QuerySet[Record], _name: str, bound: str) -> QuerySet[Record]:
        return records.filter(date__gt="", date__lte=bound + "0000-12-31"[len(bound) :])
