"""A version's way from draft, through the archives authority's review, into force."""

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.models import Role, User
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import actor_name, exclusive
from archives.core.workflow import SYSTEM, StateTable, Step
from archives.schedules import events
from archives.schedules.models import Item, Schedule, State
from archives.schedules.storing import store_schedule

_OFFICER = (Role.OFFICER,)
_AUTHORITY = (Role.AUTHORITY,)

SCHEDULE_STATES = StateTable(
    Step(State.DRAFT, "submit", _OFFICER, State.SUBMITTED),
    Step(State.RETURNED, "submit", _OFFICER, State.SUBMITTED),
    Step(State.SUBMITTED, "withdraw", _OFFICER, State.DRAFT),
    Step(State.SUBMITTED, "approve", _AUTHORITY, State.APPROVED),
    Step(State.SUBMITTED, "return", _AUTHORITY, State.RETURNED),
    Step(State.APPROVED, "put_in_force", _OFFICER, State.IN_FORCE),
    Step(State.IN_FORCE, "supersede", SYSTEM, State.SUPERSEDED),
)
USER_ACTIONS = tuple(dict.fromkeys(step.action for step in SCHEDULE_STATES.steps if step.roles))
_STORED = (State.APPROVED, State.IN_FORCE, State.SUPERSEDED)


def take_step(
    schedule: Schedule, action: str, actor: User | None, comment: str = "", *, steps_seen: int | None = None
) -> None:
    """`steps_seen` is how long the history was when the user read the schedule, if that is known."""
    with exclusive() as transaction:
        others = schedule.fonds.schedules.exclude(pk=schedule.pk)
        outgoing = others.filter(state=State.IN_FORCE).first() if action == "put_in_force" else None
        if outgoing:
            SCHEDULE_STATES.advance(outgoing, "supersede", None)
        SCHEDULE_STATES.advance(schedule, action, actor)
        if steps_seen not in (None, len(schedule.history)):
            raise Refused(_("The schedule has changed since you opened it. Read it again before you decide."))
        _refuse_unfit(schedule, action, actor, comment.strip())
        note_step(schedule, action, actor, comment.strip())
        if outgoing:
            note_step(outgoing, "supersede", actor, schedule.label)
            store_schedule(transaction, outgoing, actor)
        if schedule.state in _STORED:
            store_schedule(transaction, schedule, actor)


def note_step(schedule: Schedule, action: str, actor: User | None, comment: str) -> None:
    at = timezone.localtime().isoformat(timespec="seconds")
    name = str(actor) if actor else ""
    schedule.history.append(
        {"action": action, "at": at, "by": actor_name(actor), "name": name, "comment": comment}
    )
    schedule.save(update_fields=["history"])
    detail = {"version": schedule.label, "comment": comment}
    events.OF_ACTION[action].write(actor, fonds=schedule.fonds, subject=schedule.object_id, detail=detail)


def items_without_period(items: list[Item]) -> list[Item]:
    """Those that head nothing, and have no retention of their own or from an item above."""
    headed = {number for item in items for number in item.ancestor_numbers}
    settled = {item.number for item in items if not item.is_heading}
    return [
        item
        for item in items
        if item.is_heading and item.number not in headed and settled.isdisjoint(item.ancestor_numbers)
    ]


def _refuse_unfit(schedule: Schedule, action: str, actor: User | None, comment: str) -> None:
    if action == "submit":
        items = list(schedule.items.all())
        if not items:
            raise Refused(_("The schedule has no items. Add some before you submit it."))
        if lacking := items_without_period(items):
            numbers = "、".join(item.number for item in lacking[:20])
            raise Refused(_("These items need a retention first: %(numbers)s") % {"numbers": numbers})
    if action in ("approve", "return") and actor and schedule.last_step("submit")["by"] == actor.username:
        raise NotAllowed(_("You submitted this schedule, so somebody else must review it."))
    if action == "return" and not comment:
        raise Refused(_("Say what the office should change."))
