"""The virus scan, through clamd. A scan that was not completed is never reported as clean."""

import io
import zipfile
from dataclasses import dataclass
from typing import IO, Any, BinaryIO, cast

from msgspec import Struct

from infopack.checks.packed_parts import CannotUnpack, Unpacker
from infopack.checks.rules import NOT_RUN, Fault, NotRun, error, warning
from infopack.containers import Entry
from infopack.limits import MIB
from infopack.text import Text

# Unless AlertExceedsMax is on, clamd calls a file above its limits clean. These are the lowest limits
# that ClamAV's stock configurations have. Its depth of 16 also counts layers that are no containers.
SURELY_SCANNED_BYTES = 25 * MIB
_SURELY_SCANNED_IN_ALL, _SURELY_SCANNED_PARTS, _SURELY_SCANNED_DEPTH = 100 * MIB, 10_000, 12
_LIMIT_ALERT = "Heuristics.Limits.Exceeded"
_SECONDS_TO_CONNECT, _SECONDS_TO_SCAN = 10, 110

_INFECTED = Text(
    "发现病毒：{name}。请在来源系统中清除后重新导出",
    "A virus was found: {name}. Remove it in the sending system and export again",
)
_INCOMPLETE = Text(
    "病毒检测未能完成（{reason}）。请管理员检查 clamd 及其大小上限，或另行查杀并登记",
    "The virus scan was not completed ({reason}). Have clamd and its size limits checked, "
    "or scan elsewhere and attest it",
)
_NOT_UNPACKED = Text(
    "无法确认其中的内容已全部经过病毒检测（{reason}）。请解压后重新提交，或另行查杀并登记",
    "It is not known that all of its content was scanned for viruses ({reason}). Unpack it and send it "
    "again, or scan elsewhere and attest it",
)
_SILENT_LIMITS = Text(
    "clamd 不报告因超限而跳过的内容，本身或内含文件大于 25 MB 的文件将记为未检测。"
    "请管理员在 clamd.conf 中设置 AlertExceedsMax yes",
    "clamd does not report what its limits make it skip, so a file or a part of one above 25 MB counts "
    "as not scanned. Set AlertExceedsMax yes in clamd.conf",
)


class Scanner(Struct, frozen=True):
    address: str
    reports_limits: bool

    def scan(self, entry: Entry, where: str) -> list[Fault | NotRun]:
        try:
            with entry.open() as stream:
                self._require_clean(stream, entry.size)
                self._scan_parts(stream, entry.size)
        except _NotClean as answer:
            if answer.infected:
                return [error(where, _INFECTED, name=answer.detail)]
            return [warning(where, _INCOMPLETE, reason=answer.detail), NOT_RUN]
        except CannotUnpack as problem:
            return [warning(where, _NOT_UNPACKED, reason=problem.text), NOT_RUN]
        except OSError as problem:
            return [warning(where, _INCOMPLETE, reason=str(problem)), NOT_RUN]
        return []

    def _scan_parts(self, stream: IO[bytes], size: int) -> None:
        """clamd cuts a packed part at MaxFileSize and says nothing, whatever its settings.

        It does judge the size of what it is sent, so a part larger than all that it took is sent by itself.
        """
        taken, unpacker = size, Unpacker(size)
        for part in unpacker.parts(stream):
            if not self.reports_limits and (
                size + unpacker.unpacked_bytes > _SURELY_SCANNED_IN_ALL
                or unpacker.count >= _SURELY_SCANNED_PARTS
                or part.depth > _SURELY_SCANNED_DEPTH
            ):
                raise _NotClean("AlertExceedsMax no")
            if part.size > taken or part.overlooked:
                self._require_clean(part.stream, part.size, f"{part.name}: ")
                taken = max(taken, part.size)

    def _require_clean(self, stream: IO[bytes], size: int, named: str = "") -> None:
        status, detail = _ask(self.address, stream, _SECONDS_TO_SCAN)
        if status == "FOUND" and not detail.startswith(_LIMIT_ALERT):
            raise _NotClean(detail, infected=True)
        if status != "OK" or not (self.reports_limits or size <= SURELY_SCANNED_BYTES):
            raise _NotClean(named + (detail or "AlertExceedsMax no"))


@dataclass
class _NotClean(Exception):
    detail: str
    infected: bool = False


def connect(address: str) -> tuple[Scanner | None, list[Fault]]:
    """The scanner if it answers, and warnings about it.

    It is sent an archive nested too deeply for it, to learn whether it tells when it gives up.
    """
    probe = b"probe"
    for depth in range(48):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr(f"{depth}.zip", probe)
        probe = buffer.getvalue()
    status, detail = _ask(address, io.BytesIO(probe), _SECONDS_TO_CONNECT)
    if status == "ERROR":
        return None, [warning("clamd", _INCOMPLETE, reason=detail)]
    if detail.startswith(_LIMIT_ALERT):
        return Scanner(address, reports_limits=True), []
    return Scanner(address, reports_limits=False), [warning("clamd", _SILENT_LIMITS)]


class _LargeReads:
    """The client asks for a kilobyte at a time, but sends whatever it gets as one chunk."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def read(self, _size: int) -> bytes:
        return self._stream.read(64 * 1024)


def _ask(address: str, stream: IO[bytes], timeout: int) -> tuple[str, str]:
    """clamd's status (OK, FOUND or ERROR) and the name or reason that goes with it."""
    from clamav_client import clamd

    host, _, port = address.removeprefix("tcp://").rpartition(":")
    client: Any
    if port.isdecimal() and "/" not in host:
        client = clamd.ClamdNetworkSocket(host or "127.0.0.1", int(port), timeout)
    else:
        client = clamd.ClamdUnixSocket(address, timeout)
    try:
        answers = client.instream(cast(BinaryIO, _LargeReads(stream)))
    except (BrokenPipeError, ConnectionResetError):
        return "ERROR", "clamd closed the connection; StreamMaxLength may be too low"
    except (clamd.ClamdError, OSError, OverflowError, UnicodeError) as problem:
        return "ERROR", str(problem)
    status, detail = next(iter(answers.values()), ("ERROR", "no answer"))
    return status, detail or ""
