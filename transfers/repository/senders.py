"""The offices that send to this repository, and which of them are late."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import offices, vault
from archives.core.accounts import token_digest
from archives.core.events import FONDS_ADDED
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import Event, Fonds, Role, Seat, User
from transfers import events
from transfers.carriers.cover import Cover
from transfers.deferrals import Deferral, deferrals_of, deferred_until
from transfers.models import Arrival, ArrivalState, OfficeKey
from transfers.office.due import YEARS, deadline_of
from transfers.partners import has_partner, partner_of, update_partner
from transfers.signing import parse_fingerprint


@dataclass(frozen=True)
class Sender:
    fonds: Fonds
    accepted: list[int]
    waiting: list[int]  # here, and not yet concluded
    overdue: list[int]
    due: list[int]  # by the end of this year
    requests: list[Deferral]
    returned: list[int] = field(default_factory=list)  # and not sent again since
    empty: list[int] = field(default_factory=list)
    assumed_first_year: int | None = None  # if none is set, and none was sent


def register_office(
    actor: User | None,
    code: str,
    name: str,
    region: str,
    first_year: int | None = None,
    fingerprint: str = "",
    *,
    known: bool = False,
    empty_years: Sequence[int] | None = None,
) -> Fonds:
    """Add an office or, with `known`, change one."""
    require_role(actor, None, Role.REPOSITORY)
    with exclusive():
        there = Fonds.objects.filter(code=offices.normalise_fonds_code(code), seat=Seat.REPOSITORY).first()
        if there and not known and _sends(there):
            raise Refused(_("Fonds %(code)s is on the list already.") % {"code": code})
        fonds = offices.add_fonds(code, name, region=region, seat=Seat.REPOSITORY, actor=actor)
        if known:
            offices.update_fonds(fonds, actor, name=name.strip(), region=region)
        years = {} if empty_years is None else {"empty_years": sorted(empty_years)}
        update_partner(
            fonds, actor, first_year=first_year, fingerprint=parse_fingerprint(fingerprint), **years
        )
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


def note_empty_years(fonds: Fonds, cover: Cover) -> None:
    """By an accepted cover: the years that are due, and of which the office signed that it has nothing."""
    if held := set(cover.held_years):
        known, last = partner_of(fonds), cover.built_on.year - YEARS
        years = {*known.empty_years, *range(max(min(held), known.stated_through + 1), last + 1)}
        update_partner(fonds, None, empty_years=sorted(years - held), stated_through=last)


def board(user: Any) -> list[Sender]:
    """The latest first. The repository does not know the records' dates, so a year is due at its end."""
    came: dict[int | None, list[tuple[int, str]]] = {}
    arrivals = Arrival.objects.visible_to(user).standing().filter(backup=False).order_by("created_at")
    for fonds_id, year, state in arrivals.values_list("fonds", "year", "state"):
        came.setdefault(fonds_id, []).extend([(year, state)] if year else [])
    senders = [
        _sender(fonds, came.get(fonds.pk, [])) for fonds in user.fonds_with(Role.REPOSITORY) if _sends(fonds)
    ]
    return sorted(senders, key=lambda sender: (-len(sender.overdue), -len(sender.due), sender.fonds.code))


def _sends(fonds: Fonds) -> bool:
    """The repository's own fonds is neither registered as an office nor named by a transfer."""
    return has_partner(fonds) or fonds.arrivals.exists()


def _year_due_when_added(fonds: Fonds) -> int:
    added = Event.objects.filter(kind=FONDS_ADDED.name, fonds_uuid=fonds.uuid).first()
    return timezone.localdate(added.at if added else None).year - YEARS


def _sender(fonds: Fonds, came: list[tuple[int, str]]) -> Sender:
    today, partner, deferrals = timezone.localdate(), partner_of(fonds), deferrals_of(fonds)
    accepted = {year for year, state in came if state == ArrivalState.ACCEPTED}
    waiting = {year for year, state in came if state not in (ArrivalState.ACCEPTED, ArrivalState.RETURNED)}
    latest = dict(came)
    empty = set(partner.empty_years) - latest.keys()
    stated = partner.first_year or min([*latest, *(one.year for one in deferrals)], default=None)
    first = partner.first_year or min(stated or date.max.year, _year_due_when_added(fonds))
    deadlines = {
        year: max(deadline_of(year), deferred_until(fonds, year) or date.min)
        for year in sorted({*range(first, today.year - YEARS + 1), *latest} - accepted - waiting - empty)
    }
    return Sender(
        fonds,
        sorted(accepted),
        sorted(waiting),
        overdue=[year for year, day in deadlines.items() if day < today],
        due=[year for year, day in deadlines.items() if day >= today and day.year == today.year],
        requests=[deferral for deferral in deferrals if deferral.state == "requested"],
        returned=sorted(year for year, state in latest.items() if state == ArrivalState.RETURNED),
        empty=sorted(empty),
        assumed_first_year=None if stated else first,
    )
