"""Destroying what an approved appraisal condemned. No schedule or job ever starts this by itself."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.models import User
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import exclusive
from archives.disposal import events
from archives.disposal.appraising import write_event
from archives.disposal.models import Appraisal, Decision, Part
from archives.disposal.states import APPRAISAL_STATES, sign
from archives.disposal.storing import store_appraisal
from archives.filing import purging
from archives.records.holds import standing_holds
from archives.records.large_changes import large_change, require_unchanged
from archives.records.models import Record

WITNESSES = 2
_MOST_NAMED = 10


def witness(appraisal: Appraisal, actor: User) -> None:
    with exclusive() as transaction:
        APPRAISAL_STATES.advance(appraisal, "witness", actor)
        if appraisal.has_signed(actor, Part.WITNESS):
            raise Refused(
                _("You have signed as a witness already. The other witness must be another person.")
            )
        sign(appraisal, actor, Part.WITNESS)
        write_event(events.WITNESSED, appraisal, actor)
        store_appraisal(transaction, appraisal, actor)


def obstacles(appraisal: Appraisal) -> Iterator[str]:
    """Why records cannot be destroyed now, naming the first few."""
    condemned = appraisal.items.filter(decision=Decision.DESTROY)
    for hold in (
        standing_holds().filter(record__in=condemned.values("record")).select_related("record")[:_MOST_NAMED]
    ):
        yield f"{hold.record.code}　{hold}"
    for item in condemned.exclude(record__expires_on__lt=timezone.localdate()).select_related("record")[
        :_MOST_NAMED
    ]:
        yield _("%(code)s has been given a longer retention.") % {"code": item.record.code}


def refuse_unless_ready(appraisal: Appraisal, actor: User) -> None:
    if (
        sum(signature["username"] != actor.username for signature in appraisal.signed_as(Part.WITNESS))
        < WITNESSES
    ):
        raise NotAllowed(_("Two other people must first sign in and sign as witnesses."))
    if found := list(obstacles(appraisal)):
        advice = _(
            "Nothing was destroyed. Take these records out of the appraisal, "
            "or first end the hold, loan or transfer:"
        )
        raise Refused("\n".join([advice, *found]))


def destroy(appraisal: Appraisal, actor: User) -> int:
    """All of them or none."""
    APPRAISAL_STATES.check(appraisal, "destroy", actor)
    refuse_unless_ready(appraisal, actor)
    condemned = appraisal.items.filter(decision=Decision.DESTROY).values_list("record", "reason")
    reasons = dict(condemned.all())
    codes = set(condemned.values_list("record__code", flat=True))
    imports = list(purging.imports_naming(appraisal.fonds, codes))

    def why(record: Record) -> tuple[str, dict[str, object]]:
        note = {"appraisal": appraisal.number, "files": record.file_count, "bytes": record.size}
        return reasons[record.pk], note

    with large_change(actor) as change:
        change.destroy(reasons, events.DESTROYED, why)
        with change.turn() as transaction:
            APPRAISAL_STATES.advance(appraisal, "destroy", actor)
            refuse_unless_ready(appraisal, actor)
            require_unchanged(reasons, dict(condemned.all()))
            sign(appraisal, actor, Part.DESTROYER)
            change.write()
            purging.purge_descriptions(appraisal.fonds, actor, imports)
            write_event(events.APPRAISAL_COMPLETED, appraisal, actor, destroyed=len(reasons))
            store_appraisal(transaction, appraisal, actor)
    return len(reasons)
