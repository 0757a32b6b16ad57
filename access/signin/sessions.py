"""From a user name and a password to a session, and its end."""

import time

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.hashers import make_password
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from access.signin import events, lockout, passwords, totp
from access.signin.models import Credentials
from archives.core.refusals import Refused
from archives.models import Event, User

LAST_ACTIVE = "signin.last_active"
PASSWORD_EXPIRED = "signin.password_expired"
_AWAITING_CODE = "signin.awaiting_code"
SECONDS_FOR_CODE = 300


def address_of(request: HttpRequest) -> str:
    """The client's address. Behind a proxy it is the last one forwarded, which no client can choose."""
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    return (forwarded if settings.LANTAI_BEHIND_PROXY and forwarded else request.META.get("REMOTE_ADDR", ""))[
        :64
    ]


def check_password(request: HttpRequest, username: str, password: str) -> User:
    """The active account with this name and password."""
    user = _find_user(username)

    def is_right() -> bool:
        if user and user.has_usable_password():
            return passwords.is_password_of(user, password) and user.is_active
        make_password(password)  # takes as long as a check, so the time does not tell which accounts exist
        if user and user.is_active and settings.LANTAI_LDAP_URL:
            from access.signin import directory

            return directory.accepts(user.username, password)
        return False

    name = user.username if user else username
    if not lockout.attempt(name, is_right, address=address_of(request), method="password") or user is None:
        raise Refused(_("The user name or the password is wrong."))
    return user


def check_code(request: HttpRequest, user: User, code: str) -> None:
    address = address_of(request)
    if not lockout.attempt(user.username, lambda: totp.use_code(user, code), address=address, method="totp"):
        raise Refused(_("The code is wrong, or was used already. Enter the next one that your app shows."))


def admit(request: HttpRequest, user: User, method: str) -> bool:
    """Sign in a user whose first proof held. If their one-time code is needed first, return false."""
    if not totp.is_enabled(user):
        _open_session(request, user, method)
        return True
    auth.logout(request)
    request.session[_AWAITING_CODE] = [user.pk, user.get_session_auth_hash(), method, time.time()]
    return False


def user_awaiting_code(request: HttpRequest) -> User | None:
    if _AWAITING_CODE not in request.session:
        return None
    pk, password_hash, _method, since = request.session[_AWAITING_CODE]
    user = User.objects.filter(pk=pk, is_active=True).first()
    in_time = time.time() - since < SECONDS_FOR_CODE
    return user if user and in_time and user.get_session_auth_hash() == password_hash else None


def admit_with_code(request: HttpRequest, user: User, code: str) -> None:
    check_code(request, user, code)
    _pk, _hash, method, _since = request.session.pop(_AWAITING_CODE)
    _open_session(request, user, f"{method}+totp")


def sign_out(request: HttpRequest, *, idle: bool = False) -> None:
    if isinstance(user := request.user, User):
        detail = {"address": address_of(request), "idle": idle}
        events.SIGNED_OUT.write(user, subject=f"user:{user.username}", detail=detail)
    auth.logout(request)


def note_sign_ins(linked: list[Event]) -> None:
    """What a sign-in changes in the account. A password's age counts from its first use at the latest."""
    for event in linked:
        if event.kind == events.SIGNED_IN.name and (user := _find_user(event.actor)):
            User.objects.filter(pk=user.pk).update(last_login=event.at)
            Credentials.of(user)


def _find_user(username: str) -> User | None:
    matches = list(User.objects.filter(username__iexact=username))
    exact = [user for user in matches if user.username == username]
    return (exact or matches)[0] if exact or len(matches) == 1 else None


def _open_session(request: HttpRequest, user: User, method: str) -> None:
    detail = {"address": address_of(request), "method": method}
    events.SIGNED_IN.write(user, subject=f"user:{user.username}", detail=detail)
    lockout.unlock(user.username)
    auth.login(request, user, settings.AUTHENTICATION_BACKENDS[0])
    expiry = passwords.expires_at(user)
    request.session[LAST_ACTIVE] = time.time()
    request.session[PASSWORD_EXPIRED] = bool(expiry and expiry <= timezone.now())
