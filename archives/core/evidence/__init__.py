"""Signatures, timestamps and filing receipts, all of which can be checked offline."""

from archives.core.evidence.certificates import fingerprint
from archives.core.evidence.documents import (
    InvalidEvidence,
    SignedDocument,
    UntrustedSigner,
    sign_document,
    verify_document,
)
from archives.core.evidence.keyring import Credential, KeyGeneration, Keyring
from archives.core.evidence.receipts import (
    Receipt,
    ReceiptEntry,
    VerifiedReceipt,
    issue_receipts,
    verify_receipt,
)
from archives.core.evidence.timestamps import (
    AuthorityUnavailable,
    Timestamp,
    request_timestamp,
    stamp_locally,
    verify_timestamp,
)
