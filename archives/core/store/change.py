"""New versions of any number of objects that enter the store together.

A change is a folder in the work area:

    staged/<hash of id>/       the next version, laid out as in the object's folder
    staged/<hash of id>.json   its plan, written once the version is whole
    journal.json               all plans; exists from before the first move until `finish` or `undo`
    displaced/<hash of id>/    objects that gave way to a replacement

`undo` works from the journal and from what it finds in the store, never from a note of progress, so it is
right wherever `publish`, or an earlier `undo`, was cut off.
"""

import hashlib
import os
import time
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import msgspec

from archives.core.store.durability import remove_tree, sync_file_system, sync_paths, write_durably
from archives.core.store.errors import NotStored, StoreConflict, StoreDamaged, StoreError
from archives.core.store.inventory import ALGORITHMS, INVENTORY, Inventory, read_verified
from archives.core.store.layout import id_digest, object_key
from archives.core.store.staging import StagedVersion, VersionWriter, readdressed
from archives.core.store.storage import FEW_OBJECTS, Storage
from infopack.sources import Source

JOURNAL = "journal.json"


class Plan(msgspec.Struct, frozen=True):
    object_id: str
    version: int
    algorithm: str
    inventory: str
    """SHA-256 of the staged inventory: the mark by which `undo` knows its own work."""
    base: str | None
    """SHA-256 of the inventory that must still be in place."""
    replaces: bool = False


class Journal(msgspec.Struct, frozen=True):
    started_ns: int
    plans: list[Plan]


def _mark(inventory: bytes | None) -> str | None:
    return None if inventory is None else hashlib.sha256(inventory).hexdigest()


