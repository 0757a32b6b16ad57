"""Who sees an application, and whose turn it is."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from access.applications import events
from access.applications.models import UNDER_WAY, Application, Decision, Delegation, Item, Stage, State
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import KEEPERS, Fonds, Membership, Role, User
from archives.records.gate import NOTHING, READERS, STAFF

APPLICANTS = READERS
INSIDERS = (*STAFF, *KEEPERS)
PARTIES = (*READERS, *KEEPERS)


def _steps_of(held: Membership) -> Q:
    """The steps that an approver's role lets them take. The head is an approver without a department.

    The head also takes the step of a department that has no approver but the applicant.
    """
    if held.department_id:
        return Q(stage__in=[Stage.DEPARTMENT, Stage.APPROVER], department=held.department_id)
    own_approver = _approvers().filter(~Q(user=OuterRef("entered_by")), department=OuterRef("department"))
    unstaffed = Q(~Exists(own_approver), stage=Stage.DEPARTMENT)
    return (Q(stage__in=[Stage.APPROVER, Stage.HEAD]) | unstaffed) & Q(fonds=held.fonds_id)


def _approvers() -> QuerySet[Membership]:
    return Membership.objects.filter(role=Role.APPROVER, user__is_active=True)


def staffed_departments(application: Application) -> set[int]:
    """Those with an approver other than the applicant."""
    approvers = _approvers().filter(fonds=application.fonds_id, department__isnull=False)
    return set(approvers.exclude(user=application.entered_by_id).values_list("department", flat=True))


def _standing_approvals() -> QuerySet[Decision]:
    """Those given since the application was last submitted."""
    again = Decision.objects.filter(
        application=OuterRef("application"), action=Decision.Kind.RESUBMIT, pk__gt=OuterRef("pk")
    )
    return Decision.objects.filter(~Exists(again), action=Decision.Kind.APPROVE)


def _new_to(user: User) -> Q:
    """Nobody passes two steps, in person or through a deputy. Each department's share is of one step."""
    taken = _standing_approvals().filter(Q(actor=user) | Q(on_behalf_of=user))
    return ~Q(pk__in=taken.exclude(stage=F("application__stage")).values("application"))


def _delegations_today() -> QuerySet[Delegation]:
    today = timezone.localdate()
    return Delegation.objects.filter(first_day__lte=today, last_day__gte=today, approver__is_active=True)


def _turns(user: User) -> Iterator[tuple[User | None, Q]]:
    """Conditions on applications that await the user, each with whom they would stand in for."""
    if not user.has_role(*INSIDERS):
        return
    not_own = (Q(applicant=None) | ~Q(applicant=user)) & _new_to(user)
    pending = Q(state=State.PENDING) & not_own
    office = Q(state=State.RESOLVING) | Q(state=State.PENDING, stage=Stage.OFFICER)
    yield None, office & not_own & Q(fonds__in=user.fonds_with(*KEEPERS))
    pending &= ~Q(entered_by=user)
    for held in user.held_roles:
        if held.role == Role.APPROVER:
            yield None, pending & _steps_of(held)
    lent = _delegations_today().filter(deputy=user, fonds__in=user.fonds_with(*INSIDERS))
    for delegation in lent.select_related("approver", "fonds"):
        approver = delegation.approver
        for held in approver.held_roles:
            if held.role == Role.APPROVER and held.covers(delegation.fonds):
                yield approver, pending & ~Q(entered_by=approver) & _new_to(approver) & _steps_of(held)


def _any(conditions: Iterable[Q]) -> Q:
    return Q(NOTHING, *conditions, _connector=Q.OR)


def awaiting(user: User) -> QuerySet[Application]:
    """The user's inbox. Nobody's own application is in it, nor that of the approver they stand in for."""
    return Application.objects.filter(_any(turn for _approver, turn in _turns(user)))


def capacities(user: User, application: Application) -> list[User | None]:
    """How the user may take the current step: `None` in their own right, or for an absent approver."""
    this = Application.objects.filter(pk=application.pk)
    return [approver for approver, turn in _turns(user) if this.filter(turn).exists()]


def overseen(user: User) -> Q:
    """Keepers and approvers oversee their fonds; a department's approver, what concerns its records."""
    conditions = [Q(fonds__in=user.fonds_with(*KEEPERS))]
    for held in user.held_roles:
        if held.role == Role.APPROVER and held.department_id:
            concerned = Item.objects.filter(record__department=held.department_id)
            conditions.append(Q(pk__in=concerned.values("application")))
        elif held.role == Role.APPROVER:
            conditions.append(Q(fonds=held.fonds_id))
    return _any(conditions)


