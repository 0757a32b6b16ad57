"""Moving the store while it is in use.

The first pass copies and reads back every object, and a second those that changed meanwhile. A third does
the same in the writer's turn and ends with the switch. Readers never wait.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from django.conf import settings
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.models import Fonds
from archives.core.refusals import Refused
from archives.core.store import Storage, StoreDamaged
from archives.core.store.copying import copy_object, read_back
from archives.core.store.durability import exchange, sync_paths, write_durably
from archives.core.store.expectation import sound_inventory
from archives.core.store.fixity import Verifier
from archives.core.store.inventory import INVENTORY
from archives.core.store.places import is_bucket, storage_at
from archives.core.store.root import ALGORITHM_FILE
from archives.core.transactions import settled
from archives.keeping.preservation.backup.sets import connected_copies
from archives.keeping.preservation.models import MigrationState, StoreMigration
from archives.keeping.preservation.record_objects import estimated_objects, keys_after
from infopack.progress import Progress, chunks

MARKER = "migration.json"
"""Says that the target is this migration's unfinished copy, and which objects are not yet read back."""
_OBJECTS_AT_ONCE = 200


def require_blank(address: str) -> None:
    if Path(address).is_file() or not vault.place_at(address).is_blank():
        raise Refused(_("%(folder)s is not empty. Choose an empty or a new folder.") % {"folder": address})


def _marker(migration: StoreMigration) -> dict:
    with suppress(ValueError):
        found = json.loads(vault.place_at(migration.target).files.read(MARKER) or b"{}")
        return found if found.get("migration") == str(migration.uuid) else {}
    return {}


def move(migration: StoreMigration, progress: Progress, conclude: Callable[[], None]) -> None:
    with Verifier() as verifier:
        mover = _Mover(migration, verifier)
        if not mover.has_switched():
            mover.prepare()
        with mover.place.pinned():
            if not mover.has_switched():
                mover.copy_all(progress)
                mover.catch_up(progress)
            with settled():
                if not mover.has_switched():
                    mover.switch()
                mover.place.files.remove(MARKER)
                migration.old_store = _step_aside(migration)
                conclude()


class _Mover:
    def __init__(self, migration: StoreMigration, verifier: Verifier) -> None:
        self.migration, self.verifier = migration, verifier
        self.source, self.place = vault.store(), vault.place_at(migration.target)
        self.target, self.copies = self.place.store, connected_copies()

    def has_switched(self) -> bool:
        return vault.store_address() == self.migration.target

    def prepare(self) -> None:
        if not (marker := _marker(self.migration)):
            require_blank(self.migration.target)
            self.place.create()
            self.migration.cursor = ""
            self.migration.verified_objects = self.migration.verified_size = 0
        for key in marker.get("unverified", []):
            self.target.storage.remove(key)
        self._mark([])
        self.target.initialise()

    def copy_all(self, progress: Progress) -> None:
        migration, total = self.migration, estimated_objects()
        for keys in chunks(keys_after(migration.cursor), _OBJECTS_AT_ONCE):
            progress(migration.verified_objects, max(total, migration.verified_objects + 1))
            self._require_approved()
            self._copy(keys)
            migration.cursor = keys[-1]
            migration.save(update_fields=migration.PROGRESS)

    def catch_up(self, progress: Progress) -> None:
        for keys in chunks(self._differing(), _OBJECTS_AT_ONCE):
            progress(self.migration.verified_objects, self.migration.verified_objects + 1)
            self._copy(keys)

    def switch(self) -> None:
        self._require_approved()
        for keys in chunks(self._differing(), _OBJECTS_AT_ONCE):
            if unsound := self._copy(keys):
                message = _("%(object)s is damaged. Run an audit with repair first.")
                raise Refused(message % {"object": unquote(unsound[0].rpartition("/")[2])})
        wanted = set(self.source.object_keys())
        for key in set(self.target.object_keys()) - wanted:
            self.target.storage.remove(key)  # of a change that was undone
        self.migration.verified_objects = len(wanted)
        if algorithm := self.source.storage.read(ALGORITHM_FILE):
            self.target.put(ALGORITHM_FILE, algorithm)
        write_durably(settings.LANTAI_HOME / vault.ADDRESS_FILE, self.migration.target.encode())

    def _require_approved(self) -> None:
        if not StoreMigration.objects.filter(pk=self.migration.pk, state=MigrationState.APPROVED).exists():
            raise Refused(_("This migration has not been approved."))

    def _differing(self) -> Iterator[str]:
        for key in self.source.object_keys():
            copied = self.target.storage.read(f"{key}/{INVENTORY}")
            if copied is None or copied != self.source.storage.read(f"{key}/{INVENTORY}"):
                yield key

    def _copy(self, keys: list[str]) -> list[str]:
        """Returns what is not sound and therefore not in the target; it may only have been mid-change."""
        self._mark(keys)
        heads, sizes = [], {}
        for key in keys:
            with suppress(StoreDamaged):
                if head := sound_inventory(self.source.storage, key):
                    sources = [self.source.storage, *self.copies]
                    sizes[key] = copy_object(head, sources, self.target, self.verifier).size
                    heads.append(head)
        sound = sizes.keys() - read_back(heads, self.target, self.verifier)
        unsound = [key for key in keys if key not in sound]
        for key in unsound:
            self.target.storage.remove(key)
        self._mark([])
        self.migration.verified_objects += len(sound)
        self.migration.verified_size += sum(sizes[key] for key in sound)
        return unsound

    def _mark(self, unverified: list[str]) -> None:
        marker = {"migration": str(self.migration.uuid), "unverified": unverified}
        self.place.put(MARKER, json.dumps(marker).encode())


