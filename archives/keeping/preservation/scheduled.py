"""What runs by itself: the regular audit, and the daily backups."""

import logging
import time
from contextlib import suppress
from datetime import timedelta

from django.utils import timezone

from archives.core.refusals import Refused
from archives.keeping.preservation.audit.running import background_rate, run_audit
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.models import Audit, CopyPolicy, Location, Outcome
from archives.records.models import Record

logger = logging.getLogger(__name__)
AUDIT_SLICE = timedelta(minutes=10)
_READ_BACK_EVERY = timedelta(days=30)


class _SliceEnded(Exception):
    pass


def audit_for_a_while(duration: timedelta = AUDIT_SLICE) -> None:
    """An audit of many terabytes goes slice by slice, so that it never keeps a worker from other jobs."""
    since = timezone.now() - timedelta(CopyPolicy.current().audit_days)
    audit = Audit.objects.filter(scheduled=True, finished_at=None).first()
    if audit is None and (
        Audit.objects.filter(finished_at__gt=since).exists() or not Record.objects.exists()
    ):
        return
    deadline = time.monotonic() + duration.total_seconds()

    def stop_in_time(done: int, total: int) -> None:
        if time.monotonic() >= deadline:
            raise _SliceEnded

    with suppress(_SliceEnded):
        audit = audit or Audit.objects.create(scheduled=True)
        run_audit(audit, bytes_per_second=background_rate(), progress=stop_in_time)


def back_up_due() -> None:
    """Tried every hour, so that a disk is served soon after it is connected."""
    now = timezone.now()
    for location in Location.objects.filter(daily=True, retired=False):
        # One that is still marked as running has died, or else holds the set's lock.
        ended = location.backups.exclude(outcome=Outcome.RUNNING)
        if ended.filter(started_at__gt=now - timedelta(days=1)).exists():
            continue
        if BackupSet.connected(location):
            recently_read = bool(location.verified_at and location.verified_at > now - _READ_BACK_EVERY)
            try:
                back_up(location, None, quick=recently_read)
            except Refused as refusal:
                logger.warning("The daily backup to %s failed: %s", location, refusal)
