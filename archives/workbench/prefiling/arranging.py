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
from archives.schedules.in_force import FilingItem, is_shorter
from archives.schedules.suggesting import Suggester
from archives.workbench.prefiling import events
from archives.workbench.prefiling.entering import drop_code
from archives.workbench.prefiling.models import Document, State
from archives.workbench.prefiling.states import move, note, require_editable
from infopack.codes import sort_key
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
    documents: Iterable[Document], actor: User, item: FilingItem | None, retention: str = "", **place: Any
) -> None:
    """`place` may set `classification`, `volume` and `position`. A code that no longer fits is given back."""
    if item and not item.filed:
        message = _("Item %(number)s is not to be filed. Choose another, or delete the document.")
        raise Refused(message % {"number": item.number})
    retention = retention or (retention_under(item) if item else "")
    if retention not in RETENTIONS:
        raise Refused(_("Choose a schedule item or a retention."))
    if item and is_shorter(retention, item.retention):
        message = _("Item %(number)s demands %(wanted)s; %(chosen)s is too short.")
        periods = {"wanted": as_text(item.period), "chosen": as_text(retention_label(retention))}
        raise Refused(message % {"number": item.number, **periods})
    with exclusive():
        for document in documents:
            require_arranging(document, actor)
            before = place_of(document)
            document.retention = retention
            document.schedule_version, document.schedule_item = (
                (item.version, item.number) if item else ("", "")
            )
            document.required_components = list(item.components) if item else []
            for name, value in place.items():
                setattr(document, name, value)
            if place_of(document) != before:
                drop_code(document)
            document.save()
            note(events.ITEM_CONFIRMED, document, actor, item=document.schedule_item, retention=retention)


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
