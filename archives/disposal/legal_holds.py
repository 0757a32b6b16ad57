"""Holds that an officer places, for a lawsuit or an audit. The record's document carries them."""

from collections.abc import Iterable
from uuid import uuid4

from django.utils.translation import gettext as _

from archives.core.models import User
from archives.core.refusals import Refused
from archives.disposal import events
from archives.records.large_changes import large_change
from archives.records.models import Hold, HoldKind, Record
from archives.records.revisions import Draft, revise

KEY = "holds"


def place_hold(records: Iterable[Record], actor: User | None, reason: str) -> None:
    reference = f"hold:{uuid4()}"

    def hold(record: Record, draft: Draft) -> None:
        draft.document.annotations.setdefault(KEY, {})[reference] = reason

    with large_change(actor) as change:
        change.revise(records, events.HOLD_PLACED, hold, reason, even_if_frozen=True)
        change.commit()


def lift_hold(record: Record, reference: str, actor: User | None, reason: str) -> None:
    with revise(record, events.HOLD_LIFTED, actor, reason, even_if_frozen=True) as draft:
        draft.detail["hold"] = draft.document.annotations.get(KEY, {}).pop(reference, None)
        if draft.detail["hold"] is None:
            raise Refused(_("That hold has been lifted already."))


def index_holds(records: list[Record]) -> None:
    """Make the rows of legal holds say what the documents do."""
    # Looking at the text first spares decoding every document of a large import.
    noted = [record for record in records if f'"{KEY}"' in record.document_json]
    placed = {
        (record.pk, reference): reason
        for record in noted
        for reference, reason in record.document.annotations.get(KEY, {}).items()
    }
    rows = Hold.objects.filter(record__in=noted, kind=HoldKind.LEGAL)
    for pk, record, reference, reason in rows.values_list("pk", "record", "reference", "reason"):
        if placed.get((record, reference)) == reason:
            del placed[record, reference]
        else:
            rows.filter(pk=pk).delete()
    Hold.objects.bulk_create(
        Hold(record_id=record, kind=HoldKind.LEGAL, reference=reference, reason=reason)
        for (record, reference), reason in placed.items()
    )
