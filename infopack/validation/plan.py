"""The packages of a batch that are to be checked, and their way through the worker processes."""

import hashlib
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import msgspec

from infopack.checks import scanning
from infopack.checks.rules import error
from infopack.limits import MIB
from infopack.options import Options
from infopack.profiles.base import Batch, Parcel, Profile
from infopack.text import InputError, Text
from infopack.validation.parcels import Outcome, check_parcel, refusal
from infopack.validation.recognition import survey
from infopack.workers import LIGHT_BYTES, Failure, Task, run_in_order

_CRASHED = Text(
    "检测此信息包时程序异常中止（{reason}），其中可能有损坏的文件。请重新导出；如仍如此，请联系管理员",
    "Checking this package stopped unexpectedly ({reason}); a file in it may be damaged. "
    "Export it again, and tell the administrator if this recurs",
)
_TOO_COSTLY = Text(
    "检测此信息包超过了时间或内存上限（{limit}），其中可能有损坏或异常的文件。请检查后重新导出",
    "Checking this package went over the time or memory limit ({limit}); a file in it may be damaged or "
    "abnormal. Check it and export it again",
)


@dataclass(frozen=True)
class Plan:
    profile: Profile
    batch: Batch
    scanner: scanning.Scanner | None

    @classmethod
    def of(cls, path: Path, options: Options) -> "Plan":
        """The plan that `validate` makes of the same input. Raises InputError if that is unusable."""
        profile, _delivery, batch = survey(path.absolute(), options)
        if isinstance(batch, Text):
            raise InputError(batch)
        scanner = scanning.connect(options.clamd)[0] if options.clamd else None
        return cls(profile, batch, scanner)

    def fingerprint(self) -> str:
        """Equal for two plans that put the same packages through the same checks, on whatever machine."""
        options = msgspec.structs.replace(self.batch.options, jobs=None, clamd=None, profile=None)
        digest = hashlib.sha256(msgspec.json.encode([self.profile.name, options, self.scanner is not None]))
        for parcel in self.batch.parcels:
            digest.update(msgspec.json.encode(parcel.entries))
        return digest.hexdigest()

    def check_all(self) -> Generator[Outcome, None, None]:
        return self.check(self.batch.parcels)

    def check(self, parcels: Iterable[Parcel]) -> Generator[Outcome, None, None]:
        """Their outcomes, in order. A parcel is asked for only once a worker is free for it."""
        options, limits = self.batch.options, self.batch.options.limits
        begun: deque[Parcel] = deque()

        def tasks(scratch: str) -> Iterator[Task]:
            for number, parcel in enumerate(parcels):
                begun.append(parcel)
                arguments = (self.profile.name, parcel, options, self.scanner, f"{scratch}/{number}")
                yield Task(
                    check_parcel, arguments, limits.seconds + parcel.size // MIB, parcel.size < LIGHT_BYTES
                )

        with tempfile.TemporaryDirectory(prefix="lantai-check-") as scratch:
            results = run_in_order(tasks(scratch), jobs=options.jobs, memory_bytes=limits.memory_bytes)
            with closing(results):
                for result in results:
                    parcel = begun.popleft()
                    yield self._failed(parcel, result) if isinstance(result, Failure) else result

    def _failed(self, parcel: Parcel, failure: Failure) -> Outcome:
        message = _TOO_COSTLY if failure.limit else _CRASHED
        fault = error(parcel.name, message, reason=failure.reason, limit=failure.limit)
        return refusal(parcel, self.profile.structure_rule, fault)


Checker = Callable[[Plan], Generator[Outcome, None, None]]
