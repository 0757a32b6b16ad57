"""What the office does with an application: find its records, approve, return, reject and revoke."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from access.applications import applying, basket, chains, loans, states
from access.applications.models import Application, Item, Notice, Stage, State, UseMode
from access.applications.notices import notify
from access.permissions import grants
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import HoldKind, Record, Scope, User, UserGrant
from archives.records.holds import lift_holds, place_holds


def resolve(application: Application, actor: User, records: Sequence[Record], *, comment: str = "") -> None:
    """Answer a request in words with records, and send it on for approval."""
    records = list({record.pk: record for record in records}.values())
    with exclusive():
        states.check(application, "resolve", actor)
        if not records:
            raise Refused(_("Choose at least one record. If there is none, reject the request and say so."))
        applying.check_records(application, records, actor)
        Item.objects.bulk_create(Item(application=application, record=record) for record in records)
        states.note(application, "resolve", actor, comment, records=[record.code for record in records])
        applying.start_approval(application, records)
        basket.remove(actor, records)


def records_at_step(application: Application) -> list[Record]:
    """What the current step decides on: a department, only on its own records."""
    records = applying.open_records(application)
    if application.stage == Stage.DEPARTMENT:
        return [record for record in records if record.department_id == application.department_id]
    return records


def approve(
    application: Application,
    actor: User,
    *,
    comment: str = "",
    only: Sequence[Record] | None = None,
    days: int | None = None,
    final_only: bool = False,
    shows_personal: bool = False,
) -> None:
    """Take the current step. A step can narrow what earlier ones allowed, and never widen it.

    `shows_personal` counts at the last step, which gives the grants.
    """
    with exclusive():
        states.check(application, "approve", actor)
        in_question = records_at_step(application)
        if only is not None and not set(only) <= set(in_question):
            raise Refused(_("Only records that await this step can be approved."))
        left_out = [record for record in in_question if only is not None and record not in only]
        application.items.filter(record__in=left_out).update(refused=True)
        records = applying.open_records(application)
        if not records:
            raise Refused(_("No record is left to approve. Reject the application instead."))
        chains.refuse_if_outgrown(application, records)
        if days is not None and not 1 <= days <= application.days:
            raise Refused(_("Approve from 1 to %(most)d days.") % {"most": application.days})
        application.days = days or application.days
        application.scope = Scope.FINAL if final_only else application.scope
        terms = {"days": application.days, "scope": str(application.scope)}
        states.note(application, "approve", actor, comment, left_out=[r.code for r in left_out], **terms)
        if following := _next_position(application, records):
            applying.move_to(application, following)
        else:
            _begin_use(application, actor, records, shows_personal)


def _next_position(application: Application, records: Sequence[Record]) -> int | None:
    concerned = {record.department_id for record in records}
    for position, (stage, department) in enumerate(application.chain):
        if position > application.position and (stage != Stage.DEPARTMENT or department in concerned):
            return position
    return None


def _begin_use(application: Application, actor: User, records: list[Record], shows_personal: bool) -> None:
    now = timezone.now()
    earlier = applying.family_of(application).filter(state=State.APPROVED).aggregate(end=Max("ends_at"))
    application.approved_at = now
    application.ends_at = until = max(now, earlier["end"] or now) + timedelta(days=application.days)
    _conclude(application, State.APPROVED)
    place_holds(records, HoldKind.LOAN, application.reference, application.number, until=until)
    if application.mode == UseMode.PAPER:
        loans.follow_approval(application, actor, records)
    elif application.applicant:
        grants.grant(
            application.applicant,
            records,
            application.mode,
            until=until,
            actor=actor,
            reason=application.purpose,
            scope=application.scope,
            shows_personal=shows_personal,
            reference=application.reference,
        )


def send_back(application: Application, actor: User, *, comment: str = "") -> None:
    with exclusive():
        states.check(application, "return", actor)
        states.note(application, "return", actor, comment)
        _conclude(application, State.RETURNED)


def reject(application: Application, actor: User, *, comment: str = "") -> None:
    with exclusive():
        states.check(application, "reject", actor)
        states.note(application, "reject", actor, comment)
        _conclude(application, State.REJECTED)


def revoke(application: Application, actor: User, *, comment: str = "") -> None:
    """End the use at once, and that of its renewals. A paper original that is out falls due today."""
    with exclusive():
        states.check(application, "revoke", actor)
        running = applying.family_of(application).filter(state=State.APPROVED, ends_at__gt=timezone.now())
        waiting = applying.family_of(application).filter(state__in=[State.PENDING, State.RETURNED])
        for one in [*running, *waiting]:
            states.note(one, "revoke", actor, comment)
            grants.revoke(UserGrant.objects.filter(reference=one.reference), actor=actor, reason=comment)
            lift_holds(one.reference)
            today = timezone.localdate()
            one.loans.filter(returned_on=None, due_on__gt=today).update(due_on=today)
            one.ends_at = one.ends_at and timezone.now()
            _conclude(one, State.REVOKED)
        application.refresh_from_db()


def _conclude(application: Application, state: State) -> None:
    application.state, application.stage, application.department = state, "", None
    application.save()
    notify([application.entered_by], application, Notice.Kind(state.value))
