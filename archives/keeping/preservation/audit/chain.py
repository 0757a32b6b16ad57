"""Whether the log is whole: each entry against its digest, its neighbour and its signed copy in the store."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from archives.core.evidence import fingerprint
from archives.core.models import Checkpoint, Event
from archives.core.models.events import GENESIS
from archives.core.transactions import settled
from archives.keeping.preservation import stored_log
from archives.keeping.preservation.models import Finding, FindingKind

_ROWS_AT_ONCE = 2000


@dataclass
class ChainReport:
    events: int = 0
    spans: dict[str, list[list[int]]] = field(default_factory=dict)
    mendable: list[int] = field(default_factory=list)
    """Where the signed stretches start from which the rows differ."""
    signers: list[dict[str, Any]] = field(default_factory=list)

    def note_signer(self, stretch: stored_log.Stretch, *, current: bool) -> None:
        signer = fingerprint(stretch.authority)
        if not self.signers or self.signers[-1]["fingerprint"] != signer:
            self.signers.append({"first": stretch.first, "fingerprint": signer, "current": current})
        self.signers[-1]["last"] = stretch.last

    def note(self, kind: str, first: int, last: int) -> None:
        spans = self.spans.setdefault(kind, [])
        if spans and first <= spans[-1][1] + 1:
            spans[-1][1] = max(last, spans[-1][1])
        else:
            spans.append([first, last])

    def findings(self) -> list[Finding]:
        return [
            Finding(kind=kind, where=f"#{first}" if first == last else f"#{first}–#{last}")
            for kind, spans in self.spans.items()
            for first, last in spans
        ]


def check_chain() -> ChainReport:
    walked = set(stored_log.stretch_starts())
    with settled():
        ends = dict(Checkpoint.objects.values_list("first", "last"))
        # The walk may have met a stretch whose transaction then failed.
        starts = {first for first in walked - ends.keys() if stored_log.has_stretch(first)}
        end = Event.objects.order_by("sequence").values_list("sequence", flat=True).last() or 0
    report, trusted = ChainReport(), stored_log.trusted_authorities()
    position, previous = 1, GENESIS
    for first in sorted(starts | ends.keys()):
        previous = _check_unsigned(position, first - 1, previous, end, report)
        position = max(position, first)
        stretch = stored_log.read_stretch(first)
        if stretch is None or stretch.authority not in trusted:
            report.note(FindingKind.LOG_UNSIGNED, first, ends.get(first, first))
            continue
        report.note_signer(stretch, current=stretch.authority == trusted[0])
        if ends.get(first) != stretch.last:
            with settled():
                stored_log.note_signed(stretch)
        if not _check_signed(stretch, previous, end, report):
            report.mendable.append(first)
        position, previous = max(position, stretch.last + 1), stretch.digest
    _check_unsigned(position, max([end, *ends.values()]), previous, end, report)
    return report


def _rows(first: int, last: int) -> Iterator[Event]:
    while first <= last and (
        rows := list(Event.objects.filter(sequence__range=(first, last))[:_ROWS_AT_ONCE])
    ):
        yield from rows
        first = rows[-1].sequence + 1


def _note_absent(first: int, last: int, end: int, report: ChainReport) -> None:
    if first <= last:
        report.note(FindingKind.LOG_CUT_OFF if first > end else FindingKind.LOG_DELETED, first, last)


def _check_signed(stretch: stored_log.Stretch, previous: str, end: int, report: ChainReport) -> bool:
    """Whether the rows equal the stretch. Damage that was signed along is reported, but cannot be mended."""
    rows = {row.sequence: row for row in _rows(stretch.first, stretch.last)}
    equal, expected = True, stretch.first
    for event in stretch.events():
        _note_absent(expected, event.sequence - 1, end, report)
        row = rows.get(event.sequence)
        broken = event.digest != event.computed_digest()
        broken |= bool(previous) and event.sequence == expected and event.previous != previous
        if row is None:
            _note_absent(event.sequence, event.sequence, end, report)
            equal = False
        elif broken or row.digest != event.digest or row.computed_digest() != event.digest:
            report.note(FindingKind.LOG_EDITED, event.sequence, event.sequence)
            equal = False
        expected, previous = event.sequence + 1, event.digest
    report.events += len(rows)
    return equal


def _check_unsigned(first: int, last: int, previous: str, end: int, report: ChainReport) -> str:
    """Returns the digest that the next entry must refer to; empty after a gap."""
    expected = first
    for row in _rows(first, last):
        _note_absent(expected, row.sequence - 1, end, report)
        unlinked = previous and row.sequence == expected and row.previous != previous
        if unlinked or row.digest != row.computed_digest():
            report.note(FindingKind.LOG_EDITED, row.sequence, row.sequence)
        expected, previous = row.sequence + 1, row.digest
        report.events += 1
    _note_absent(expected, last, end, report)
    return previous if expected > last else ""
