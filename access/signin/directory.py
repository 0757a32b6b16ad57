"""Checks a password against an LDAP directory. Accounts and roles stay Lantai's own."""

import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

import ldap3
from django.conf import settings
from django.utils.translation import gettext as _
from ldap3.core.exceptions import LDAPException
from ldap3.utils.conv import escape_filter_chars

from archives.core.refusals import Refused

logger = logging.getLogger(__name__)
TIMEOUT_SECONDS = 5


def accepts(username: str, password: str) -> bool:
    """Whether the directory holds exactly one entry of this name, and this is its password."""
    if not password:
        return False  # LDAP takes an empty password as an anonymous bind, which succeeds
    try:
        entries = _find(username)
        if len(entries) != 1:
            return False
        with _connection(entries[0], password) as connection:
            return bool(connection.bind())
    except (LDAPException, OSError) as problem:
        logger.error("The directory at %s cannot be used: %s", settings.LANTAI_LDAP_URL, problem)
        raise Refused(_("The directory server does not answer. Tell your administrator.")) from problem


def _find(username: str) -> list[str]:
    query = settings.LANTAI_LDAP_FILTER.replace("{username}", escape_filter_chars(username))
    with _connection(settings.LANTAI_LDAP_BIND_DN, settings.LANTAI_LDAP_BIND_PASSWORD) as connection:
        if connection.bind():
            connection.search(settings.LANTAI_LDAP_BASE, query)
        if connection.result["result"] != 0:
            raise LDAPException(connection.result["description"])
        return [entry["dn"] for entry in connection.response if entry["type"] == "searchResEntry"]


@contextmanager
def _connection(name: str, password: str) -> Iterator[ldap3.Connection]:
    tls = ldap3.Tls(validate=ssl.CERT_REQUIRED, ca_certs_file=settings.LANTAI_LDAP_CA_FILE or None)
    url = urlsplit(settings.LANTAI_LDAP_URL)
    server = ldap3.Server(
        url.hostname,
        url.port,
        use_ssl=url.scheme == "ldaps",
        tls=tls,
        get_info=ldap3.NONE,
        connect_timeout=TIMEOUT_SECONDS,
    )
    # As bytes, the password is sent as typed; ldap3 would normalise a string.
    connection = ldap3.Connection(
        server, name or None, password.encode() or None, auto_referrals=False, receive_timeout=TIMEOUT_SECONDS
    )
    connection.open()
    try:
        yield connection
    finally:
        connection.unbind()
