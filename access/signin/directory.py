"""Checks a password against an LDAP directory. Accounts and roles stay Lantai's own."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import ldap3
from django.conf import settings
from django.utils.translation import gettext as _
from ldap3.core.exceptions import LDAPException
from ldap3.core.results import RESULT_INVALID_CREDENTIALS
from ldap3.utils.conv import escape_filter_chars

from archives.core.refusals import Refused
from infopack.trust import server_context

logger = logging.getLogger(__name__)
TIMEOUT_SECONDS = 5


def accepts(username: str, password: str) -> bool:
    """Whether the directory holds an entry of this name, and this is its password.

    Raises Refused where the directory does not say, so that the try counts towards no lock.
    """
    if not password:
        return False  # LDAP takes an empty password as an anonymous bind, which succeeds
    try:
        if not (entries := _find(username)):
            return False
        if len(entries) > 1:
            raise _NoVerdict(f"LANTAI_LDAP_FILTER finds {len(entries)} entries for {username}")
        with _connection(entries[0], password) as connection:
            if not connection.bind() and connection.result["result"] != RESULT_INVALID_CREDENTIALS:
                raise _NoVerdict(connection.result["description"])
            return bool(connection.bound)
    except (_NoVerdict, LDAPException, OSError) as problem:
        logger.error("The directory at %s cannot be used: %s", settings.LANTAI_LDAP_URL, problem)
        if isinstance(problem, _NoVerdict):
            message = _(
                "The directory server did not check the password (%(reason)s). Tell your administrator."
            )
            raise Refused(message % {"reason": problem}) from problem
        raise Refused(_("The directory server does not answer. Tell your administrator.")) from problem


class _NoVerdict(Exception):
    """The directory answers, but not whether the password is right."""


class _Tls(ldap3.Tls):
    """Leaves the server's name to OpenSSL: from Python 3.12, ldap3's own check knows no IP address."""

    def wrap_socket(self, connection: ldap3.Connection, do_handshake: bool = False) -> None:
        context = server_context(settings.LANTAI_LDAP_CA_FILE)
        connection.socket = context.wrap_socket(connection.socket, server_hostname=connection.server.host)


def _find(username: str) -> list[str]:
    query = settings.LANTAI_LDAP_FILTER.replace("{username}", escape_filter_chars(username))
    with _connection(settings.LANTAI_LDAP_BIND_DN, settings.LANTAI_LDAP_BIND_PASSWORD) as connection:
        if connection.bind():
            connection.search(settings.LANTAI_LDAP_BASE, query)
        if connection.result["result"] != 0:
            raise _NoVerdict(connection.result["description"])
        return [entry["dn"] for entry in connection.response if entry["type"] == "searchResEntry"]


@contextmanager
def _connection(name: str, password: str) -> Iterator[ldap3.Connection]:
    url = urlsplit(settings.LANTAI_LDAP_URL)
    server = ldap3.Server(
        url.hostname,
        url.port,
        use_ssl=url.scheme == "ldaps",
        tls=_Tls(),
        get_info=ldap3.NONE,
        connect_timeout=TIMEOUT_SECONDS,
    )
    # As bytes, the password is sent as typed; ldap3 would normalise a string.
    connection = ldap3.Connection(
        server, name or None, password.encode() or None, auto_referrals=False, receive_timeout=TIMEOUT_SECONDS
    )
    connection.open()
    try:
        if url.scheme == "ldap+starttls" and not connection.start_tls(read_server_info=False):
            raise _NoVerdict("StartTLS")
        yield connection
    finally:
        with suppress(LDAPException, OSError):  # a failed handshake has closed the socket
            connection.unbind()
