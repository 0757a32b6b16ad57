from typing import Any

from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job
from archives.core.models import Fonds
from archives.workbench.categories import mapping


@job("categories.map_columns", title=_("Moving kept columns to fields"))
def map_columns(
    job: JobContext, within: int, code: str, targets: dict[str, str], assigning: bool
) -> dict[str, Any]:
    fonds = Fonds.objects.get(pk=within)
    count = mapping.map_columns(fonds, job.user, code, targets, assigning=assigning, progress=job.progress)
    return {"records": count}
