"""An event in words that an officer can read."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.utils.translation import gettext, pgettext

from archives.core import log
from archives.core.models import Event
from archives.core.transactions import actor_name
from archives.records.history.redaction import DIGEST, SIDES, WITHHELD
from archives.records.history.terms import Term, name_of, term_for
from infopack.text import Text
from pagekit.display import as_text

ARROW = " → "
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)")
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def person_of(event: Event) -> str:
    return event.actor_name or (gettext("The system") if event.actor == actor_name(None) else event.actor)


def thing_of(event: Event, named: Callable[[str], str] = name_of) -> str:
    """What an event is about: its record, or else its subject, or else its fonds."""
    if event.code:
        return gettext("record") + f" {event.code}"
    return named(event.subject) or (named(f"fonds:{event.fonds_uuid}") if event.fonds_uuid else "")


def sentence_of(event: Event, named: Callable[[str], str] = name_of) -> str:
    """Who did what to which thing, and how it ended. `named` may be a `name_of` that remembers."""
    parts = {"who": person_of(event), "event": log.label_of(event), "thing": thing_of(event, named)}
    wording = {
        (True, True): gettext("%(who)s completed this for %(thing)s: %(event)s."),
        (True, False): gettext("%(who)s completed this: %(event)s."),
        (False, True): gettext("%(who)s met a fault with %(thing)s: %(event)s."),
        (False, False): gettext("%(who)s met a fault: %(event)s."),
    }
    return wording[event.outcome == "success", bool(parts["thing"])] % parts


def describe(detail: dict[str, Any], kind: str = "") -> str:
    """An event's details, a line each, with the digests last."""
    lines = _lines(kind, detail)
    return "\n".join(sorted(lines, key=lambda line: bool(DIGEST.search(line.partition("\n")[0]))))


def _lines(kind: str, detail: dict[str, Any], within: str = "", outer: Term | None = None) -> Iterator[str]:
    for key, value in detail.items():
        term = term_for(kind, key, within)
        if term is None or (within and outer and outer.word_for(key)):
            # The key is itself a value, such as a file's name or a department's code.
            term = Term((outer and outer.word_for(key)) or key, outer.words if outer else None)
        if key == "changes" and isinstance(value, dict):
            yield from _changes(kind, value)
        elif text := _text(kind, key, term, value):
            yield gettext("%(label)s: %(value)s") % {"label": term.label, "value": text}


def _changes(kind: str, changes: dict[str, Any]) -> Iterator[str]:
    for key, change in changes.items():
        if not (isinstance(change, list) and len(change) == 2):
            yield from _lines(kind, {key: change}, "changes")
        elif key == "options":  # all the settings are logged, before and after
            old, new = change
            differing = [name for name in old | new if old.get(name) != new.get(name)]
            yield from _changes(kind, {name: [old.get(name), new.get(name)] for name in differing})
        else:
            yield from _lines(kind, {key: dict(zip(SIDES, change, strict=True))}, "changes")


def _text(kind: str, key: str, term: Term, value: Any, nested: bool = False) -> str:
    if isinstance(value, list):
        items = [_text(kind, key, term, item, True) for item in value]
        if nested and len(items) == 3 and term.between == ARROW:  # a name, and its value before and after
            return f"{items[0]} {items[1] or '—'}{ARROW}{items[2] or '—'}"
        is_flat = not any(isinstance(item, list | dict) for item in value)
        return ((term.between or pgettext("between values", ", ")) if is_flat else "\n").join(
            filter(None, items)
        )
    if not isinstance(value, dict):
        return _word(term, value) if isinstance(value, str) else as_text(value)
    if value.keys() == {"zh", "en"}:
        return as_text(Text(**value))
    if value.keys() == set(SIDES):
        sides = [_text(kind, key, term, value[side]) for side in SIDES]
        return ARROW.join(side or "—" for side in sides) if any(sides) else ""
    lines = list(_lines(kind, value, key, term))
    digests = [line for line in lines if DIGEST.search(line)]
    words = pgettext("between values", "; ").join(line for line in lines if line not in digests)
    return "\n".join(filter(None, [words, *digests]))


def _word(term: Term, value: str) -> str:
    if not value or value == WITHHELD:
        return value
    if word := term.word_for(value):
        return word
    if term.show:
        return as_text(term.show(value))
    if _MOMENT.fullmatch(value):
        with suppress(ValueError, OverflowError):
            return as_text(datetime.fromisoformat(value))
    return "" if _UUID.fullmatch(value) else value
