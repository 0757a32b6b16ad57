"""Takes a job from waiting to its end."""

import errno
import logging
import socket
from contextlib import nullcontext
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.db.models import F
from django.utils import timezone, translation

from archives.core.jobs.context import Cancelled, JobContext
from archives.core.jobs.liveness import claim_of, heartbeat, job_lock
from archives.core.jobs.models import Job, JobQuerySet, State
from archives.core.jobs.registry import declared_kinds
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from infopack.text import InputError, Text

logger = logging.getLogger(__name__)

UNEXPECTED = Text(
    "系统内部出错，任务未完成。请将任务编号 {id} 告知系统管理员，详情见服务器日志。",
    "An internal error stopped this job. Give your administrator the job number {id}; "
    "the server's log has the details.",
)
DISK_FULL = Text(
    "服务器磁盘已满，任务未完成。请系统管理员腾出空间后重试。",
    "The server's disk is full. Ask your administrator to free some space, then try again.",
)


def run_job(job_id: UUID, *, inline: bool = False) -> None:
    """Run the job if it is still waiting. A second call for the same job, at once or later, does nothing."""
    with job_lock(job_id) as taken:
        if taken and (job := _claim(job_id)):
            fields = {"job": job.pk, "name": job.name, "attempt": job.attempts}
            logger.info("job begun", extra={"fields": fields})
            with translation.override(job.language or settings.LANGUAGE_CODE):
                _attempt(job, inline)
            logger.info("job ended", extra={"fields": fields})


def cancel_job(job: Job) -> None:
    """Drop a waiting job; a running one stops when it next reports progress."""
    Job.objects.unfinished().filter(pk=job.pk).update(cancel_requested=True)
    abort(job, Job.objects.filter(pk=job.pk, state=State.QUEUED), State.CANCELLED)
    job.refresh_from_db()


def abort(job: Job, row: JobQuerySet, state: State, reason: Text | None = None) -> None:
    """End the job without a result, if `row` still selects it, and let its kind tidy up."""
    failure = {"zh": reason.zh, "en": reason.en} if reason else None
    ending = {"state": state, "failure": failure, "finished_at": timezone.now()}
    kind = declared_kinds().get(job.name)
    try:
        with exclusive():
            if row.update(**ending) and kind and kind.on_abort:
                kind.on_abort(JobContext(job), **job.params)
    except Exception:
        logger.exception("Job %s (%s) could not tidy up", job.pk, job.name)
        row.update(**ending)


def _claim(job_id: UUID) -> Job | None:
    claimed = Job.objects.filter(pk=job_id, state=State.QUEUED).update(
        state=State.RUNNING,
        attempts=F("attempts") + 1,
        host=socket.gethostname(),
        heartbeat_at=timezone.now(),
    )
    return Job.objects.get(pk=job_id) if claimed else None


def _attempt(job: Job, inline: bool) -> None:
    claim, context = claim_of(job), JobContext(job)
    try:
        with nullcontext() if inline else heartbeat(claim, context):
            result = declared_kinds()[job.name].run(context, **job.params)
        claim.update(
            state=State.DONE,
            result=result,
            next_url=_next_url(job, result),
            done=context.position[1],
            total=context.position[1],
            finished_at=timezone.now(),
        )
    except Cancelled:
        abort(job, claim, State.CANCELLED)
    except InputError as problem:
        abort(job, claim, State.FAILED, problem.text)
    except Refused as refusal:
        abort(job, claim, State.FAILED, _in_both_languages(refusal))
    except Exception as problem:
        if inline:
            raise
        logger.exception("Job %s (%s) failed", job.pk, job.name)
        # When the database went away the job stays claimed, and the sweep runs it again as an orphan.
        if not isinstance(problem, OperationalError | InterfaceError):
            disk_full = isinstance(problem, OSError) and problem.errno in (errno.ENOSPC, errno.EDQUOT)
            abort(job, claim, State.FAILED, DISK_FULL if disk_full else UNEXPECTED.format(id=job.pk))


def _next_url(job: Job, result: Any) -> str:
    return str(result.get("next_url", job.next_url)) if isinstance(result, dict) else job.next_url


def _in_both_languages(refusal: Refused) -> Text:
    with translation.override("zh-hans"):
        chinese = str(refusal)
    with translation.override("en"):
        return Text(chinese, str(refusal))
