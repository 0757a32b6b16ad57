"""Reading stored files back and comparing them with their digests."""

import os
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

from archives.core.store.expectation import ExpectedFile
from archives.core.store.layout import TUPLES, root_files
from archives.core.store.root import ALGORITHM_FILE
from archives.core.store.storage import Storage
from infopack.digests import Hasher

FaultKind = Literal["changed", "missing", "unreadable", "stray"]
_CHUNK = 1 << 18  # stays in the processor's cache
# Hashing a small file is mostly Python, which threads only slow down.
_WORTH_A_THREAD = 1 << 19


class Fault(NamedTuple):
    kind: FaultKind
    path: str
    expected: str = ""
    found: str = ""


@dataclass
class Comparison:
    """An object's files, of which the large ones may still be in the works."""

    files: int = 0
    _outcomes: list[Fault | Future[Fault | None] | None] = field(default_factory=list)

    def faults(self) -> list[Fault]:
        outcomes = (o.result() if isinstance(o, Future) else o for o in self._outcomes)
        return [fault for fault in outcomes if fault]


class Verifier:
    """Hashes on every core, and at no more than `bytes_per_second` if that is given."""

    def __init__(self, bytes_per_second: float = 0, threads: int | None = None) -> None:
        self._pool = ThreadPoolExecutor(threads or os.cpu_count())
        self._rate = bytes_per_second
        self._free_at = time.monotonic()
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_failure: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def compare(self, storage: Storage, key: str, expected: Mapping[str, ExpectedFile]) -> Comparison:
        result = Comparison(files=len(expected))
        for path, file in expected.items():
            size = 0 if file.data is not None else storage.size(f"{key}/{path}") or 0
            if size >= _WORTH_A_THREAD:
                result._outcomes.append(self._pool.submit(self.fault, storage, key, path, file))
            else:
                result._outcomes.append(self.fault(storage, key, path, file))
        result._outcomes += [Fault("stray", path) for path in storage.walk(key) if path not in expected]
        return result

    def fault(self, storage: Storage, key: str, path: str, file: ExpectedFile) -> Fault | None:
        try:
            with storage.source(f"{key}/{path}" if key else path).open() as stream:
                read = Hasher([file.algorithm]).read(stream, lambda chunk: self._pace(len(chunk)), _CHUNK)
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return Fault("missing", path, file.digest)
        except OSError as error:
            return Fault("unreadable", path, file.digest, error.strerror or "")
        found = read[file.algorithm]
        return None if found == file.digest else Fault("changed", path, file.digest, found)

    def root_faults(self, storage: Storage) -> Iterator[Fault]:
        """What is wrong outside the objects' folders."""
        own = root_files()
        for path, data in own.items():
            if fault := self.fault(storage, "", path, ExpectedFile.holding(data)):
                yield fault
        between = [*_files_above_objects(storage), *(f"extensions/{p}" for p in storage.walk("extensions"))]
        yield from (Fault("stray", path) for path in between if path not in own and path != ALGORITHM_FILE)

    def _pace(self, size: int) -> None:
        if self._rate:
            with self._lock:
                now = time.monotonic()
                self._free_at = max(self._free_at, now - 1) + size / self._rate
            time.sleep(max(0, self._free_at - now))


def _files_above_objects(storage: Storage, below: str = "", depth: int = TUPLES) -> Iterator[str]:
    folders, files = storage.children(below)
    yield from (below + name for name in files)
    for name in folders if depth else ():
        if below or name != "extensions":
            yield from _files_above_objects(storage, f"{below}{name}/", depth - 1)