@dataclass(frozen=True)
class Change:
    """Stage from any thread or process; publish or undo only one change to an object at a time."""

    storage: Storage
    folder: Path
    algorithm: str = "sha256"
    """Addresses content from now on; an object that has another changes over with its next version."""

    @property
    def id(self) -> str:
        return self.folder.name

    def stage(
        self,
        object_id: str,
        files: Mapping[str, Source | bytes],
        *,
        after: int,
        remove: Iterable[str] = (),
        message: str,
        user: str,
        expect: Mapping[str, str] = {},
    ) -> StagedVersion:
        """Prepare the version that follows `after`. Staging an object again supersedes the earlier try."""
        inventory, base = read_verified(self.storage, object_id) or (self._blank(object_id), None)
        if inventory.head != after:
            raise StoreConflict(f"{object_id} is at version {inventory.head}, not {after}")
        if inventory.algorithm != self.algorithm:
            inventory = readdressed(self.storage, inventory, self.algorithm)
        return self._write(inventory, base, files, remove, message, user, expect, replaces=False)

    def stage_replacement(
        self,
        object_id: str,
        files: Mapping[str, Source | bytes],
        *,
        after: int | None = None,
        message: str,
        user: str,
        expect: Mapping[str, str] = {},
    ) -> StagedVersion:
        """Prepare a first version that takes the whole object's place. The old bytes go at `finish`."""
        base = self.storage.read(f"{object_key(object_id)}/{INVENTORY}")
        if after is not None and (head := Inventory.parse(base).head if base else 0) != after:
            raise StoreConflict(f"{object_id} is at version {head}, not {after}")
        return self._write(self._blank(object_id), base, files, (), message, user, expect, replaces=True)

    def flush(self) -> None:
        """Make everything staged durable."""
        staged = self.folder / "staged"
        if len(self._plan_files()) > FEW_OBJECTS:
            sync_file_system(self.folder)
        else:
            sync_paths([*staged.rglob("*"), staged, self.folder, self.folder.parent])

    def publish(self) -> None:
        """Move what was staged and flushed into the store. After any failure here, call `undo`."""
        self.announce(plans := self.plans())
        self.move_in(plans)

    def plans(self) -> list[Plan]:
        """What is staged, once each object is found as it was then."""
        self._require_open()
        plans = [msgspec.json.decode(path.read_bytes(), type=Plan) for path in self._plan_files()]
        self.require_bases(plans)
        return plans

    def require_bases(self, plans: list[Plan]) -> None:
        for plan in plans:
            self._require_base(plan)

    def announce(self, plans: list[Plan]) -> None:
        write_durably(self.folder / JOURNAL, msgspec.json.encode(Journal(time.time_ns(), plans)))
        sync_paths([self.folder.parent])

    def move_in(self, plans: list[Plan]) -> None:
        for plan in plans:
            self._move_in(plan)
        self.storage.sync([object_key(plan.object_id) for plan in plans])

    def undo(self) -> None:
        """Leave the store as it was before `publish`, and discard the change."""
        if plans := self._journalled():
            for plan in plans:
                self._move_back(plan)
            self.storage.sync([object_key(plan.object_id) for plan in plans])
        self._discard()

    def finish(self) -> None:
        """Keep what was published, and erase what it replaced."""
        if (displaced := self.folder / "displaced").exists():
            remove_tree(displaced)
            sync_paths([self.folder])
        self._discard()

    def journal(self) -> Journal | None:
        try:
            return msgspec.json.decode((self.folder / JOURNAL).read_bytes(), type=Journal)
        except FileNotFoundError:
            return None

    def object_ids(self) -> list[str]:
        """The objects that a change in mid-publication touches."""
        return [plan.object_id for plan in self._journalled()]

    def _blank(self, object_id: str) -> Inventory:
        return Inventory(object_id, self.algorithm, {}, {}, {})

    def _write(
        self,
        inventory: Inventory,
        base: bytes | None,
        files: Mapping[str, Source | bytes],
        remove: Iterable[str],
        message: str,
        user: str,
        expect: Mapping[str, str],
        *,
        replaces: bool,
    ) -> StagedVersion:
        if unknown := expect.keys() - files.keys():
            raise NotStored(f"a digest is expected of {sorted(unknown)}, which is not being staged")
        self._require_open()
        folder = self._staged(inventory.id)
        plan_file = folder.with_suffix(".json")
        if folder.exists():
            plan_file.unlink(missing_ok=True)
            remove_tree(folder)
        try:
            writer = VersionWriter(self.storage, inventory, folder)
            for logical_path in remove:
                writer.remove(logical_path)
            for logical_path, content in files.items():
                writer.add(logical_path, content, expect.get(logical_path))
            staged, data = writer.close(message, user)
            mark = hashlib.sha256(data).hexdigest()
            plan = Plan(inventory.id, staged.version, inventory.algorithm, mark, _mark(base), replaces)
            draft = folder.with_suffix(".part")
            draft.write_bytes(msgspec.json.encode(plan))
            draft.replace(plan_file)
        except BaseException:
            remove_tree(folder)
            raise
        return staged

    def _require_open(self) -> None:
        if (self.folder / JOURNAL).exists() or not self.folder.exists():
            raise StoreError(f"change {self.id} was already published or discarded")

    def _require_base(self, plan: Plan) -> None:
        key = object_key(plan.object_id)
        if _mark(self.storage.read(f"{key}/{INVENTORY}")) != plan.base:
            raise StoreConflict(f"{plan.object_id} changed after this version was staged")
        target = key if plan.version == 1 else f"{key}/v{plan.version}"
        if not plan.replaces and self.storage.exists(target):
            raise StoreConflict(f"{plan.object_id} already has a folder for version {plan.version}")

    def _move_in(self, plan: Plan) -> None:
        key, staged = object_key(plan.object_id), self._staged(plan.object_id)
        if plan.replaces:
            self.storage.move_out(key, self._displaced(plan))
        if plan.version == 1:
            self.storage.move_in(staged, key)
            return
        for name in (f"v{plan.version}", INVENTORY, f"{INVENTORY}.{plan.algorithm}"):
            self.storage.move_in(staged / name, f"{key}/{name}")
        self._drop_other_sidecars(key, plan.algorithm)

    def _move_back(self, plan: Plan) -> None:
        key = object_key(plan.object_id)
        version = f"{key}/v{plan.version}"
        if _mark(self.storage.read(f"{version}/{INVENTORY}")) == plan.inventory:
            if self.storage.exists(f"{key}/v{plan.version + 1}"):
                raise StoreConflict(f"{plan.object_id} has a later version built on the one to undo")
            if plan.version > 1:
                self._reinstate_inventory(key, plan.version - 1)
            self.storage.move_out(key if plan.version == 1 else version, self._scratch())
        elif not self.storage.exists(key):
            # Clears the empty folders of a move that was cut off.
            self.storage.move_out(key, self._scratch())
        if self._displaced(plan).exists():
            self.storage.move_in(self._displaced(plan), key)

    def _reinstate_inventory(self, key: str, version: int) -> None:
        data = self.storage.read(f"{key}/v{version}/{INVENTORY}")
        if data is None:
            raise StoreDamaged(f"{key}/v{version} has no inventory to go back to")
        earlier = Inventory.parse(data)
        for name, content in ((INVENTORY, data), (earlier.sidecar_name, earlier.sidecar(data))):
            write_durably(draft := self._scratch(), content)
            self.storage.move_in(draft, f"{key}/{name}")
        self._drop_other_sidecars(key, earlier.algorithm)

    def _drop_other_sidecars(self, key: str, algorithm: str) -> None:
        for other in ALGORITHMS:
            if other != algorithm and self.storage.exists(f"{key}/{INVENTORY}.{other}"):
                self.storage.move_out(f"{key}/{INVENTORY}.{other}", self._scratch())

    def _discard(self) -> None:
        (self.folder / JOURNAL).unlink(missing_ok=True)
        # A journal that came back after a power cut could be undone once its commit is forgotten.
        sync_paths([self.folder])
        remove_tree(self.folder)

    def _journalled(self) -> list[Plan]:
        return journal.plans if (journal := self.journal()) else []

    def _plan_files(self) -> list[Path]:
        with os.scandir(self.folder / "staged") as entries:
            return [Path(entry.path) for entry in entries if entry.name.endswith(".json")]

    def _staged(self, object_id: str) -> Path:
        return self.folder / "staged" / id_digest(object_id)

    def _displaced(self, plan: Plan) -> Path:
        return self.folder / "displaced" / id_digest(plan.object_id)

    def _scratch(self) -> Path:
        return self.folder / f"scratch-{uuid.uuid4().hex}"
