"""One page of a search, with its count and its facets."""

from dataclasses import dataclass, replace
from typing import Any

from archives.records.categories import fonds_read_by
from archives.search.facets import FacetValue, facets_of
from archives.search.finding import Search
from pagekit.paging import COUNT_CAP, Slice, paginate

_MOST_PAGES = 10**8


@dataclass(frozen=True)
class Results:
    page: Slice  # of record ids
    facets: dict[str, list[FacetValue]]


def results_of(search: Search, request: Any, size: int) -> Results:
    """Counting stops at 10,000, or at the end of the page asked for if that lies beyond."""
    survey = search.survey(COUNT_CAP + 1)
    facets = facets_of((row[1:] for row in survey.rows[:COUNT_CAP]), fonds_read_by(search.user))
    page = paginate(request, [row[0] for row in survey.rows], size)
    if page.total <= COUNT_CAP:
        return Results(page, facets)
    asked = paginate(request, range(_MOST_PAGES * size), size)
    if asked.last > COUNT_CAP:
        return Results(_beyond_the_count(search, asked, request), facets)
    ids = page.items if survey.in_order else search.first(page.last)[page.first - 1 :]
    return Results(replace(page, items=ids, total=COUNT_CAP, capped=True, final=0), facets)


def _beyond_the_count(search: Search, asked: Slice, request: Any) -> Slice:
    found, size = search.all().values_list("pk", flat=True), len(asked.items)
    ids = list(found[asked.first - 1 : asked.last + 1])
    if not ids:
        return paginate(request, found, size)
    if len(ids) > size:
        return replace(asked, items=ids[:size], total=asked.last, capped=True, final=0)
    return replace(asked, items=ids, total=asked.first - 1 + len(ids), next=0, final=asked.previous + 1)
