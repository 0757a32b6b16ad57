"""`/healthz`: whether this server can work. It writes to no database, so it waits for no writer."""

from collections.abc import Callable

from django.contrib.sessions.models import Session
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from archives.core import ailments
from archives.core.models import User
from infopack.text import InputError
from pagekit.rules import public


def _check_database() -> None:
    User.objects.exists()
    Session.objects.exists()
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SHOW transaction_read_only")
            if cursor.fetchone()[0] == "on":
                raise Error("read-only")


FOR_SIGNING_IN = {"database": _check_database, "home": ailments.check_home}
FOR_FILING = {
    "temporary_folder": ailments.check_temporary_folder,
    "store": ailments.check_store,
    "keys": ailments.check_keys,
}


@public("Load balancers and start-up scripts ask it, and it tells nothing about the holdings.")
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """A server on which records can still be read is `degraded`, and stays in service."""
    parts = {name: _passes(check) for name, check in (FOR_SIGNING_IN | FOR_FILING).items()}
    serves = all(parts[name] for name in FOR_SIGNING_IN)
    status = "ok" if all(parts.values()) else "degraded" if serves else "failing"
    return JsonResponse({"status": status, **parts}, status=200 if serves else 503)


def _passes(check: Callable[[], None]) -> bool:
    try:
        check()
    except (Error, OSError, InputError):
        return False
    return True
