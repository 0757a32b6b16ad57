import time
from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job, periodic, start_job
from archives.core.jobs.models import Job
from archives.core.models import Fonds, User
from archives.core.transactions import exclusive
from archives.filing import tasks
from archives.records.models import BatchState
from archives.workbench.prefiling import sending
from archives.workbench.prefiling.models import Dispatch, Document

_EXPORTS_KEPT = timedelta(days=7)


def _withdraw(context: JobContext, dispatch: int) -> None:
    sending.withdraw(Dispatch.objects.get(pk=dispatch))


@job("prefiling.pack", title=_("Packing pre-filed documents"), queue="long", on_abort=_withdraw)
def pack(context: JobContext, dispatch: int) -> None:
    made = Dispatch.objects.get(pk=dispatch)
    if made.exported:
        sending.pack_for_export(made, context.progress)
    elif made.batch and made.batch.state == BatchState.RECEIVING:
        sending.pack(made, context.progress)
        tasks.submit_and_check(made.batch, context.user)


def send(fonds: Fonds, documents: Sequence[Document], user: User, *, export: bool = False) -> Job:
    with exclusive():
        made = sending.dispatch(fonds, documents, user, export=export)
        next_url = (made.batch or made).get_absolute_url()
        return start_job(pack, user=user, fonds=fonds, next_url=next_url, dispatch=made.pk)


@periodic(
    "archives.prefiling.clear_exports",
    every=timedelta(days=1),
    title=_("Clearing away exported packages"),
)
def clear_exports() -> None:
    for path in (settings.LANTAI_HOME / "cache" / "prefiling").glob("*.zip"):
        if path.stat().st_mtime < time.time() - _EXPORTS_KEPT.total_seconds():
            path.unlink()
