"""One batch's check, shared among the workers of any number of machines.

The packages are cut into parts. Whoever holds the lock on a part's file checks it, and writes its outcomes
beside that file in the shared home. A lock ends with its process, so a dead worker's part is free again,
and checking a part twice does no harm. The leading job checks parts too, and needs no helper to finish.
"""

import fcntl
import os
import shutil
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO

import msgspec
from django.conf import settings

from archives.core.store.durability import write_durably
from archives.records.models import Batch
from infopack.limits import MIB
from infopack.profiles.base import Parcel
from infopack.progress import Progress
from infopack.validation.parcels import Outcome
from infopack.validation.plan import Plan

PART_PACKAGES = 100
PART_BYTES = 256 * MIB
PATIENCE_SECONDS = 120  # with helpers that hold the last parts and finish none
_LOOK_SECONDS = 0.2

_Claim = tuple[int, IO[bytes] | None]  # a part, and its lock


def folder_of(batch: Batch) -> Path:
    return settings.LANTAI_HOME / "cache" / "checks" / str(batch.uuid)


def forget(batch: Batch) -> None:
    """Drop the outcomes, which also stops the helpers. Twice, since one may just be adding a file."""
    for _ in range(2):
        shutil.rmtree(folder_of(batch), ignore_errors=True)


class SharedCheck:
    def __init__(self, batch: Batch, plan: Plan) -> None:
        self._plan, self._parts = plan, list(_cut(plan.batch.parcels))
        # A worker that sees other packages or has other checks, such as no virus scanner, finds no folder.
        self._folder = folder_of(batch) / plan.fingerprint()

    def lead(self, progress: Progress, recruit: Callable[[], object]) -> Generator[Outcome, None, None]:
        """Every outcome, in order. After a crash it goes on from the parts that were finished."""
        total = len(self._plan.batch.parcels)
        progress(0, total)
        if len(self._parts) < 2:
            with closing(self._plan.check_all()) as outcomes:
                for done, outcome in enumerate(outcomes, 1):
                    progress(done, total)
                    yield outcome
            return
        self._folder.mkdir(parents=True, exist_ok=True)
        recruit()
        self._finish(progress)
        for part in range(len(self._parts)):
            progress(total, total)
            yield from msgspec.json.decode(self._outcomes(part).read_bytes(), type=list[Outcome])

    def assist(self, progress: Progress, recruit: Callable[[], object], go_on: Callable[[], bool]) -> int:
        """Check a free part, and more while `go_on`. Raises FileNotFoundError once the check has ended."""

        def claims() -> Iterator[_Claim]:
            for count, claim in enumerate(self._free_parts()):
                yield claim
                if not count:
                    recruit()
                if not go_on():
                    return

        return self._check(claims(), progress)

    def _finish(self, progress: Progress) -> None:
        waiting_for, since = set[int](), 0.0
        while True:
            self._check(self._free_parts(), progress)
            if not (missing := self._missing()):
                return
            if missing != waiting_for:
                waiting_for, since = missing, time.monotonic()
            if time.monotonic() - since >= PATIENCE_SECONDS:
                self._check(((part, None) for part in sorted(missing)), progress)
            self._report(progress)
            time.sleep(_LOOK_SECONDS)

    def _free_parts(self) -> Iterator[_Claim]:
        for part in sorted(self._missing()):
            with ExitStack() as unless_claimed:
                lock = unless_claimed.enter_context((self._folder / f"{part}.lock").open("ab"))
                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    continue
                if self._outcomes(part).exists():
                    continue
                unless_claimed.pop_all()
            yield part, lock

    def _check(self, claims: Iterable[_Claim], progress: Progress) -> int:
        """A part is claimed only when a core here is free for it. Returns the number of packages checked."""
        held: deque[_Claim] = deque()
        found: list[Outcome] = []
        checked, looked_at = 0, 0.0

        def parcels() -> Iterator[Parcel]:
            for claim in claims:
                held.append(claim)
                yield from self._parts[claim[0]]

        try:
            with closing(self._plan.check(parcels())) as outcomes:
                for outcome in outcomes:
                    found.append(outcome)
                    if len(found) == len(self._parts[part := held[0][0]]):
                        write_durably(self._outcomes(part), msgspec.json.encode(found))
                        _release(held.popleft())
                        checked, found = checked + len(found), []
                    if time.monotonic() - looked_at > _LOOK_SECONDS:
                        self._report(progress)
                        looked_at = time.monotonic()
        finally:
            for claim in held:
                _release(claim)
        return checked

    def _report(self, progress: Progress) -> None:
        total = len(self._plan.batch.parcels)
        progress(total - sum(len(self._parts[part]) for part in self._missing()), total)

    def _missing(self) -> set[int]:
        names = set(os.listdir(self._folder))  # noqa: PTH208
        return {part for part in range(len(self._parts)) if f"{part}.json" not in names}

    def _outcomes(self, part: int) -> Path:
        return self._folder / f"{part}.json"


def _release(claim: _Claim) -> None:
    if lock := claim[1]:
        lock.close()


def _cut(parcels: Sequence[Parcel]) -> Iterator[Sequence[Parcel]]:
    start = size = 0
    for end, parcel in enumerate(parcels, 1):
        size += parcel.size
        if end - start == PART_PACKAGES or size >= PART_BYTES or end == len(parcels):
            yield parcels[start:end]
            start, size = end, 0
