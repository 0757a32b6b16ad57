"""The offices that send to this repository, and which of them are late."""

import secrets
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import offices, vault
from archives.core.accounts import token_digest
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import Fonds, Role, Seat, User
from transfers import events
from transfers.deferrals import Deferral, deferrals_of, deferred_until
from transfers.models import Arrival, ArrivalState, OfficeKey
from transfers.office.due import YEARS, deadline_of
from transfers.partners import partner_of, update_partner
from transfers.signing import parse_fingerprint


@dataclass(frozen=True)
class Sender:
    fonds: Fonds
    accepted: list[int]
    waiting: list[int]  # here, and not yet concluded
    overdue: list[int]
    due: list[int]  # by the end of this year
    requests: list[Deferral]


def register_office(
    actor: User | None,
    code: str,
    name: str,
    region: str,
    first_year: int | None = None,
    fingerprint: str = "",
    *,
    known: bool = False,
) -> Fonds:
    """Add an office or, with `known`, change one."""
    require_role(actor, None, Role.REPOSITORY)
    with exclusive():
        if (
            not known
            and Fonds.objects.filter(code=offices.normalise_fonds_code(code), seat=Seat.REPOSITORY).exists()
        ):
            raise Refused(_("Fonds %(code)s is on the list already.") % {"code": code})
        fonds = offices.add_fonds(code, name, region=region, seat=Seat.REPOSITORY, actor=actor)
        offices.update_fonds(fonds, actor, name=name.strip(), region=region)
        update_partner(fonds, actor, first_year=first_year, fingerprint=parse_fingerprint(fingerprint))
    return fonds


def issue_connection_code(fonds: Fonds, actor: User | None) -> str:
    """It is shown this once, and ends the office's earlier one."""
    require_role(actor, fonds, Role.REPOSITORY)
    key = secrets.token_hex(20)
    with exclusive():
        OfficeKey.objects.update_or_create(fonds=fonds, defaults={"digest": token_digest(key)})
        events.CONNECTED.write(actor, fonds=fonds)
    return f"{key}.{vault.keyring().fingerprint.replace(':', '').lower()}"


def repository_name() -> str:
    """As it was last given in a conclusion."""
    decisions = Arrival.objects.exclude(receipt_json="").values_list("decision", flat=True)
    return str((decisions.first() or {}).get("repository", ""))


def board(user: Any) -> list[Sender]:
    """The latest first. The repository does not know the records' dates, so a year is due at its end."""
    years: dict[tuple[int | None, bool], set[int]] = {}
    arrivals = (
        Arrival.objects.visible_to(user).standing().filter(backup=False).exclude(state=ArrivalState.RETURNED)
    )
    for fonds_id, state, year in arrivals.values_list("fonds", "state", "year"):
        years.setdefault((fonds_id, state == ArrivalState.ACCEPTED), set()).update([year] if year else [])
    senders = [
        _sender(fonds, years.get((fonds.pk, True), set()), years.get((fonds.pk, False), set()))
        for fonds in user.fonds_with(Role.REPOSITORY)
    ]
    return sorted(senders, key=lambda sender: (-len(sender.overdue), -len(sender.due), sender.fonds.code))


def _sender(fonds: Fonds, accepted: set[int], waiting: set[int]) -> Sender:
    today = timezone.localdate()
    last = today.year - YEARS
    first = partner_of(fonds).first_year or min(accepted | waiting, default=last)
    deadlines = {
        year: max(deadline_of(year), deferred_until(fonds, year) or date.min)
        for year in range(first, last + 1)
        if year not in accepted | waiting
    }
    return Sender(
        fonds,
        sorted(accepted),
        sorted(waiting),
        overdue=[year for year, day in deadlines.items() if day < today],
        due=[year for year, day in deadlines.items() if day >= today and day.year == today.year],
        requests=[deferral for deferral in deferrals_of(fonds) if deferral.state == "requested"],
    )
