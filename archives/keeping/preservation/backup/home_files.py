"""What the apps keep in LANTAI_HOME beside the store: pre-filing files, letters, trust roots and the like.

A set holds each once, named by its SHA-256, so that a later backup copies only what is new.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings

from archives.core import vault
from archives.core.store.copying import fetch_into
from archives.core.store.durability import sync_file_system
from archives.keeping.preservation.backup.sets import BackupSet, HomeFile, sha256_of
from infopack.sources import FileSource

RESTORE_MARKER = "restore-in-progress"
_BACKED_UP_OTHERWISE = ("store", "store-before-*", "keys", "lantai.sqlite3*")
_NOT_NEEDED = ("run", "work", "cache", "drills", "quarantine", "logs", "broker", "static", "scans")
_LEFT_OUT = (*_BACKED_UP_OTHERWISE, *_NOT_NEEDED, "lost+found", vault.ADDRESS_FILE, RESTORE_MARKER)


def _kept_files() -> Iterator[Path]:
    for top in sorted(settings.LANTAI_HOME.iterdir()):
        if not (top.name.startswith(".") or any(fnmatch(top.name, pattern) for pattern in _LEFT_OUT)):
            below = sorted(top.rglob("*")) if top.is_dir() else [top]
            yield from (path for path in below if path.is_file() and path.suffix != ".part")


@contextmanager
def holding_folder() -> Iterator[Path]:
    """Named so that the store's sweep clears it away after a crash."""
    (work := settings.LANTAI_HOME / "work").mkdir(exist_ok=True)
    with TemporaryDirectory(suffix=".part", dir=work) as folder:
        yield Path(folder)


def hold(folder: Path) -> dict[str, Path]:
    """In the writer's turn: a second name for each file, which outlasts its deletion during the backup."""
    held = {}
    for number, path in enumerate(_kept_files()):
        name = path.relative_to(settings.LANTAI_HOME).as_posix()
        try:
            (folder / str(number)).hardlink_to(path.resolve())
            held[name] = folder / str(number)
        except OSError:
            held[name] = path  # on another file system, or one without links
    return held


def copy_out(held: dict[str, Path], target: BackupSet, *, quick: bool) -> list[HomeFile]:
    listed, written = [], []
    for name, path in held.items():
        if not (sha256 := sha256_of(FileSource(str(path)))):
            continue
        file = HomeFile(os.fsencode(name), sha256, path.stat().st_mode & 0o777)
        listed.append(file)
        if target.files.exists(file.key) and (quick or target.sha256_of(file.key) == sha256):
            continue
        if not fetch_into(FileSource(str(path)), sha256, target.files, file.key, target.store):
            raise OSError(0, "the file changed while it was being copied", name)
        written.append(file)
    target.files.flush_content({file.key.rpartition("/")[0] for file in written})
    for file in written:
        if target.sha256_of(file.key) != file.sha256:
            target.files.remove(file.key)
            raise OSError(0, "what was read back differs from what was written", file.name)
    return listed


def copy_back(files: Iterable[HomeFile], source: BackupSet) -> list[str]:
    """Returns the names of the files that the set does not hold intact."""
    home, damaged = vault.place_at(str(settings.LANTAI_HOME)), []
    for file in files:
        inside = not (file.name.startswith("/") or ".." in file.name.split("/"))
        if inside and fetch_into(
            source.files.source(file.key), file.sha256, home.files, file.name, home.store
        ):
            (settings.LANTAI_HOME / file.name).chmod(file.mode & 0o777)
        else:
            damaged.append(file.name)
    sync_file_system(settings.LANTAI_HOME)
    return damaged
