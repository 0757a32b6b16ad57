"""What the checks and the filing of a batch mean for the documents in it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from uuid import UUID

import msgspec
from django.utils.translation import gettext as _

from archives.core.transactions import exclusive
from archives.records.models import Batch, BatchState, Record
from archives.workbench.prefiling.entering import remove_files
from archives.workbench.prefiling.models import IDENTIFIER_PREFIX, Dispatch, Document, State
from archives.workbench.prefiling.states import move
from infopack.report import RecordResult


def follow_batch(batch: Batch) -> None:
    """Failed documents go back at once. The sound ones wait for the officer's decision on the batch."""
    if batch.state not in (BatchState.FAILED, BatchState.RETURNED):
        return
    for made in Dispatch.objects.filter(batch=batch):
        return_failed(made, (row.result for row in batch.packages.filter(passed=False)))
        if rest := batch.remainders.first():
            Dispatch.objects.filter(pk=made.pk).update(batch=rest)
        elif batch.state == BatchState.RETURNED:
            for document in made.documents.filter(state=State.CHECKING):
                move(document, "fail", batch.decided_by, reasons=batch.comment)


def return_failed(made: Dispatch, results: Iterable[RecordResult]) -> None:
    failed = {result.code: result.findings for result in results if not result.passed}
    with exclusive():
        for document in made.documents.filter(state=State.CHECKING):
            if document.code in failed:
                findings = msgspec.json.encode(failed[document.code]).decode()
                move(
                    document,
                    "fail",
                    None,
                    reasons=_("The package failed the checks."),
                    findings_json=findings,
                )


def mark_filed(records: Sequence[Record]) -> None:
    """From now on the record holds the content, and the document only its line in the statistics."""
    for record in records:
        if document := _awaiting(record.fonds_id, record.identifier, record.code):
            move(document, "file", None, record_uuid=record.uuid, process=[], opening_text="")
            document.parts.all().delete()
            remove_files(document)


def forget(records: Sequence[Record]) -> None:
    Document.objects.filter(record_uuid__in=[record.uuid for record in records]).delete()


def _awaiting(fonds: int, identifier: str, code: str) -> Document | None:
    if identifier.startswith(IDENTIFIER_PREFIX):
        with suppress(ValueError):
            uuid = UUID(identifier.removeprefix(IDENTIFIER_PREFIX))
            return Document.objects.filter(uuid=uuid, fonds=fonds, code=code, state=State.CHECKING).first()
    return None
