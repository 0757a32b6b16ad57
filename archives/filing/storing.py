"""Filing an accepted batch: wholly, or not at all."""

from collections.abc import Iterator
from uuid import UUID

import msgspec
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import bulk, events, log, vault
from archives.core.evidence import Receipt, ReceiptEntry, issue_receipts
from archives.core.refusals import Refused
from archives.core.signals import records_prepared
from archives.core.store import ContentChanged
from archives.core.transactions import actor_name, exclusive, recover, settled
from archives.filing import coding, inbox, shelving
from archives.filing.batch_objects import batch_files
from archives.filing.conflicts import code_of, filed_under, find_conflicts
from archives.filing.drafting import add_receipt, draft_record
from archives.filing.states import move
from archives.records.indexing import CHUNK
from archives.records.large_changes import LargeChange, large_change
from archives.records.models import Batch, BatchPackage, BatchState, Record
from archives.records.revisions import Draft
from infopack.model import Package
from infopack.progress import Progress, unwatched

Codes = dict[int, str]  # those given at filing, by position in the batch


def file_batch(batch: Batch, progress: Progress | None = None) -> int:
    """File an accepted batch and return the number of records. Safe to run again, or twice at once."""
    recover()
    batch.refresh_from_db()
    if batch.state != BatchState.FILING:
        return 0
    try:
        codes = coding.claim_codes(batch, (row for rows in _chunks(batch, {}) for row in rows))
        with large_change(batch.decided_by) as change:
            _commit(batch, codes, change, _stage(batch, codes, change, progress or unwatched))
    except (Refused, ContentChanged, OSError) as error:
        reason = _explain(error)
        with settled():  # another run of the same batch may be about to commit
            halt_filing(batch, reason)
        if batch.state in (BatchState.FILED, BatchState.REGISTERED):
            return 0  # another run of the same batch came first
        raise Refused(reason) from error
    inbox.empty(batch)
    return batch.package_count


def halt_filing(batch: Batch, reason: str) -> None:
    """Nothing was filed. The batch awaits filing again, unless it now conflicts with the holdings."""
    with exclusive():
        batch.refresh_from_db()
        if batch.state != BatchState.FILING:
            return
        failed = sum(_note_conflicts(batch, rows) for rows in _chunks(batch, {}))
        coding.release_codes(batch)
        move(batch, "fail" if failed else "halt", None, comment=reason, failed_count=failed)
        detail = {"reason": reason}
        events.FILING_FAILED.write(
            None, fonds=batch.fonds, subject=batch.object_id, failed=True, detail=detail
        )


def _explain(error: Exception) -> str:
    if isinstance(error, Refused):
        return str(error)
    if isinstance(error, OSError) and not isinstance(error, FileNotFoundError):
        return _(
            "The store could not be written (%(reason)s). Nothing was filed; tell the administrator."
        ) % {"reason": error.strerror or error}
    return _(
        "A file was changed or removed after the check (%(reason)s). Send the batch back, and in again."
    ) % {"reason": error}


def _chunks(batch: Batch, codes: Codes) -> Iterator[list[BatchPackage]]:
    for start in range(0, batch.package_count, CHUNK):
        rows = list(batch.packages.filter(position__gte=start, position__lt=start + CHUNK))
        for row in rows:
            if row.position in codes:
                coding.give_code(row, codes[row.position])
        yield rows


def _refuse_conflicts(batch: Batch, rows: list[BatchPackage]) -> None:
    for findings in find_conflicts(batch.fonds, batch.profile, [row.package for row in rows]):
        if any(finding.is_error for finding in findings):
            raise Refused(_("Since the check, records of this batch were filed or changed. See the report."))


def _note_conflicts(batch: Batch, rows: list[BatchPackage]) -> int:
    conflicts = find_conflicts(batch.fonds, batch.profile, [row.package for row in rows])
    for row, findings in zip(rows, conflicts, strict=True):
        if errors := [finding for finding in findings if finding.is_error]:
            row.result.findings += errors
            row.passed, row.result_json = False, msgspec.json.encode(row.result).decode()
            row.save()
    return sum(not row.passed for row in rows)


def _receipts(batch: Batch, codes: Codes, now: str) -> Iterator[Receipt]:
    entries = []
    for rows in _chunks(batch, codes):
        _refuse_conflicts(batch, rows)
        filed = filed_under(batch.fonds, [row.package for row in rows])
        for package in (row.package for row in rows):
            code = code_of(package)
            entry = ReceiptEntry(
                code=code,
                title=package.description.title,
                fonds=batch.fonds.code,
                office=batch.fonds.name,
                batch=batch.number or str(batch.uuid),
                version=filed[code].version + 1 if code in filed else 1,
                filed_at=now,
                filed_by=actor_name(batch.decided_by),
                files=[(file.name, file.sha256) for file in package.received],
            )
            entries.append(entry)
    return issue_receipts(entries, vault.keyring(), tsa_url=settings.LANTAI_TSA_URL)


def _kind(draft: Draft) -> log.EventKind:
    return events.RECORD_FILED if draft.version == 1 else events.RECORD_REFILED


def _drafts(batch: Batch, codes: Codes) -> Iterator[Draft]:
    now = timezone.localtime().isoformat(timespec="seconds")
    receipts = _receipts(batch, codes, now)
    for rows in _chunks(batch, codes):
        filed = filed_under(batch.fonds, [row.package for row in rows])
        drafts = [draft_record(batch, row.package, filed.get(code_of(row.package)), now) for row in rows]
        records_prepared.send(Record, fonds=batch.fonds, documents=[draft.document for draft in drafts])
        for draft in _taken(drafts):
            add_receipt(draft, next(receipts))
            draft.close(_kind(draft), batch.decided_by)
            yield draft


def _taken(drafts: list[Draft]) -> Iterator[Draft]:
    """Empties the list, so that a draft's files leave memory once they are staged."""
    drafts.reverse()
    while drafts:
        yield drafts.pop()


def _stage(batch: Batch, codes: Codes, change: LargeChange, progress: Progress) -> list[UUID]:
    """The slow part, which leaves other writers free. Returns the records' ids, by position."""
    ids: list[UUID] = []

    def drafts() -> Iterator[Draft]:
        for draft in _drafts(batch, codes):
            ids.append(draft.document.uuid)
            yield draft

    change.add(drafts(), batch.package_count, subject=batch.object_id, progress=progress)
    return ids


def _commit(batch: Batch, codes: Codes, change: LargeChange, ids: list[UUID]) -> None:
    actor = batch.decided_by
    with change.turn() as transaction:
        move(batch, "file", None, filed_at=timezone.now())
        bringing: dict[tuple[str, str], Package] = {}
        for rows in _chunks(batch, codes):
            _refuse_conflicts(batch, rows)
            for package in (row.package for row in rows):
                bringing.setdefault((package.description.volume, package.scheme), package)
            filed = [(ids[row.position].hex, "", row.code, row.result_json, row.pk) for row in rows]
            bulk.update(BatchPackage, ["record_uuid", "package_json", "code", "result_json"], filed)
        shelving.make_volumes(batch.fonds, bringing.values(), actor)
        change.write()
        shelving.adopt_categories(batch.fonds, bringing.values(), actor)
        transaction.stage(
            batch.object_id, batch_files(batch), after=0, message=events.BATCH_FILED.name, actor=actor
        )
        batch.save(update_fields=["summary_json"])
        detail = {"records": batch.package_count, "bytes": batch.size}
        events.BATCH_FILED.write(actor, fonds=batch.fonds, subject=batch.object_id, detail=detail)
