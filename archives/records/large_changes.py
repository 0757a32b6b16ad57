"""Many records filed, revised or destroyed together, all or none, while other writers go on.

    with large_change(actor) as change:
        change.revise(records, KIND, edit, reason)  # or `add`, `destroy`, `add_rows`
        with change.turn() as transaction:          # or just `change.commit()`
            ...                                     # the feature's own checks and rows

Files are staged and moved into the store, and rows and events made ready, before the turn. The turn checks
that no record has changed meanwhile, and writes them.
"""

import pickle
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archives.core import bulk, log, vault
from archives.core.models import Event, Fonds, User
from archives.core.refusals import Refused
from archives.core.signals import records_destroyed
from archives.core.store import StoreConflict
from archives.core.transactions import Transaction, actor_name, exclusive_after, publish_staged
from archives.records import revisions
from archives.records.documents import RecordDocument, RecordState
from archives.records.holds import refuse_if_frozen, standing_holds
from archives.records.indexing import CHUNK, Rows
from archives.records.models import Record
from archives.records.revisions import Draft
from archives.records.staging import pack, stage_drafts, unpack
from infopack.progress import Progress, chunks, unwatched

READY_PARTS = 8
"""Further parts wait compressed: in a fraction of the memory, but the turn must unpack them."""
Records = Iterable[Record | int]
"""A queryset, instances or primary keys."""
Guard = Callable[[Record], None]
"""Asked of each record that is on hold; it may refuse."""


class _Staged(NamedTuple):
    fonds: UUID
    kind: log.EventKind
    agent: str
    base: int | None
    packed: bytes


@dataclass
class _Part:
    """What the turn writes for a few hundred records."""

    rows: Rows | None = None
    events: list[Event] = field(default_factory=list)
    bases: dict[UUID, int] = field(default_factory=dict)
    guard: Guard | None = None


