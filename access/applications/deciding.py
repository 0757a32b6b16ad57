"""What the office does with an application: find its records, approve, return, reject and revoke."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Max, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from access.applications import applying, basket, chains, loans, states
from access.applications.models import UNDER_WAY, Application, Item, Loan, Notice, Stage, State, UseMode
from access.applications.notices import notify
from access.permissions import grants
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Hold, HoldKind, Record, Scope, User, UserGrant
from archives.records.holds import place_holds


def resolve(application: Application, actor: User, records: Sequence[Record], *, comment: str = "") -> None:
    """Answer a request in words with records, and send it on for approval. They replace any found before."""
    records = list({record.pk: record for record in records}.values())
    with exclusive():
        states.check(application, "resolve", actor)
        if not records:
            raise Refused(_("Choose at least one record. If there is none, reject the request and say so."))
        applying.check_records(application, records, actor)
        dropped = application.items.exclude(record__in=records)
        dropped.filter(refused_before=False).delete()
        dropped.update(refused=True)
        Item.objects.bulk_create(
            [Item(application=application, record=record) for record in records], ignore_conflicts=True
        )
        states.note(application, "resolve", actor, comment, records=[record.code for record in records])
        applying.start_approval(application, records)
        basket.remove(actor, records)


def records_at_step(application: Application) -> list[Record]:
    """What the current step decides on: a department, only on its own records."""
    records = applying.open_records(application)
    if application.stage == Stage.DEPARTMENT:
        return [record for record in records if record.department_id == application.department_id]
    return records


def refused_before(application: Application) -> set[int]:
    """The keys of the records that a step refused before the application was returned."""
    return set(application.items.filter(refused_before=True).values_list("record", flat=True))


def approve(
    application: Application,
    actor: User,
    *,
    comment: str = "",
    only: Sequence[Record] | None = None,
    days: int | None = None,
    final_only: bool | None = None,
    shows_personal: bool = False,
) -> None:
    """Take the current step. A step can narrow what earlier ones allowed, and never widen it.

    Unless `only` and `final_only` say otherwise, what was held back before a return stays so.
    `shows_personal` counts at the last step, which gives the grants.
    """
    with exclusive():
        states.check(application, "approve", actor)
        in_question = records_at_step(application)
        if only is not None and not set(only) <= set(in_question):
            raise Refused(_("Only records that await this step can be approved."))
        if only is None:
            refused = refused_before(application)
            only = [record for record in in_question if record.pk not in refused]
        final_only = application.narrowed_before if final_only is None else final_only
        left_out = [record for record in in_question if record not in only]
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


def close(application: Application, actor: User, *, comment: str = "") -> None:
    """A keeper ends an application whose next step nobody can take."""
    with exclusive():
        states.check(application, "close", actor)
        states.note(application, "close", actor, comment)
        _conclude(application, State.REJECTED)


def revoke(application: Application, actor: User, *, comment: str = "") -> None:
    """End the use at once, and that of its renewals. A paper original that is out falls due today."""
    with exclusive():
        states.check(application, "revoke", actor)
        _end_use(application, actor, comment)
        application.refresh_from_db()


def follow_revocation(ended: Sequence[grants.Grant], actor: User | None, reason: str) -> None:
    """To revoke the grant of an application is to revoke that record's use, in its renewals too."""
    for reference in {one.reference for one in ended if one.reference.startswith("application:")}:
        found = Application.objects.filter(uuid=reference.partition(":")[2], state=State.APPROVED).first()
        records = [one.record for one in ended if one.reference == reference]
        if found and found.items.filter(record__in=records, revoked_at=None).exists():
            _end_use(found, actor, reason, only=records)


def _end_use(
    application: Application, actor: User | None, comment: str, only: Sequence[Record] | None = None
) -> None:
    now, today = timezone.now(), timezone.localdate()
    live = applying.family_of(application).filter(
        Q(state=State.APPROVED, ends_at__gt=now) | Q(state__in=UNDER_WAY)
    )
    references = []
    for one in live.order_by("pk"):
        standing = one.items.filter(refused=False, revoked_at=None)
        ended = standing if only is None else standing.filter(record__in=only)
        records = [item.record for item in ended.select_related("record")]
        if not records:
            continue
        Loan.objects.filter(items__in=ended, returned_on=None, due_on__gt=today).update(due_on=today)
        ended.update(revoked_at=now, refused=one.state in UNDER_WAY)
        states.note(one, "revoke", actor, comment, records=[record.code for record in records])
        Hold.objects.filter(reference=one.reference, record__in=records).delete()
        references.append(one.reference)
        if standing.exists():
            one.save()
            notify([one.entered_by], one, Notice.Kind.REVOKED)
        else:
            one.ends_at = one.ends_at and now
            _conclude(one, State.REVOKED)
    given = UserGrant.objects.filter(reference__in=references)
    grants.revoke(
        given if only is None else given.filter(content_object__in=only), actor=actor, reason=comment
    )


def _conclude(application: Application, state: State) -> None:
    application.state, application.stage, application.department = state, "", None
    application.save()
    notify([application.entered_by], application, Notice.Kind(state.value))
