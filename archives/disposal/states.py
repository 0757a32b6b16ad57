"""The states of an appraisal, and who signs for what."""

from django.utils import timezone

from archives.core.models import Role, User
from archives.core.workflow import StateTable, Step
from archives.disposal.models import PARTICIPANTS, Appraisal, State

_OFFICER = (Role.OFFICER,)
_APPROVERS = (Role.OFFICER, Role.APPROVER)

APPRAISAL_STATES = StateTable(
    Step(State.DRAFT, "decide", _OFFICER, State.DRAFT),
    Step(State.DRAFT, "take_out", _OFFICER, State.DRAFT),
    Step(State.DRAFT, "submit", _OFFICER, State.SUBMITTED),
    Step(State.DRAFT, "cancel", _OFFICER, State.CANCELLED),
    Step(State.SUBMITTED, "approve", _APPROVERS, State.APPROVED),
    Step(State.SUBMITTED, "return", _APPROVERS, State.DRAFT),
    Step(State.APPROVED, "take_out", _OFFICER, State.APPROVED),
    Step(State.APPROVED, "witness", PARTICIPANTS, State.APPROVED),
    Step(State.APPROVED, "destroy", _OFFICER, State.COMPLETED),
)


def sign(appraisal: Appraisal, actor: User, part: str) -> None:
    if not appraisal.has_signed(actor, part):
        at = timezone.localtime().isoformat(timespec="seconds")
        appraisal.signatures.append({"part": part, "username": actor.username, "name": str(actor), "at": at})
    appraisal.save()
