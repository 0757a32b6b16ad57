"""State tables: which action leads from which state to which, and who may take it."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from archives.core.models import Fonds, User
from archives.core.refusals import NotAllowed, Refused

SYSTEM: tuple[str, ...] = ()  # a step that no user takes


@dataclass(frozen=True)
class Step:
    state: str
    action: str
    roles: tuple[str, ...]
    next_state: str


def require_role(actor: User | None, fonds: Fonds | None, *roles: str) -> None:
    """No actor means a command or a job, which whoever runs the server may start."""
    if actor is not None and not actor.has_role(*roles, fonds=fonds):
        raise NotAllowed(_("Your roles do not allow this. Ask the administrator if you need another."))


class StateTable:
    """For a model with a `state` field that has choices, and a `fonds`."""

    def __init__(self, *steps: Step) -> None:
        self.steps = steps

    def actions(self, subject: Any, user: User) -> list[str]:
        return [
            step.action
            for step in self.steps
            if step.state == subject.state and user.has_role(*step.roles, fonds=subject.fonds)
        ]

    def advance(self, subject: Any, action: str, actor: User | None) -> None:
        """Take a step and save it. Call it first thing in `exclusive()`, as it reads `subject` afresh."""
        subject.state = self.check(subject, action, actor).next_state
        subject.save(update_fields=["state"])

    def check(self, subject: Any, action: str, actor: User | None) -> Step:
        """Refuses what `advance` would, before slow work is done for it."""
        subject.refresh_from_db()
        step = next((s for s in self.steps if (s.state, s.action) == (subject.state, action)), None)
        if step is None:
            message = _("This cannot be done in the state “%(state)s”. Someone may have acted before you.")
            raise Refused(message % {"state": subject.get_state_display()})
        require_role(actor, subject.fonds, *step.roles)
        return step
