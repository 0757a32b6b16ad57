"""Run tasks in worker processes under a time and a memory cap, and get their results in order.

Workers are fresh interpreters, not forks: they share no database connection or lock with the caller, and a
daemonic process such as a Celery worker may start them. They linger briefly, to serve the next run too.
"""

import atexit
import gc
import os
import resource
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from importlib import import_module
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from msgspec import Struct, field

from infopack.cores import usable_cores

LIGHT_BYTES = 512 << 10
GROUP = 8  # light tasks that travel together
_MOST_AHEAD = 64  # answers that may wait for a slow earlier one
_REUSE_SECONDS = 20
_LINGER_SECONDS = 30


class Task(Struct, frozen=True):
    """`function` must be importable by its name.

    A `light` task takes milliseconds, as on less than LIGHT_BYTES of input, and may be run twice.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    seconds: float
    light: bool = False


class Failure(Struct, frozen=True):
    """Stands for the result of a task that raised, crashed or ran out of time or memory."""

    reason: str
    limit: str = ""  # "seconds" or "memory_bytes", if one of them was the cause


class _Kind(Struct, frozen=True):
    """A worker serves only runs that ask for its kind."""

    memory_bytes: int
    setup: Callable[[], None] | None = None
    search_path: str = field(default_factory=lambda: os.environ.get("PATH", ""))  # which programs it finds


class _Worker:
    def __init__(self, kind: _Kind, modules: tuple[str, ...] = ()) -> None:
        ours, theirs = socket.socketpair()
        ours.setblocking(True)
        theirs.setblocking(True)
        with theirs:
            arguments = theirs.fileno(), kind.memory_bytes, modules
            start = f"from infopack.workers import serve; serve{arguments}"
            if setup := kind.setup:
                start = f"import {setup.__module__} as module; module.{setup.__name__}(); {start}"
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", start],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,  # parsers print what they read, and that may not be shown
                env={**os.environ, "PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)},
            )
        self.connection = Connection(ours.detach())
        self.kind = kind
        self.task_number = 0
        self.deadline = 0.0

    def begin(self, number: int, task: Task) -> None:
        self.task_number, self.deadline = number, time.monotonic() + task.seconds
        with suppress(ConnectionError):  # `finish` reports a worker that has died
            self.connection.send(task)

    def finish(self) -> Any:
        if not self.connection.poll():
            return Failure("timeout", "seconds")
        try:
            return self.connection.recv()
        except (EOFError, OSError):
            return Failure(f"exit status {self.stop()}")

    def stop(self) -> int:
        self.process.kill()
        self.connection.close()
        return self.process.wait()


class _Reserve:
    """The idle workers of this process."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []

    def take(self, kind: _Kind) -> _Worker:
        with self._lock:
            for worker in self._idle[::-1]:
                is_fresh = time.monotonic() < worker.deadline and not worker.connection.poll()
                if is_fresh and worker.kind != kind:
                    continue
                self._idle.remove(worker)
                if is_fresh:
                    return worker
                worker.stop()
        return _Worker(kind)

    def give_back(self, worker: _Worker) -> None:
        worker.deadline = time.monotonic() + _REUSE_SECONDS
        with self._lock:
            self._idle.append(worker)

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().stop()


_reserve = _Reserve()
_serving = threading.Event()
os.register_at_fork(after_in_child=_reserve.forget)
atexit.register(_reserve.close)


def is_worker() -> bool:
    return _serving.is_set()


def start_ahead(modules: tuple[str, ...], *, memory_bytes: int) -> None:
    """Have a worker start and import these on another core, while the caller is still preparing its tasks."""
    _reserve.give_back(_Worker(_Kind(memory_bytes), modules))


def run_in_order(
    tasks: Iterable[Task], *, jobs: int | None, memory_bytes: int, setup: Callable[[], None] | None = None
) -> Generator[Any, None, None]:
    """Each task's result, or a Failure. Close the generator to stop the workers that are still busy.

    `setup` is called once in each worker, which then serves only runs with the same `setup`.
    """
    kind = _Kind(memory_bytes, setup)
    begun: deque[list[Task]] = deque()

    def bundles() -> Iterator[Task]:
        for group in _groups(tasks):
            begun.append(group)
            yield Task(_run_all, (group,), max(task.seconds for task in group))

    with closing(_run_each(bundles(), jobs, kind)) as answers:
        for answer in answers:
            group = begun.popleft()
            if not isinstance(answer, Failure):
                yield from answer
            elif len(group) == 1:
                yield answer
            else:  # one by one, so that only the task at fault fails
                yield from _run_each(group, 1, kind)


def _groups(tasks: Iterable[Task]) -> Iterator[list[Task]]:
    """Waking two processes for every light task would cost about as much as the task."""
    group: list[Task] = []
    for task in tasks:
        if group and not task.light:
            yield group
            group = []
        group.append(task)
        if len(group) == GROUP or not task.light:
            yield group
            group = []
    if group:
        yield group


def _run_all(group: list[Task]) -> list[Any]:
    return [task.function(*task.arguments) for task in group]


def _run_each(tasks: Iterable[Task], jobs: int | None, kind: _Kind) -> Generator[Any, None, None]:
    jobs = jobs or usable_cores()
    waiting = iter(tasks)
    busy: list[_Worker] = []
    results: dict[int, Any] = {}
    begun = delivered = 0
    try:
        while True:
            while (
                len(busy) < jobs and begun - delivered < _MOST_AHEAD + jobs and (task := next(waiting, None))
            ):
                busy.append(_reserve.take(kind))
                busy[-1].begin(begun, task)
                begun += 1
            if delivered in results:
                yield results.pop(delivered)
                delivered += 1
            elif busy:
                _collect(busy, results)
            else:
                return
    finally:
        for worker in busy:
            worker.stop()


def _collect(busy: list[_Worker], results: dict[int, Any]) -> None:
    patience = max(0, min(worker.deadline for worker in busy) - time.monotonic())
    ready = wait([worker.connection for worker in busy], patience)
    for worker in [w for w in busy if w.connection in ready or w.deadline <= time.monotonic()]:
        result = results[worker.task_number] = worker.finish()
        busy.remove(worker)
        if isinstance(result, Failure):
            worker.stop()
        else:
            _reserve.give_back(worker)


def serve(descriptor: int, memory_bytes: int, modules: tuple[str, ...]) -> None:
    """The life of a worker process."""
    # The data limit, unlike that on address space, ignores what libraries reserve and never use.
    _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
    cap = memory_bytes if ceiling == resource.RLIM_INFINITY else min(memory_bytes, ceiling)
    resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    gc.set_threshold(10_000)  # the default, 700, has the collector run several times for each small task
    _serving.set()
    for module in modules:
        import_module(module)
    connection = Connection(descriptor)
    with suppress(EOFError, ConnectionError):
        while connection.poll(_LINGER_SECONDS):
            task = connection.recv()
            signal.alarm(int(task.seconds) + _LINGER_SECONDS)  # ends a hung worker whose caller was killed
            result = _attempt(task)
            signal.alarm(0)
            connection.send(result)


def _attempt(task: Task) -> Any:
    try:
        return task.function(*task.arguments)
    except MemoryError:
        return Failure("MemoryError", "memory_bytes")
    except Exception as error:
        # The exception's own message may quote the file, so only its kind and its place are passed on.
        place = traceback.extract_tb(error.__traceback__)[-1]
        kind = (isinstance(error, OSError) and error.strerror) or type(error).__name__
        return Failure(f"{kind}, {Path(place.filename).name}:{place.lineno}")
