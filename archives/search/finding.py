"""Finds the records that hold every term in a passage that the user may read.

The rarest term is looked up in the index, unless nearly every record has it: then it is quicker to walk the
records in the order asked for. A sample decides which; the records found are the same either way.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import connection
from django.db.models import Count, F, Lookup, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import IsNull

from archives.core.models import KEEPERS
from archives.records import gate
from archives.records.models import Record, RecordFile
from archives.search import index, recognising
from archives.search.facets import FACETS
from archives.search.folding import fonds_token, tokens_needed
from archives.search.models import Extraction, Origin, Passage

_SAMPLE = 300
_STEP_COST = 0.5  # of testing one record on a walk, in hits of the index
_SPARE_HITS = 1.25  # for the error of the sample
_STEPS_A_RECORD = 200  # after so many steps for each record wanted, a walk gives up


def _readable_passages(user: Any) -> QuerySet[Passage]:
    """Of a record that the user may find, the passages that may match for them."""
    if not user.has_role(*gate.READERS):
        return Passage.objects.all()  # they find only what they keep
    unmasked = Record.objects.filter(gate.personal_condition(user), pk=OuterRef("record"))
    readable = RecordFile.objects.visible_to(user, gate.Action.VIEW).filter(pk=OuterRef("file"))
    return Passage.objects.filter(
        Q(origin=Origin.ENTRY)
        | Q(origin=Origin.PERSONAL) & Q(_any(unmasked))
        | Q(origin=Origin.FILE) & Q(_any(readable))
    )


def holding(records: QuerySet[Record], user: Any, terms: Sequence[str]) -> QuerySet[Record]:
    """Narrow records that have passed the gate to those with all of `folding.terms_of(query)`."""
    return Search(records, user, terms).all()


@dataclass(frozen=True)
class Survey:
    """Found records, each as its id and then its `FACETS`."""

    rows: list[tuple[Any, ...]]
    in_order: bool = True  # they are the first ones; otherwise any


class Search:
    """`records` have passed the gate and the filters, and are in the order asked for."""

    def __init__(self, records: QuerySet[Record], user: Any, terms: Sequence[str]) -> None:
        self.records, self.user = records, user
        self.terms = [] if records.query.is_empty() else terms
        if self.terms:
            index.map_file()

    def all(self) -> QuerySet[Record]:
        if not self.terms:
            return self.records
        leading, _ = self._plan
        return self._among(self._hits(leading), leading) if leading else self._walk()

    def survey(self, most: int) -> Survey:
        """At most so many of the records, without reading all the hits of a common term."""
        leading, hits_a_record = self._plan
        if not leading:
            return Survey(_rows(self._walk(), most))
        enough = int(most * hits_a_record * _SPARE_HITS)
        hits = self._hits(leading, enough)
        if len(hits) < enough:
            return Survey(_rows(self._among(hits, leading), most))
        rows = _rows(self._among(hits, leading).order_by(), most)
        return Survey(rows, in_order=False) if len(rows) == most else Survey(_rows(self.all(), most))

    def first(self, count: int) -> list[int]:
        """The ids of the first records, when there are many more."""
        steps = self.records.annotate(found=Q(*self._held.values())).values_list("pk", "found")
        sql, parameters = steps[: count * _STEPS_A_RECORD].query.sql_with_params()
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT * FROM ({sql}) steps WHERE found LIMIT %s", [*parameters, count])
            ids = [pk for pk, _ in cursor.fetchall()]
        return ids if len(ids) == count else list(self.all().values_list("pk", flat=True)[:count])

    def awaits_text(self) -> bool:
        """Whether a file that the user may read is yet to be indexed, so that records may be missing."""
        readable = RecordFile.objects.visible_to(self.user, gate.Action.VIEW)
        return bool(self.terms) and any(
            queue.exists() and readable.filter(pk__in=queue).exists()
            for queue in (Extraction.objects.filter(pending=True), recognising.waiting())
        )

    def shown(self, ids: Sequence[int]) -> QuerySet[Record]:
        """The records of ids that this search gave, in its order."""
        return Record.objects.filter(pk__in=ids).defer("document_json").order_by(*self.records.query.order_by)

    @cached_property
    def readable(self) -> QuerySet[Passage]:
        return _readable_passages(self.user)

    @cached_property
    def _held(self) -> dict[str, IsNull]:
        return {
            term: _any(self.readable.filter(record=OuterRef("pk"), folded__contains=term))
            for term in self.terms
        }

    @cached_property
    def _fonds(self) -> list[int] | None:
        return gate.named_fonds(self.user, *KEEPERS, *gate.READERS)

    def _walk(self) -> QuerySet[Record]:
        return self.records.filter(*self._held.values())

    def _hits(self, term: str, most: int | None = None) -> list[int]:
        groups = [[token] for token in tokens_needed(term)]
        if self._fonds:
            groups.append([fonds_token(pk) for pk in self._fonds])
        return index.look_up(groups, self.readable.filter(folded__contains=term), most)

    def _among(self, hits: Iterable[int], leading: str) -> QuerySet[Record]:
        others = (held for term, held in self._held.items() if term != leading)
        return self.records.filter(*others, _Among("pk", hits))

    @cached_property
    def _plan(self) -> tuple[str | None, float]:
        """The term to look up, if that is cheaper than walking, and its hits for each record found."""
        if not self.terms:
            return None, 1
        size = Record.objects.order_by("-pk").values_list("pk", flat=True).first() or 0
        if size < _SAMPLE:
            return max(self.terms, key=len), 1
        sample = random.Random(0).sample(range(1, size + 1), _SAMPLE)
        passages = Passage.objects.filter(_Among("record", sample))
        counts = (passages.filter(fonds__in=self._fonds) if self._fonds else passages).aggregate(
            **{f"term{n}": Count("pk", filter=Q(folded__contains=term)) for n, term in enumerate(self.terms)}
        )
        hits = {term: counts[f"term{n}"] for n, term in enumerate(self.terms)}
        rarest = min(hits, key=lambda term: (hits[term], -len(term)))
        seen = self.records.filter(_Among("pk", sample)).aggregate(
            allowed=Count("pk"), found=Count("pk", filter=Q(*self._held.values()))
        )
        if (seen["allowed"] + 1) * _STEP_COST < hits[rarest]:
            return None, 1
        return rarest, (hits[rarest] + 1) / (seen["found"] + 1)


def _rows(records: QuerySet[Record], most: int) -> list[tuple[Any, ...]]:
    return index.fetch(records, ["pk", *FACETS], most)


def _any(rows: QuerySet[Any]) -> IsNull:
    """`EXISTS`, in a form that PostgreSQL tests row by row and never turns into a scan of the whole table."""
    return IsNull(Subquery(rows.order_by().values("pk")[:1]), False)


class _Among(Lookup):
    """Any number of ids as one parameter. Not knowing how many, the planner fetches each by its key."""

    prepare_rhs = False

    def __init__(self, field: str, ids: Iterable[int]) -> None:
        super().__init__(F(field), ",".join(map(str, sorted(set(ids)))))

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return f"{compiler.compile(self.lhs)[0]} IN (SELECT value FROM json_each(%s))", [f"[{self.rhs}]"]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return f"{compiler.compile(self.lhs)[0]} = ANY((SELECT %s::bigint[])::bigint[])", [f"{{{self.rhs}}}"]
