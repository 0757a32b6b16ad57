"""What an auditor sees of an event: who decided what about which record, and nothing that the record says.

Text is withheld unless its `Term` vouches for it, so a new kind of event gives nothing away by default.
"""

import re
from typing import Any

from archives.core.models import Event
from archives.records.history.terms import Term, term_for

WITHHELD = "***"
DIGEST = re.compile(r"[0-9a-f]{64}")
SIDES = ("old", "new")
_ABOUT_THE_SYSTEM = (
    *("account.", "signin.", "fonds.", "schedule.", "keys.", "timestamps."),
    *("backup.", "copies.", "migration.", "log."),
)
_UNKNOWN = Term("")


def without_content(event: Event) -> dict[str, Any]:
    if event.record_uuid is None and event.kind.startswith(_ABOUT_THE_SYSTEM):
        return event.detail
    shown = {}
    for key, value in event.detail.items():
        term = term_for(event.kind, key) or _UNKNOWN
        shown[key] = _redacted(event.kind, key, term, value, term.harmless)
    return shown


def _redacted(kind: str, key: str, term: Term, value: Any, harmless: bool) -> Any:
    """`harmless` is the outermost term's: `date` is, but not a record's date among its `changes`."""
    if isinstance(value, list):
        return [_redacted(kind, key, term, item, harmless) for item in value]
    if isinstance(value, dict):
        terms = {name: term if name in SIDES else term_for(kind, name, key) for name in value}
        inner = {
            name: _redacted(kind, name, terms[name] or _UNKNOWN, value[name], harmless) for name in value
        }
        return inner if all(terms.values()) else list(inner.values())  # the keys may be names of files
    if isinstance(value, str) and value and not (harmless or DIGEST.fullmatch(value) or term.word_for(value)):
        return WITHHELD
    return value
