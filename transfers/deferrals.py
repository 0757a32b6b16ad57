"""Putting a year's transfer off. Office and repository each keep the deferrals in their own fonds."""

from datetime import date
from typing import Literal
from uuid import UUID, uuid4

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import offices
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import Fonds, Role, User
from transfers.models import Connection

_OPTION = "transfer_deferrals"


class Deferral(msgspec.Struct, kw_only=True):
    type: Literal["lantai-deferral"] = "lantai-deferral"
    id: UUID = msgspec.field(default_factory=uuid4)
    year: int
    until: date
    reason: str
    state: Literal["requested", "granted", "refused"] = "requested"
    answer: str = ""  # the repository's words, or the number of its letter
    signed: bool = False  # the answer came under the repository's signature
    overruled: str = ""  # what had been entered by hand, if the signed answer said otherwise


def deferrals_of(fonds: Fonds) -> list[Deferral]:
    return msgspec.convert(fonds.options.get(_OPTION, []), list[Deferral])


def deferred_until(fonds: Fonds, year: int) -> date | None:
    return max(
        (d.until for d in deferrals_of(fonds) if d.year == year and d.state == "granted"), default=None
    )


def request_deferral(fonds: Fonds, actor: User | None, deferral: Deferral) -> Deferral:
    """Safe to repeat: a request that is known already is returned as it stands."""
    require_role(actor, fonds, Role.OFFICER, Role.REPOSITORY)
    with exclusive():
        fonds.refresh_from_db()
        known = deferrals_of(fonds)
        if earlier := next((one for one in known if one.id == deferral.id), None):
            return earlier
        if not deferral.reason.strip():
            raise Refused(_("Give the reason for the deferral."))
        if actor and deferral.until <= timezone.localdate():
            raise Refused(_("The new date must lie in the future."))
        _keep(fonds, actor, [*known, deferral])
    return deferral


def answer_deferral(fonds: Fonds, actor: User | None, id: UUID, *, granted: bool, answer: str) -> None:
    """The repository decides; an officer only enters what it wrote."""
    require_role(actor, fonds, Role.OFFICER, Role.REPOSITORY)
    if not answer.strip():
        raise Refused(_("Give the repository's answer."))
    if granted and Connection.objects.filter(fonds=fonds).exists():
        raise Refused(
            _("Your repository is connected, so only its signed answer gives consent. That comes by itself.")
        )
    with exclusive():
        fonds.refresh_from_db()
        known = deferrals_of(fonds)
        deferral = next((one for one in known if one.id == id and one.state == "requested"), None)
        if deferral is None:
            raise Refused(_("This request has been answered already."))
        deferral.state, deferral.answer = "granted" if granted else "refused", answer.strip()
        _keep(fonds, actor, known)


def take_signed_answer(fonds: Fonds, answer: Deferral) -> None:
    """The caller has verified it. It prevails over what was entered by hand."""
    with exclusive():
        fonds.refresh_from_db()
        known = deferrals_of(fonds)
        for deferral in (one for one in known if one.id == answer.id):
            if deferral.state != answer.state:
                deferral.overruled = deferral.answer
            deferral.state, deferral.answer, deferral.signed = answer.state, answer.answer, True
        _keep(fonds, None, known)


def _keep(fonds: Fonds, actor: User | None, deferrals: list[Deferral]) -> None:
    offices.update_fonds(fonds, actor, options={_OPTION: msgspec.to_builtins(deferrals)})
