"""The scheduler's round: revive orphaned jobs, repeat lost messages, start periodic jobs."""

import socket
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from archives.core.jobs.liveness import claim_of, job_lock
from archives.core.jobs.models import Job, JobQuerySet, State, Timer
from archives.core.jobs.registry import QUEUES, declared_kinds
from archives.core.jobs.running import abort
from archives.core.jobs.starting import announce, start_job
from archives.core.transactions import recover
from infopack.text import Text

SILENT_FOR = timedelta(seconds=90)
REPEAT_AFTER = timedelta(seconds=15)
REPEATS_A_ROUND = 10
MAX_ATTEMPTS = 5
FIRST_RUN_AFTER = timedelta(minutes=10)
KEEP_SCHEDULED_FOR = timedelta(days=30)

GIVEN_UP = Text(
    "任务连续 {attempts} 次意外中断，已停止重试。请系统管理员查看服务器日志和可用内存。",
    "This job was interrupted {attempts} times and is not tried again. "
    "Ask your administrator to look at the server's log and its free memory.",
)


def sweep() -> None:
    """Make sure that every unfinished job is running or on its way to a worker."""
    requeue_orphans(Job.objects.all())
    _repeat_messages()


def start_due_jobs() -> None:
    """Start each periodic job whose time has come, unless its last run is still going."""
    now = timezone.now()
    started = dict(Timer.objects.values_list("name", "started_at"))
    for name, kind in list(declared_kinds().items()):
        if kind.every is None:
            continue
        if name not in started:
            first = now - kind.every + min(kind.every, FIRST_RUN_AFTER)
            Timer.objects.get_or_create(name=name, defaults={"started_at": first})
        # A start in the future means that the clock was wrong then, and must not silence the job.
        elif abs(now - started[name]) >= kind.every:
            with transaction.atomic():
                runs = Job.objects.filter(name=name, user=None)
                mine = Timer.objects.filter(name=name, started_at=started[name]).update(started_at=now)
                if mine and not runs.unfinished().exists():
                    runs.filter(state=State.DONE, finished_at__lt=now - KEEP_SCHEDULED_FOR).delete()
                    start_job(kind, user=None)


def requeue_orphans(jobs: JobQuerySet) -> None:
    suspect = Q(host=socket.gethostname()) | Q(heartbeat_at__lt=timezone.now() - SILENT_FOR)
    for job in jobs.filter(suspect, state=State.RUNNING):
        with job_lock(job.pk) as orphaned:
            if not orphaned:
                continue
            recover()  # its work may be committed, with what it destroyed not yet erased
            if job.cancel_requested:
                abort(job, claim_of(job), State.CANCELLED)
            elif job.attempts >= MAX_ATTEMPTS:
                abort(job, claim_of(job), State.FAILED, GIVEN_UP.format(attempts=job.attempts))
            else:
                claim_of(job).update(state=State.QUEUED, announced_at=None)


def _repeat_messages() -> None:
    # Only the head of each queue is repeated, so a long backlog does not multiply in the broker.
    overdue = timezone.now() - REPEAT_AFTER
    for queue in QUEUES:
        waiting = Job.objects.filter(state=State.QUEUED, queue=queue).order_by("created_at")
        lost = [job for job in waiting[:REPEATS_A_ROUND] if job.announced_at and job.announced_at < overdue]
        for job in [*lost, *waiting.filter(announced_at=None)]:
            if not announce(job):
                return
