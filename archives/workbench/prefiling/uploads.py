"""Examining uploaded files before anything of them is kept."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NoReturn
from uuid import uuid4

from django.conf import settings
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.models import User
from archives.core.outside_files import saving_upload
from archives.core.refusals import Refused
from archives.records.allowed_formats import allowed_for
from archives.workbench.prefiling import events
from archives.workbench.prefiling.components import Slot
from archives.workbench.prefiling.models import Document
from infopack.checks.loose import examine_file
from infopack.containers import safe_file_name
from infopack.describing import bears_marking
from infopack.formats import extract_text
from infopack.limits import MIB, Limits
from infopack.model import PackageFile
from infopack.sources import FileSource
from infopack.workers import Failure, Task, run_in_order

Upload = tuple[str, Iterable[bytes]]  # a file's name and its content
_TEXT_READ = 100_000


def refuse_classified(document: Document, actor: User) -> NoReturn:
    events.CLASSIFIED_REFUSED.write(actor, fonds=document.fonds, subject=document.object_id, failed=True)
    raise Refused(
        _(
            "This is marked as classified, and nothing of it was saved. Lantai keeps unclassified records "
            "only. Handle it under your office's secrecy rules, and delete whatever you entered of it before."
        )
    )


@contextmanager
def received(
    document: Document, slot: Slot, uploads: Sequence[Upload], actor: User
) -> Iterator[list[tuple[Path, PackageFile, str]]]:
    """Each upload on disk, with its facts and its text. Whatever is not moved away meanwhile is removed."""
    scratch = settings.LANTAI_HOME / "work" / f"prefiling-{uuid4().hex}"
    scratch.mkdir(parents=True)
    try:
        files = []
        for number, (name, chunks) in enumerate(uploads):
            with saving_upload(name), (path := scratch / str(number)).open("wb") as stream:
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
            files.append((path, *_examine(document, slot, path, safe_file_name(name), actor)))
        yield files
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _examine(document: Document, slot: Slot, path: Path, name: str, actor: User) -> tuple[PackageFile, str]:
    limits, allowed = Limits(), list(slot.formats) or allowed_for(document.fonds, slot.role)
    seconds = limits.seconds + path.stat().st_size / MIB
    tasks = [
        Task(examine_file, (str(path), name, allowed, settings.LANTAI_CLAMD, vault.trust_roots()), seconds),
        Task(partial(extract_text, limit=_TEXT_READ), (FileSource(str(path)), name), seconds),
    ]
    examined, text = run_in_order(tasks, jobs=1, memory_bytes=limits.memory_bytes)
    if isinstance(examined, Failure) or isinstance(text, Failure):
        raise Refused(_("%(name)s could not be read. Save it again in a common format.") % {"name": name})
    if bears_marking(text) or bears_marking(name):
        refuse_classified(document, actor)
    if examined.errors:
        raise Refused(f"{name}: {examined.errors[0].in_language(get_language())}")
    return examined.file, text