def own(user: User) -> QuerySet[Application]:
    return Application.objects.filter(entered_by=user, fonds__in=user.fonds_with(*PARTIES))


def visible_to(user: User) -> QuerySet[Application]:
    acted_on = Q(pk__in=Decision.objects.filter(actor=user).values("application"))
    turns = (turn for _approver, turn in _turns(user))
    return Application.objects.filter(
        _any([acted_on, overseen(user), *turns]), fonds__in=user.fonds_with(*PARTIES)
    )


def _officials(fonds: Fonds) -> QuerySet[User]:
    roles = Membership.objects.filter(Q(fonds=fonds) | Q(fonds=None), role__in=[*KEEPERS, Role.APPROVER])
    deputies = _delegations_today().filter(fonds=fonds).values("deputy")
    return User.objects.filter(Q(pk__in=roles.values("user")) | Q(pk__in=deputies), is_active=True)


def deciders(application: Application) -> list[User]:
    """Everybody who may pass the current step. Whoever alone can pass a later one leaves it to the others."""
    able = {user: found for user in _officials(application.fonds) if (found := capacities(user, application))}
    needed = _needed_later(application)
    free = [
        user for user, ways in able.items() if user.pk not in needed and (ways[0] or user).pk not in needed
    ]
    return free or list(able)


def _needed_later(application: Application) -> set[int]:
    """Those who are the only approver for one of the steps to come."""
    later = [step for step in application.chain[application.position + 1 :] if step[0] != application.stage]
    if not later:
        return set()
    passed = _standing_approvals().filter(application=application).values_list("actor", "on_behalf_of")
    spent = {application.entered_by_id, *(key for pair in passed for key in pair if key)}
    held = Membership.objects.filter(fonds=application.fonds_id, user__is_active=True).exclude(user__in=spent)
    needed = set()
    for stage, department in later:
        reach = Q(department=None) | Q(department=department)
        roles = Q(role__in=KEEPERS) if stage == Stage.OFFICER else Q(reach, role=Role.APPROVER)
        if len(people := set(held.filter(roles).values_list("user", flat=True))) == 1:
            needed |= people
    return needed


def stranded(applications: QuerySet[Application]) -> list[Application]:
    """Those under way whose next step nobody can take: it has no approver, or the applicant has left."""
    under_way = list(applications.filter(state__in=UNDER_WAY).select_related("fonds", "applicant"))
    left = {one.pk for one in under_way if one.state != State.RETURNED}
    for fonds in {one.fonds for one in under_way}:
        for user in _officials(fonds):
            if left:
                left -= set(awaiting(user).values_list("pk", flat=True))
    return [one for one in under_way if one.pk in left or _is_abandoned(one)]


def _is_abandoned(application: Application) -> bool:
    if application.state != State.RETURNED or application.applicant is None:
        return False
    return not application.applicant.has_role(*PARTIES, fonds=application.fonds)


def possible_deputies(approver: User) -> QuerySet[User]:
    staff = Membership.objects.filter(role__in=INSIDERS, fonds__in=approver.fonds_with(Role.APPROVER))
    return User.objects.filter(pk__in=staff.values("user"), is_active=True).exclude(pk=approver.pk)


def delegations_of(user: User) -> QuerySet[Delegation]:
    current = Delegation.objects.filter(last_day__gte=timezone.localdate())
    mine = current.filter(Q(approver=user) | Q(deputy=user), fonds__in=user.fonds_with(*INSIDERS))
    return mine.select_related("approver", "deputy", "fonds")


def delegate(approver: User, fonds: Fonds, deputy: User, first_day: date, last_day: date) -> Delegation:
    require_role(approver, fonds, Role.APPROVER)
    if deputy == approver or not deputy.has_role(*INSIDERS, fonds=fonds):
        raise Refused(_("The deputy must be another clerk, officer or approver of the fonds."))
    if last_day < max(first_day, timezone.localdate()):
        raise Refused(_("The last day must not be before the first day, or in the past."))
    with exclusive():
        delegation = Delegation.objects.create(
            approver=approver, fonds=fonds, deputy=deputy, first_day=first_day, last_day=last_day
        )
        detail = {"deputy": deputy.username, "days": [first_day.isoformat(), last_day.isoformat()]}
        events.DELEGATED.write(approver, fonds=fonds, subject=f"delegation:{delegation.uuid}", detail=detail)
    return delegation


def end_delegation(delegation: Delegation, actor: User) -> None:
    """Either side may end it."""
    with exclusive():
        if delegations_of(actor).filter(pk=delegation.pk).delete()[0]:
            events.DELEGATION_ENDED.write(
                actor, fonds=delegation.fonds, subject=f"delegation:{delegation.uuid}"
            )
