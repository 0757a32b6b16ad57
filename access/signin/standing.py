"""What an administrator sees of how accounts sign in: locks and one-time codes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from access.signin import lockout, totp
from access.signin.models import Credentials
from archives.models import User


@dataclass(frozen=True)
class Standing:
    locked_until: datetime | None
    codes_on: bool
    codes_required: bool


def standing_of(users: Sequence[User]) -> dict[User, Standing]:
    locks = lockout.locks_on(user.username for user in users)
    with_codes = Credentials.objects.filter(user__in=users).exclude(totp_secret="")
    keys = set(with_codes.values_list("user", flat=True))
    return {
        user: Standing(locks.get(user.username), user.pk in keys, totp.is_required(user)) for user in users
    }
