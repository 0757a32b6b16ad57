"""Where a small package's processor time goes, in its check and in its filing."""

import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from benchmarks import inputs
from benchmarks.bench import Bench, Row, in_django


class _Stopwatch:
    """Processor time by phase. Time in a phase that another calls counts for the inner one only."""

    def __init__(self) -> None:
        self.own, self.workers = Counter[str](), Counter[str]()
        self._phases, self._since = [""], (0.0, 0.0)

    def watch(self, owner: object, name: str, phase: str) -> None:
        function: Callable[..., Any] = getattr(owner, name)

        def watched(*arguments: Any, **options: Any) -> Any:
            self._book()
            self._phases.append(phase)
            try:
                return function(*arguments, **options)
            finally:
                self._book()
                self._phases.pop()

        setattr(owner, name, watched)

    def _book(self) -> None:
        now = time.process_time(), self._workers_time()
        if phase := self._phases[-1]:
            self.own.update({phase: now[0] - self._since[0]})
            self.workers.update({phase: now[1] - self._since[1]})
        self._since = now

    def _workers_time(self) -> float:
        return 0


class _StopwatchWithWorkers(_Stopwatch):
    def _workers_time(self) -> float:
        living = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
        nanoseconds = sum(int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) for pid in living)
        return nanoseconds / 1e9 + os.times().children_user + os.times().children_system


def per_package(bench: Bench) -> Iterator[Row]:
    count = bench.scaled(inputs.SMALL_PACKAGES)
    batch, home = inputs.small_batch(bench, count), inputs.empty_home(bench)
    for work, profile in (("Checking", _checking), ("`ingest`", _ingesting)):
        own, workers = in_django(home, profile, batch)
        for phase, seconds in own.items():
            beside = f"{1000 * workers[phase] / count:.1f} ms in workers" if workers[phase] else ""
            yield Row(f"{work}, a package: {phase}", f"{1000 * seconds / count:.1f} ms", beside)


def _checking(batch: Path) -> tuple[Counter[str], Counter[str]]:
    from infopack import formats
    from infopack.checks import examiner
    from infopack.options import Options
    from infopack.validation import parcels
    from infopack.validation.plan import Plan

    plan, watch = Plan.of(batch, Options()), _Stopwatch()
    watch.watch(parcels, "check_parcel", "listing the ZIP, and reading its three XML files")
    watch.watch(examiner, "_pour", "unzipping and hashing")
    watch.watch(formats, "inspect", "opening each PDF, Word and HTML file")
    watch.watch(parcels, "run_checks", "the rules")
    for parcel in plan.batch.parcels:
        parcels.check_parcel(plan.profile.name, parcel, plan.batch.options, None, f"{batch}.scratch")
    return watch.own, watch.workers


def _ingesting(path: Path) -> tuple[Counter[str], Counter[str]]:
    from archives.filing import checking, deciding, receiving, storing
    from archives.models import Fonds
    from archives.search import indexing

    watch = _StopwatchWithWorkers()
    watch.watch(checking, "check_batch", "checking")
    watch.watch(storing, "_stage", "receipts, and staging the object")
    watch.watch(storing, "_commit", "moving into the store, and the commit")
    watch.watch(indexing, "extract_pending", "indexing the files' text")
    checking.check_batch(batch := receiving.receive_path(Fonds.objects.get(), path, None))
    deciding.accept_batch(batch, None, "Made by the benchmark")
    storing.file_batch(batch)
    return watch.own, watch.workers
