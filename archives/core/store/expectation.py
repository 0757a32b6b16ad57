"""Which files an object's folder should hold, judged from inventories that match their own digests."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from archives.core.store.errors import StoreDamaged
from archives.core.store.inventory import ALGORITHMS, INVENTORY, Inventory
from archives.core.store.layout import OBJECT_DECLARATION, OBJECT_DECLARATION_TEXT, object_key
from archives.core.store.storage import Storage


class ExpectedFile(NamedTuple):
    algorithm: str
    digest: str
    """Empty where no sound inventory tells it; such a file can only be reported."""
    data: bytes | None = None
    """The bytes themselves, for the files that OCFL adds."""

    @classmethod
    def holding(cls, data: bytes) -> "ExpectedFile":
        return cls("sha256", hashlib.sha256(data).hexdigest(), data)


@dataclass(frozen=True)
class SoundInventory:
    key: str
    inventory: Inventory
    data: bytes

    @property
    def mark(self) -> str:
        """Tells this version of this object from every other."""
        return hashlib.sha256(self.data).hexdigest()

    def continues(self, earlier: "SoundInventory") -> bool:
        """Whether this is the same object at the same or a later version, and not a replacement."""
        ours = self.inventory.versions
        return all(
            name in ours and ours[name].get("created") == version.get("created")
            for name, version in earlier.inventory.versions.items()
        )

    def sha256_of(self, logical_path: str) -> str | None:
        digest = self.inventory.state().get(logical_path)
        if digest is None or self.inventory.algorithm == "sha256":
            return digest
        return self.inventory.digests("sha256").get(self.inventory.content_path(digest))


def sound_inventory(storage: Storage, key: str, version: int | None = None) -> SoundInventory | None:
    """The inventory of a version, by default the newest. The head's is kept twice, and either copy serves."""
    if version is not None:
        return next(_sound(storage, key, [f"v{version}/", ""], version), None)
    newest = next(_sound(storage, key, [""], None), None)
    if newest and not storage.exists(f"{key}/v{newest.inventory.head + 1}"):
        return newest
    numbers = [int(name[1:]) for name in storage.children(key)[0] if name[0] == "v" and name[1:].isdecimal()]
    for number in sorted(numbers, reverse=True):
        if newest and number <= newest.inventory.head:
            break
        if found := sound_inventory(storage, key, number):
            return found
    return newest


def _sound(storage: Storage, key: str, folders: list[str], version: int | None) -> Iterator[SoundInventory]:
    for folder in folders:
        if (data := storage.read(f"{key}/{folder}{INVENTORY}")) is None:
            continue
        try:
            inventory = Inventory.parse(data)
        except StoreDamaged:
            continue
        sidecar = inventory.sidecar(data)
        if (
            version in (None, inventory.head)
            and any(storage.read(f"{key}/{f}{inventory.sidecar_name}") == sidecar for f in folders)
            and object_key(inventory.id) == key
        ):
            yield SoundInventory(key, inventory, data)


def expected_files(head: SoundInventory, storages: Sequence[Storage]) -> dict[str, ExpectedFile]:
    """By path within the object, in an order that is safe to write: the root inventory comes last."""
    inventory = head.inventory
    files = {
        path: ExpectedFile(inventory.algorithm, digest)
        for path, digest in inventory.digests(inventory.algorithm).items()
    }
    if any(not path.startswith("v") or ".." in path.split("/") for path in files):
        raise StoreDamaged(f"the inventory of {inventory.id} names a file outside the object")
    for version in range(1, inventory.head):
        found = (sound_inventory(storage, head.key, version) for storage in storages)
        if earlier := next((sound for sound in found if sound and head.continues(sound)), None):
            files |= _inventory_files(f"v{version}/", earlier)
            continue
        sidecars = (f"v{version}/{INVENTORY}.{algorithm}" for algorithm in ALGORITHMS)
        present = [path for path in sidecars if storages[0].exists(f"{head.key}/{path}")]
        files |= dict.fromkeys([f"v{version}/{INVENTORY}", *present], ExpectedFile("sha256", ""))
    files[OBJECT_DECLARATION] = ExpectedFile.holding(OBJECT_DECLARATION_TEXT)
    return files | _inventory_files(f"v{inventory.head}/", head) | _inventory_files("", head)


def _inventory_files(folder: str, sound: SoundInventory) -> dict[str, ExpectedFile]:
    return {
        f"{folder}{INVENTORY}": ExpectedFile.holding(sound.data),
        f"{folder}{sound.inventory.sidecar_name}": ExpectedFile.holding(sound.inventory.sidecar(sound.data)),
    }
