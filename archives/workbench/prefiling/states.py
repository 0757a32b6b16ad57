"""The five states of a pre-filed document, and who may change it in each."""

from typing import Any

from django.utils.translation import gettext as _

from archives.core.log import EventKind
from archives.core.models import Role, User
from archives.core.refusals import NotAllowed, Refused
from archives.core.workflow import SYSTEM, StateTable, Step
from archives.workbench.prefiling import events
from archives.workbench.prefiling.models import STAFF, Document, State

_OFFICER = (Role.OFFICER,)

DOCUMENT_STATES = StateTable(
    Step(State.COLLECTING, "hand_over", STAFF, State.ARRANGING),
    Step(State.RETURNED, "hand_over", STAFF, State.ARRANGING),
    Step(State.ARRANGING, "return", _OFFICER, State.RETURNED),
    Step(State.ARRANGING, "send", _OFFICER, State.CHECKING),
    Step(State.CHECKING, "withdraw", SYSTEM, State.ARRANGING),
    Step(State.CHECKING, "fail", SYSTEM, State.RETURNED),
    Step(State.CHECKING, "file", SYSTEM, State.FILED),
)
_EDITORS: dict[str, tuple[str, ...]] = {
    State.COLLECTING: STAFF,
    State.RETURNED: STAFF,
    State.ARRANGING: _OFFICER,
}


def may_edit(document: Document, user: User) -> bool:
    return user.has_role(*_EDITORS.get(document.state, ()), fonds=document.fonds)


def require_editable(document: Document, actor: User) -> None:
    """Call it first thing in `exclusive()`, as it reads the document afresh."""
    if not Document.objects.visible_to(actor).filter(pk=document.pk).exists():
        raise NotAllowed(_("This document was deleted, or is not your department's."))
    document.refresh_from_db()
    if not may_edit(document, actor):
        message = _("“%(title)s” is in the state “%(state)s”, in which you cannot change it.")
        raise Refused(message % {"title": document, "state": document.get_state_display()})


def move(document: Document, action: str, actor: User | None, **values: Any) -> None:
    """Take a step, set these fields and log it. Call it in `exclusive()`."""
    is_systems = any(step.action == action and not step.roles for step in DOCUMENT_STATES.steps)
    DOCUMENT_STATES.advance(document, action, None if is_systems else actor)
    for name, value in values.items():
        setattr(document, name, value)
    document.save()
    note(events.OF_ACTION[action], document, actor, code=document.code, reasons=values.get("reasons", ""))


def note(kind: EventKind, document: Document, actor: User | None, **detail: Any) -> None:
    given = {key: value for key, value in detail.items() if value}
    kind.write(actor, fonds=document.fonds, subject=document.object_id, detail=given)
