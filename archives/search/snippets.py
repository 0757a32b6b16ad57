"""Shows where the terms stand in a text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Min, Q
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from archives.records.masking import Masking
from archives.records.models import Record, RecordFile
from archives.search.finding import Search
from archives.search.folding import fold, tidy
from archives.search.models import Passage

_BEFORE, _AFTER = 12, 32


@dataclass(frozen=True)
class Snippet:
    html: SafeString
    file: str  # the file's name; empty for a field of the entry
    found_in: RecordFile | None = None  # with its id, name and format alone


def highlight(text: str, terms: Sequence[str]) -> SafeString:
    """The text as HTML, with the terms in `<mark>`."""
    if not terms:
        return escape(text)
    text = tidy(text)
    marked = bytearray(len(text))
    for start, end in _spans(text, terms):
        marked[start:end] = b"\1" * (end - start)
    runs = ((run[0][0], escape(text[run.start() : run.end()])) for run in re.finditer(b"\0+|\1+", marked))
    return mark_safe("".join(f"<mark>{part}</mark>" if hit else part for hit, part in runs))


def snippets_for(search: Search, records: Sequence[Record], masking: Masking) -> dict[int, Snippet]:
    """For each found record, by its pk, a hit beyond its title, number and code, if it has one."""
    if not (terms := search.terms):
        return {}
    holds_a_term = Q(*(Q(folded__contains=term) for term in terms), _connector=Q.OR)
    hits = search.readable.filter(holds_a_term, record__in=[one.pk for one in records])
    firsts = hits.values("record", "origin", "file").annotate(first=Min("pk")).values("first")
    found: dict[int, list[tuple[str, RecordFile | None]]] = {}
    rows: Any = Passage.objects.filter(pk__in=firsts).order_by("origin", "file__position", "pk")
    columns = "record", "text", "file__uuid", "file__name", "file__format"
    for record_id, text, uuid, name, format in rows.values_list(*columns):
        file = uuid and RecordFile(uuid=uuid, name=name, format=format)
        found.setdefault(record_id, []).extend((line, file) for line in text.split("\n"))
    snippets = {}
    for record in records:
        if snippet := _best(record, found.get(record.pk, []), masking, terms):
            snippets[record.pk] = snippet
    return snippets


def _best(
    record: Record, lines: list[tuple[str, RecordFile | None]], masking: Masking, terms: Sequence[str]
) -> Snippet | None:
    """Terms that the row does not show come first: they explain why it is there."""
    row = masking.row(record)
    shown = [tidy(text) for text in (row.title, row.document_number, row.code)]
    unexplained = [term for term in terms if term not in fold("\n".join(shown))]
    for line, file in lines:
        if (file or unexplained) and (spans := _spans(line, unexplained or terms)):
            start, end = min(spans)
            start, end = max(0, start - _BEFORE), end + _AFTER
            excerpt = "…" * (start > 0) + line[start:end] + "…" * (end < len(line))
            return Snippet(highlight(excerpt, terms), masking.text(record, file.name if file else ""), file)
    return None


def _spans(text: str, terms: Sequence[str]) -> list[tuple[int, int]]:
    folded = fold(text)
    spans = [found.span() for term in terms for found in re.finditer(re.escape(term), folded)]
    if not spans or (len(folded) == len(text) and " " not in text):
        return spans
    widths = {character: len(fold(character)) for character in set(text)}
    places = [place for place, character in enumerate(text) for _ in range(widths[character])]
    return [(places[start], places[end - 1] + 1) for start, end in spans]
