"""One-time codes from an authenticator app or a hardware token (RFC 6238)."""

import hmac
import secrets
import time
import unicodedata

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.conf import settings

from access.signin import events
from access.signin.models import Credentials, UsedCode
from archives.core import accounts
from archives.core.transactions import exclusive
from archives.models import User

STEP_SECONDS = 30


def new_secret() -> str:
    return secrets.token_hex(20)


def generator(secret: str) -> TOTP:
    return TOTP(bytes.fromhex(secret), 6, SHA1(), STEP_SECONDS)


def is_enabled(user: User) -> bool:
    return Credentials.objects.filter(user=user).exclude(totp_secret="").exists()


def is_required(user: User) -> bool:
    return bool(settings.LANTAI_REQUIRE_TOTP) or user.codes_required


def enable(user: User, secret: str, code: str) -> bool:
    """Turn codes on if `code` shows that the user's app holds the secret. Earlier sessions end."""
    step = _step_of(secret, code)
    if step:
        with exclusive():
            Credentials.objects.update_or_create(
                user=user, defaults={"totp_secret": secret, "totp_last_step": step}
            )
            accounts.end_sessions(user)
            events.CODES_ENABLED.write(user, subject=f"user:{user.username}")
    return bool(step)


def disable(user: User) -> None:
    with exclusive():
        Credentials.objects.filter(user=user).update(totp_secret="")
        events.CODES_DISABLED.write(user, subject=f"user:{user.username}")


def use_code(user: User, code: str) -> bool:
    """Whether the code is right. Each is accepted once."""
    held = Credentials.objects.filter(user=user).exclude(totp_secret="").first()
    if held is None or (step := _step_of(held.totp_secret, code)) <= held.totp_last_step:
        return False
    UsedCode.objects.get_or_create(account=user.pk)
    return bool(UsedCode.objects.filter(account=user.pk, step__lt=step).update(step=step))


def _step_of(secret: str, code: str) -> int:
    """The time step to which the code belongs, allowing one step of clock drift; 0 for a wrong code."""
    typed = "".join(unicodedata.normalize("NFKC", code).split()).encode()
    now = int(time.time()) // STEP_SECONDS
    codes = {step: generator(secret).generate(step * STEP_SECONDS) for step in (now - 1, now, now + 1)}
    return next((step for step, right in codes.items() if hmac.compare_digest(right, typed)), 0)