def _step_aside(migration: StoreMigration) -> str:
    """Have LANTAI_HOME/store lead to the new folder, for other tools. Returns where the old root is."""
    home, old = settings.LANTAI_HOME, f"{migration.origin}/store"
    usual, aside = home / "store", home / f"store-before-{migration.uuid}"
    new = Path(migration.target, "store")
    old = old if is_bucket(old) else str(Path(old).resolve())
    foreign = usual.is_dir() and not usual.is_symlink() and str(usual) != old
    if not (is_bucket(migration.target) or foreign) and usual.resolve() != new:
        aside.unlink(missing_ok=True)
        aside.symlink_to(new)
        if not usual.is_symlink() and not usual.exists():
            aside.rename(usual)
        else:
            exchange(usual, aside)
        sync_paths([home])
    if aside.is_symlink():
        aside.unlink()
    return str(aside) if aside.exists() else old


def _is_in_use(root: str) -> bool:
    current = vault.store().storage.address
    return root == current or (not is_bucket(root) and Path(root).resolve() == Path(current).resolve())


def spare_root(migration: StoreMigration) -> Storage | None:
    """The copy of the holdings that an open migration has beside the store: unfinished, or superseded."""
    if migration.state == MigrationState.SWITCHED:
        root = migration.old_store
    else:
        root = f"{migration.target}/store" if _marker(migration) else ""
    return storage_at(root) if root and not _is_in_use(root) else None


def clear_target(migration: StoreMigration) -> None:
    if spare_root(migration):
        for name in ("store", "work", MARKER):
            vault.place_at(migration.target).files.remove(name)


def remove_old(migration: StoreMigration) -> None:
    # After a restore, the old store's path may be the one in use again, or another machine's.
    if vault.store_address() != migration.target or (old := spare_root(migration)) is None:
        return
    if not all(vault.store().head(fonds.object_id) for fonds in Fonds.objects.all()):
        raise Refused(_("The new store cannot be read, so the old one is kept. Check its disk or server."))
    folders, files = old.children("")
    for name in (*folders, *files):
        old.remove(name)
    if not is_bucket(old.address):
        with suppress(OSError):  # a mount point stays
            Path(old.address).resolve().rmdir()
