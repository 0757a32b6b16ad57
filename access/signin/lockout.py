"""Locks a user name for a while after too many wrong passwords or codes."""

import math
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from access.signin import events
from access.signin.models import FailedAttempts
from archives.core.refusals import Refused


def attempt(username: str, check: Callable[[], bool], *, address: str, method: str) -> bool:
    """Run `check` unless the name is locked, and count and log it if it fails.

    The attempt is counted first and taken back afterwards, so guesses sent in parallel get no extra tries.
    """
    number = _count(username)
    wrong = False
    try:
        wrong = not check()
    finally:
        if not wrong:
            _take_back(username)
    if wrong:
        log_refusal(username, address=address, method=method)
        if number == settings.LANTAI_LOCKOUT_ATTEMPTS:
            events.LOCKED.write(None, subject=f"user:{username}", detail={"address": address})
            raise _locked(timezone.now())
    return not wrong


def log_refusal(username: str, *, address: str, method: str) -> None:
    detail = {"address": address, "method": method}
    events.SIGN_IN_FAILED.write(None, subject=f"user:{username}", failed=True, detail=detail)


def unlock(username: str) -> None:
    FailedAttempts.objects.filter(name=_key(username)).delete()


def locks_on(usernames: Iterable[str]) -> dict[str, datetime]:
    """When each of these names that is locked comes free."""
    locked = FailedAttempts.objects.filter(
        count__gte=settings.LANTAI_LOCKOUT_ATTEMPTS, last_at__gt=timezone.now() - _period()
    )
    since = dict(locked.values_list("name", "last_at"))
    return {name: since[_key(name)] + _period() for name in usernames if _key(name) in since}


def _key(username: str) -> str:
    return username.casefold()[:150]


def _period() -> timedelta:
    return timedelta(minutes=settings.LANTAI_LOCKOUT_MINUTES)


def _count(username: str) -> int:
    now, rows = timezone.now(), FailedAttempts.objects.select_for_update()
    FailedAttempts.objects.filter(last_at__lte=now - _period()).delete()
    with transaction.atomic(rows.db):
        row = rows.get_or_create(name=_key(username), defaults={"last_at": now})[0]
        if row.count >= settings.LANTAI_LOCKOUT_ATTEMPTS:
            raise _locked(row.last_at)
        row.count, row.last_at = row.count + 1, now
        row.save()
    return row.count


def _take_back(username: str) -> None:
    FailedAttempts.objects.filter(name=_key(username), count__gt=0).update(count=F("count") - 1)


def _locked(since: datetime) -> Refused:
    minutes = math.ceil((since + _period() - timezone.now()).total_seconds() / 60)
    message = _("Too many wrong tries. Wait %(minutes)d minutes, or ask your administrator to unlock you.")
    return Refused(message % {"minutes": minutes})
