"""Linking events into the hash chain.

A writer's events are linked in its transaction. A reader's are linked at once if the turn is free. If not,
they wait in a table of their own, and whoever has the turn next links them first.
"""

import json
from collections.abc import Iterable
from contextlib import suppress

from django.db import DEFAULT_DB_ALIAS, Error, transaction
from django.utils import timezone

from archives.core import bulk
from archives.core.models import Checkpoint, Event, WaitingEvent
from archives.core.models.events import GENESIS, canonical_json
from archives.core.signals import readers_events_linked
from archives.core.turns import turn_if_free
from infopack.progress import chunks

_AT_ONCE = 1000
_COLUMNS = [field.name for field in Event._meta.concrete_fields]
# Others may come while one reader links for all. After so many rounds it leaves them to the next.
_ROUNDS = 3


def link(events: Iterable[Event]) -> None:
    """Call it in a turn."""
    sequence, digest = _end()
    for chunk in chunks(events, _AT_ONCE):
        for event in chunk:
            sequence += 1
            event.sequence, event.previous, event.at = sequence, digest, event.at or timezone.now()
            event.digest = digest = event.computed_digest()
        bulk.insert(Event, _COLUMNS, bulk.prepared(Event, list(map(vars, chunk)), _COLUMNS))


def hand_in(events: list[Event]) -> None:
    """Make a reader's events durable, without waiting for any writer."""
    for event in events:
        event.at = timezone.now()
    with turn_if_free() as free:
        if free:
            link_waiting()
            _link_readers(events)
    if not free:
        WaitingEvent.objects.bulk_create(WaitingEvent(content=canonical_json(e.content())) for e in events)
    link_waiting_if_free()


def link_waiting_if_free() -> None:
    """After each turn, since those who came during it have gone. A failure leaves them waiting."""
    with suppress(Error):
        for _round in range(_ROUNDS):
            if not WaitingEvent.objects.exists():
                return
            with turn_if_free() as free:
                if not free:
                    return
                link_waiting()


def link_waiting() -> None:
    """Call it first thing in a turn."""
    for rows in chunks(WaitingEvent.objects.order_by("pk"), _AT_ONCE):
        _link_once(rows)


def _link_once(rows: list[WaitingEvent]) -> None:
    """Two SQLite files cannot commit together, so a row notes the link that it is about to become."""
    taken = WaitingEvent.objects.filter(pk__in=[row.pk for row in rows])
    tried = Event.objects.filter(sequence__in=[row.sequence for row in rows if row.sequence])
    linked = set(tried.values_list("digest", flat=True))
    events = {row: Event.from_content(json.loads(row.content)) for row in rows if row.digest not in linked}
    _link_readers(list(events.values()))
    if taken.db == DEFAULT_DB_ALIAS:
        taken.delete()
        return
    for row, event in events.items():
        row.sequence, row.digest = event.sequence, event.digest
    WaitingEvent.objects.bulk_update(events, ["sequence", "digest"])
    transaction.on_commit(lambda: taken.delete(), robust=True)


def _link_readers(events: list[Event]) -> None:
    link(events)
    readers_events_linked.send(Event, events=events)


def _end() -> tuple[int, str]:
    # Should someone cut off the log's tail, the chain goes on after the checkpoint and the gap stays visible.
    ends = [
        Event.objects.order_by("sequence").values_list("sequence", "digest").last(),
        Checkpoint.objects.order_by("last").values_list("last", "digest").last(),
    ]
    return max((end for end in ends if end), default=(0, GENESIS))
