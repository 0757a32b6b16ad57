"""A place is a folder, or `s3://bucket/prefix`, that has a storage root named `store` in it."""

import errno
import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from archives.core.store.bucket_storage import SCHEME, BucketStorage
from archives.core.store.durability import remove_tree
from archives.core.store.root import Store
from archives.core.store.storage import FolderStorage, Storage

# What a freshly formatted or once-opened disk holds.
_LITTER = {"lost+found", "System Volume Information", "$RECYCLE.BIN", "Thumbs.db", "desktop.ini"}


def is_bucket(address: str) -> bool:
    return address.startswith(SCHEME)


def normal_address(typed: str) -> str:
    typed = typed.strip()
    if typed.lower().startswith(SCHEME):
        return SCHEME + "/".join(filter(None, typed[len(SCHEME) :].split("/")))
    return str(Path(typed).expanduser().resolve())


def storage_at(address: str) -> Storage:
    return BucketStorage(address) if is_bucket(address) else FolderStorage(Path(address))


def overlap(one: str, other: str) -> bool:
    return Path(one).is_relative_to(other) or Path(other).is_relative_to(one)


def mount_point_of(address: str) -> str:
    """Empty for a bucket."""
    folders = () if is_bucket(address) else (Path(address), *Path(address).parents)
    return next((str(folder) for folder in folders if os.path.ismount(folder)), "")


class DiskGone(OSError):
    """A place's folder is not the one in which the work began."""


class _GuardedFolder(FolderStorage):
    def __init__(self, root: Path, guard: Callable[[], None]) -> None:
        super().__init__(root)
        self._guard = guard

    def move_in(self, local: Path, key: str) -> None:
        self._guard()
        super().move_in(local, key)

    def sync(self, keys: Collection[str]) -> None:
        self._guard()
        super().sync(keys)


class Place:
    """`local_work` is where files are prepared for a bucket; a folder has a work folder of its own."""

    def __init__(self, address: str, local_work: Path) -> None:
        self.address = address
        work = local_work if is_bucket(address) else Path(address, "work")
        self._pin: tuple[int, int] | None = None
        self.store = Store(self._storage(f"{address}/store"), work)
        self.files = self._storage(address)
        self.put = Store(self.files, work).put

    def _storage(self, address: str) -> Storage:
        return storage_at(address) if is_bucket(address) else _GuardedFolder(Path(address), self._require_pin)

    def _identity(self) -> tuple[int, int] | None:
        with suppress(OSError):
            found = Path(self.address).stat()
            return found.st_dev, found.st_ino
        return None

    def _require_pin(self) -> None:
        if self._pin and self._pin != self._identity():
            raise DiskGone(errno.ENODEV, os.strerror(errno.ENODEV), self.address)

    @contextmanager
    def pinned(self) -> Iterator[None]:
        """If the disk is unmounted meanwhile, raise `DiskGone` and leave nothing under its mount point."""
        self._pin, mount_point = (
            None if is_bucket(self.address) else self._identity(),
            mount_point_of(self.address),
        )
        try:
            yield
        except Exception:
            self._require_pin()  # the cause of whatever else has failed
            raise
        finally:
            if self._pin and self._pin != self._identity():
                self._clear_drafts(Path(mount_point))
            self._pin = None

    def _clear_drafts(self, mount_point: Path) -> None:
        work = Path(self.address, "work")
        with suppress(OSError):  # at the first folder that holds anything else
            remove_tree(work)
            for folder in work.parents:
                if mount_point not in folder.parents:
                    break
                folder.rmdir()

    def is_blank(self) -> bool:
        folders, files = self.files.children("")
        if "work" in folders and all(name.endswith(".part") for name in self.files.walk("work")):
            folders.remove("work")  # all that a first `put` left when it was cut off
        return all(name in _LITTER or name.startswith(".") for name in (*folders, *files))

    def create(self) -> None:
        if not is_bucket(self.address):
            Path(self.address).mkdir(mode=0o700, parents=True, exist_ok=True)
