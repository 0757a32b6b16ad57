"""Reviews too large for one request."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from access.permissions import levels
from archives.core.jobs import JobContext, job
from archives.models import Record
from archives.records.gate import Action

AT_ONCE = 200


@job("permissions.review", title=_("Review of access levels"))
def review_many(job: JobContext, records: list[int], reason: str, **decision: Any) -> dict[str, int]:
    """In parts, so that other writers get their turn. A part that is repeated changes nothing."""
    changed = 0
    for start in range(0, len(records), AT_ONCE):
        part = Record.objects.visible_to(job.user, Action.MANAGE).filter(
            pk__in=records[start : start + AT_ONCE]
        )
        changed += levels.review(part.select_related("fonds"), job.user, reason, **decision)
        job.progress(min(start + AT_ONCE, len(records)), len(records))
    return {"changed": changed}
