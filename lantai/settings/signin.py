"""Sign-in, sessions and what browsers are told to enforce."""

import os

from django.core.exceptions import ImproperlyConfigured

from lantai.settings.environment import number, switch

LANTAI_IDLE_MINUTES = number("LANTAI_IDLE_MINUTES", 30)
LANTAI_LOCKOUT_ATTEMPTS = number("LANTAI_LOCKOUT_ATTEMPTS", 5)
LANTAI_LOCKOUT_MINUTES = number("LANTAI_LOCKOUT_MINUTES", 15)
LANTAI_PASSWORD_DAYS = number("LANTAI_PASSWORD_DAYS", 0 if switch("LANTAI_DEMO") else 90, least=0)
LANTAI_REQUIRE_TOTP = switch("LANTAI_REQUIRE_TOTP")

LANTAI_LDAP_URL = os.environ.get("LANTAI_LDAP_URL", "")
LANTAI_LDAP_BASE = os.environ.get("LANTAI_LDAP_BASE", "")
LANTAI_LDAP_FILTER = os.environ.get("LANTAI_LDAP_FILTER") or "(uid={username})"
LANTAI_LDAP_BIND_DN = os.environ.get("LANTAI_LDAP_BIND_DN", "")
LANTAI_LDAP_BIND_PASSWORD = os.environ.get("LANTAI_LDAP_BIND_PASSWORD", "")
LANTAI_LDAP_CA_FILE = os.environ.get("LANTAI_LDAP_CA_FILE", "")
if "{username}" not in LANTAI_LDAP_FILTER:
    raise ImproperlyConfigured("LANTAI_LDAP_FILTER must contain {username}, as in (uid={username}).")
if LANTAI_LDAP_URL and not LANTAI_LDAP_URL.startswith(("ldap://", "ldaps://", "ldap+starttls://")):
    raise ImproperlyConfigured("LANTAI_LDAP_URL must begin with ldaps://, ldap+starttls:// or ldap://.")

LANTAI_OIDC_ISSUER = os.environ.get("LANTAI_OIDC_ISSUER", "")
LANTAI_OIDC_CLIENT_ID = os.environ.get("LANTAI_OIDC_CLIENT_ID", "")
LANTAI_OIDC_CLIENT_SECRET = os.environ.get("LANTAI_OIDC_CLIENT_SECRET", "")
LANTAI_OIDC_NAME_CLAIM = os.environ.get("LANTAI_OIDC_NAME_CLAIM") or "preferred_username"

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "access.signin.passwords.StrengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
SESSION_COOKIE_AGE = max(12 * 3600, 2 * LANTAI_IDLE_MINUTES * 60)

# Users reach Lantai over HTTPS, through a proxy that sets X-Forwarded-Proto and X-Forwarded-For.
LANTAI_BEHIND_PROXY = switch("LANTAI_HTTPS")
if LANTAI_BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True
