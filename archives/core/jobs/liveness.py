"""The two signs that a running job's worker is alive: a file lock and a heartbeat.

The lock ends with its process, so a job orphaned on this machine is noticed at once. It also vouches for a
job whose own long SQLite transaction holds its heartbeat up. The heartbeat serves other machines.
"""

import fcntl
import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import UUID

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from archives.core.jobs.context import JobContext
from archives.core.jobs.models import Job, JobQuerySet

logger = logging.getLogger(__name__)

REPORT_SECONDS = 0.5
HEARTBEAT_SECONDS = 10

# POSIX locks, which a job's forked pool does not inherit, do not exclude threads of the same process.
_locked_here: dict[UUID, object] = {}


@contextmanager
def job_lock(job_id: UUID) -> Iterator[bool]:
    """Hold the job's lock if it is free; yields whether it was."""
    mine = object()
    if _locked_here.setdefault(job_id, mine) is not mine:
        yield False
        return
    try:
        path = Path(settings.LANTAI_HOME, "run", "jobs", f"{job_id}.lock")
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
        del _locked_here[job_id]


@contextmanager
def heartbeat(claim: JobQuerySet, context: JobContext) -> Iterator[None]:
    """Save the job's progress and watch for its cancellation, on a thread with a connection of its own."""
    stop = threading.Event()
    thread = threading.Thread(target=_beat, args=(claim, context, stop), name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _beat(claim: JobQuerySet, context: JobContext, stop: threading.Event) -> None:
    saved, saved_at = context.position, time.monotonic()
    while not stop.wait(REPORT_SECONDS):
        try:
            # A claim that is gone was handed to another worker, so this one stops too.
            context.cancelled = not claim.filter(cancel_requested=False).exists()
            position = context.position
            if position != saved or time.monotonic() - saved_at > HEARTBEAT_SECONDS:
                claim.update(done=position[0], total=position[1], heartbeat_at=timezone.now())
                saved, saved_at = position, time.monotonic()
        except Error as problem:
            logger.info("No heartbeat for job %s: %s", context.id, problem)
            connection.close()
    connection.close()


def claim_of(job: Job) -> JobQuerySet:
    """The job's row, for as long as this attempt owns it."""
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)
