"""Copying objects between storage roots, for backup, restore, repair and migration.

A file only ever gives way to bytes that match their digest.
"""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from archives.core.store.durability import remove_tree, sync_paths
from archives.core.store.expectation import ExpectedFile, SoundInventory, expected_files, sound_inventory
from archives.core.store.fixity import Fault, Verifier
from archives.core.store.root import Store
from archives.core.store.storage import Storage
from infopack.digests import digest_stream
from infopack.sources import BytesSource, Source


@dataclass
class Copied:
    files: int = 0
    size: int = 0
    unsound: list[str] = field(default_factory=list)
    """The paths for which no source had the right bytes."""


def copy_object(
    head: SoundInventory, sources: Sequence[Storage], target: Store, verifier: Verifier
) -> Copied:
    """Make the target hold exactly this version of the object. The caller flushes and reads back."""
    key, copied = head.key, Copied()
    expected = expected_files(head, [*sources, target.storage])
    present = sound_inventory(target.storage, key)
    if present is None and not target.storage.exists(key):
        return _copy_whole(key, expected, sources, target)
    if present and not head.continues(present) and not present.continues(head):
        return _copy_whole(key, expected, sources, target)
    faults = verifier.compare(target.storage, key, expected).faults()
    for fault in faults:
        if fault.kind == "stray":
            continue
        with _scratch(target) as draft:
            sound = _fetch(key, fault.path, expected[fault.path], sources, draft)
            if not sound:
                copied.unsound.append(fault.path)
            # Damaged bytes are better than none, but never better than others.
            if sound or (fault.kind == "missing" and draft.exists()):
                copied.files, copied.size = copied.files + 1, copied.size + draft.stat().st_size
                target.storage.move_in(draft, f"{key}/{fault.path}")
    for fault in faults:
        if fault.kind == "stray":
            discard(target, f"{key}/{fault.path}")
    return copied


def read_back(heads: Sequence[SoundInventory], target: Store, verifier: Verifier) -> set[str]:
    """Flush what was copied and verify it. Returns the keys of the objects that are not sound."""
    storage = target.storage
    storage.flush_content([head.key for head in heads])
    begun = {head.key: verifier.compare(storage, head.key, expected_files(head, [storage])) for head in heads}
    return {key for key, comparison in begun.items() if comparison.faults()}


def copy_unjudged(key: str, source: Storage, target: Store) -> None:
    """Carry over a folder that has no sound inventory, unless the target has one of its own."""
    if not target.storage.exists(key) and source.exists(key):
        _copy_whole(key, dict.fromkeys(source.walk(key), ExpectedFile("sha256", "")), [source], target)


def mend(
    key: str, fault: Fault, file: ExpectedFile, sources: Sequence[Storage], target: Store, aside: Path
) -> bool:
    """Put one file right, if a source can, keeping its damaged bytes below `aside`."""
    with _scratch(target) as draft:
        if not _fetch(key, fault.path, file, sources, draft):
            return False
        sync_paths([draft])
        set_aside(target, f"{key}/{fault.path}", aside)
        target.storage.move_in(draft, f"{key}/{fault.path}")
    target.storage.sync([f"{key}/{fault.path}".rpartition("/")[0]])
    return True


def fetch_into(source: Source, sha256: str, storage: Storage, key: str, store: Store) -> bool:
    """Copy one file by way of the store's work folder, if its bytes are the right ones."""
    with _scratch(store) as draft:
        if sound := _draft_from([source], ExpectedFile("sha256", sha256), draft):
            storage.move_in(draft, key)
    return sound


def set_aside(store: Store, key: str, aside: Path) -> None:
    with _scratch(store) as moved:
        store.storage.move_out(key, moved)
        if os.path.lexists(moved):
            kept = aside / key
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(moved, kept.with_name(moved.name) if os.path.lexists(kept) else kept)


def discard(store: Store, key: str) -> None:
    with _scratch(store) as moved:
        store.storage.move_out(key, moved)


def _copy_whole(
    key: str, expected: dict[str, ExpectedFile], sources: Sequence[Storage], target: Store
) -> Copied:
    copied = Copied()
    with _scratch(target) as folder:
        for path, file in expected.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            if not _fetch(key, path, file, sources, folder / path):
                copied.unsound.append(path)
            if (folder / path).exists():
                copied.files, copied.size = copied.files + 1, copied.size + (folder / path).stat().st_size
        if copied.files:
            if target.storage.exists(key):
                discard(target, key)
            target.storage.move_in(folder, key)
    return copied


def _fetch(key: str, path: str, file: ExpectedFile, sources: Sequence[Storage], draft: Path) -> bool:
    """Whether `draft` now holds the right bytes. If not, it holds the last that could be read, if any."""
    candidates: list[Source] = [storage.source(f"{key}/{path}") for storage in sources]
    return _draft_from(candidates if file.data is None else [BytesSource(file.data)], file, draft)


def _draft_from(candidates: Sequence[Source], file: ExpectedFile, draft: Path) -> bool:
    for source in candidates:
        try:
            with source.open() as stream, draft.open("wb") as copy:
                digests = digest_stream(stream, [file.algorithm], copy)
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            continue
        except OSError as error:
            if error.errno != errno.EIO:  # a bad sector is damage; a full disk is not
                raise
            continue
        if digests[file.algorithm] == file.digest:
            return True
    return False


@contextmanager
def _scratch(store: Store) -> Iterator[Path]:
    store.work.mkdir(parents=True, exist_ok=True)
    path = store.work / f"{uuid.uuid4().hex}.part"
    try:
        yield path
    finally:
        if path.is_dir() and not path.is_symlink():
            remove_tree(path)
        else:
            path.unlink(missing_ok=True)
