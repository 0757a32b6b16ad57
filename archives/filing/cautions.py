"""What an officer should know before accepting a batch. It follows the holdings, not the day of the check."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext as _

from archives.filing import refiling
from archives.records import numbering
from archives.records.models import Batch, BatchState
from archives.schedules.in_force import schedule_in_force


def cautions(batch: Batch) -> Iterator[str]:
    if batch.state != BatchState.PASSED:
        return
    held = batch.fonds.records.filter(code__in=batch.packages.values("code"))
    first_filings = batch.packages.exclude(code__in=held.values("code"))
    if warning := numbering.gap_warning(batch.fonds, first_filings.values_list("code", flat=True)):
        yield warning
    schedule = schedule_in_force(batch.fonds)
    since = schedule and schedule.last_step("put_in_force").get("at")
    if schedule and since and batch.checked_at and datetime.fromisoformat(since) > batch.checked_at:
        yield _(
            "Schedule %(label)s came into force after this batch was checked. Compare the retentions with it."
        ) % {"label": schedule.label}


def refiling_disagreements(batch: Batch) -> Iterator[tuple[str, refiling.Disagreement]]:
    """Each with its record's code."""
    if batch.state != BatchState.PASSED:
        return
    for record in batch.fonds.records.kept().filter(code__in=batch.packages.values("code")).iterator():
        for row in batch.packages.filter(code=record.code):
            if row.package.supersedes:
                yield from ((record.code, each) for each in refiling.disagreements(record, row.package))
