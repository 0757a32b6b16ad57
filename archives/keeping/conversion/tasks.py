from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job, periodic, start_job_on
from archives.core.jobs.models import Job
from archives.core.models import KEEPERS, Fonds, User
from archives.core.transactions import exclusive
from archives.keeping.conversion import census, copies, running
from archives.keeping.conversion.models import Plan
from archives.keeping.conversion.planning import take_step


def _run_ended(context: JobContext, plan: str) -> None:
    running.halt(Plan.objects.get(uuid=plan))


@job("conversion.run", title=_("Converting files"), on_abort=_run_ended)
def run_plan(context: JobContext, plan: str) -> None:
    running.run_plan(Plan.objects.get(uuid=plan), context.user, context.progress)


def start_run(plan: Plan, actor: User) -> Job:
    with exclusive():
        take_step(plan, "start", actor)
        return start_job_on(plan, run_plan, actor, plan=str(plan.uuid))


@periodic(every=timedelta(days=1))
@job("conversion.census", title=_("Identifying formats"))
def take_census(context: JobContext) -> None:
    for fonds in context.user.fonds_with(*KEEPERS) if context.user else Fonds.objects.all():
        census.take_census(fonds, context.user, context.progress)


@periodic(
    "archives.conversion.clear_leftovers",
    every=timedelta(days=1),
    title=_("Clearing away abandoned conversions"),
)
def clear_leftovers() -> None:
    copies.clear_leftovers()
