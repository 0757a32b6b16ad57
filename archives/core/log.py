"""Writing and reading the hash-chained log. Each app declares its kinds of event in its `events.py`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any, Protocol

from django.db.models import Q, QuerySet
from django.utils.functional import Promise

from archives.core import chain
from archives.core.models import KEEPERS, Event, Fonds, Role, User, WaitingEvent
from archives.core.models.events import canonical_json
from archives.core.transactions import actor_name, exclusive, in_turn

_labels: dict[str, str | Promise] = {}


@cache
def _lantai_version() -> str:
    try:
        return f"Lantai {metadata.version('lantai')}"
    except metadata.PackageNotFoundError:
        return "Lantai"


class Logged(Protocol):
    """What the log keeps of a record."""

    uuid: Any
    code: Any
    fonds: Any


@dataclass(frozen=True)
class EventKind:
    """`name` is stored for good. `premis_type` is a term of the PREMIS event type vocabulary."""

    name: str
    premis_type: str
    label: str | Promise

    def __post_init__(self) -> None:
        _labels[self.name] = self.label

    def event(
        self,
        actor: User | None,
        *,
        record: Logged | None = None,
        fonds: Fonds | None = None,
        subject: str = "",
        failed: bool = False,
        agent: str = "",
        detail: Mapping[str, Any] | None = None,
    ) -> Event:
        """An event for `append`. `subject` is what else it is about, such as a batch's object id."""
        fonds = fonds or (record.fonds if record else None)
        return Event(
            kind=self.name,
            premis_type=self.premis_type,
            outcome="failure" if failed else "success",
            actor=actor_name(actor),
            actor_name=actor.name if actor else "",
            agent=(agent or _lantai_version())[:200],
            fonds_uuid=fonds.uuid if fonds else None,
            record_uuid=record.uuid if record else None,
            code=record.code if record else "",
            subject=subject[:200].replace("\0", ""),
            detail_json=canonical_json(detail or {}),
        )

    def write(self, actor: User | None, **about: Any) -> Event:
        """Log one event; it takes the arguments of `event`."""
        event = self.event(actor, **about)
        append([event])
        return event


def append(events: Iterable[Event]) -> None:
    """Inside `exclusive()` the events commit with it. Outside they are durable on return, and never wait."""
    if in_turn():
        chain.link(events)
    else:
        chain.hand_in(list(events))


def catch_up() -> None:
    """For whoever must miss no event: wait until the readers' are all in the chain."""
    if WaitingEvent.objects.exists():
        with exclusive():
            pass


def label_of(event: Event) -> str:
    return str(_labels.get(event.kind, event.kind))


def event_labels() -> dict[str, str | Promise]:
    return dict(_labels)


def events_visible_to(user: User) -> QuerySet[Event]:
    """Keepers and auditors read their fonds' events; auditors also those that belong to no fonds."""
    readable = Q(fonds_uuid__in=user.fonds_with(*KEEPERS, Role.AUDITOR).values("uuid"))
    if user.has_role(Role.AUDITOR):
        readable |= Q(fonds_uuid=None)
    return Event.objects.filter(readable)
