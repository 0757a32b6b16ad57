"""Reading a written disc or disk back, before it leaves the office."""

from pathlib import Path

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import Role, User
from transfers import events
from transfers.carriers.media import open_media
from transfers.carriers.verifying import find_shares, verify_share
from transfers.models import Transfer
from transfers.storing import store_transfer


def read_back(transfer: Transfer, actor: User | None, path: Path, copy: int = 1) -> list[str]:
    """The labels of the carriers at `path`, if every byte is right. A failure is noted too, and refused."""
    require_role(actor, transfer.fonds, Role.OFFICER)
    if not 1 <= copy <= transfer.copies:
        raise Refused(
            _("The copies of this transfer are numbered 1 to %(copies)d.") % {"copies": transfer.copies}
        )
    with open_media(path) as files:
        signed, shares = find_shares(files) or (None, [])
        if signed is None or signed.data != transfer.cover_json.encode():
            message = _("%(path)s holds no carrier of the latest build of %(number)s.")
            raise Refused(message % {"path": path.name, "number": transfer.number})
        for found in shares:
            try:
                verify_share(files, found)
            except (Refused, OSError) as error:
                _note(transfer, actor, found.share.label, copy, str(error))
                raise Refused(str(error)) from error
            _note(transfer, actor, found.share.label, copy, "")
    return [found.share.label for found in shares]


def _note(transfer: Transfer, actor: User | None, label: str, copy: int, problem: str) -> None:
    result = {"label": label, "copy": copy, "problem": problem}
    with exclusive() as transaction:
        transfer.refresh_from_db()
        at = timezone.localtime().isoformat(timespec="seconds")
        transfer.read_backs.append(result | {"at": at, "by": str(actor or "")})
        transfer.save()
        events.READ_BACK.write(
            actor, fonds=transfer.fonds, subject=transfer.object_id, failed=bool(problem), detail=result
        )
        store_transfer(transaction, transfer, actor)
