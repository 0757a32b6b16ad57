"""Lending paper originals on an approved application, and taking them back."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from access.applications import applying, authority, events, states
from access.applications.models import Application, Item, Loan, Notice, State, UseMode
from access.applications.notices import notify
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import KEEPERS, HoldKind, Membership, Record, User
from archives.records.holds import lift_holds, place_holds

REMIND_EVERY = timedelta(days=7)


def loans_kept_by(user: User) -> QuerySet[Loan]:
    return Loan.objects.filter(application__fonds__in=user.fonds_with(*KEEPERS))


def loans_of(user: User) -> QuerySet[Loan]:
    return Loan.objects.filter(application__in=authority.own(user).filter(applicant=user))


def overdue(loans: QuerySet[Loan]) -> QuerySet[Loan]:
    return loans.filter(returned_on=None, due_on__lt=timezone.localdate())


def _unlent() -> QuerySet[Item]:
    running = Q(application__state=State.APPROVED, application__ends_at__gt=timezone.now())
    return Item.objects.filter(
        running, application__mode=UseMode.PAPER, refused=False, revoked_at=None, loan=None
    )


def awaiting_hand_over(user: User) -> QuerySet[Application]:
    kept = Application.objects.filter(fonds__in=user.fonds_with(*KEEPERS))
    return kept.filter(pk__in=_unlent().values("application"))


def to_hand_over(application: Application) -> list[Record]:
    lent = set(application.items.exclude(loan=None).values_list("record", flat=True))
    return [record for record in applying.open_records(application) if record.pk not in lent]


def lend(
    application: Application, actor: User, *, only: Sequence[Record] | None = None, due_on: date | None = None
) -> list[Loan]:
    with exclusive():
        states.check(application, "lend", actor)
        last_day = timezone.localdate(application.ends_at)
        due_on = due_on or last_day
        if not timezone.localdate() <= due_on <= last_day:
            raise Refused(_("The due date must be from today to %(day)s, as approved.") % {"day": last_day})
        records = [record for record in to_hand_over(application) if only is None or record in only]
        if not records:
            raise Refused(_("Nothing is left to hand over."))
        if out := Loan.objects.filter(record__in=records, returned_on=None).first():
            message = _("%(code)s is lent out until %(day)s. Take it back first, or leave it out.")
            raise Refused(message % {"code": out.record.code, "day": out.due_on})
        made = [application.loans.create(record=record, lent_by=actor, due_on=due_on) for record in records]
        family = _unlent().filter(application__in=applying.family_of(application))
        for loan in made:
            family.filter(record=loan.record).update(loan=loan)
            place_holds([loan.record], HoldKind.LOAN, f"loan:{loan.uuid}", application.number)
            detail = {"to": application.name, "due_on": due_on.isoformat()}
            events.LENT.write(actor, record=loan.record, subject=application.reference, detail=detail)
    return made


def take_back(loans: Iterable[Loan], actor: User, *, condition: str = "") -> int:
    with exclusive():
        out = list(Loan.objects.filter(pk__in=[loan.pk for loan in loans], returned_on=None))
        for loan in out:
            require_role(actor, loan.application.fonds, *KEEPERS)
            loan.returned_on, loan.condition = timezone.localdate(), condition
            loan.save()
            lift_holds(f"loan:{loan.uuid}")
            subject = loan.application.reference
            events.TAKEN_BACK.write(
                actor, record=loan.record, subject=subject, detail={"condition": condition}
            )
    return len(out)


def follow_approval(application: Application, actor: User, records: Sequence[Record]) -> None:
    """A renewal extends the loans that are still out. The keepers are asked to hand over the rest."""
    due_on = timezone.localdate(application.ends_at)
    out = Loan.objects.filter(
        application__in=applying.family_of(application), record__in=records, returned_on=None
    )
    for loan in out:
        loan.due_on = due_on
        loan.save()
        application.items.filter(record=loan.record).update(loan=loan)
        detail = {"due_on": due_on.isoformat()}
        events.LOAN_EXTENDED.write(actor, record=loan.record, subject=application.reference, detail=detail)
    if to_hand_over(application):
        held = Membership.objects.filter(role__in=KEEPERS, user__is_active=True).select_related("user")
        notify(
            {one.user for one in held if one.covers(application.fonds)}, application, Notice.Kind.HAND_OVER
        )


def remind_borrowers() -> int:
    today = timezone.localdate()
    with exclusive():
        late = overdue(Loan.objects.filter(Q(reminded_on=None) | Q(reminded_on__lte=today - REMIND_EVERY)))
        for application in Application.objects.filter(pk__in=late.values("application")):
            notify([application.entered_by], application, Notice.Kind.OVERDUE)
        return late.update(reminded_on=today)
