"""What an auditor sees of an event: who did what to which record, and nothing that the record says.

Text is withheld unless its key is listed here, so a new kind of event gives nothing away by default.
"""

import re
from typing import Any

from archives.core.models import Event

WITHHELD = "***"
_ABOUT_THE_SYSTEM = (
    *("account.", "signin.", "fonds.", "schedule.", "keys.", "timestamps."),
    *("backup.", "copies.", "migration.", "log."),
)
_HARMLESS_TEXT = {
    *("address", "algorithm", "appraisal", "authority", "batch", "channel", "code", "date", "days", "deputy"),
    *(
        "due_on",
        "failed_rules",
        "first",
        "format",
        "formats",
        "group",
        "level",
        "location",
        "mode",
        "not_run",
    ),
    *("number", "on_behalf_of", "plan", "profile", "retention", "role", "schedule", "source_format", "stage"),
    *("stamped_at", "standard", "state", "target", "tool", "until", "user", "verdict", "version"),
}
# Keys that other kinds of event use for free text.
_HARMLESS_IN = {
    "access": ("to", "scope", "reference"),
    "application": ("records", "left_out", "scope"),
    "sample": ("seed", "result"),
}
_NAMES_OF_FIELDS = ("changes", "comparison")  # other mappings may have file names as keys
_DIGEST = re.compile(r"[0-9a-f]{64}")


def without_content(event: Event) -> dict[str, Any]:
    if event.record_uuid is None and event.kind.startswith(_ABOUT_THE_SYSTEM):
        return event.detail
    shown = _HARMLESS_IN.get(event.kind.partition(".")[0], ())
    return {key: value if key in shown else _redacted(key, value) for key, value in event.detail.items()}


def _redacted(key: str, value: Any) -> Any:
    if isinstance(value, dict) and key in _NAMES_OF_FIELDS:
        return {name: _redacted(name, item) for name, item in value.items()}
    if isinstance(value, dict):
        return [_redacted("", item) for item in value.values()]
    if isinstance(value, list):
        return [_redacted(key, item) for item in value]
    if isinstance(value, str) and value and key not in _HARMLESS_TEXT and not _DIGEST.fullmatch(value):
        return WITHHELD
    return value
