"""The states of a batch."""

from typing import Any

from archives.core.models import KEEPERS, Role, User
from archives.core.signals import batch_moved
from archives.core.workflow import SYSTEM, StateTable, Step
from archives.records.models import Batch
from archives.records.models import BatchState as State

SENDERS = (*KEEPERS, Role.CLERK)

BATCH_STATES = StateTable(
    Step(State.RECEIVING, "submit", SENDERS, State.CHECKING),
    Step(State.CHECKING, "pass", SYSTEM, State.PASSED),
    Step(State.CHECKING, "fail", SYSTEM, State.FAILED),
    Step(State.PASSED, "accept", KEEPERS, State.FILING),
    Step(State.PASSED, "send_back", KEEPERS, State.RETURNED),
    Step(State.FAILED, "send_back", KEEPERS, State.RETURNED),
    Step(State.FAILED, "split", KEEPERS, State.RETURNED),
    Step(State.FILING, "file", SYSTEM, State.FILED),
    Step(State.FILING, "halt", SYSTEM, State.PASSED),
    Step(State.FILING, "fail", SYSTEM, State.FAILED),
    Step(State.FILED, "register", KEEPERS, State.REGISTERED),
)


def move(batch: Batch, action: str, actor: User | None, **values: Any) -> None:
    """Take a step and set these fields. Call it in `exclusive()`."""
    BATCH_STATES.advance(batch, action, actor)
    for name, value in values.items():
        setattr(batch, name, value)
    batch.save()
    batch_moved.send(Batch, batch=batch)
