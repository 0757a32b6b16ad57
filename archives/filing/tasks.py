"""Filing in the background, and the upkeep of the log and the inbox."""

from datetime import timedelta
from functools import partial

from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archives.core import transactions, vault
from archives.core.jobs import JobContext, job, periodic, start_job, start_job_on
from archives.core.jobs.models import Job
from archives.core.models import User
from archives.filing import checking, deciding, inbox, ingesting, receiving, storing
from archives.records.models import Batch, BatchState


def _check_ended(context: JobContext, batch: str) -> None:
    checking.abandon_check(Batch.objects.get(uuid=batch))


def _filing_ended(context: JobContext, batch: str) -> None:
    storing.halt_filing(Batch.objects.get(uuid=batch), gettext("Filing was stopped. Nothing was filed."))


@job("filing.check", title=_("Checking a batch"), queue="long", on_abort=_check_ended)
def check_batch(context: JobContext, batch: str) -> None:
    checked = Batch.objects.get(uuid=batch)
    validator = checking.shared_validator(checked, context.progress, partial(_recruit, batch))
    checking.check_batch(checked, validator=validator)


@job("filing.help_check", title=_("Checking a batch"), queue="long")
def help_check(context: JobContext, of: str) -> dict[str, int]:
    """Each helper calls the next, so every idle worker joins in. Each gives way to a job that waits."""
    waiting = Job.objects.filter(queue="long", state=Job.State.QUEUED).exclude(name=help_check.name)
    batch, recruit = Batch.objects.get(uuid=of), partial(_recruit, of)
    return {"checked": checking.help_check(batch, context.progress, recruit, lambda: not waiting.exists())}


def _recruit(batch: str) -> None:
    start_job(help_check, user=None, of=batch)


@job("filing.file", title=_("Filing a batch"), queue="long", on_abort=_filing_ended)
def file_batch(context: JobContext, batch: str) -> dict[str, int]:
    return {"filed": storing.file_batch(Batch.objects.get(uuid=batch), context.progress)}


def _ingest_ended(context: JobContext, batch: str, attestation: str) -> None:
    ingesting.give_up(Batch.objects.get(uuid=batch), gettext("Filing was stopped. Nothing was filed."))


@job("filing.ingest", title=_("Filing a batch"), queue="long", on_abort=_ingest_ended)
def ingest(context: JobContext, batch: str, attestation: str) -> dict[str, int]:
    """What is left of a `lantai ingest` that died."""
    received = Batch.objects.get(uuid=batch)
    checking.check_batch(received, context.progress)
    return {"filed": ingesting.file_or_send_back(received, attestation, context.progress)}


def submit_and_check(batch: Batch, user: User | None) -> Job:
    with transactions.exclusive():
        receiving.submit_batch(batch, user)
        return start_job_on(batch, check_batch, user, batch=str(batch.uuid))


def accept_and_file(batch: Batch, user: User | None, scan_attestation: str = "") -> Job:
    with transactions.exclusive():
        deciding.accept_batch(batch, user, scan_attestation)
        return start_job_on(batch, file_batch, user, batch=str(batch.uuid))


def latest_job(batch: Batch) -> Job | None:
    return Job.objects.filter(params__batch=str(batch.uuid)).order_by("created_at").last()


@periodic("archives.sign_log", every=timedelta(minutes=10), title=_("Signing the log"))
def sign_log() -> None:
    transactions.recover()
    transactions.write_checkpoint()


@periodic(
    "archives.clear_abandoned_uploads", every=timedelta(days=1), title=_("Clearing away abandoned uploads")
)
def clear_abandoned_uploads() -> None:
    vault.store().sweep()
    for batch in Batch.objects.filter(
        state=BatchState.RECEIVING, received_at__lt=timezone.now() - timedelta(days=7)
    ):
        inbox.remove_folder(batch)
        batch.delete()
    # A crash can come between the end of a batch and the emptying of its folder.
    ended = Batch.objects.filter(state__in=[BatchState.RETURNED, BatchState.FILED, BatchState.REGISTERED])
    for batch in ended.filter(uuid__in=inbox.occupied()):
        inbox.empty(batch)
