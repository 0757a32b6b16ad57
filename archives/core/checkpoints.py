"""Signed stretches of the log in the store, which show a log that was edited or cut off, and restore it."""

import hashlib

from django.db.models import QuerySet
from django.utils import timezone

from archives.core import vault
from archives.core.evidence import sign_document
from archives.core.models import Checkpoint, Event
from archives.core.models.events import canonical_json
from archives.core.store import Change

LOG_PREFIX = "urn:lantai:log:"
EVENTS_PATH = "events.jsonl"
CHECKPOINT_PATH = "checkpoint.json"
LONGEST_STRETCH = 1000  # keeps the turn that signs it short


def pending_events() -> QuerySet[Event]:
    latest = Checkpoint.objects.order_by("last").last()
    return Event.objects.filter(sequence__gt=latest.last if latest else 0)


def stage_checkpoint(change: Change) -> bool:
    """Returns whether events may be left for another stretch."""
    lines = bytearray()
    for event in (events := list(pending_events()[:LONGEST_STRETCH])):
        lines += canonical_json(event.content() | {"digest": event.digest}).encode() + b"\n"
    if not events:
        return False
    first, last = events[0], events[-1]
    statement = {
        "format": 1,
        "first": first.sequence,
        "last": last.sequence,
        "previous": first.previous,
        "digest": last.digest,
        "events_sha256": hashlib.sha256(lines).hexdigest(),
        "at": timezone.now().isoformat(),
    }
    files = {EVENTS_PATH: bytes(lines), CHECKPOINT_PATH: sign_document(statement, vault.keyring())}
    change.stage(f"{LOG_PREFIX}{first.sequence:012}", files, after=0, message="log checkpoint", user="system")
    Checkpoint.objects.create(first=first.sequence, last=last.sequence, digest=last.digest)
    return len(events) == LONGEST_STRETCH
