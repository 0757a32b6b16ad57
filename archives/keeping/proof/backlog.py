"""Outside timestamps for the receipts that were issued while the authority gave no answer."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from archives.core import bulk
from archives.core.evidence import AuthorityUnavailable, InvalidEvidence, Timestamp, request_timestamp
from archives.core.models import KEEPERS, Role, User
from archives.core.store import StoreError
from archives.core.transactions import exclusive
from archives.keeping.proof import events
from archives.keeping.proof.models import AuthorityStatus, AwaitedTimestamp
from archives.keeping.proof.stored_receipts import (
    LATER_TIMESTAMPS,
    later_timestamp,
    read_receipt,
    receipts_of,
)
from archives.records.holds import standing_holds
from archives.records.models import HoldKind, Record
from archives.records.revisions import revise
from infopack.model import PackageFile
from infopack.progress import Progress, unwatched
from infopack.sources import BytesSource

PENDING = "timestamp_pending"
_AT_ONCE = 50


@dataclass(frozen=True)
class Outcome:
    stamped: int
    waiting: int
    problem: str = ""


def index_backlog(records: Sequence[Record]) -> None:
    # The text is looked at first to spare every filing the decoding of its documents.
    waiting = [r for r in records if PENDING in r.document_json and r.document.annotations.get(PENDING)]
    AwaitedTimestamp.objects.filter(record__in=bulk.among(record.pk for record in records)).delete()
    AwaitedTimestamp.objects.bulk_create(AwaitedTimestamp(record=record) for record in waiting)


def backlog_for(user: User) -> QuerySet[AwaitedTimestamp]:
    """For counting by batch; it says nothing of any record's content."""
    return AwaitedTimestamp.objects.filter(
        record__fonds__in=user.fonds_with(*KEEPERS, Role.AUDITOR, Role.ADMIN)
    )


def work_off(actor: User | None, progress: Progress = unwatched) -> Outcome:
    """Ask once for each batch, and stop at the first failure. The next run goes on from there."""
    url, stamped, problem = settings.LANTAI_TSA_URL or "", 0, ""
    waiting = list(_unfrozen().order_by("pk").values_list("pk", flat=True)) if url else []
    stamps: dict[str, Timestamp] = {}
    for start in range(0, len(waiting), _AT_ONCE):
        progress(start, len(waiting))
        ready: list[tuple[Record, dict[str, str]]] = []
        for record in Record.objects.filter(pk__in=waiting[start : start + _AT_ONCE]).order_by("pk"):
            if (roots := _unstamped_roots(record)) is None:
                continue
            try:
                stamps |= {
                    root: request_timestamp(root, url) for root in roots.values() if root not in stamps
                }
            except AuthorityUnavailable as error:
                problem = str(error)
                break
            ready.append((record, roots))
        with exclusive():
            stamped += sum(_add_stamps(record, roots, stamps, actor) for record, roots in ready)
        if problem:
            break
    if stamps or problem:
        _note_try(problem, actor)
    return Outcome(stamped, AwaitedTimestamp.objects.count(), problem)


def _unfrozen() -> QuerySet[AwaitedTimestamp]:
    frozen = standing_holds().filter(kind=HoldKind.TRANSFER).values("record")
    return AwaitedTimestamp.objects.exclude(record__in=frozen)


def _unstamped_roots(record: Record) -> dict[str, str] | None:
    """By the receipt's path. None if a receipt is damaged: the record then waits for its repair."""
    try:
        receipts = {
            f.path: read_receipt(record, f) for f in receipts_of(record) if not later_timestamp(record, f)
        }
    except (InvalidEvidence, StoreError, OSError):
        return None
    return {path: receipt.root for path, receipt in receipts.items() if receipt.stamped_locally}


def _add_stamps(
    record: Record, roots: dict[str, str], stamps: dict[str, Timestamp], actor: User | None
) -> bool:
    if not _unfrozen().filter(record=record, record__version=record.version).exists():
        return False  # changed, frozen or stamped while the authority was being asked
    with revise(record, events.TIMESTAMPED, actor) as draft:
        for receipt_path, root in roots.items():
            stamp = stamps[root]
            file = PackageFile(name="outside-timestamp.tsr", source=BytesSource(stamp.response))
            kept = draft.keep("receipt", file)
            draft.document.evidence.append(kept)
            draft.document.annotations.setdefault(LATER_TIMESTAMPS, {})[receipt_path] = kept.path
            draft.detail |= {"authority": stamp.authority, "stamped_at": stamp.time.isoformat(), "root": root}
        del draft.document.annotations[PENDING]
    return True


def _note_try(problem: str, actor: User | None) -> None:
    with exclusive():
        status = AuthorityStatus.objects.first() or AuthorityStatus()
        status.tried_at, status.problem = timezone.now(), problem
        status.failures = status.failures + 1 if problem else 0
        status.save()
        if status.failures == 1:  # once an outage, or a weekend of retries would bury the log
            events.AUTHORITY_DOWN.write(actor, failed=True, detail={"reason": problem})
