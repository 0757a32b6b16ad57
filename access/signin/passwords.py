"""The rules for passwords, and changing and resetting them."""

import secrets
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth import hashers
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from access.signin import events, lockout
from access.signin.models import Credentials
from archives.core import accounts
from archives.core.transactions import exclusive
from archives.core.turns import turn_if_free
from archives.models import User

SHORTEST = 8
# Without the characters that are mistaken for each other when read out or copied by hand.
READABLE = "abcdefghjkmnpqrstuvwxyzABCDEFGHJKMNPQRSTUVWXYZ23456789"


class StrengthValidator:
    """For `AUTH_PASSWORD_VALIDATORS`."""

    def validate(self, password: str, user: User | None = None) -> None:
        if len(password) < SHORTEST or _kinds_of_character(password) < 3:
            raise ValidationError(self.get_help_text(), code="password_too_weak")
        if user and len(user.username) >= 3 and user.username.casefold() in password.casefold():
            raise ValidationError(_("The password must not contain the user name."), code="password_has_name")

    def get_help_text(self) -> str:
        return _("Use at least 8 characters, with three of: capitals, small letters, digits, symbols.")


def _kinds_of_character(password: str) -> int:
    return len({(character.isupper(), character.islower(), character.isdigit()) for character in password})


def expires_at(user: User) -> datetime | None:
    """When the password must be changed; `None` if never, or if it is kept elsewhere."""
    if not user.has_usable_password():
        return None
    credentials = Credentials.objects.filter(user=user).first() or Credentials()
    if credentials.password_is_temporary:
        return credentials.password_set_at
    days = settings.LANTAI_PASSWORD_DAYS
    return credentials.password_set_at + timedelta(days=days) if days else None


def is_password_of(user: User, password: str) -> bool:
    """An outdated hash is renewed if no writer is at work, and otherwise at a later sign-in."""

    def renew(password: str) -> None:
        renewed = hashers.make_password(password)
        with turn_if_free() as free:
            if free and User.objects.filter(pk=user.pk, password=user.password).update(password=renewed):
                user.password = renewed

    return hashers.check_password(password, user.password, renew)


def change_password(user: User, password: str) -> None:
    """Set the password that its owner chose. Their other sessions end."""
    user.set_password(password)
    with exclusive():
        _save_password(user, temporary=False)
        events.PASSWORD_CHANGED.write(user, subject=f"user:{user.username}")


def reset_sign_in(
    user: User, *, password: bool = False, codes: bool = False, actor: User | None = None
) -> str:
    """Unlock the account; if asked, turn its one-time codes off and return a password for one sign-in.

    Either ends the account's sessions, and a new password revokes its tokens.
    """
    temporary = _temporary_password() if password else ""
    with exclusive():
        lockout.unlock(user.username)
        if password:
            user.set_password(temporary)
            _save_password(user, temporary=True)
            accounts.revoke_tokens(user.tokens.all(), actor=actor)
        if codes:
            Credentials.objects.filter(user=user).update(totp_secret="")
            accounts.end_sessions(user)
        detail = {"password": password, "codes": codes}
        events.SIGN_IN_RESET.write(actor, subject=f"user:{user.username}", detail=detail)
    return temporary


def _temporary_password() -> str:
    return "-".join("".join(secrets.choice(READABLE) for _place in range(4)) for _group in range(3))


def _save_password(user: User, *, temporary: bool) -> None:
    user.save(update_fields=["password"])
    Credentials.objects.update_or_create(
        user=user, defaults={"password_set_at": timezone.now(), "password_is_temporary": temporary}
    )
