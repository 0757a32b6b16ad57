"""Counts of documents by state, and by year or department."""

from collections import Counter, defaultdict
from typing import Any

from django.db.models import Count, QuerySet

from archives.workbench.prefiling.models import Document


def by_state(documents: QuerySet[Document]) -> Counter[str]:
    return Counter(dict(documents.order_by().values_list("state").annotate(Count("pk"))))


def by_state_and(documents: QuerySet[Document], field: str) -> dict[Any, Counter[str]]:
    table: dict[Any, Counter[str]] = defaultdict(Counter)
    for value, state, count in documents.order_by().values_list(field, "state").annotate(Count("pk")):
        table[value][state] = count
    return dict(table)
