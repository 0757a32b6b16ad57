"""Holds that an officer places, for a lawsuit or an audit. The record's document carries them."""

from collections.abc import Iterable
from uuid import uuid4

from django.utils.translation import gettext as _

from archives.core.models import User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.disposal import events
from archives.records import holds
from archives.records.models import Hold, HoldKind, Record
from archives.records.revisions import revise

KEY = "holds"


def place_hold(records: Iterable[Record], actor: User | None, reason: str) -> None:
    reference = f"hold:{uuid4()}"
    with exclusive():
        for record in records:
            with revise(record, events.HOLD_PLACED, actor, reason, even_if_frozen=True) as draft:
                draft.document.annotations.setdefault(KEY, {})[reference] = reason


def lift_hold(record: Record, reference: str, actor: User | None, reason: str) -> None:
    with revise(record, events.HOLD_LIFTED, actor, reason, even_if_frozen=True) as draft:
        draft.detail["hold"] = draft.document.annotations.get(KEY, {}).pop(reference, None)
        if draft.detail["hold"] is None:
            raise Refused(_("That hold has been lifted already."))


def index_holds(records: list[Record]) -> None:
    """Make the rows of legal holds say what the documents do."""
    for record in records:
        if f'"{KEY}"' in record.document_json:  # spares decoding every document of a large import
            placed = record.document.annotations.get(KEY, {})
            Hold.objects.filter(record=record, kind=HoldKind.LEGAL).exclude(reference__in=placed).delete()
            for reference, reason in placed.items():
                holds.place_holds([record], HoldKind.LEGAL, reference, reason)
