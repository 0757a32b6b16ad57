"""Which action an application allows in which state, who may take it, and the trail that each leaves."""

from typing import Any

from django.db.models import OuterRef, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from access.applications import authority, events
from access.applications.models import UNDER_WAY, Application, Decision, Stage, State, UseMode
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import actor_name
from archives.models import KEEPERS, Record, User

LEAVE_IT = gettext_lazy(
    "A later step needs your approval, and nobody passes two steps. Leave this one to someone else."
)
DECIDER, APPLICANT, OVERSEER, KEEPER = "decider", "applicant", "overseer", "keeper"
# action: (who, from which states)
TABLE: dict[str, tuple[str, tuple[State, ...]]] = {
    "resolve": (DECIDER, (State.RESOLVING,)),
    "approve": (DECIDER, (State.PENDING,)),
    "return": (DECIDER, (State.RESOLVING, State.PENDING)),
    "reject": (DECIDER, (State.RESOLVING, State.PENDING)),
    "resubmit": (APPLICANT, (State.RETURNED,)),
    "withdraw": (APPLICANT, UNDER_WAY),
    "close": (KEEPER, UNDER_WAY),
    "lend": (KEEPER, (State.APPROVED,)),
    "renew": (APPLICANT, (State.APPROVED,)),
    "revoke": (OVERSEER, (State.APPROVED,)),
}


def _is(who: str, user: User, application: Application) -> bool:
    if who == APPLICANT:  # any keeper acts for a walk-in
        return (
            application.applicant_id == user.pk
            if application.applicant_id
            else _is(KEEPER, user, application)
        )
    if who == KEEPER:
        return user.has_role(*KEEPERS, fonds=application.fonds)
    if who == OVERSEER:
        return Application.objects.filter(authority.overseen(user), pk=application.pk).exists()
    return authority.awaiting(user).filter(pk=application.pk).exists()


def is_stranded(application: Application) -> bool:
    return bool(authority.stranded(Application.objects.filter(pk=application.pk)))


def _applies(action: str, application: Application) -> bool:
    if action == "close":
        return is_stranded(application)
    if action == "lend" and (application.mode != UseMode.PAPER or application.expired):
        return False
    return application.state in TABLE[action][1] and not (action == "revoke" and application.expired)


def actions(application: Application, user: User) -> list[str]:
    possible = {action: TABLE[action][0] for action in TABLE if _applies(action, application)}
    being = {who for who in set(possible.values()) if _is(who, user, application)}
    allowed = [action for action, who in possible.items() if who in being]
    return [action for action in allowed if action != "approve" or user in authority.deciders(application)]


def check(application: Application, action: str, actor: User) -> None:
    """Call it first thing in `exclusive()`. It refuses if anybody acted since `application` was read."""
    seen = application.turn
    application.refresh_from_db()
    if not _applies(action, application) or application.turn != seen:
        message = _(
            "This cannot be done: the application is now “%(state)s”. Someone may have acted before you."
        )
        raise Refused(message % {"state": application.status})
    if not _is(TABLE[action][0], actor, application):
        if TABLE[action][0] == DECIDER and actor.pk == application.entered_by_id:
            raise NotAllowed(_("Nobody decides on their own application."))
        if action == "approve" and application.decisions.filter(action=action, actor=actor).exists():
            raise NotAllowed(_("Nobody passes two steps of one application."))
        raise NotAllowed(_("It is not for you to take this step of the application."))
    if action == "approve" and actor not in authority.deciders(application):
        raise NotAllowed(str(LEAVE_IT))


def note(application: Application, action: str, actor: User | None, comment: str = "", **detail: Any) -> None:
    """Write the action into the trail and the log, before the application is saved in its next state."""
    deciding = action in TABLE and TABLE[action][0] == DECIDER
    absent = authority.capacities(actor, application)[0] if actor and deciding else None
    stage = application.stage if deciding else ""
    terms: dict[str, Any] = {name: detail[name] for name in ("days", "scope") if name in detail}
    if action in ("approve", "revoke"):
        terms |= {"left_out": len(detail.get("left_out", ())), "revoked": len(detail.get("records", ()))}
    if stage == Stage.DEPARTMENT:
        terms["for_department"] = application.department_id not in authority.staffed_departments(application)
    application.decisions.create(
        action=action,
        stage=stage,
        actor=actor,
        actor_name=str(actor or actor_name(None)),
        on_behalf_of=absent,
        absent_name=str(absent or ""),
        comment=comment,
        terms=terms,
    )
    if not application.approved_at:
        _record_entries(application)
    application.turn += 1
    detail |= {"comment": comment, "stage": stage, "on_behalf_of": absent and absent.username}
    events.BY_ACTION[Decision.Kind(action)].write(
        actor,
        fonds=application.fonds,
        subject=application.reference,
        detail={"number": application.number} | {key: value for key, value in detail.items() if value},
    )


def _record_entries(application: Application) -> None:
    """Its papers name the office and the records as they were when it was decided."""
    entry = Record.objects.filter(pk=OuterRef("record"))
    application.items.update(code=Subquery(entry.values("code")), title=Subquery(entry.values("title")))
    application.office = application.fonds.name
