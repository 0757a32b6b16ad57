"""Sending online, and asking the repository what became of it."""

import hashlib
import time

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Fonds, User
from infopack.progress import Progress, unwatched
from transfers import deferrals
from transfers.carriers.bundles import bundle, chunks_from
from transfers.models import ArrivalState, Transfer, TransferState
from transfers.office.answers import enter_receipt
from transfers.office.building import built_folder
from transfers.office.connection import Unreachable, ask
from transfers.office.states import AWAY, move
from transfers.partners import partner_of
from transfers.protocol import CHUNK_BYTES, DIGEST_HEADER, Standing
from transfers.signing import read_signed

_UNCHECKED = (ArrivalState.ARRIVED, ArrivalState.RECEIVED)
_PAUSES = (0.5, 2, 5)  # seconds before each further try that follows no progress


def send(transfer: Transfer, progress: Progress = unwatched) -> None:
    """Goes on from what the repository has, so it is safe to run again."""
    transfer.refresh_from_db()
    if transfer.state != TransferState.SENDING:
        return
    try:
        _send_patiently(transfer, progress)
    except Refused as refusal:
        halt_sending(transfer, str(refusal))
        raise
    move(transfer, "deliver", None)


def halt_sending(transfer: Transfer, reason: str) -> None:
    with exclusive():
        transfer.refresh_from_db()
        if transfer.state == TransferState.SENDING:
            move(transfer, "halt", None, reason, problem=reason)


def follow(transfer: Transfer, actor: User | None = None) -> None:
    """Catch up with the repository, which also knows a transfer that came on carriers."""
    standing = _ask_about(transfer, "GET")
    with exclusive():
        transfer.refresh_from_db()
        is_there = standing.state not in ("", ArrivalState.REFUSED)
        if transfer.state == TransferState.BUILT and is_there:
            move(transfer, "deliver", None)
        if transfer.state not in AWAY or (transfer.state == TransferState.SENT and not standing.state):
            return
        if not is_there:
            problem = standing.problem or _("The repository no longer has the transfer. Send it again.")
            move(transfer, "halt", None, problem, problem=problem)
            return
        if transfer.state == TransferState.SENT and standing.state != ArrivalState.ARRIVED:
            move(transfer, "receive", None)
        if transfer.state == TransferState.RECEIVED and standing.state not in _UNCHECKED:
            move(transfer, "check", None)
    if standing.receipt:
        enter_receipt(transfer, actor, standing.receipt.encode())


def follow_deferrals(fonds: Fonds) -> None:
    """Put to the repository what it has not signed an answer to, and take over its answers."""
    for asked in deferrals.deferrals_of(fonds):
        if not asked.signed and (asked.state == "requested" or asked.until >= timezone.localdate()):
            reply = ask(fonds, "POST", "deferrals/", json=msgspec.to_builtins(asked))
            answer, signer = read_signed(str(reply.get("deferral")).encode(), deferrals.Deferral)
            if signer != partner_of(fonds).fingerprint or answer.id != asked.id:
                raise Refused(_("The answer is not signed by your repository. Check the connection."))
            if answer.state != "requested":
                deferrals.take_signed_answer(fonds, answer)


def _ask_about(transfer: Transfer, method: str, step: str = "", **request: object) -> Standing:
    path = f"transfers/{transfer.cover_sha256}/{step}"
    try:
        return msgspec.convert(ask(transfer.fonds, method, path, **request), Standing)
    except msgspec.ValidationError as error:
        raise Refused(_("What answers at that address is not a Lantai. Check the connection.")) from error


def _send_patiently(transfer: Transfer, progress: Progress) -> None:
    cover = transfer.cover
    assert cover
    folders = [built_folder(transfer) / share.label for share in cover.shares]
    pauses, furthest = list(_PAUSES), 0
    while True:
        try:
            standing = _ask_about(transfer, "GET")
            if standing.state not in ("", ArrivalState.REFUSED):
                return
            offset = standing.received
            for chunk in chunks_from(bundle(folders), offset, CHUNK_BYTES):
                headers = {DIGEST_HEADER: hashlib.sha256(chunk).hexdigest()}
                _ask_about(transfer, "PUT", f"chunks/{offset}/", data=chunk, headers=headers)
                offset += len(chunk)
                if offset > furthest:
                    pauses, furthest = list(_PAUSES), offset
                progress(min(offset, cover.size) >> 10, cover.size >> 10)
            _ask_about(transfer, "POST", "finish/")
            return
        except Unreachable:
            if not pauses:
                raise
            time.sleep(pauses.pop(0))
