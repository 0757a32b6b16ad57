"""The officer's part: confirming item and retention, putting in order, and numbering."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from archives.core.models import Fonds, Role, User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.records import numbering
from archives.schedules.filed_under import ItemFinder
from archives.schedules.in_force import FilingItem, is_shorter
from archives.schedules.suggesting import Suggester
from archives.workbench.prefiling import events
from archives.workbench.prefiling.entering import drop_code
from archives.workbench.prefiling.models import Document, State
from archives.workbench.prefiling.states import move, note, require_editable
from infopack.codes import sort_key
from infopack.model import Description
from infopack.retention import retention_label
from pagekit.display import as_text

RETENTIONS = ("D10", "D30", "Y")  # all that a filing package can carry, the shortest first
ORDERS: dict[str, Callable[[Document], Any]] = {
    "date": lambda document: (document.date or date.max, sort_key(document.document_number), document.pk),
    "number": lambda document: (
        not document.document_number,
        sort_key(document.document_number),
        document.pk,
    ),
    "item": lambda document: (sort_key(document.schedule_item), document.date or date.max, document.pk),
    "entry": lambda document: document.pk,
    "hand": lambda document: (document.position is None, document.position or 0, document.pk),
}


def retention_under(item: FilingItem) -> str:
    """A term that packages cannot carry, such as 15 years, goes up to the next that they can."""
    return next(retention for retention in RETENTIONS if not is_shorter(retention, item.retention))


def classify(
    documents: Iterable[Document],
    actor: User,
    item: FilingItem | None,
    retention: str = "",
    *,
    anew: bool = False,
    **place: Any,
) -> None:
    """`place` may set `classification`, `volume` and `position`. A code that no longer fits is given back.

    What is not given stays as it was confirmed, and only another item shortens a retention. With `anew`,
    for an officer who has the document's own values before her, item and retention are replaced.
    """
    if item and not item.filed:
        message = _("Item %(number)s is not to be filed. Choose another, or delete the document.")
        raise Refused(message % {"number": item.number})
    with exclusive():
        finder = None
        for document in documents:
            require_arranging(document, actor)
            finder = finder or ItemFinder(document.fonds)
            before, confirmed = place_of(document), None if anew else current_item(document, finder)
            is_same_item = not anew and item in (None, confirmed)
            document.retention = _retention_for(document, item or confirmed, retention, keep=is_same_item)
            if item or anew:
                document.schedule_version = item.version if item else ""
                document.schedule_item = item.number if item else ""
                document.required_components = list(item.components) if item else []
            for name, value in place.items():
                setattr(document, name, value)
            if place_of(document) != before:
                drop_code(document)
            document.save()
            chosen = {"item": document.schedule_item, "retention": document.retention}
            note(events.ITEM_CONFIRMED, document, actor, **chosen)


def _retention_for(document: Document, item: FilingItem | None, given: str, *, keep: bool) -> str:
    kept = document.retention if keep else ""
    retention = given or (retention_under(item) if item and not is_shorter(item.retention, kept) else kept)
    if retention not in RETENTIONS:
        raise Refused(_("Choose a schedule item or a retention."))
    chosen = as_text(retention_label(retention))
    if item and is_shorter(retention, item.retention):
        message = _("Item %(number)s demands %(wanted)s; %(chosen)s is too short.")
        raise Refused(message % {"number": item.number, "wanted": as_text(item.period), "chosen": chosen})
    if is_shorter(retention, kept):
        message = _("“%(title)s” is confirmed as %(kept)s. To make that %(chosen)s, use its own page.")
        raise Refused(message % {"title": document, "kept": as_text(retention_label(kept)), "chosen": chosen})
    return retention


def current_item(document: Document, finder: ItemFinder) -> FilingItem | None:
    """The confirmed item, as the schedule in force has it."""
    named = Description(schedule_version=document.schedule_version, schedule_item=document.schedule_item)
    item = finder.item(named)
    return item and finder.successor(item)


def outdated(document: Document, finder: ItemFinder) -> str:
    """Why a classification under an earlier schedule no longer holds; empty if it does."""
    in_force = finder.in_force
    if not (in_force and document.schedule_item) or document.schedule_version == in_force.label:
        return ""
    item = current_item(document, finder)
    if item and item.filed and not is_shorter(document.retention, item.retention):
        return ""
    message = _(
        "“%(title)s” was classified under %(old)s. Under %(new)s, which is in force, its item is: %(now)s. "
        "Classify it again."
    )
    now = as_text(item.period) if item else _("dropped")
    return message % {"title": document, "old": document.schedule_version, "new": in_force.label, "now": now}


def require_current(fonds: Fonds, documents: Iterable[Document]) -> None:
    finder = ItemFinder(fonds)
    for document in documents:
        if reason := outdated(document, finder):
            raise Refused(reason)


def gap_warning(fonds: Fonds) -> str:
    numbered = fonds.prefiled.filter(state=State.ARRANGING).exclude(code="")
    return numbering.gap_warning(fonds, numbered.values_list("code", flat=True))


def confirm_suggestions(fonds: Fonds, documents: Iterable[Document], actor: User) -> int:
    """Give each document without a retention its best suggestion; returns how many had a usable one."""
    suggester, confirmed = Suggester(fonds), 0
    with exclusive():
        for document in documents:
            require_arranging(document, actor)
            best = suggester.suggest(document.title, document.opening_text, limit=1)
            if best and best[0].item.filed and not document.retention:
                classify([document], actor, best[0].item)
                confirmed += 1
    return confirmed


def place_of(document: Document) -> numbering.Place:
    return numbering.Place(
        category=document.category,
        year=document.year,
        retention=document.retention,
        department=document.department.code if document.department else "",
        classification=document.classification,
        volume=document.volume,
    )


def number(fonds: Fonds, documents: Sequence[Document], actor: User, order: str = "date") -> None:
    """Codes that these documents had are given back first, so numbering again puts them in a new order."""
    with exclusive():
        for document in documents:
            require_arranging(document, actor)
            if not document.retention:
                raise Refused(_("Confirm the retention of “%(title)s” first.") % {"title": document})
            try:
                numbering.first_code(fonds, place_of(document))
            except Refused as refusal:
                raise Refused(f"{document}: {refusal}") from refusal
            drop_code(document)
        require_current(fonds, documents)
        ordered = sorted(documents, key=ORDERS[order])
        codes = numbering.claim_codes(fonds, {document.object_id: place_of(document) for document in ordered})
        for document in ordered:
            document.code = codes[document.object_id]
            document.sort_key = sort_key(document.code)
            document.save()
            note(events.NUMBERED, document, actor, code=document.code)


def return_to_clerk(documents: Iterable[Document], actor: User, reasons: str) -> None:
    if not reasons.strip():
        raise Refused(_("Give the reasons, so that the clerk knows what to mend."))
    with exclusive():
        for document in documents:
            require_arranging(document, actor)
            move(document, "return", actor, reasons=reasons.strip(), findings_json="[]")


def require_arranging(document: Document, actor: User) -> None:
    require_role(actor, document.fonds, Role.OFFICER)
    require_editable(document, actor)
    if document.state != State.ARRANGING:
        raise Refused(_("“%(title)s” has not been handed over for arrangement.") % {"title": document})
