"""Parsing a foreign file in a worker, so that no file can exhaust or hang the process that asks."""

import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from infopack import workers
from infopack.progress import chunks
from infopack.text import InputError, Text

T = TypeVar("T")
_TOGETHER = 500  # items that are in the caller's memory at one time

_CAUSES = {
    "seconds": Text(
        "读取此文件的时间超过上限 {seconds:.0f} 秒（seconds）。请检查或拆分后重新提交",
        "Reading the file takes longer than the limit of {seconds:.0f} s (seconds). Check or split it",
    ),
    "memory_bytes": Text(
        "读取此文件所需的内存超过上限 {megabytes:,} MiB（memory_bytes）。请检查或拆分后重新提交",
        "Reading the file takes more memory than the limit of {megabytes:,} MiB (memory_bytes). "
        "Check or split it",
    ),
    "": Text(
        "读取此文件时程序异常中止（{reason}），文件可能已损坏。请重新导出；如仍如此，请联系管理员",
        "Reading the file stopped unexpectedly ({reason}); it may be damaged. "
        "Export it again, and tell the administrator if this recurs",
    ),
}


def run(task: workers.Task, memory_bytes: int, causes: Mapping[str, Text], refusal: type[InputError]) -> Any:
    """Raises `refusal`, with the text of the task's own InputError or that for its `Failure.limit`."""
    guarded = workers.Task(_keeping_refusal, (task.function, *task.arguments), task.seconds)
    (result,) = workers.run_in_order([guarded], jobs=1, memory_bytes=memory_bytes)
    if isinstance(result, workers.Failure):
        values = {"seconds": task.seconds, "megabytes": memory_bytes >> 20, "reason": result.reason}
        raise refusal(causes[result.limit].format(**values))
    if isinstance(result, Text):
        raise refusal(result)
    return result


def call(function: Callable[..., T], *arguments: Any, seconds: float, memory_bytes: int) -> T:
    """Raises InputError: the function's own, or one that names the limit. A worker does the work itself."""
    if workers.is_worker():
        return function(*arguments)
    result: T = run(workers.Task(function, arguments, seconds), memory_bytes, _CAUSES, InputError)
    return result


def stream(
    function: Callable[..., Iterable[T]], *arguments: Any, seconds: float, memory_bytes: int
) -> Iterator[T]:
    """As `call`, for any number of items. They wait in a file, so a slow caller uses none of the time."""
    with tempfile.NamedTemporaryFile(prefix="lantai-rows-") as spool:
        call(_spool, spool.name, function, *arguments, seconds=seconds, memory_bytes=memory_bytes)
        while spool.peek(1):
            yield from pickle.load(spool)


def _keeping_refusal(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except InputError as error:
        return error.text


def _spool(name: str, function: Callable[..., Iterable[Any]], *arguments: Any) -> None:
    with Path(name).open("wb") as file:
        for some in chunks(function(*arguments), _TOGETHER):
            pickle.dump(some, file)
