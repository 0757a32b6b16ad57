"""The seam between the store and what holds its bytes. A key is a `/`-separated path below the root."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Protocol

from archives.core.store.durability import forget_cached, remove_tree, sync_file_system, sync_paths
from infopack.sources import FileSource, Source

FEW_OBJECTS = 8
"""Up to here, flushing path by path beats flushing a file system that others write to as well."""


class Storage(Protocol):
    address: str

    def read(self, key: str) -> bytes | None:
        """A small file's bytes, or `None` if it is absent."""

    def source(self, key: str) -> Source: ...

    def size(self, key: str) -> int | None: ...

    def exists(self, key: str) -> bool:
        """Whether there is a file or a folder."""

    def children(self, key: str) -> tuple[list[str], list[str]]:
        """The sorted names of the folders and of the files directly in a folder (`""` is the root)."""

    def walk(self, key: str) -> Iterator[str]:
        """Every file below a folder, relative to that folder."""

    def move_in(self, local: Path, key: str) -> None:
        """Take over a local file (replacing any other) or a local folder (where there is none)."""

    def move_out(self, key: str, local: Path) -> None:
        """Hand a file or folder, if it exists, over to a local path. No empty folder stays behind."""

    def remove(self, key: str) -> None:
        """Delete a file or folder, if it exists; not in one step. No empty folder stays behind."""

    def flush_content(self, keys: Collection[str]) -> None:
        """Make all files in these folders durable, and have the next read come from the medium."""

    def sync(self, keys: Collection[str]) -> None:
        """Make the moves into, within and out of these folders durable."""


class FolderStorage:
    """A folder on the file system of the work folder, so that every move is one rename."""

    def __init__(self, root: Path) -> None:
        self.root, self.address = root, str(root)

    def read(self, key: str) -> bytes | None:
        try:
            return (self.root / key).read_bytes()
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None

    def source(self, key: str) -> Source:
        return FileSource(f"{self.root}/{key}")

    def size(self, key: str) -> int | None:
        try:
            return (self.root / key).stat().st_size
        except (FileNotFoundError, NotADirectoryError):
            return None

    def exists(self, key: str) -> bool:
        return os.path.lexists(f"{self.root}/{key}")

    def children(self, key: str) -> tuple[list[str], list[str]]:
        folders: list[str] = []
        files: list[str] = []
        try:
            with os.scandir(f"{self.root}/{key}") as entries:
                for entry in entries:
                    (folders if entry.is_dir(follow_symlinks=False) else files).append(entry.name)
        except (FileNotFoundError, NotADirectoryError):
            pass
        return sorted(folders), sorted(files)

    def walk(self, key: str) -> Iterator[str]:
        folders, files = self.children(key)
        yield from files
        for folder in folders:
            yield from (f"{folder}/{path}" for path in self.walk(f"{key}/{folder}"))

    def move_in(self, local: Path, key: str) -> None:
        target = self.root / key
        for last_try in (False, False, True):
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                local.replace(target)
                return
            except FileNotFoundError:  # another change may just have pruned the empty folder
                if last_try:
                    raise

    def move_out(self, key: str, local: Path) -> None:
        if self.exists(key):
            local.parent.mkdir(parents=True, exist_ok=True)
            (self.root / key).replace(local)
        self._prune(key)

    def remove(self, key: str) -> None:
        path = self.root / key
        remove_tree(path) if path.is_dir() and not path.is_symlink() else path.unlink(missing_ok=True)
        self._prune(key)

    def _prune(self, key: str) -> None:
        for parent in Path(key).parents[:-1]:
            try:
                (self.root / parent).rmdir()
            except FileNotFoundError:
                continue
            except OSError:
                break

    def flush_content(self, keys: Collection[str]) -> None:
        paths = [path for key in keys for path in (self.root / key).rglob("*")]
        if len(keys) <= FEW_OBJECTS:
            sync_paths(paths)
        self.sync(keys)
        for path in paths:
            forget_cached(path)

    def sync(self, keys: Collection[str]) -> None:
        if len(keys) > FEW_OBJECTS:
            sync_file_system(self.root)
        else:
            sync_paths({self.root / path for key in keys for path in (Path(key), *Path(key).parents)})
