"""From the list of expired records to an approved appraisal."""

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import log
from archives.core.models import Fonds, Role, User
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import Transaction, exclusive
from archives.core.workflow import require_role
from archives.disposal import events
from archives.disposal.models import OPEN_STATES, Appraisal, Decision, Item, Part, State
from archives.disposal.states import APPRAISAL_STATES, sign
from archives.disposal.storing import store_appraisal
from archives.records.gate import Action
from archives.records.large_changes import large_change, require_unchanged
from archives.records.models import Record
from archives.records.revisions import Draft
from archives.schedules.in_force import is_shorter
from infopack.retention import expiry_date

MOST_RECORDS = 5000


def awaiting_appraisal(user: User) -> QuerySet[Record]:
    """The officer's records that have an end to their retention and are in no running appraisal."""
    records = Record.objects.visible_to(user, Action.MANAGE).filter(fonds__in=user.fonds_with(Role.OFFICER))
    running = Item.objects.filter(appraisal__state__in=OPEN_STATES).values("record")
    return records.exclude(expires_on=None).exclude(pk__in=running)


def expired(user: User) -> QuerySet[Record]:
    return awaiting_appraisal(user).filter(expires_on__lt=timezone.localdate())


def expiring(user: User) -> QuerySet[Record]:
    return awaiting_appraisal(user).filter(expires_on__year=timezone.localdate().year)


def records_shown_to(user: User) -> QuerySet[Record]:
    """An appraisal lists what the gate lets the user find, and for keepers the tombstones too."""
    return Record.objects.visible_to(user) | Record.objects.tombstones_for(user)


def open_appraisal(records: QuerySet[Record], actor: User) -> Appraisal:
    with exclusive():
        chosen = list(records.defer("document_json")[: MOST_RECORDS + 1])
        if not 0 < len(chosen) <= MOST_RECORDS or len({record.fonds_id for record in chosen}) > 1:
            raise Refused(_("Select records of one fonds, at most %(most)d.") % {"most": MOST_RECORDS})
        fonds = chosen[0].fonds
        require_role(actor, fonds, Role.OFFICER)
        fit = set(expired(actor).filter(pk__in=[record.pk for record in chosen]).values_list("pk", flat=True))
        if unfit := next((record for record in chosen if record.pk not in fit), None):
            raise Refused(
                _("%(code)s has not expired, or is being appraised already.") % {"code": unfit.code}
            )
        appraisal = Appraisal.objects.create(fonds=fonds, number=_next_number(fonds))
        Item.objects.bulk_create(
            Item(appraisal=appraisal, record=r, old_retention=r.retention) for r in chosen
        )
        sign(appraisal, actor, Part.APPRAISER)
        write_event(events.APPRAISAL_OPENED, appraisal, actor, records=len(chosen))
    return appraisal


def decide(
    appraisal: Appraisal,
    items: QuerySet[Item],
    actor: User,
    decision: str,
    reason: str,
    years: int | None = None,
) -> None:
    """`years` is the whole retention of a record that is kept longer, counted from its year as before."""
    retention = {Decision.KEEP_LONGER: f"D{years or 0}", Decision.MAKE_PERMANENT: "Y"}.get(
        Decision(decision), ""
    )
    with exclusive():
        APPRAISAL_STATES.advance(appraisal, "decide", actor)
        chosen = _own_items(appraisal, items)
        for item in chosen:
            end = expiry_date(item.record.year or 0, retention)
            if decision == Decision.KEEP_LONGER and end and end < timezone.localdate():
                message = _("%(code)s would still be expired after %(years)d years in all. Give more years.")
                raise Refused(message % {"code": item.record.code, "years": years or 0})
        appraisal.items.filter(pk__in=[i.pk for i in chosen]).update(
            decision=decision, new_retention=retention, reason=reason
        )
        sign(appraisal, actor, Part.APPRAISER)
        _log_items(
            events.APPRAISED, appraisal, chosen, actor, decision=decision, retention=retention, reason=reason
        )


def take_out(appraisal: Appraisal, items: QuerySet[Item], actor: User, reason: str) -> None:
    """Spare records. After the approval that is possible for those to be destroyed; nothing can be added."""
    with exclusive() as transaction:
        APPRAISAL_STATES.advance(appraisal, "take_out", actor)
        approved = appraisal.state == State.APPROVED
        chosen = _own_items(appraisal, items.filter(decision=Decision.DESTROY) if approved else items)
        appraisal.items.filter(pk__in=[item.pk for item in chosen]).delete()
        _log_items(events.TAKEN_OUT, appraisal, chosen, actor, reason=reason)
        if approved:
            _store_approved(transaction, appraisal, actor)


