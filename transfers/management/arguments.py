"""Arguments that several of the transfer commands take."""

from pathlib import Path

from django.utils.translation import gettext as _

from archives.core.commands import WrongCall
from transfers.models import Transfer


def existing(path: Path) -> Path:
    if not path.exists():
        raise WrongCall(_("There is no file or folder %(path)s.") % {"path": path})
    return path


def numbered(number: str) -> Transfer:
    transfer = Transfer.objects.filter(number=number.strip().upper()).first()
    if transfer is None:
        raise WrongCall(_("There is no transfer %(number)s.") % {"number": number})
    return transfer
