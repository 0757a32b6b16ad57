"""The steps that a person takes on a transfer, each with a note. Pages and the API share them."""

from collections.abc import Callable

from archives.core.workflow import require_role
from archives.models import Role, User
from transfers import tasks
from transfers.models import Transfer
from transfers.office import drafting
from transfers.office.states import move


def _follow(transfer: Transfer, user: User, note: str) -> None:
    require_role(user, transfer.fonds, Role.OFFICER)
    tasks.start(tasks.follow, transfer, user)


ACTIONS: dict[str, Callable[[Transfer, User, str], None]] = {
    "submit": drafting.submit,
    "approve": drafting.approve,
    "reject": drafting.reject,
    "build": tasks.start_build,
    "send": tasks.start_sending,
    "deliver": lambda transfer, user, note: move(transfer, "deliver", user, note),
    "follow": _follow,
    "halt": lambda transfer, user, note: move(transfer, "halt", user, note),
    "reopen": drafting.reopen,
    "cancel": drafting.cancel,
}