def submit(appraisal: Appraisal, actor: User) -> None:
    with exclusive():
        APPRAISAL_STATES.advance(appraisal, "submit", actor)
        if not appraisal.items.exists() or appraisal.items.filter(decision="").exists():
            raise Refused(_("Every record needs a decision first. Select records in the list and decide."))
        sign(appraisal, actor, Part.APPRAISER)
        write_event(events.APPRAISAL_SUBMITTED, appraisal, actor)


def cancel(appraisal: Appraisal, actor: User, comment: str) -> None:
    _step_back(appraisal, "cancel", events.APPRAISAL_CANCELLED, actor, comment)


def send_back(appraisal: Appraisal, actor: User, comment: str) -> None:
    _step_back(appraisal, "return", events.APPRAISAL_RETURNED, actor, comment)


def approve(appraisal: Appraisal, actor: User, comment: str = "") -> None:
    """Longer retentions take effect at once. Destruction waits for its witnesses."""
    APPRAISAL_STATES.check(appraisal, "approve", actor)
    _require_approver(appraisal, actor)
    kept = appraisal.items.exclude(decision=Decision.DESTROY).values_list("record", "new_retention", "reason")
    decided = {record: terms for record, *terms in kept.all()}

    def extend(record: Record, draft: Draft) -> bool:
        retention, reason = decided[record.pk]
        draft.document.description.retention = retention
        changes = {"retention": {"old": record.document.description.retention, "new": retention}}
        draft.detail |= {"appraisal": appraisal.number, "changes": changes, "reason": reason}
        return is_shorter(record.retention, retention)  # a correction may have lengthened it further

    with large_change(actor) as change:
        change.revise(decided, events.RETENTION_EXTENDED, extend)
        with change.turn() as transaction:
            APPRAISAL_STATES.advance(appraisal, "approve", actor)
            _require_approver(appraisal, actor)
            require_unchanged(decided, {record: terms for record, *terms in kept.all()})
            change.write()
            appraisal.comment = comment
            sign(appraisal, actor, Part.APPROVER)
            write_event(events.APPRAISAL_APPROVED, appraisal, actor, comment=comment)
            _store_approved(transaction, appraisal, actor)


def write_event(kind: log.EventKind, appraisal: Appraisal, actor: User, **detail: object) -> None:
    kind.write(
        actor,
        fonds=appraisal.fonds,
        subject=appraisal.object_id,
        detail={"appraisal": appraisal.number, **detail},
    )


def _next_number(fonds: Fonds) -> str:
    prefix = f"{timezone.localdate().year}-"
    taken = Appraisal.objects.filter(fonds=fonds, number__startswith=prefix).values_list("number", flat=True)
    return f"{prefix}{max((int(number.removeprefix(prefix)) for number in taken), default=0) + 1:03}"


def _own_items(appraisal: Appraisal, items: QuerySet[Item]) -> list[Item]:
    return list(items.filter(appraisal=appraisal).select_related("record"))


def _log_items(
    kind: log.EventKind, appraisal: Appraisal, items: list[Item], actor: User, **detail: str
) -> None:
    detail["appraisal"] = appraisal.number
    log.append(
        kind.event(
            actor, record=item.record, fonds=appraisal.fonds, subject=appraisal.object_id, detail=detail
        )
        for item in items
    )


def _step_back(appraisal: Appraisal, action: str, kind: log.EventKind, actor: User, comment: str) -> None:
    with exclusive():
        APPRAISAL_STATES.advance(appraisal, action, actor)
        appraisal.comment = comment
        appraisal.save()
        write_event(kind, appraisal, actor, comment=comment)


def _require_approver(appraisal: Appraisal, actor: User) -> None:
    if appraisal.has_signed(actor, Part.APPRAISER):
        raise NotAllowed(_("You took part in this appraisal, so another person must approve it."))
    if appraisal.items.exclude(record__in=Record.objects.visible_to(actor)).exists():
        raise NotAllowed(
            _("It holds records that you may not see. Ask for access, or leave it to a records officer.")
        )


def _store_approved(transaction: Transaction, appraisal: Appraisal, actor: User) -> None:
    if not appraisal.items.filter(decision=Decision.DESTROY).exists():
        appraisal.state = State.COMPLETED
        appraisal.save()
        write_event(events.APPRAISAL_COMPLETED, appraisal, actor, destroyed=0)
    store_appraisal(transaction, appraisal, actor)
