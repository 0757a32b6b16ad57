"""E-mail for notices. Without `LANTAI_SMTP_URL` none is sent."""

import os
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}

LANTAI_SMTP_URL = os.environ.get("LANTAI_SMTP_URL") or None
DEFAULT_FROM_EMAIL = os.environ.get("LANTAI_MAIL_FROM") or "lantai@localhost"
EMAIL_BACKEND = "access.applications.notices.MailServer"
EMAIL_TIMEOUT = 20

if LANTAI_SMTP_URL:
    try:
        _server = urlsplit(LANTAI_SMTP_URL)
        EMAIL_PORT = _server.port or _PORTS.get(_server.scheme)
    except ValueError as _error:
        raise ImproperlyConfigured("LANTAI_SMTP_URL has a host or port that cannot be read.") from _error
    if _server.scheme not in _PORTS or not _server.hostname:
        raise ImproperlyConfigured(
            "LANTAI_SMTP_URL must be smtp://, smtp+starttls:// or smtps://, then [USER:PASSWORD@]HOST[:PORT]."
        )
    EMAIL_HOST = _server.hostname
    EMAIL_HOST_USER = unquote(_server.username or "")
    EMAIL_HOST_PASSWORD = unquote(_server.password or "")
    EMAIL_USE_TLS = _server.scheme == "smtp+starttls"
    EMAIL_USE_SSL = _server.scheme == "smtps"
