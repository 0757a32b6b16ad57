"""What was made from a record's files for its readers: a folder a record, which goes when the record does."""

import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.models import Record

KEPT_FOR = timedelta(days=7)
SITTING = timedelta(minutes=30)
MOST_BYTES = 2 << 30


def _root() -> Path:
    return Path(settings.LANTAI_HOME, "cache", "reading")


def path_of(record: Record, name: str) -> Path:
    return _root() / str(record.uuid) / name


def cached(record: Record, name: str, make: Callable[[Path], object]) -> Path:
    """`make` writes the file, once however many ask at the same time. It may use the folder for drafts."""
    path = path_of(record, name)
    if path.exists():
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        lock = path.with_name(f".{name}.lock")
        with lock.open("w") as held, tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
            fcntl.flock(held, fcntl.LOCK_EX)
            if not path.exists():
                make(draft := Path(folder, name))
                draft.replace(path)
            lock.unlink(missing_ok=True)
    finally:
        if not Record.objects.kept().filter(pk=record.pk).exists():  # destroyed meanwhile
            _remove([record])
            raise Refused(_("%(code)s has been destroyed.") % {"code": record.code})
    return path


def once_a_sitting(name: str, act: Callable[[], object]) -> None:
    """Call `act` unless it was called, and succeeded, under this name within the last half hour."""
    path = _root() / "sittings" / name
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    with path.open("a") as mark:
        fcntl.flock(mark, fcntl.LOCK_EX)
        status = os.fstat(mark.fileno())
        if not status.st_size or abs(time.time() - status.st_mtime) > SITTING.total_seconds():
            act()
            mark.write(".")


def forget(records: list[Record]) -> None:
    """Again after the commit, since until then others still see the records and may draw them."""
    _remove(records)
    transaction.on_commit(lambda: _remove(records))


def _remove(records: Iterable[Record]) -> None:
    for record in records:
        shutil.rmtree(_root() / str(record.uuid), ignore_errors=True)


def prune() -> int:
    """Remove what is old, and the oldest pages beyond the size limit. Certified copies stay their week."""
    found = []
    for path in _root().glob("*/*"):
        with suppress(FileNotFoundError):
            found.append((path.stat().st_mtime, path.stat().st_size, path))
    oldest, total, removed = time.time() - KEPT_FOR.total_seconds(), 0, 0
    for made, size, path in sorted(found, reverse=True):
        total += size
        if made < oldest or (total > MOST_BYTES and not path.name.startswith((".", "certified-"))):
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)
            removed += 1
    return removed
