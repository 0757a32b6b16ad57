"""The two signs that a running job's worker is alive: a file lock and a heartbeat.

The lock ends with its process, so a job orphaned on this machine is noticed at once. It also vouches for a
job whose own long SQLite transaction holds its heartbeat up. The heartbeat serves other machines.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from uuid import UUID

from django.db import Error, connection
from django.utils import timezone

from archives.core.jobs.context import JobContext
from archives.core.jobs.models import Job, JobQuerySet
from archives.core.turns import lock_if_free

logger = logging.getLogger(__name__)

REPORT_SECONDS = 0.5
HEARTBEAT_SECONDS = 10


def job_lock(job_id: UUID) -> AbstractContextManager[bool]:
    return lock_if_free(f"jobs/{job_id}")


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
