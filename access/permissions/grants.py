"""Giving and revoking grants. Each is logged with its record."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.contrib.auth.models import Group, Permission
from django.contrib.contenttypes.models import ContentType
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from access.permissions import events
from archives.core import log
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import KEEPERS, GroupGrant, HoldKind, Mode, Record, RecordState, Scope, User, UserGrant
from archives.records.gate import READERS
from archives.records.holds import lift_holds, place_holds
from archives.records.models.grants import running

Grant = UserGrant | GroupGrant
MOST_AT_ONCE = 1000
# (grants, actor, reason), inside the transaction that revoked them: their applications follow.
grants_revoked = Signal()


def grant(
    holder: User | Group,
    records: Iterable[Record],
    mode: str,
    *,
    until: datetime,
    actor: User | None = None,
    reason: str = "",
    scope: str = Scope.STANDARD,
    shows_personal: bool = False,
    reference: str = "",
) -> list[Grant]:
    """Let a user or a group use records until a moment. The caller has checked that `actor` may."""
    if until <= timezone.now():
        raise Refused(_("A grant must end in the future."))
    model: Any = UserGrant if isinstance(holder, User) else GroupGrant
    with exclusive():
        terms = {
            "user" if model is UserGrant else "group": holder,
            "permission": _permission(Mode(mode)),
            "ends_at": until,
            "granted_by": actor,
            "reason": reason,
            "scope": Scope(scope),
            "shows_personal": shows_personal,
            "reference": reference,
        }
        given = model.objects.bulk_create(model(content_object=record, **terms) for record in records)
        log.append(
            events.GRANTED.event(actor, record=one.record, detail=_detail(one, reason)) for one in given
        )
    return given


def grant_directly(
    actor: User, holder: User | Group, records: Iterable[Record], mode: str, **terms: Any
) -> list[Grant]:
    """A keeper's grant without an application. It takes the terms of `grant`."""
    with exclusive():
        records = list(Record.objects.filter(pk__in=[r.pk for r in records]).select_related("fonds"))
        for fonds in {record.fonds for record in records}:
            require_role(actor, fonds, *KEEPERS)
            if holder == actor:
                raise NotAllowed(_("Nobody grants access to themselves."))
            if isinstance(holder, User) and not holder.has_role(*READERS, fonds=fonds):
                message = _(
                    "%(user)s is no requester, clerk or approver of %(fonds)s. Ask the administrator."
                )
                raise Refused(message % {"user": holder, "fonds": fonds.code})
        if gone := next((r for r in records if r.state == RecordState.DESTROYED), None):
            raise Refused(_("%(code)s has been destroyed.") % {"code": gone.code})
        given = grant(holder, records, mode, actor=actor, **terms)
        for one in given:
            place_holds([one.record], HoldKind.LOAN, f"grant:{one.uuid}", str(holder), until=one.ends_at)
    return given


def revoke(grants: Iterable[Grant], *, actor: User | None = None, reason: str = "") -> int:
    """End those of the grants that still run. The caller has checked that `actor` may."""
    with exclusive():
        ended = [
            one
            for one in list(grants)
            if type(one).objects.filter(running(), pk=one.pk).update(revoked_at=timezone.now())
        ]
        for one in ended:
            one.revoked_at = timezone.now()
            lift_holds(f"grant:{one.uuid}")
        log.append(
            events.REVOKED.event(actor, record=one.record, detail=_detail(one, reason)) for one in ended
        )
        grants_revoked.send(None, grants=ended, actor=actor, reason=reason)
    return len(ended)


def _permission(mode: Mode) -> Permission:
    return Permission.objects.get_or_create(
        content_type=ContentType.objects.get_for_model(Record),
        codename=mode.codename,
        defaults={"name": f"Can use a record: {mode.value}"},
    )[0]


def _detail(one: Grant, reason: str) -> dict[str, Any]:
    return {
        "to": f"user:{one.user.username}" if isinstance(one, UserGrant) else f"group:{one.group.name}",
        "mode": one.mode.value,
        "scope": str(one.scope),
        "shows_personal": one.shows_personal,
        "until": timezone.localtime(one.ends_at).isoformat(timespec="seconds"),
        "reference": one.reference,
        "reason": reason,
    }
