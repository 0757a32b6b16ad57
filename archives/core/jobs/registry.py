"""The kinds of job that the apps declare in their `tasks` modules."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from pagekit.features import feature_modules

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Queue = Literal["short", "long"]
QUEUES: tuple[Queue, ...] = ("short", "long")


@dataclass(frozen=True)
class JobKind:
    """A declared job. Calling it runs its function directly."""

    name: str
    title: "StrOrPromise"
    queue: Queue
    run: Callable[..., Any]
    on_abort: Callable[..., None] | None = None
    every: timedelta | None = None

    def __call__(self, *args: Any, **params: Any) -> Any:
        return self.run(*args, **params)


_kinds: dict[str, JobKind] = {}


def job(
    name: str, *, title: "StrOrPromise", queue: Queue = "long", on_abort: Callable[..., None] | None = None
) -> Callable[[Callable[..., Any]], JobKind]:
    """Declare `run(job, **params)` as a job. Its parameters and its result are JSON.

    It is run again from the start if its worker dies, so it must be safe to repeat. `name` is stored and must
    not change. `on_abort(job, **params)` is called once if the job fails or is cancelled.
    """
    if queue not in QUEUES:
        raise ValueError(f"Job {name}: the queue is one of {QUEUES}, not {queue!r}")

    def declare(run: Callable[..., Any]) -> JobKind:
        if name in _kinds and _kinds[name].run.__module__ != run.__module__:
            raise ValueError(f"Job {name} is already declared in {_kinds[name].run.__module__}")
        _kinds[name] = JobKind(name, title, queue, run, on_abort)
        return _kinds[name]

    return declare


def periodic(
    name: str = "", *, every: timedelta, title: "StrOrPromise" = "", queue: Queue = "long"
) -> Callable[[Callable[..., Any]], JobKind]:
    """Have the scheduler start a function without parameters, or a `job` without any, at this interval.

    A function's `name` is stored and must not change. Without one it is named after its module.
    """

    def declare(run: Callable[..., Any]) -> JobKind:
        if isinstance(run, JobKind):
            kind = replace(run, every=every)
        else:
            named = name or f"{run.__module__.removesuffix('.tasks')}.{run.__name__}"
            kind = JobKind(named, title or named, queue, lambda job: run(), every=every)
        _kinds[kind.name] = kind
        return kind

    return declare


def declared_kinds() -> dict[str, JobKind]:
    """Every kind of job, by name."""
    _import_tasks()
    return _kinds


@cache
def _import_tasks() -> None:
    list(feature_modules("tasks"))
