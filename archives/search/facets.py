"""How the matching records divide by year, retention, category and department."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from archives.core.models import Department, Fonds
from archives.records.categories import name_among
from infopack.retention import retention_label
from pagekit.display import as_text

FACETS = ("year", "retention", "category", "department")


@dataclass(frozen=True)
class FacetValue:
    value: Any  # for the filter of the facet's name
    label: str
    count: int


def facets_of(rows: Iterable[tuple[Any, ...]], several: Sequence[Fonds] = ()) -> dict[str, list[FacetValue]]:
    """A row is one record's `FACETS`. The schemes of these fonds name the categories."""
    counts: dict[str, Counter[Any]] = {name: Counter() for name in FACETS}
    for values, count in Counter(rows).items():
        for name, value in zip(FACETS, values, strict=True):
            if value:
                counts[name][value] += count
    by_code: Counter[str] = Counter()
    names: dict[str, set[str]] = {}
    for department in Department.objects.filter(pk__in=counts["department"]):
        by_code[department.code] += counts["department"][department.pk]
        names.setdefault(department.code, set()).add(str(department))
    return {
        "year": [FacetValue(year, str(year), n) for year, n in sorted(counts["year"].items(), reverse=True)],
        "retention": [
            FacetValue(code, as_text(retention_label(code)), n) for code, n in _by_count(counts["retention"])
        ],
        "category": [
            FacetValue(code, name_among(several, code), n) for code, n in _by_count(counts["category"])
        ],
        "department": [
            FacetValue(code, names[code].pop() if len(names[code]) == 1 else code, n)
            for code, n in _by_count(by_code)
        ],
    }


def _by_count(counts: Counter[str]) -> list[tuple[str, int]]:
    return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))
