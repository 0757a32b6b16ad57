"""The values of categories' own fields: indexed, and filtered by."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django_filters import filters

from archives.core.models import Fonds
from archives.records import gate
from archives.records.categories import scheme_of
from archives.records.editable import OWN_PREFIX
from archives.records.masking import mask
from archives.records.models import Record
from archives.search.models import FieldValue
from infopack.categories import Category, Field, FieldType, find_category
from infopack.model import Description
from infopack.text import InputError
from pagekit.display import as_text

COLUMNS = ["record_id", "key", "value", "number", "personal"]


def values_of(
    category: Category, description: Description, names: list[str]
) -> Iterator[tuple[str, str, float | None, bool]]:
    """One that no longer fits its field has no place in a range, and is found as a word of the entry."""
    for field in category.own_fields:
        with suppress(InputError):
            text = field.value_in(description)
            if value := text if field.type is FieldType.TEXT else field.read(text):
                number = float(value) if field.type is FieldType.NUMBER else None
                yield field.key, value, number, field.personal or mask(value, names) != value


def field_filters(user: Any, several: list[Fonds], asked: Any) -> dict[str, filters.Filter]:
    """For the fields of the chosen category, and for any other that the question names."""
    meanings: dict[str, list[Field]] = {}
    for fonds in several:
        chosen = find_category(scheme := scheme_of(fonds), asked.get("category") or "")
        for category in [chosen] if chosen else scheme:
            for field in category.own_fields:
                if chosen or any(asked.get(OWN_PREFIX + field.key + end) for end in ("", "_min", "_max")):
                    meanings.setdefault(field.key, []).append(field)
    return {name: one for alike in meanings.values() for name, one in _filters(user, alike)}


def _filters(user: Any, meanings: list[Field]) -> Iterator[tuple[str, filters.Filter]]:
    """Several categories may have a field of one key."""
    field = meanings[0]
    name = OWN_PREFIX + field.key

    def by(lookup: str) -> Any:
        return partial(_narrow, user, field, lookup)

    if field.options:
        choices = list({one: (one, one) for each in meanings for one in each.options}.values())
        yield (
            name,
            filters.ChoiceFilter(
                label=field.label, method=by("exact"), choices=choices, empty_label=_("All")
            ),
        )
    elif field.type is FieldType.TEXT:
        yield name, filters.CharFilter(label=field.label, method=by("icontains"))
    else:
        for end, lookup, label in (("_min", "gte", _("%(field)s from")), ("_max", "lte", _("%(field)s to"))):
            bound = filters.CharFilter(label=label % {"field": field.label}, method=by(lookup))
            bound.extra["validators"] = [partial(_require_readable, field)]
            yield name + end, bound


def _require_readable(field: Field, typed: str) -> None:
    try:
        field.read(typed)
    except InputError as error:
        raise forms.ValidationError(as_text(error)) from None


def _narrow(
    user: Any, field: Field, lookup: str, records: QuerySet[Record], _name: str, typed: str
) -> QuerySet[Record]:
    values = FieldValue.objects.filter(key=field.key)
    if field.type is FieldType.NUMBER:
        values = values.filter(**{f"number__{lookup}": float(field.read(typed))})
    elif field.type is FieldType.DATE:
        day = field.read(typed)
        values = values.filter(**{f"value__{lookup}": day + "0000-12-31"[len(day) :] * (lookup == "lte")})
    else:
        values = values.filter(**{f"value__{lookup}": typed})
    is_open = Q(pk__in=values.filter(personal=False).values("record"))
    return records.filter(is_open | Q(pk__in=values.values("record")) & gate.personal_condition(user))
