"""Getting files onto the disk, and off it, in ways that survive a crash."""

import ctypes
import os
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def sync_paths(paths: Iterable[Path]) -> None:
    """Flush each file or folder that exists."""
    for path in paths:
        try:
            descriptor = os.open(path, os.O_RDONLY)
        except FileNotFoundError:
            continue
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def sync_file_system(folder: Path) -> None:
    """Flush the whole file system: for thousands of files, far cheaper than flushing each."""
    syncfs = getattr(ctypes.CDLL(None, use_errno=True), "syncfs", None)
    if syncfs is None:
        os.sync()
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        if syncfs(descriptor) != 0:
            code = ctypes.get_errno()
            raise OSError(code, os.strerror(code), str(folder))
    finally:
        os.close(descriptor)


def write_durably(path: Path, data: bytes, mode: int = 0o666) -> None:
    """Afterwards the file holds `data`; after a crash, either that or what it held before."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.touch(mode)
        draft.write_bytes(data)
        sync_paths([draft])
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_paths([path.parent])


def exchange(one: Path, other: Path) -> bool:
    """Swap two names in one step. False where the system cannot, as with a mount point."""
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    here, swap = -100, 2  # AT_FDCWD, RENAME_EXCHANGE
    return renameat2 is not None and renameat2(here, bytes(one), here, bytes(other), swap) == 0


def forget_cached(path: Path) -> None:
    """Have the next read of a flushed file come from the disk, where the system allows that."""
    if hasattr(os, "posix_fadvise"):
        with suppress(OSError), path.open("rb") as stream:
            os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def remove_tree(folder: Path) -> None:
    """Remove a folder that may be absent, or that another process is removing too."""

    def unless_gone(_function: object, _path: str, failure: tuple) -> None:
        if not isinstance(failure[1], FileNotFoundError):
            raise failure[1]

    shutil.rmtree(folder, onerror=unless_gone)
