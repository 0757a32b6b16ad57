"""Correcting a record's metadata. The old values stay in the log and in the earlier version."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.models import Event, Fonds, User
from archives.core.refusals import Refused
from archives.records.categories import category_of
from archives.records.editable import OWN_PREFIX, USUAL, Editable, editable_columns
from archives.records.history.selecting import history_of
from archives.records.models import Record
from archives.records.revisions import revise
from archives.schedules.in_force import is_shorter
from archives.workbench.mending import events
from infopack.categories import DOCUMENTS, Category
from infopack.model import Description
from infopack.retention import retention_label
from pagekit.display import as_text

# The archival code is not among them: receipts, registers and other offices' citations name it.
CORRECTABLE: dict[str, Any] = USUAL


def correctable_columns(fonds: Fonds, description: Description) -> list[Editable]:
    """Its category's, and any usual one in which the record has a value nonetheless."""
    columns = editable_columns(category_of(fonds, description.category))
    names = {column.name for column in columns}
    usual = editable_columns(Category(code=DOCUMENTS, name=""))
    return columns + [column for column in usual if column.name not in names and column.get(description)]


def correct(record: Record, actor: User | None, reason: str, values: Mapping[str, Any]) -> None:
    if not reason.strip():
        raise Refused(_("Give the reason for the correction."))
    with revise(record, events.CORRECTED, actor, reason.strip()) as draft:
        description, changes = draft.document.description, {}
        for column in correctable_columns(Fonds.objects.get(pk=record.fonds_id), description):
            name, old = column.name, column.get(description)
            if name not in values or (typed := str(values[name] or "")) == old:
                continue
            if not typed.strip() and old and column.field.required:
                raise Refused(_("“%(field)s” cannot be left empty.") % {"field": column.label})
            if (new := typed.strip() and column.validate(typed)) != old:
                _refuse_if_unfit(name, old, new)
                before = getattr(description, name, old)
                column.put(description, new)
                changes[name] = {"old": before, "new": getattr(description, name, new)}
        if not changes:
            raise Refused(_("Nothing differs from what is filed. Change a value, or cancel."))
        if "date" in changes and not description.year:  # without a year, a retention never ends
            description.year = int(description.date[:4])
        draft.detail["changes"] = changes


def corrections_of(record: Record) -> Iterator[tuple[Event, Any, Any, Any]]:
    """Each corrected field, the latest first: the event, the field's label, and the old and new values."""
    category = category_of(record.fonds, record.category)
    labels = CORRECTABLE | {OWN_PREFIX + field.key: field.label for field in category.removed_fields}
    labels |= {column.name: column.label for column in editable_columns(category)}
    for event in history_of(record).filter(kind=events.CORRECTED.name).reverse():
        for name, change in event.detail["changes"].items():
            old, new = change["old"], change["new"]
            if name == "retention":
                old, new = (code and as_text(retention_label(code)) for code in (old, new))
            yield event, labels.get(name, name.removeprefix(OWN_PREFIX)), old, new


def _refuse_if_unfit(name: str, old: Any, new: Any) -> None:
    if name == "date" and new > timezone.localdate().isoformat():
        raise Refused(_("The date %(date)s has not come yet. Check it.") % {"date": new})
    if name == "retention" and is_shorter(new, old):
        raise Refused(
            _(
                "A correction cannot shorten the retention, "
                "since that would let one person destroy a record early."
            )
        )
