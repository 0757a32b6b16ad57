"""Sets up the office and its first two accounts, while there is no account at all."""

from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from archives.core.accounts import add_user, give_role
from archives.core.offices import add_fonds
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Role, Seat, User


@dataclass(frozen=True)
class NewAccount:
    username: str
    name: str
    password: str


def is_needed() -> bool:
    return not User.objects.exists()


def setup_code() -> str:
    """Proof of access to the server, for setting up from another computer. See `keys/setup_code`."""
    code = salted_hmac("first run", "", algorithm="sha256").hexdigest()[:12]
    path = Path(settings.LANTAI_HOME, "keys", "setup_code")
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.write_text(f"{code}\n")
    return code


def set_up(*, code: str, name: str, region: str, seat: str, admin: NewAccount, keeper: NewAccount) -> User:
    """Return the account of the one who keeps the records."""
    with exclusive():
        if not is_needed():
            raise Refused(_("Lantai has been set up meanwhile. Sign in instead."))
        administrator, officer = (
            add_user(account.username, name=account.name, password=account.password)
            for account in (admin, keeper)
        )
        fonds = add_fonds(code, name, region=region, seat=seat, actor=administrator)
        give_role(administrator, Role.ADMIN)
        role = Role.REPOSITORY if seat == Seat.REPOSITORY else Role.OFFICER
        give_role(officer, role, fonds=fonds, actor=administrator)
    return officer
