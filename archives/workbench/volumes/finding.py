"""The question that the list of volumes and the API both take."""

from typing import Any

import django_filters as filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, Fonds
from archives.records.categories import scheme_of
from archives.records.models import Record, Volume
from archives.records.volume_contents import contents_of
from archives.search.filters import RecordFilter, YearFilter
from archives.search.finding import holding
from archives.search.folding import fold, terms_of, tidy
from infopack.progress import chunks
from infopack.retention import parse_retention
from infopack.text import InputError

_WORDS = RecordFilter.base_filters["q"].extra["validators"]


class VolumeFilter(filters.FilterSet):
    q = filters.CharFilter(label=_("Words in the volume or its items"), method="search", validators=_WORDS)
    category = filters.CharFilter(label=_("Category"), method="of_category")
    year = YearFilter(label=_("Year"), min_value=1, max_value=9999)
    retention = filters.CharFilter(label=_("Retention"), method="kept_for")

    def of_category(self, volumes: QuerySet[Volume], _name: str, text: str) -> QuerySet[Volume]:
        """By the beginning of its code, or by a part of its name."""
        condition = Q(category__istartswith=text)
        for fonds in Fonds.objects.filter(pk__in=volumes.order_by().values("fonds")):
            for one in scheme_of(fonds):
                if text in one.name or text.casefold() == one.english.casefold():
                    condition |= Q(fonds=fonds) & (
                        Q(category=one.code) | Q(category__startswith=f"{one.code}·")
                    )
        return volumes.filter(condition)

    def kept_for(self, volumes: QuerySet[Volume], _name: str, text: str) -> QuerySet[Volume]:
        try:
            code = parse_retention(text)
        except InputError:
            return volumes.none()
        items = Record.objects.visible_to(self.request.user).filter(retention=code)
        return volumes.filter(Q(retention=code) | Q(pk__in=items.values("volume")))

    def search(self, volumes: QuerySet[Volume], _name: str, query: str) -> QuerySet[Volume]:
        user, terms = self.request.user, terms_of(query)
        items = holding(Record.objects.visible_to(user).exclude(volume=None), user, terms)
        named = _named(volumes, user, terms)
        return volumes.filter(Q(pk__in=named) | Q(pk__in=items.order_by().values("volume")))


def _named(volumes: QuerySet[Volume], user: Any, terms: list[str]) -> list[int]:
    """By code and title, as the user sees them: what is masked is not found."""

    def matches(code: str, title: str) -> bool:
        text = f"{fold(tidy(code))}\n{fold(tidy(title))}"
        return all(term in text for term in terms)

    kept = set(user.fonds_with(*KEEPERS).values_list("pk", flat=True))
    rows = volumes.order_by().values_list("pk", "fonds", "code", "title")
    hits = [(pk, fonds in kept) for pk, fonds, code, title in rows.iterator() if matches(code, title)]
    found = [pk for pk, keeps in hits if keeps]
    for chunk in chunks([pk for pk, keeps in hits if not keeps], 200):
        shown = contents_of(volumes.filter(pk__in=chunk), user)
        found += [one.volume.pk for one in shown if matches(one.volume.code, one.description.title)]
    return found