class LargeChange:
    def __init__(self, actor: User | None) -> None:
        publish_staged()
        self.actor, self.staged = actor, vault.store().begin()
        self.in_hand: list[Record] = []  # the caller's own instances, which are refreshed at the end
        self.handed_over = False
        self._parts: deque[_Part | bytes] = deque()

    def revise(
        self,
        records: Records,
        kind: log.EventKind,
        edit: Callable[[Record, Draft], bool | None],
        reason: str = "",
        *,
        even_if_frozen: bool = False,
        progress: Progress = unwatched,
    ) -> int:
        """`edit` changes each record's draft, or returns False to leave it be. Returns how many changed.

        It may give a record a reason of its own, as `draft.detail["reason"]`.
        """
        guard, ids = None if even_if_frozen else refuse_if_frozen, self._ids(records)

        def drafts() -> Iterator[Draft]:
            for record in _afresh(ids):
                if edit(record, draft := revisions.next_draft(record)) is not False:
                    draft.close_after(record, kind, self.actor, draft.detail.pop("reason", reason))
                    yield draft

        return self.add(drafts(), len(ids), guard=guard, progress=progress)

    def destroy(
        self, records: Records, kind: log.EventKind, why: Callable[[Record], tuple[str, dict]]
    ) -> int:
        """`why` gives each record's reason, and the note for its tombstone."""
        ids = self._ids(records)
        drafts = (revisions.tombstone_draft(one, kind, self.actor, *why(one)) for one in _afresh(ids))
        return self.add(drafts, len(ids), guard=revisions.refuse_if_held)

    def add(
        self,
        drafts: Iterable[Draft],
        count: int,
        *,
        subject: str = "",
        guard: Guard | None = None,
        progress: Progress = unwatched,
    ) -> int:
        """Stage closed drafts, about `count` of them. Each gets its event, with this `subject`."""
        staged: list[_Staged] = []
        with closing(stage_drafts(self.staged, drafts, count, actor_name(self.actor))) as written:
            for draft in written:
                assert draft.kind
                staged.append(_Staged(draft.document.fonds, draft.kind, draft.agent, draft.base, pack(draft)))
                progress(len(staged), count)
        for fonds, same_fonds in groupby(staged, lambda one: one.fonds):
            for chunk in chunks(same_fonds, CHUNK):
                self._keep(self._part_of(Fonds.objects.get(uuid=fonds), chunk, subject, guard))
        return len(staged)

    def add_rows(self, fonds: Fonds, documents: Sequence[RecordDocument]) -> None:
        """A few hundred new records that have no object of their own."""
        self._keep(_Part(Rows(fonds, documents)))

    def log(self, events: Iterable[Event]) -> None:
        """Further events, to follow those of what was added so far."""
        for chunk in chunks(events, CHUNK):
            self._keep(_Part(events=chunk))

    @contextmanager
    def turn(self) -> Iterator[Transaction]:
        """The records are written at the end of the block, unless it calls `write` before."""
        self.handed_over = True
        with exclusive_after(self.staged) as transaction:
            yield transaction
            self.write()
        for record in self.in_hand:
            record.refresh_from_db()

    def commit(self) -> None:
        with self.turn():
            pass

    def write(self) -> None:
        while self._parts:
            kept = self._parts.popleft()
            part: _Part = kept if isinstance(kept, _Part) else pickle.loads(zlib.decompress(kept))
            if part.rows:
                _refuse_if_overtaken(part)
                if gone := [one for one in part.rows.write() if one.state == RecordState.DESTROYED]:
                    records_destroyed.send(Record, records=gone)
            log.append(part.events)

    def _part_of(self, fonds: Fonds, chunk: list[_Staged], subject: str, guard: Guard | None) -> _Part:
        drafts = [unpack(one.packed) for one in chunk]
        part = _Part(rows := Rows(fonds, [draft.document for draft in drafts]), guard=guard)
        for record, one, draft in zip(rows.records, chunk, drafts, strict=True):
            about: dict[str, Any] = {"subject": subject, "agent": one.agent, "detail": draft.detail}
            part.events.append(one.kind.event(self.actor, record=record, **about))
            if one.base is not None:
                part.bases[record.uuid] = one.base
        _refuse_if_overtaken(part)  # here too, which spares publishing what cannot stand
        return part

    def _keep(self, part: _Part) -> None:
        self._parts.append(part if len(self._parts) < READY_PARTS else zlib.compress(pickle.dumps(part), 1))

    def _ids(self, records: Records) -> list[int]:
        if isinstance(records, QuerySet):
            return list(dict.fromkeys(records.values_list("pk", flat=True)))
        given = list(records)
        self.in_hand += [one for one in given if isinstance(one, Record)]
        return list(dict.fromkeys(one.pk if isinstance(one, Record) else one for one in given))


@contextmanager
def large_change(actor: User | None) -> Iterator[LargeChange]:
    """Inside `exclusive()` it works too, but holds up the other writers throughout."""
    change = LargeChange(actor)
    try:
        yield change
    except StoreConflict as error:
        raise _overtaken() from error
    finally:
        if not change.handed_over:
            change.staged.undo()


def require_unchanged(staged_from: object, now: object) -> None:
    """In the turn, for whatever else the staging relied on."""
    if staged_from != now:
        raise _overtaken()


def _afresh(ids: list[int]) -> Iterator[Record]:
    for chunk in chunks(ids, CHUNK):
        found = Record.objects.prefetch_related("fonds").in_bulk(chunk)
        for pk in chunk:
            revisions.refuse_if_destroyed(found[pk])
            yield found[pk]


def _overtaken() -> Refused:
    return Refused(_("A record was changed by someone else meanwhile. Nothing was done; try again."))


def _refuse_if_overtaken(part: _Part) -> None:
    assert part.rows
    if part.bases:
        records = Record.objects.filter(uuid__in=bulk.among(part.bases)).order_by()
        require_unchanged(part.bases, dict(records.kept().values_list("uuid", "version")))
        if part.guard:
            for hold in standing_holds().filter(record__in=records).select_related("record"):
                part.guard(hold.record)
    revisions.refuse_if_taken(part.rows.fonds, part.rows.new_codes)
