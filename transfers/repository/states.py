"""The states of a transfer in the repository."""

from typing import Any

from archives.core.transactions import exclusive
from archives.core.workflow import SYSTEM, StateTable, Step
from archives.models import Role, User
from transfers import events
from transfers.models import Arrival
from transfers.models import ArrivalState as State
from transfers.storing import store_arrival

STAFF = (Role.REPOSITORY,)

ARRIVAL_STATES = StateTable(
    Step(State.ARRIVED, "verify", SYSTEM, State.RECEIVED),
    Step(State.ARRIVED, "refuse", SYSTEM, State.REFUSED),
    Step(State.ARRIVED, "repeat", SYSTEM, State.REPEATED),
    Step(State.RECEIVED, "check", SYSTEM, State.CHECKED),
    Step(State.RECEIVED, "refuse", SYSTEM, State.REFUSED),
    Step(State.CHECKED, "accept", STAFF, State.FILING),
    Step(State.CHECKED, "return", STAFF, State.RETURNED),
    Step(State.FILING, "halt", SYSTEM, State.CHECKED),
    Step(State.FILING, "file", SYSTEM, State.ACCEPTED),
)


def move(arrival: Arrival, action: str, actor: User | None, note: str = "", **values: Any) -> None:
    """Take a step, set these fields, and log it. A conclusion is stored too."""
    with exclusive() as transaction:
        ARRIVAL_STATES.advance(arrival, action, actor)
        for name, value in ({"problem": ""} | values).items():
            setattr(arrival, name, value)
        arrival.note_step(action, actor, note)
        arrival.save()
        events.OF_ARRIVAL[action].write(
            actor,
            fonds=arrival.fonds,
            subject=arrival.object_id,
            failed=action in ("refuse", "halt"),
            detail={"number": arrival.number, "cover_sha256": arrival.digest, "note": note},
        )
        if arrival.state in (State.ACCEPTED, State.RETURNED):
            store_arrival(transaction, arrival, actor)
