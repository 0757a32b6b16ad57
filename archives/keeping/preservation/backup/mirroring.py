"""Bringing a backup set's storage root up to the versions of one moment."""

from collections.abc import Mapping
from dataclasses import dataclass

from archives.core import vault
from archives.core.store import Store
from archives.core.store.copying import copy_object, copy_unjudged, read_back
from archives.core.store.expectation import SoundInventory, sound_inventory
from archives.core.store.fixity import Verifier
from archives.core.store.layout import object_key
from archives.filing.purging import PURGED_PATH
from archives.keeping.preservation.backup.sets import Entry
from archives.keeping.preservation.record_objects import is_tombstone, purged_of


@dataclass
class Mirrored:
    entry: Entry
    tombstone: bool = False
    verified: bool = False


class Mirror:
    """With `quick`, objects that the last backup verified and that have not changed are not read again."""

    def __init__(
        self, target: Store, earlier: Mapping[str, Entry], verifier: Verifier, *, quick: bool
    ) -> None:
        self.source, self.target = vault.store().storage, target
        self.earlier, self.verifier, self.quick = earlier, verifier, quick
        self.files = self.size = 0

    def update(self, versions: list[tuple[str, int]]) -> list[Mirrored]:
        """Copy, flush and read back a chunk of objects."""
        written: list[tuple[Mirrored, SoundInventory]] = []
        results = [self._update(object_id, version, written) for object_id, version in versions]
        unsound = read_back([head for _result, head in written], self.target, self.verifier)
        for result, head in written:
            result.entry.sound &= head.key not in unsound
        return results

    def _update(
        self, object_id: str, version: int, written: list[tuple[Mirrored, SoundInventory]]
    ) -> Mirrored:
        key, mirror = object_key(object_id), self.target.storage
        newest, kept = sound_inventory(self.source, key), sound_inventory(mirror, key)
        # A record destroyed since the snapshot is copied as its tombstone.
        tombstone = newest is not None and is_tombstone(self.source, newest)
        replaced = tombstone or self._was_purged(newest, kept)
        head = newest
        if not (replaced or (newest and newest.inventory.head == version)):
            head = sound_inventory(self.source, key, version)
        if kept and not replaced and not (head and self._builds_on(head, kept)):
            # The store lost or changed what the backup has, so the backup's stays.
            wanted = sound_inventory(mirror, key, version)
            agrees = bool(head and wanted and head.mark == wanted.mark)
            entry = Entry(object_id, (wanted or kept).inventory.head, (wanted or kept).mark, sound=agrees)
            return Mirrored(entry, is_tombstone(mirror, kept))
        if head is None:
            copy_unjudged(key, self.source, self.target)
            return Mirrored(Entry(object_id, version, "", sound=False))
        result = Mirrored(Entry(object_id, head.inventory.head, head.mark), tombstone)
        if self.quick and kept and kept.mark == head.mark and self.earlier.get(object_id) == result.entry:
            return result
        copied = copy_object(head, [self.source], self.target, self.verifier)
        self.files, self.size = self.files + copied.files, self.size + copied.size
        result.entry.sound, result.verified = not copied.unsound, True
        if copied.files:
            written.append((result, head))
        return result

    def _was_purged(self, newest: SoundInventory | None, kept: SoundInventory | None) -> bool:
        """Whether it was replaced to leave out destroyed records, and brings none of them back."""
        if not (newest and PURGED_PATH in newest.inventory.state()):
            return False
        if kept and (newest.continues(kept) or kept.continues(newest)):
            return False
        return purged_of(self.source, newest) >= purged_of(self.target.storage, kept)

    def _builds_on(self, head: SoundInventory, kept: SoundInventory) -> bool:
        if head.inventory.head <= kept.inventory.head:
            return head.mark == kept.mark
        then = sound_inventory(self.source, head.key, kept.inventory.head)
        return then.mark == kept.mark if then else head.continues(kept)
