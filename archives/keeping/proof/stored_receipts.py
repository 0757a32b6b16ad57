"""The filing receipts that a record holds, and the outside timestamps that they got later."""

from archives.core.evidence import VerifiedReceipt, verify_receipt
from archives.records.contents import source_of
from archives.records.documents import KeptFile
from archives.records.models import Record

LATER_TIMESTAMPS = "outside_timestamps"  # annotation: the path of a `.tsr` for the path of its receipt


def receipts_of(record: Record) -> list[KeptFile]:
    """Those issued here; a sender's own verification files lie in another folder."""
    return [f for f in record.document.evidence if f.path.startswith("receipt/") and f.name == "receipt.json"]


def read_receipt(record: Record, file: KeptFile) -> VerifiedReceipt:
    """Raises InvalidEvidence or OSError."""
    with source_of(record, file).open() as stream:
        return verify_receipt(stream.read())


def later_timestamp(record: Record, receipt: KeptFile) -> KeptFile | None:
    path = record.document.annotations.get(LATER_TIMESTAMPS, {}).get(receipt.path)
    return next((file for file in record.document.evidence if file.path == path), None)
