"""A batch's way from receipt to filing when nobody is asked on the way, as with `lantai ingest`."""

from django.utils.translation import gettext as _

from archives.core import transactions
from archives.core.refusals import Refused
from archives.filing import checking, deciding, storing
from archives.records.models import Batch, BatchState
from infopack.progress import Progress

_UNDECIDED = (BatchState.PASSED, BatchState.FAILED)
UNDER_WAY = (BatchState.CHECKING, *_UNDECIDED, BatchState.FILING)


def file_or_send_back(batch: Batch, attestation: str, progress: Progress) -> int:
    """File a checked batch and return the number of records, or send it back and refuse. Safe to repeat."""
    try:
        if batch.state in _UNDECIDED:
            _accept(batch, attestation)
        return storing.file_batch(batch, progress)
    except Refused as refusal:
        give_up(batch, str(refusal))
        transactions.write_checkpoint()
        raise


def give_up(batch: Batch, reason: str) -> None:
    """Send the batch back from wherever it stands, unless it is filed."""
    checking.abandon_check(batch)
    storing.halt_filing(batch, reason)
    if batch.state in _UNDECIDED:
        deciding.send_back(batch, None, reason)


def _accept(batch: Batch, attestation: str) -> None:
    if batch.state != BatchState.PASSED:
        raise Refused(
            _("A batch is filed only when every package passes. Mend the faults and send it again.")
        )
    if deciding.needs_attestation(batch) and not attestation.strip():
        raise Refused(
            _(
                "No virus scanner checked this batch. Set LANTAI_CLAMD, or scan it with another program "
                "and say so with --attest-scan TEXT."
            )
        )
    deciding.accept_batch(batch, None, attestation)
