"""Work that a command does itself, and that a worker takes over if the command dies."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from django.conf import settings
from django.db import Error
from django.utils import timezone
from django.utils.translation import get_language

from archives.core.jobs.context import JobContext
from archives.core.jobs.liveness import claim_of, heartbeat, job_lock
from archives.core.jobs.models import Job, State
from archives.core.jobs.registry import JobKind
from archives.core.jobs.running import abort
from archives.core.jobs.scheduling import requeue_orphans


@contextmanager
def in_foreground(kind: JobKind, /, *, fonds: Any = None, **params: Any) -> Iterator[None]:
    """While the block runs there is a running job `kind(**params)`, which the sweep revives as an orphan.

    Enter it in the transaction that begins the work, and leave it outside of any.
    """
    job = Job(
        name=kind.name,
        queue=kind.queue,
        params=params,
        fonds=fonds,
        language=get_language() or "",
        state=State.RUNNING,
        attempts=1,
        host=socket.gethostname(),
        heartbeat_at=timezone.now(),
    )
    with job_lock(job.pk):
        job.save()
        try:
            with nullcontext() if settings.LANTAI_JOBS_INLINE else heartbeat(claim_of(job), JobContext(job)):
                yield
        except Error:
            raise  # the database went away: the job stays claimed, as a worker's would
        except BaseException:
            abort(job, claim_of(job), State.CANCELLED)
            Job.objects.filter(pk=job.pk, state=State.CANCELLED).delete()
            raise
        with suppress(Error):  # the work is done, and the job is safe to repeat
            claim_of(job).delete()


def supersede(kind: JobKind, **params: Any) -> None:
    """Cancel what a command that died left to the workers, for whoever now does the same work again."""
    same = Job.objects.filter(name=kind.name, **{f"params__{name}": value for name, value in params.items()})
    requeue_orphans(same)
    for job in same.filter(state=State.QUEUED):
        abort(job, same.filter(pk=job.pk, state=State.QUEUED), State.CANCELLED)
