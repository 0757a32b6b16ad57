"""What a report is made of, and the office that it looks at."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet, TextChoices
from django.urls import reverse
from django.utils.translation import pgettext_lazy

from archives.core.log import EventKind, label_of
from archives.models import Event, Fonds, Record, User
from archives.records.gate import Action
from oversight.declarations import Declaration, declarations_of
from oversight.topics import statements
from pagekit.display import Label


class Verdict(TextChoices):
    LACKING = "lacking", pgettext_lazy("inspection", "Not met")
    UNDECLARED = "undeclared", pgettext_lazy("inspection", "Not declared")
    OPEN = "open", pgettext_lazy("inspection", "Still open")
    DECLARED = "declared", pgettext_lazy("inspection", "Declared by the office")
    MET = "met", pgettext_lazy("inspection", "Shown by the system")
    NOTED = "noted", pgettext_lazy("inspection", "For information")

    @property
    def tone(self) -> str:
        tones = {"lacking": "bad", "undeclared": "warn", "open": "warn", "declared": "info", "met": "good"}
        return tones.get(self.value, "")


@dataclass(frozen=True)
class Point:
    """One thing that an article asks. `declare_at` is the page on which the office speaks to it."""

    asks: Label
    verdict: Verdict
    found: Label = ""
    events: Sequence[Event] = ()
    declaration: Declaration | None = None
    declare_at: str = ""

    @property
    def evidence(self) -> list[tuple[Event, str]]:
        return [(event, label_of(event)) for event in self.events]


@dataclass(frozen=True)
class Article:
    number: str  # or several, where they ask one thing
    points: Sequence[Point]


@dataclass(frozen=True)
class Chapter:
    regulation: Label
    articles: Sequence[Article]


@dataclass(frozen=True)
class Office:
    """A fonds, as its officer may see it."""

    fonds: Fonds
    officer: User

    @cached_property
    def records(self) -> QuerySet[Record]:
        return Record.objects.visible_to(self.officer, Action.MANAGE).filter(fonds=self.fonds)

    def log(self, *kinds: EventKind) -> QuerySet[Event]:
        return Event.objects.filter(fonds_uuid=self.fonds.uuid, kind__in=[kind.name for kind in kinds])

    def latest(self, *kinds: EventKind, **about: object) -> list[Event]:
        """The fonds' last event of each kind."""
        return list(filter(None, (self.log(kind).filter(**about).last() for kind in kinds)))

    def declared(self, topic: str) -> Point:
        """Whatever the office says, it is never more than declared."""
        declaration = declarations_of(self.fonds).get(topic)
        return Point(
            statements()[topic],
            Verdict.DECLARED if declaration else Verdict.UNDECLARED,
            events=list(Event.objects.filter(sequence=declaration.event)) if declaration else [],
            declaration=declaration,
            declare_at=reverse("oversight:declare", args=[self.fonds.uuid, topic]),
        )


def latest_of_installation(*kinds: EventKind) -> list[Event]:
    """Backups, audits and migrations belong to no fonds. A report shows no details of them."""
    events = Event.objects.filter(fonds_uuid=None)
    return list(filter(None, (events.filter(kind=kind.name).last() for kind in kinds)))
