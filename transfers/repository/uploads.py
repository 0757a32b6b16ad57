"""A transfer that comes online, chunk by chunk. It is known by the digest of its cover."""

import fcntl
import hashlib
import os
import time
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Fonds
from transfers.models import Arrival, ArrivalState, Route
from transfers.protocol import Standing

_KEPT_SECONDS = 30 * 86400


def standing(fonds: Fonds, digest: str) -> Standing:
    upload = _upload(fonds, digest)
    own = Arrival.objects.filter(fonds=fonds, digest=digest).exclude(state=ArrivalState.REPEATED)
    arrival = own.standing().first()
    if arrival is None and upload.exists():
        return Standing(received=upload.stat().st_size)
    arrival = arrival or own.first()
    if arrival is None:
        return Standing(received=0)
    problem = arrival.problem if arrival.state == ArrivalState.REFUSED else ""
    return Standing(received=0, state=arrival.state, problem=problem, receipt=arrival.receipt_json)


def add_chunk(fonds: Fonds, digest: str, offset: int, chunk: bytes, sha256: str) -> None:
    """A chunk may come twice, since its answer may have been lost."""
    if hashlib.sha256(chunk).hexdigest() != sha256.lower():
        raise Refused(_("The chunk does not match its SHA-256. Send it again."))
    if standing(fonds, digest).state not in ("", ArrivalState.REFUSED):
        raise Refused(_("This transfer has arrived already."))
    upload = _upload(fonds, digest)
    try:
        upload.parent.mkdir(parents=True, exist_ok=True)
        with upload.open("ab") as stream:
            fcntl.flock(stream, fcntl.LOCK_EX)
            received = stream.seek(0, os.SEEK_END)
            if offset > received:
                raise Refused(_("Only %(count)d bytes have arrived. Go on from there.") % {"count": received})
            stream.write(chunk[received - offset :])
            stream.flush()
            os.fsync(stream.fileno())
    except OSError as error:
        message = _("The chunk could not be saved (%(reason)s). Tell the repository, then send again.")
        raise Refused(message % {"reason": error.strerror}) from error


def finish(fonds: Fonds, digest: str) -> Arrival | None:
    """The new arrival, for `take_in`; none if the upload was finished before."""
    upload = _upload(fonds, digest)
    with exclusive():
        if not upload.exists():
            if not standing(fonds, digest).state:
                raise Refused(_("Only %(count)d bytes have arrived. Go on from there.") % {"count": 0})
            return None
        arrival = Arrival.objects.create(fonds=fonds, route=Route.ONLINE, digest=digest)
        (arrival.folder / "upload").mkdir(parents=True)
        upload.rename(arrival.folder / "upload" / f"{fonds.code}.zip")
    return arrival


def clear_abandoned() -> None:
    for upload in _folder().glob("*.part"):
        if upload.stat().st_mtime < time.time() - _KEPT_SECONDS:
            upload.unlink(missing_ok=True)


def _folder() -> Path:
    return settings.LANTAI_HOME / "inbox" / "online"


def _upload(fonds: Fonds, digest: str) -> Path:
    return _folder() / f"{fonds.uuid}-{digest}.part"
