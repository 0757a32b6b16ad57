from datetime import timedelta

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job, periodic, start_job
from archives.core.jobs.models import Job
from archives.core.jobs.registry import JobKind
from archives.core.models import User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.keeping.preservation import destruction, sampling, scheduled
from archives.keeping.preservation.audit.running import background_rate, run_audit
from archives.keeping.preservation.backup import drills
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.models import Audit, Location, SampleCheck, StoreMigration
from archives.keeping.preservation.moving import plans


@job("preservation.backup", title=_("Backing up"))
def backup(context: JobContext, uuid: str) -> None:
    back_up(Location.objects.get(uuid=uuid), context.user, progress=context.progress)


@job("preservation.drill", title=_("Restore drill"))
def drill(context: JobContext, uuid: str) -> None:
    source = BackupSet.of(Location.objects.get(uuid=uuid))
    if reason := drills.drill(source, context.user, progress=context.progress).get("reason"):
        raise Refused(reason)


@job("preservation.audit", title=_("Auditing"))
def audit(context: JobContext, uuid: str) -> None:
    run_audit(Audit.objects.get(uuid=uuid), bytes_per_second=background_rate(), progress=context.progress)


@job("preservation.sample", title=_("Reading a sample from its carrier"))
def sample(context: JobContext, uuid: str) -> None:
    sampling.verify(SampleCheck.objects.get(uuid=uuid), context.user, context.progress)


@job("preservation.migrate", title=_("Migrating the store"))
def migrate(context: JobContext, uuid: str) -> None:
    plans.carry_out(StoreMigration.objects.get(uuid=uuid), context.user, context.progress)


@job("preservation.remove_old_store", title=_("Removing the old store"))
def remove_old_store(context: JobContext, uuid: str) -> None:
    plans.remove_old_store(StoreMigration.objects.get(uuid=uuid), context.user)


def running_for(subject: Model) -> Job | None:
    uuid = str(subject.serializable_value("uuid"))
    return Job.objects.unfinished().filter(name__startswith="preservation.", params__uuid=uuid).first()


def start(kind: JobKind, subject: Location | Audit | SampleCheck | StoreMigration, user: User) -> Job:
    with exclusive():
        if running_for(subject):
            raise Refused(_("A job is already at work on this. Wait until it ends."))
        return start_job(kind, user=user, next_url=subject.get_absolute_url(), uuid=str(subject.uuid))


@periodic(
    "archives.preservation.scheduled_audit",
    every=2 * scheduled.AUDIT_SLICE,
    title=_("Scheduled audit"),
)
def scheduled_audit() -> None:
    scheduled.audit_for_a_while()


@periodic("archives.preservation.daily_backups", every=timedelta(hours=1), title=_("Daily backups"))
def daily_backups() -> None:
    scheduled.back_up_due()
    drills.clear_abandoned_drills()


@periodic(
    "archives.preservation.destroy_copies",
    every=timedelta(hours=1),
    title=_("Removing destroyed records from copies"),
)
def destroy_copies() -> None:
    destruction.destroy_copies()


def destroy_copies_soon() -> None:
    if not Job.objects.filter(name=destroy_copies.name, state=Job.State.QUEUED).exists():
        start_job(destroy_copies, user=None)
