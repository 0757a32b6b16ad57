"""The steps that a person takes on a transfer, each with a note. Pages and the API share them."""

from collections.abc import Callable
from contextlib import suppress

from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.models import Role, User
from transfers import tasks
from transfers.models import Transfer
from transfers.office import drafting, readiness, sending
from transfers.office.states import ANSWERABLE, TRIABLE, move

Action = Callable[[Transfer, User, str], None]


def _try(transfer: Transfer, user: User, note: str) -> None:
    require_role(user, transfer.fonds, Role.OFFICER)
    if transfer.state not in TRIABLE:
        raise Refused(_("Only a draft can be changed. Take the transfer back first."))
    readiness.refuse_if_unready(transfer)
    tasks.start(tasks.try_out, transfer, user)


def _submit(transfer: Transfer, user: User, note: str) -> None:
    drafting.submit(transfer, user, note)
    tasks.start(tasks.try_out, transfer, user)


def _approve(transfer: Transfer, user: User, note: str) -> None:
    job = tasks.latest_job(transfer)
    if job and job.name == tasks.try_out.name and not job.is_finished:
        raise Refused(_("The transfer is still being checked. Decide once the result is shown."))
    drafting.approve(transfer, user, note)


def _after_asking(action: Action) -> Action:
    """The repository may have what the office takes for lost or unsent. Not every one can be asked."""

    def take(transfer: Transfer, user: User, note: str) -> None:
        require_role(user, transfer.fonds, Role.OFFICER)
        if transfer.state in ANSWERABLE:
            with suppress(Refused):
                sending.follow(transfer, user)
        action(transfer, user, note)

    return take


def _follow(transfer: Transfer, user: User, note: str) -> None:
    require_role(user, transfer.fonds, Role.OFFICER)
    tasks.start(tasks.follow, transfer, user)


ACTIONS: dict[str, Action] = {
    "try": _try,
    "submit": _submit,
    "approve": _approve,
    "reject": drafting.reject,
    "build": tasks.start_build,
    "send": tasks.start_sending,
    "deliver": lambda transfer, user, note: move(transfer, "deliver", user, note),
    "follow": _follow,
    "halt": _after_asking(lambda transfer, user, note: move(transfer, "halt", user, note)),
    "reopen": _after_asking(drafting.reopen),
    "cancel": _after_asking(drafting.cancel),
}
