"""Talking to the repository's Lantai."""

import re
from typing import Any
from urllib.parse import urlsplit

import requests
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import Fonds, Role, User
from infopack.trust import server_authorities, why_unreachable
from transfers import events
from transfers.models import Connection
from transfers.partners import update_partner
from transfers.signing import parse_fingerprint

_SECONDS = (10, 120)  # to connect, and for an answer


class Unreachable(Refused):
    """Trying again may help."""


def connect(fonds: Fonds, actor: User | None, url: str, code: str) -> None:
    """`code` is what the repository issued: the office's key, a dot, and the repository's fingerprint."""
    require_role(actor, fonds, Role.OFFICER)
    key, _dot, fingerprint = "".join(code.split()).partition(".")
    if not (re.fullmatch("[0-9a-f]{40}", key) and fingerprint):
        raise Refused(_("That is not a whole connection code. Copy it again."))
    if urlsplit(url).scheme not in ("http", "https"):
        raise Refused(_("The address must begin with https:// or http://."))
    with exclusive():
        Connection.objects.update_or_create(fonds=fonds, defaults={"url": url.rstrip("/"), "key": key})
        update_partner(fonds, actor, fingerprint=parse_fingerprint(fingerprint))
        events.CONNECTED.write(actor, fonds=fonds, detail={"url": url})


def connection_of(fonds: Fonds) -> Connection | None:
    return Connection.objects.filter(fonds=fonds).first()


def ask(fonds: Fonds, method: str, path: str, **request: Any) -> dict[str, Any]:
    connection = connection_of(fonds)
    if connection is None:
        raise Refused(_("No connection to the repository is set. Enter one in the transfer settings."))
    headers = {"Authorization": f"Transfer {connection.key}"}
    failure = _(
        "The repository at %(url)s does not answer (%(reason)s). Try again later; what has "
        "arrived is not sent twice."
    )
    try:
        response = requests.request(
            method,
            f"{connection.url}/api/v1/intake/{path}",
            headers=headers | request.pop("headers", {}),
            timeout=_SECONDS,
            allow_redirects=False,
            verify=server_authorities(),
            **request,
        )
        answer = response.json()
    except OSError as error:
        raise Unreachable(failure % {"url": connection.url, "reason": why_unreachable(error)}) from error
    if response.status_code >= 500 or not isinstance(answer, dict):
        raise Unreachable(failure % {"url": connection.url, "reason": response.status_code})
    if response.status_code != 200:
        detail = str(answer.get("detail", response.status_code))[:1000]
        raise Refused(_("The repository answers: %(detail)s") % {"detail": detail})
    return answer
