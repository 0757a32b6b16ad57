"""Writers take turns, on PostgreSQL as on SQLite. That orders the log, and settles every race."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext

from django.conf import settings
from django.db import OperationalError, connection, transaction

_WRITER_LOCK = 0x4C414E544149  # "LANTAI"
# POSIX locks, which a forked pool does not inherit, do not exclude threads of the same process.
_locked_here: dict[str, object] = {}


def await_turn() -> None:
    """Until the open transaction ends, no other writer's begins. On SQLite every transaction does this."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_WRITER_LOCK])


@contextmanager
def writers_turn() -> Iterator[None]:
    with transaction.atomic(durable=True):
        await_turn()
        # A writer whose connection drops loses its turn unawares, and goes on moving files. The next waits.
        with file_lock("writer") if connection.vendor == "postgresql" else nullcontext():
            yield


@contextmanager
def turn_if_free() -> Iterator[bool]:
    """A turn at the database alone, for those who must not wait. Yields whether it was free."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [_WRITER_LOCK])
            yield cursor.fetchone()[0]
        return
    connection.ensure_connection()
    sqlite, free = connection.connection, True
    (patience,) = sqlite.execute("PRAGMA busy_timeout").fetchone()
    with ExitStack() as turn:
        sqlite.execute("PRAGMA busy_timeout = 0")
        try:
            turn.enter_context(transaction.atomic())
        except OperationalError as error:
            if not getattr(error.__cause__, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
                raise
            free = False
        finally:
            sqlite.execute(f"PRAGMA busy_timeout = {patience}")
        yield free


@contextmanager
def file_lock(name: str) -> Iterator[None]:
    path = settings.LANTAI_HOME / "run" / f"{name}.lock"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.flock(lock, fcntl.LOCK_UN)


@contextmanager
def lock_if_free(name: str) -> Iterator[bool]:
    """Hold a lock that ends with its process, if it is free; yields whether it was."""
    mine = object()
    if _locked_here.setdefault(name, mine) is not mine:
        yield False
        return
    try:
        path = settings.LANTAI_HOME / "run" / f"{name}.lock"
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a") as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # Its last holder may have removed the file between our opening and locking it.
                taken = os.path.samestat(path.stat(), os.fstat(file.fileno()))
            except (BlockingIOError, PermissionError, FileNotFoundError):
                taken = False
            try:
                yield taken
            finally:
                if taken:
                    path.unlink(missing_ok=True)
    finally:
        del _locked_here[name]
