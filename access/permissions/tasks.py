"""Reviews too large for one request."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from access.permissions import levels
from archives.core.jobs import JobContext, job
from archives.models import Record
from archives.records.gate import Action
from infopack.progress import chunks

AT_ONCE = 200


@job("permissions.review", title=_("Review of access levels"))
def review_many(job: JobContext, records: list[int], reason: str, **decision: Any) -> dict[str, int]:
    """A review that is repeated changes nothing."""
    kept = Record.objects.visible_to(job.user, Action.MANAGE).values_list("pk", flat=True)
    chosen = [pk for part in chunks(records) for pk in kept.filter(pk__in=part)]
    return {"changed": levels.review(chosen, job.user, reason, progress=job.progress, **decision)}
