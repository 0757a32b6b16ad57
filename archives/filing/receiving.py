"""Taking a batch in."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from uuid import uuid4

from django.utils.translation import gettext as _

from archives.core import events
from archives.core.models import Fonds, User
from archives.core.outside_files import saving_upload
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.filing.inbox import storable_path, upload_folder
from archives.filing.states import SENDERS, move
from archives.records.models import Batch, BatchState, Channel
from infopack.validation.recognition import display_name


def open_batch(
    fonds: Fonds,
    actor: User | None,
    channel: str,
    *,
    name: str = "",
    profile: str = "",
    offline: bool = False,
    registered_count: int | None = None,
    registered_bytes: int | None = None,
) -> Batch:
    """A batch that files can be added to. The two counts are those on the sender's registration form."""
    require_role(actor, fonds, *SENDERS)
    return Batch.objects.create(
        fonds=fonds,
        submitted_by=actor,
        channel=channel,
        name=name.encode(errors="replace").decode()[:255],
        profile=profile,
        offline=offline,
        registered_count=registered_count,
        registered_bytes=registered_bytes,
    )


def add_upload(batch: Batch, name: str, chunks: Iterable[bytes], actor: User | None) -> None:
    """Add a file under its path in the batch's folder. Sending it again replaces it."""
    _require_open(batch, actor)
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    if not parts or len(parts) > 32 or any(p == ".." or "\0" in p or len(p.encode()) > 255 for p in parts):
        raise Refused(
            _("“%(name)s” cannot be a file's name. Rename the file and send it again.") % {"name": name}
        )
    target, partial = upload_folder(batch).joinpath(*parts), batch.inbox / f"partial-{uuid4().hex}"
    with saving_upload(name):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as stream:
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def submit_batch(batch: Batch, actor: User | None) -> None:
    """Close the batch to further files. `check_batch` comes next."""
    _require_open(batch, actor)
    if not (batch.outside_path or upload_folder(batch).exists()):
        raise Refused(_("The batch has no files. Add its packages and its manifest first."))
    with exclusive():
        move(batch, "submit", actor)
        events.BATCH_RECEIVED.write(
            actor, fonds=batch.fonds, subject=batch.object_id, detail={"channel": batch.channel}
        )


def receive_path(
    fonds: Fonds, path: Path, actor: User | None, channel: str = Channel.COMMAND, **particulars: object
) -> Batch:
    """Receive a batch where it lies, without copying it. It must stay there until it is filed."""
    batch = open_batch(fonds, actor, channel, name=display_name(path), **particulars)  # type: ignore[arg-type]
    batch.outside_path = storable_path(path.resolve())
    batch.save()
    submit_batch(batch, actor)
    return batch


def _require_open(batch: Batch, actor: User | None) -> None:
    if actor is not None and actor != batch.submitted_by:
        raise NotAllowed(_("Only whoever began a batch can add to it."))
    if batch.state != BatchState.RECEIVING:
        raise Refused(_("This batch has been handed in already. Begin a new one for further files."))
