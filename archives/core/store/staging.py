"""Writing an object's next version into a folder outside the storage root."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

from archives.core.store.errors import ContentChanged, NotStored, StoreDamaged, StoreError
from archives.core.store.inventory import INVENTORY, Inventory, StoredFile
from archives.core.store.layout import (
    OBJECT_DECLARATION,
    OBJECT_DECLARATION_TEXT,
    ContentNames,
    escape_logical,
    object_key,
)
from archives.core.store.storage import Storage
from infopack.digests import Hasher
from infopack.sources import BytesSource, Source


@dataclass(frozen=True)
class StagedVersion:
    object_id: str
    version: int
    files: dict[str, StoredFile]
    """Every file of the version, those carried over included."""


def stored_files(
    storage: Storage, inventory: Inventory, version: int | None = None, sizes: Mapping[str, int] = {}
) -> dict[str, StoredFile]:
    key, sha256 = object_key(inventory.id), inventory.digests("sha256")
    files = {}
    for logical_path, digest in inventory.state(version).items():
        path = inventory.content_path(digest)
        size = sizes[path] if path in sizes else storage.size(f"{key}/{path}") or 0
        files[logical_path] = StoredFile(sha256[path], size, path)
    return files


def readdressed(storage: Storage, inventory: Inventory, algorithm: str) -> Inventory:
    """The same inventory under another algorithm. The old one verifies each file, and stays as fixity."""
    key, old = object_key(inventory.id), inventory.algorithm
    renamed = {}
    for digest in inventory.manifest:
        path = inventory.content_path(digest)
        try:
            with storage.source(f"{key}/{path}").open() as stream:
                digests = Hasher([old, algorithm]).read(stream)
        except FileNotFoundError as error:
            raise StoreDamaged(f"{path} of {inventory.id} is missing") from error
        if digests[old] != digest:
            raise StoreDamaged(f"{path} of {inventory.id} differs from its digest")
        renamed[digest] = digests[algorithm]

    def rename(block: dict[str, list[str]]) -> dict[str, list[str]]:
        return {renamed[digest]: paths for digest, paths in block.items()}

    versions = {name: block | {"state": rename(block["state"])} for name, block in inventory.versions.items()}
    return Inventory(inventory.id, algorithm, rename(inventory.manifest), versions, {old: inventory.manifest})


class VersionWriter:
    """Extends an inventory by one version, laid out in `folder` as it will lie in the object's folder."""

    def __init__(self, storage: Storage, inventory: Inventory, folder: Path) -> None:
        self.storage, self.inventory, self.folder = storage, inventory, folder
        self.version = inventory.head + 1
        self._state = inventory.state() if inventory.head else {}
        self._names = ContentNames()
        self._sizes: dict[str, int] = {}
        self._content = folder / f"v{self.version}" / "content"
        self._folders: set[Path] = set()
        folder.mkdir()
        self._content.parent.mkdir()

    def remove(self, logical_path: str) -> None:
        if self._state.pop(logical_path, None) is None:
            raise NotStored(f"{self.inventory.id} has no file {logical_path}")

    def add(self, logical_path: str, content: Source | bytes, expected_sha256: str | None) -> None:
        inventory, name = self.inventory, self._names.assign(logical_path)
        target = self._content / name
        if target.parent not in self._folders:
            target.parent.mkdir(parents=True, exist_ok=True)
            self._folders.add(target.parent)
        source = BytesSource(content) if isinstance(content, bytes) else content
        with source.open() as stream, target.open("xb") as copy:
            hasher = Hasher({"sha256", inventory.algorithm, *inventory.fixity})
            digests, size = hasher.read(stream, copy.write), hasher.size
        if expected_sha256 is not None and digests["sha256"] != expected_sha256.lower():
            raise ContentChanged(logical_path, expected_sha256, digests["sha256"])
        digest = self._state[logical_path] = digests[inventory.algorithm]
        if digest in inventory.manifest:
            self._drop_duplicate(target)
            return
        path = f"v{self.version}/content/{name}"
        inventory.manifest[digest] = [path]
        self._sizes[path] = size
        for algorithm in digests.keys() - {inventory.algorithm}:
            inventory.fixity.setdefault(algorithm, {}).setdefault(digests[algorithm], []).append(path)

    def close(self, message: str, user: str) -> tuple[StagedVersion, bytes]:
        """Write the inventories. Returns the version and the inventory's bytes."""
        self._refuse_file_as_folder()
        state: dict[str, list[str]] = {}
        for logical_path, digest in self._state.items():
            state.setdefault(digest, []).append(escape_logical(logical_path))
        self.inventory.versions[f"v{self.version}"] = {
            "created": datetime.now(UTC).isoformat(),
            "message": message,
            "user": {"name": user, "address": f"urn:lantai:user:{quote(user, safe='')}"},
            "state": state,
        }
        data = self.inventory.serialise()
        sidecar = self.inventory.sidecar(data)
        for folder in (self._content.parent, self.folder):
            (folder / INVENTORY).write_bytes(data)
            (folder / self.inventory.sidecar_name).write_bytes(sidecar)
        if self.version == 1:
            (self.folder / OBJECT_DECLARATION).write_bytes(OBJECT_DECLARATION_TEXT)
        files = stored_files(self.storage, self.inventory, sizes=self._sizes)
        return StagedVersion(self.inventory.id, self.version, files), data

    def _drop_duplicate(self, target: Path) -> None:
        target.unlink()
        for folder in target.parents:
            if folder == self._content.parent or any(folder.iterdir()):
                break
            folder.rmdir()
            self._folders.discard(folder)

    def _refuse_file_as_folder(self) -> None:
        for path in self._state:
            folder = path
            while folder := folder.rpartition("/")[0]:
                if folder in self._state:
                    raise StoreError(f"{folder} cannot be both a file and the folder of {path}")
