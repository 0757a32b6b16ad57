"""Correcting a record's metadata. The old values stay in the log and in the earlier version."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from archives.core.models import Event, User
from archives.core.refusals import Refused
from archives.records.history.selecting import history_of
from archives.records.models import Record
from archives.records.revisions import revise
from archives.schedules.in_force import is_shorter
from archives.workbench.mending import events
from infopack.dates import parse_date
from infopack.retention import parse_retention

# The archival code is not among them: receipts, registers and other offices' citations name it.
CORRECTABLE = {
    "title": gettext_lazy("Title"),
    "document_number": gettext_lazy("Document number"),
    "author": gettext_lazy("Author"),
    "date": gettext_lazy("Date"),
    "retention": gettext_lazy("Retention"),
    "addressees": gettext_lazy("Addressees"),
    "copied_to": gettext_lazy("Copied to"),
    "attachments": gettext_lazy("Attachments"),
    "pages": gettext_lazy("Pages"),
    "note": gettext_lazy("Note"),
}
_NEVER_EMPTIED = ("title", "author", "date", "retention")


def correct(record: Record, actor: User | None, reason: str, values: Mapping[str, Any]) -> None:
    if not reason.strip():
        raise Refused(_("Give the reason for the correction."))
    with revise(record, events.CORRECTED, actor, reason.strip()) as draft:
        description, changes = draft.document.description, {}
        for name in CORRECTABLE.keys() & values.keys():
            old, new = getattr(description, name), _normal_form(name, values[name])
            if new != old:
                _refuse_if_unfit(name, old, new)
                setattr(description, name, new)
                changes[name] = {"old": old, "new": new}
        if not changes:
            raise Refused(_("Nothing differs from what is filed. Change a value, or cancel."))
        if "date" in changes and not description.year:  # without a year, a retention never ends
            description.year = int(description.date[:4])
        draft.detail["changes"] = changes


def corrections_of(record: Record) -> Iterator[tuple[Event, Any, Any, Any]]:
    """Each corrected field, the latest first: the event, the field's label, and the old and new values."""
    for event in history_of(record).filter(kind=events.CORRECTED.name).reverse():
        for name, change in event.detail["changes"].items():
            yield event, CORRECTABLE[name], change["old"], change["new"]


def _normal_form(name: str, value: Any) -> Any:
    if name == "pages":
        return value
    text = value.strip()
    if text and name == "date":
        return parse_date(text, partial=True)
    return parse_retention(text) if text and name == "retention" else text


def _refuse_if_unfit(name: str, old: Any, new: Any) -> None:
    if name in _NEVER_EMPTIED and not new:
        raise Refused(_("“%(field)s” cannot be left empty.") % {"field": CORRECTABLE[name]})
    if name == "date" and new > timezone.localdate().isoformat():
        raise Refused(_("The date %(date)s has not come yet. Check it.") % {"date": new})
    if name == "retention" and is_shorter(new, old):
        raise Refused(
            _(
                "A correction cannot shorten the retention, "
                "since that would let one person destroy a record early."
            )
        )
