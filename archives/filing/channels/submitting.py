"""Handing in a batch so that asking twice makes one batch."""

import fcntl
import hashlib
import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any
from uuid import uuid4

from django.conf import settings
from django.utils.translation import gettext as _

from archives.core.models import Fonds, User
from archives.core.offices import normalise_fonds_code
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import exclusive
from archives.filing import receiving, tasks
from archives.filing.channels.models import Submission
from archives.filing.states import SENDERS
from archives.records.models import Batch, BatchState, Channel
from infopack.digests import digest_stream
from infopack.limits import MIB, Limits


def fonds_to_send_to(user: User, code: str) -> Fonds:
    fonds = user.fonds_with(*SENDERS).filter(code=normalise_fonds_code(code)).first()
    if fonds is None:
        raise NotAllowed(_("You cannot send batches to a fonds %(code)s.") % {"code": code})
    return fonds


def refuse_unless_room_for(size: int) -> None:
    Limits().enforce("batch_bytes", size)
    if size > shutil.disk_usage(settings.LANTAI_HOME).free:
        message = _("The server has no room for %(size)d bytes. Tell the administrator, then send it again.")
        raise Refused(message % {"size": size})


def announce(
    fonds: Fonds, actor: User | None, channel: str, key: str, contents: Any, **particulars: Any
) -> Submission:
    """The submission that the sender began under this key, or else a new one. `contents` is JSON."""
    scoped_key = _digest([actor and actor.username, key or uuid4().hex])
    fingerprint = _digest([str(fonds.uuid), contents, particulars])
    with exclusive():
        earlier = Submission.objects.filter(key=scoped_key).select_related("batch__fonds").first()
        if earlier is None:
            batch = receiving.open_batch(fonds, actor, channel, **particulars)
            return Submission.objects.create(batch=batch, key=scoped_key, fingerprint=fingerprint)
    if earlier.fingerprint != fingerprint:
        message = _("The idempotency key “%(key)s” was used for other content. Give each batch its own key.")
        raise Refused(message % {"key": key})
    return earlier


@contextmanager
def alone_with(batch: Batch) -> Iterator[bool]:
    """Keeps out a second request for the same batch. Yields whether the batch still takes files."""
    batch.refresh_from_db()
    if batch.state != BatchState.RECEIVING:
        yield False
        return
    batch.inbox.mkdir(parents=True, exist_ok=True)
    with (batch.inbox / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        batch.refresh_from_db()
        yield batch.state == BatchState.RECEIVING


def submit_files(
    fonds: Fonds, actor: User, files: Sequence[tuple[str, IO[bytes]]], key: str = "", **particulars: Any
) -> Batch:
    """Hand in named, seekable files as one batch, and start its check."""
    contents = sorted((name, digest_stream(stream)["sha256"]) for name, stream in files) if key else []
    batch = announce(fonds, actor, Channel.API, key, contents, name=files[0][0], **particulars).batch
    with alone_with(batch) as is_open:
        if is_open:
            for name, stream in files:
                stream.seek(0)
                receiving.add_upload(batch, name, blocks_of(stream), actor)
            tasks.submit_and_check(batch, actor)
    return batch


def blocks_of(stream: IO[bytes]) -> Iterator[bytes]:
    while block := stream.read(MIB):
        yield block


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
