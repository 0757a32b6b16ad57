"""Files on their way in from a user or out to one, on a disk that may fill up."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from django.utils.translation import gettext as _

from archives.core.refusals import Refused


@contextmanager
def writing_whole(path: Path) -> Iterator[BinaryIO]:
    """For a command's output file. It gets all that is written to the stream, or stays as it was."""
    is_device = path.exists() and not path.is_file()  # such as a pipe, which cannot be replaced
    target = path if is_device else path.resolve()
    draft = target if is_device else target.with_name(f".{uuid4().hex}.part")
    try:
        with draft.open("wb") as stream:
            if target.is_file():
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            if not is_device:
                os.fsync(stream.fileno())
                draft.replace(target)
    except OSError as error:
        if error.filename not in (None, str(draft)):
            raise
        message = _(
            "%(path)s could not be written (%(reason)s), and is as it was. Make room, or name another place."
        )
        raise Refused(message % {"path": path, "reason": _reason(error)}) from error
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)


@contextmanager
def saving_upload(name: str) -> Iterator[None]:
    """Turns a failure of the disk into a refusal. The caller removes what it had written."""
    try:
        yield
    except OSError as error:
        message = _("“%(name)s” could not be saved (%(reason)s). Tell the administrator, then send it again.")
        raise Refused(message % {"name": name, "reason": _reason(error)}) from error


def _reason(error: OSError) -> str:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    return _("the disk is full") if is_full else error.strerror or str(error)
