"""Creates a job and tells the workers about it."""

import logging
from functools import partial
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import get_language

from archives.core.jobs.registry import JobKind

if TYPE_CHECKING:
    from archives.core.jobs.models import Job

logger = logging.getLogger(__name__)


def start_job(run: JobKind, /, *, user: Any, fonds: Any = None, next_url: str = "", **params: Any) -> "Job":
    """Queue `run(job, **params)`. It starts once the current transaction commits.

    When it is done its page moves on to `next_url`, or to the `"next_url"` of its result.
    """
    from archives.core.jobs.models import Job

    job = Job.objects.create(
        name=run.name,
        queue=run.queue,
        params=params,
        user=user,
        fonds=fonds,
        next_url=str(next_url),
        language=get_language() or "",
    )
    transaction.on_commit(partial(_run_inline if settings.LANTAI_JOBS_INLINE else announce, job))
    return job


def start_job_on(subject: Any, run: JobKind, user: Any, /, **params: Any) -> "Job":
    """For work on one thing in a fonds, whose page comes next."""
    return start_job(run, user=user, fonds=subject.fonds, next_url=subject.get_absolute_url(), **params)


def announce(job: "Job") -> bool:
    """Send the broker a message for a waiting job. If it is away, the scheduler's sweep tries again."""
    from kombu.exceptions import KombuError

    from archives.core.jobs.broker import queue_name, run_job_task
    from archives.core.jobs.models import Job

    try:
        run_job_task.apply_async([str(job.pk)], queue=queue_name(job.queue))
    except (KombuError, OSError) as problem:
        logger.warning("The broker did not take job %s: %s", job.pk, problem)
        return False
    Job.objects.filter(pk=job.pk).update(announced_at=timezone.now())
    return True


def _run_inline(job: "Job") -> None:
    from archives.core.jobs.running import run_job

    run_job(job.pk, inline=True)
    job.refresh_from_db()
