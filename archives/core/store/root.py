"""The storage root: reading objects, and starting changes to them."""

import re
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from archives.core.store.change import JOURNAL, Change
from archives.core.store.durability import remove_tree, write_durably
from archives.core.store.errors import NotStored, StoreDamaged
from archives.core.store.inventory import INVENTORY, Inventory, StoredFile
from archives.core.store.layout import ROOT_DECLARATION, TUPLES, id_in_key, object_key, root_files
from archives.core.store.staging import stored_files
from archives.core.store.storage import FolderStorage, Storage
from infopack.sources import Source

ALGORITHM_FILE = "digest-algorithm.txt"
"""Names the algorithm for new objects once it is no longer SHA-256."""
_CHANGE_ID = re.compile(r"[0-9a-f]{32}")


class Store:
    """`work` holds changes in progress: outside `root`, but on the same file system."""

    def __init__(self, root: Path | Storage, work: Path) -> None:
        self.storage: Storage = FolderStorage(root) if isinstance(root, Path) else root
        self._work = work

    @property
    def work(self) -> Path:
        """A migration leaves the root a link to another file system; the work folder follows it there."""
        if isinstance(self.storage, FolderStorage) and self.storage.root.is_symlink():
            return self.storage.root.resolve().with_name(self._work.name)
        return self._work

    def initialise(self) -> None:
        """Make the storage root if there is none. Safe to repeat."""
        self.work.mkdir(parents=True, exist_ok=True)
        if not self.storage.exists(ROOT_DECLARATION):
            for key, data in root_files().items():
                self.put(key, data)

    def put(self, key: str, data: bytes) -> None:
        """Write one small file outside of any change: the root's own files, and repairs."""
        self.work.mkdir(parents=True, exist_ok=True)
        write_durably(draft := self.work / f"{uuid.uuid4().hex}.part", data)
        self.storage.move_in(draft, key)
        self.storage.sync([key.rpartition("/")[0]])

    @property
    def algorithm(self) -> str:
        return (self.storage.read(ALGORITHM_FILE) or b"sha256").decode().strip()

    def begin(self) -> Change:
        folder = self.work / uuid.uuid4().hex
        (folder / "staged").mkdir(parents=True)
        return Change(self.storage, folder, self.algorithm)

    def change(self, change_id: str) -> Change:
        """The change that another process began."""
        if not _CHANGE_ID.fullmatch(change_id):
            raise NotStored(f"{change_id!r} is not the id of a change")
        work = self._work if (self._work / change_id).exists() else self.work
        return Change(self.storage, work / change_id, self.algorithm)

    def unfinished(self) -> list[Change]:
        """Changes that started publishing and were neither finished nor undone, the oldest first."""
        changes = (self.change(folder.name) for folder in self._change_folders())
        started = [(journal.started_ns, change.id) for change in changes if (journal := change.journal())]
        return [self.change(change_id) for _, change_id in sorted(started)]

    def sweep(self, older_than: timedelta = timedelta(days=1)) -> int:
        """Discard, and count, changes that never started publishing and have lain idle this long."""
        cutoff, swept = time.time() - older_than.total_seconds(), 0
        for folder in self._change_folders():
            try:
                touched = max(path.stat().st_mtime for path in (folder, *folder.iterdir()))
                if touched > cutoff or (folder / JOURNAL).exists():
                    continue
                # One rename, so that nobody can publish what is half removed.
                folder.rename(folder.with_suffix(".swept"))
            except FileNotFoundError:
                continue
            swept += 1
        for folder in self._in_work("*.swept"):
            remove_tree(folder)
        for draft in self._in_work("*.part"):
            with suppress(FileNotFoundError):
                if draft.lstat().st_ctime <= cutoff:
                    remove_tree(draft) if draft.is_dir() else draft.unlink()
        return swept

    def head(self, object_id: str) -> int:
        """The newest version's number; 0 if there is no such object."""
        try:
            return self.inventory(object_id).head
        except NotStored:
            return 0

    def inventory(self, object_id: str) -> Inventory:
        data = self.storage.read(f"{object_key(object_id)}/{INVENTORY}")
        if data is None:
            raise NotStored(f"there is no object {object_id}")
        return Inventory.parse(data)

    def files(self, object_id: str, version: int | None = None) -> dict[str, StoredFile]:
        return stored_files(self.storage, self.inventory(object_id), version)

    def source(self, object_id: str, logical_path: str, version: int | None = None) -> Source:
        inventory = self.inventory(object_id)
        digest = inventory.state(version).get(logical_path)
        if digest is None:
            raise NotStored(f"{object_id} has no file {logical_path}")
        return self.content(object_id, inventory.content_path(digest))

    def content(self, object_id: str, content_path: str) -> Source:
        """A file by its `StoredFile.content_path`, without reading the inventory."""
        return self.storage.source(f"{object_key(object_id)}/{content_path}")

    def read(self, object_id: str, logical_path: str, version: int | None = None) -> bytes:
        with self.source(object_id, logical_path, version).open() as stream:
            return stream.read()

    def object_ids(self, prefix: str = "") -> Iterator[str]:
        """In the order of their folders, which is stable but means nothing."""
        for key in self.object_keys():
            object_id = self.id_at(key)
            if object_id is not None and object_id.startswith(prefix):
                yield object_id

    def object_keys(self, below: str = "", depth: int = TUPLES) -> Iterator[str]:
        """The folders that lie where objects do."""
        for name in self.storage.children(below)[0]:
            if depth == 0:
                yield below + name
            elif below or name != "extensions":
                yield from self.object_keys(f"{below}{name}/", depth - 1)

    def id_at(self, key: str) -> str | None:
        """The id of the object that belongs in a folder, if any does."""
        if object_id := id_in_key(key):
            return object_id
        try:
            object_id = Inventory.parse(self.storage.read(f"{key}/{INVENTORY}") or b"").id
        except StoreDamaged:
            return None
        return object_id if object_key(object_id) == key else None

    def _change_folders(self) -> list[Path]:
        return [path for path in self._in_work("*") if _CHANGE_ID.fullmatch(path.name)]

    def _in_work(self, pattern: str) -> list[Path]:
        return [path for work in {self._work, self.work} for path in work.glob(pattern)]
