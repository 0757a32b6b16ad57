"""The states of a transfer in the office, and the holds that go with them."""

from typing import Any

from archives.core.transactions import exclusive
from archives.core.workflow import SYSTEM, StateTable, Step
from archives.models import HoldKind, Role, User
from archives.records import holds
from transfers import events
from transfers.models import Transfer
from transfers.models import TransferState as State
from transfers.storing import store_transfer

OFFICER, APPROVER = (Role.OFFICER,), (Role.APPROVER,)
AWAY = (State.SENT, State.RECEIVED, State.CHECKED)
# Built by the command, a transfer leaves the office without another step being recorded.
ANSWERABLE = (State.BUILT, *AWAY)
TRIABLE = (State.DRAFT, State.RETURNED, State.SUBMITTED)
_CHANGEABLE = (State.SUBMITTED, State.APPROVED, State.BUILT, State.RETURNED)
_FROZEN = (State.SUBMITTED, State.APPROVED, State.BUILDING, State.SENDING, *ANSWERABLE)

TRANSFER_STATES = StateTable(
    Step(State.DRAFT, "submit", OFFICER, State.SUBMITTED),
    Step(State.RETURNED, "submit", OFFICER, State.SUBMITTED),
    Step(State.SUBMITTED, "approve", APPROVER, State.APPROVED),
    Step(State.SUBMITTED, "reject", APPROVER, State.DRAFT),
    Step(State.APPROVED, "build", OFFICER, State.BUILDING),
    Step(State.BUILDING, "pass", SYSTEM, State.BUILT),
    Step(State.BUILDING, "fail", SYSTEM, State.APPROVED),
    Step(State.BUILT, "send", OFFICER, State.SENDING),
    Step(State.BUILT, "deliver", OFFICER, State.SENT),
    Step(State.SENDING, "deliver", SYSTEM, State.SENT),
    Step(State.SENDING, "halt", SYSTEM, State.BUILT),
    Step(State.SENT, "halt", OFFICER, State.BUILT),
    # Once the repository has said that it has the transfer, only the repository can say otherwise.
    *(Step(state, "halt", SYSTEM, State.BUILT) for state in (State.RECEIVED, State.CHECKED)),
    Step(State.SENT, "receive", SYSTEM, State.RECEIVED),
    Step(State.RECEIVED, "check", SYSTEM, State.CHECKED),
    *(Step(state, "accept", OFFICER, State.ACCEPTED) for state in ANSWERABLE),
    *(Step(state, "return", OFFICER, State.RETURNED) for state in ANSWERABLE),
    *(Step(state, "reopen", OFFICER, State.DRAFT) for state in _CHANGEABLE),
    *(Step(state, "cancel", OFFICER, State.CANCELLED) for state in (State.DRAFT, *_CHANGEABLE)),
    *(Step(state, "try", OFFICER, state) for state in TRIABLE),
    # The repository may accept a build that the office took for lost, whatever it has done since.
    *(
        Step(state, "reinstate", OFFICER, State.SENT)
        for state in (State.DRAFT, *_CHANGEABLE, *AWAY, State.CANCELLED)
    ),
)


def move(transfer: Transfer, action: str, actor: User | None, note: str = "", **values: Any) -> None:
    """Take a step, set these fields, and log and store it."""
    with exclusive() as transaction:
        TRANSFER_STATES.advance(transfer, action, actor)
        for name, value in ({"problem": ""} | values).items():
            setattr(transfer, name, value)
        transfer.note_step(action, actor, note)
        transfer.save()
        freeze(transfer)
        events.OF_TRANSFER[action].write(
            actor,
            fonds=transfer.fonds,
            subject=transfer.object_id,
            failed=action in ("fail", "halt"),
            detail={"number": transfer.number, "attempt": transfer.attempt, "note": note},
        )
        store_transfer(transaction, transfer, actor)


def freeze(transfer: Transfer) -> None:
    """Make the holds say what the state does. Of a returned transfer, the records to be mended are free."""
    reference = f"transfer:{transfer.uuid}"
    holds.lift_holds(reference)
    records = transfer.records.only("pk")
    if transfer.state == State.RETURNED and transfer.items.exclude(reason="").exists():
        records = records.filter(pk__in=transfer.items.filter(reason="").values("record"))
    elif transfer.state not in _FROZEN:
        return
    holds.place_holds(records, HoldKind.TRANSFER, reference, transfer.number)
