"""An OCFL object's inventory: which bytes each version holds, and under which names."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from archives.core.store.errors import NotStored, StoreDamaged
from archives.core.store.layout import object_key, unescape_logical
from archives.core.store.storage import Storage

INVENTORY = "inventory.json"
ALGORITHMS = ("sha256", "sha512")
"""The two that OCFL allows for addressing content. Under SHA-512, SHA-256 is kept as fixity."""


@dataclass(frozen=True, slots=True)
class StoredFile:
    sha256: str
    size: int
    """0 for a file that has gone missing."""
    content_path: str
    """Relative to the object's folder."""


@dataclass
class Inventory:
    id: str
    algorithm: str
    manifest: dict[str, list[str]]
    versions: dict[str, dict[str, Any]]
    fixity: dict[str, dict[str, list[str]]]

    @classmethod
    def parse(cls, data: bytes) -> "Inventory":
        try:
            raw = json.loads(data)
            parsed = cls(
                raw["id"], raw["digestAlgorithm"], raw["manifest"], raw["versions"], raw.get("fixity", {})
            )
            sound = parsed.algorithm in ALGORITHMS and raw["head"] == f"v{parsed.head}"
        except (ValueError, KeyError, TypeError) as error:
            raise StoreDamaged(f"unreadable inventory: {error!r}") from error
        if not sound:
            raise StoreDamaged(f"the inventory of {parsed.id} contradicts itself")
        return parsed

    @property
    def head(self) -> int:
        return len(self.versions)

    @property
    def sidecar_name(self) -> str:
        return f"{INVENTORY}.{self.algorithm}"

    def sidecar(self, serialised: bytes) -> bytes:
        return f"{hashlib.new(self.algorithm, serialised).hexdigest()} {INVENTORY}\n".encode()

    def serialise(self) -> bytes:
        raw = {
            "id": self.id,
            "type": "https://ocfl.io/1.1/spec/#inventory",
            "digestAlgorithm": self.algorithm,
            "head": f"v{self.head}",
            "manifest": self.manifest,
            "versions": self.versions,
        } | ({"fixity": self.fixity} if self.fixity else {})
        # A name that is no valid Unicode becomes JSON's own \udXXX escape.
        return json.dumps(raw, ensure_ascii=False).encode(errors="backslashreplace") + b"\n"

    def state(self, version: int | None = None) -> dict[str, str]:
        """The digest of each logical path in a version; by default in the newest."""
        block = self.versions.get(f"v{self.head if version is None else version}")
        if block is None:
            raise NotStored(f"{self.id} has no version {version}")
        try:
            return {unescape_logical(p): digest for digest, paths in block["state"].items() for p in paths}
        except (KeyError, TypeError, AttributeError) as error:
            raise StoreDamaged(f"the inventory of {self.id} has an unreadable version") from error

    def content_path(self, digest: str) -> str:
        if digest not in self.manifest:
            raise StoreDamaged(f"the inventory of {self.id} has no file for {digest}")
        return self.manifest[digest][0]

    def digests(self, algorithm: str) -> dict[str, str]:
        """The recorded digest of each content path."""
        block = self.manifest if algorithm == self.algorithm else self.fixity.get(algorithm, {})
        return {path: digest for digest, paths in block.items() for path in paths}


def read_verified(storage: Storage, object_id: str) -> tuple[Inventory, bytes] | None:
    """An inventory that may be built on: new versions must not lend their digest to damage."""
    key = object_key(object_id)
    data = storage.read(f"{key}/{INVENTORY}")
    if data is None:
        return None
    inventory = Inventory.parse(data)
    # The version's own sidecar never changes, so it also suits an object that is being published.
    if storage.read(f"{key}/v{inventory.head}/{inventory.sidecar_name}") != inventory.sidecar(data):
        raise StoreDamaged(f"the inventory of {object_id} differs from its digest")
    return inventory, data
