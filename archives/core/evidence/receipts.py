"""Filing receipts: one for each record, under one timestamp for the batch."""

import base64
import hashlib
import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from cryptography import x509

from archives.core.evidence.documents import (
    InvalidEvidence,
    SignedDocument,
    canonical,
    sign_with,
    verify_document,
)
from archives.core.evidence.keyring import Keyring
from archives.core.evidence.merkle import MerkleTree, follow
from archives.core.evidence.timestamps import (
    AuthorityUnavailable,
    Timestamp,
    request_timestamp,
    stamp_locally,
    verify_timestamp,
)
from infopack.text import Text

FORMAT = "lantai-receipt/1"
NOT_A_RECEIPT = Text(
    "这份签名文件不是电子归档凭证。请使用记录的 receipt.json。",
    "This signed document is not a filing receipt. Use the record's receipt.json.",
)
NOT_STAMPED = Text("凭证内容不在时间戳的覆盖范围内。", "The timestamp does not cover the receipt's content.")
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class ReceiptEntry:
    code: str
    title: str
    fonds: str
    office: str
    batch: str
    version: int
    filed_at: datetime | str
    filed_by: str
    files: Sequence[tuple[str, str]]
    """Name and SHA-256 of what was received: one ZIP, or a folder's files by their paths within it."""

    def statement(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "title": self.title,
            "fonds": self.fonds,
            "office": self.office,
            "batch": self.batch,
            "version": self.version,
            "filed_at": self.filed_at if isinstance(self.filed_at, str) else self.filed_at.isoformat(),
            "filed_by": self.filed_by,
            "files": [{"name": name, "sha256": sha256} for name, sha256 in self.files],
        }


@dataclass(frozen=True)
class Receipt:
    entry: ReceiptEntry
    files: dict[str, bytes]
    """What to store: `receipt.json`, which suffices alone, and two files for `openssl ts -verify`."""
    root: str
    """The batch's Merkle root: the digest that is stamped."""
    stamped_at: datetime
    outside_pending: bool
    """An outside authority is set but gave no timestamp, so `root` still awaits one."""


@dataclass(frozen=True)
class VerifiedReceipt:
    entry: ReceiptEntry
    document: SignedDocument
    statement: bytes
    """The bytes whose SHA-256 is the receipt's leaf."""
    path: list[dict[str, str]]
    root: str
    timestamp: Timestamp
    stamped_locally: bool


def issue_receipts(
    entries: Sequence[ReceiptEntry], keyring: Keyring, *, tsa_url: str | None = None
) -> Iterator[Receipt]:
    """In the order of `entries`."""
    if not entries:
        return
    tree = MerkleTree([hashlib.sha256(canonical(entry.statement())).hexdigest() for entry in entries])
    outside = _ask_outside(tree.root, tsa_url) if tsa_url else None
    stamp = outside or stamp_locally(tree.root, keyring)
    timestamp = {
        "source": "outside" if outside else "local",
        "authority": stamp.authority,
        "time": stamp.time.isoformat(),
        "response": base64.b64encode(stamp.response).decode(),
    }
    signing, authority = keyring.signing, keyring.authority
    for index, entry in enumerate(entries):
        payload = {
            "format": FORMAT,
            "record": entry.statement(),
            "path": tree.path(index),
            "root": tree.root,
            "timestamp": timestamp,
        }
        files = {
            "receipt.json": sign_with(payload, signing, authority),
            "timestamp.tsr": stamp.response,
            "authority.pem": authority.pem.encode(),
        }
        yield Receipt(entry, files, tree.root, stamp.time, outside_pending=bool(tsa_url) and not outside)


def verify_receipt(
    data: bytes, trusted: Keyring | Iterable[x509.Certificate] | None = None
) -> VerifiedReceipt:
    """Check a `receipt.json` in itself: signature, Merkle path and timestamp. Raises `InvalidEvidence`."""
    document = verify_document(data, trusted)
    payload = document.payload
    try:
        if payload["format"] != FORMAT:
            raise InvalidEvidence(NOT_A_RECEIPT)
        record, path = payload["record"], payload["path"]
        files = [(str(file["name"]), str(file["sha256"])) for file in record["files"]]
        entry = ReceiptEntry(**record | {"files": files})
        statement = canonical(record)
        root = follow(hashlib.sha256(statement).hexdigest(), path)
        if root != payload["root"]:
            raise InvalidEvidence(NOT_STAMPED)
        stamp = verify_timestamp(base64.b64decode(payload["timestamp"]["response"]), root)
        local = payload["timestamp"]["source"] == "local"
    except (KeyError, TypeError, ValueError) as error:
        raise InvalidEvidence(NOT_A_RECEIPT) from error
    return VerifiedReceipt(entry, document, statement, path, root, stamp, local)


def _ask_outside(root: str, url: str) -> Timestamp | None:
    try:
        return request_timestamp(root, url)
    except AuthorityUnavailable as error:
        logger.warning("No timestamp from the outside authority, stamping locally: %s", error)
        return None
