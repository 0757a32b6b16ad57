"""One large file, sent in pieces. After a lost connection the sender asks for the offset and goes on."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archives.core.models import Fonds, User
from archives.core.refusals import Refused
from archives.filing import receiving, tasks
from archives.filing.channels.models import Submission
from archives.filing.channels.submitting import alone_with, announce, refuse_unless_room_for
from archives.filing.inbox import upload_folder
from archives.records.models import Batch, BatchState, Channel
from infopack.digests import digest_stream


def uploads_of(user: User) -> QuerySet[Submission]:
    own = Batch.objects.visible_to(user).filter(submitted_by=user)
    return Submission.objects.filter(batch__in=own).exclude(size=None).select_related("batch__fonds")


def begin_upload(
    fonds: Fonds, actor: User, name: str, size: int, sha256: str, key: str = "", **particulars: Any
) -> Submission:
    refuse_unless_room_for(size)
    upload = announce(fonds, actor, Channel.API, key, [size, sha256.lower()], name=name, **particulars)
    with alone_with(upload.batch) as is_open:
        if is_open and _file_of(upload) is None:
            receiving.add_upload(upload.batch, name, [], actor)
        upload.size, upload.sha256 = size, sha256.lower()
        upload.save()
    return upload


def offset_of(upload: Submission) -> int:
    """How many bytes have arrived."""
    if upload.batch.state != BatchState.RECEIVING:
        return upload.size or 0
    file = _file_of(upload)
    return file.stat().st_size if file else 0


def append(upload: Submission, actor: User, offset: int, blocks: Iterable[bytes]) -> None:
    """Add a piece. The last one hands the batch in; a piece sent again after that changes nothing."""
    with alone_with(upload.batch) as is_open:
        if not is_open:
            return
        file, size = _file_of(upload), upload.size or 0
        if file is None:
            raise Refused(_("The upload's file is gone from the server. Begin the upload again."))
        if offset != offset_of(upload):
            message = _("The piece starts at byte %(given)d, but %(offset)d have arrived. Go on from there.")
            raise Refused(message % {"given": offset, "offset": offset_of(upload)})
        _write(file, blocks, size)
        if offset_of(upload) == size:
            _verify(upload, file)
            tasks.submit_and_check(upload.batch, actor)


def _file_of(upload: Submission) -> Path | None:
    return next((path for path in upload_folder(upload.batch).rglob("*") if path.is_file()), None)


def _write(file: Path, blocks: Iterable[bytes], size: int) -> None:
    try:
        with file.open("ab") as stream:
            start = stream.tell()
            for block in blocks:
                if stream.tell() + len(block) > size:
                    stream.truncate(start)
                    message = _("The piece goes beyond the announced size of %(size)d bytes, and is dropped.")
                    raise Refused(message % {"size": size})
                stream.write(block)
            stream.flush()
            os.fsync(stream.fileno())
    except OSError as error:
        message = _("The piece was not saved in full (%(reason)s). Ask for the offset, and go on from there.")
        raise Refused(message % {"reason": error.strerror or error}) from error


def _verify(upload: Submission, file: Path) -> None:
    with file.open("rb") as stream:
        found = digest_stream(stream)["sha256"]
    if found != upload.sha256:
        os.truncate(file, 0)
        message = _("%(name)s has the SHA-256 %(found)s, not %(announced)s. Send it again from byte 0.")
        raise Refused(message % {"name": file.name, "found": found, "announced": upload.sha256})
