from datetime import timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job, periodic
from archives.keeping.proof import backlog


@periodic(every=timedelta(minutes=15))
@job("timestamps.work_off", title=_("Fetching outside timestamps"))
def fetch_timestamps(context: JobContext) -> dict[str, Any]:
    return vars(backlog.work_off(context.user, context.progress))
