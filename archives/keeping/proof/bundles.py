"""A record's evidence bundle: a bag that proves itself without Lantai. The caller has asked the gate."""

import zipfile
from typing import IO

from cryptography.hazmat.primitives.serialization import Encoding
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.evidence import InvalidEvidence, verify_timestamp
from archives.core.models import User
from archives.core.models.events import canonical_json
from archives.core.refusals import Refused
from archives.core.store import StoreError
from archives.keeping.proof import events, instructions
from archives.keeping.proof.bag import Bag
from archives.keeping.proof.premis import premis_xml
from archives.keeping.proof.stored_receipts import later_timestamp, read_receipt, receipts_of
from archives.records.contents import source_of
from archives.records.documents import DOCUMENT_PATH, FileKind, KeptFile
from archives.records.history.selecting import history_of
from archives.records.models import Record

FOLDER = "evidence"
_FOLDERS = {
    FileKind.RECEIVED: "package",
    FileKind.COMPONENT: "components",
    FileKind.DERIVED: "derived",
    FileKind.SUPERSEDED: "superseded",
    FileKind.EVIDENCE: "receipts",
}


def bundle_name(record: Record) -> str:
    return f"{record.code}-证据包.zip"


def write_bundle(record: Record, out: IO[bytes], actor: User | None) -> None:
    """Refused if a stored file is damaged: a bundle must never vouch for changed bytes."""
    keyring, today = vault.keyring(), timezone.localdate()
    signing = keyring.signing
    with zipfile.ZipFile(out, "w") as archive:
        bag = Bag(archive, FOLDER)
        places = {
            file.path: _add_file(bag, record, kind, file)
            for kind, file, _part in record.document.kept_files()
        }
        steps = instructions.for_the_bag()
        for file in receipts_of(record):
            steps += _add_proof(bag, record, file, places)
        bag.add(f"data/{DOCUMENT_PATH}", record.document_json.encode())
        bag.add("data/history/premis.xml", premis_xml(record))
        lines = (canonical_json(event.content()) + "\n" for event in history_of(record).iterator())
        bag.add("data/history/events.jsonl", "".join(lines).encode())
        page = {"record": record, "steps": steps, "today": today, "has_receipt": bool(receipts_of(record))}
        bag.add("README.html", render_to_string("proof/bundle_page.html", page).encode())
        bag.add("authority.pem", keyring.authority.pem.encode())
        bag.add("signing.pem", signing.pem.encode())
        bag.add("manifest.sig", signing.sign(bag.manifest()))
        info = {"Source-Organization": record.fonds.name, "External-Identifier": record.code}
        bag.close(info | {"Internal-Sender-Identifier": record.object_id, "Bagging-Date": today.isoformat()})
    detail = {"version": record.version, "manifest_sha256": bag.digests["manifest-sha256.txt"]}
    events.BUNDLE_EXPORTED.write(actor, record=record, detail=detail)


def _damaged(record: Record, file: KeptFile) -> Refused:
    message = _("%(code)s: the stored file %(name)s is damaged or missing. Run an audit and repair it first.")
    return Refused(message % {"code": record.code, "name": file.name})


def _add_file(bag: Bag, record: Record, kind: FileKind, file: KeptFile) -> str:
    folder = (
        "sender" if kind == FileKind.EVIDENCE and not file.path.startswith("receipt/") else _FOLDERS[kind]
    )
    path = bag.free_path(f"data/{folder}/{file.version}/{file.name}")
    try:
        if bag.add(path, source_of(record, file)) == file.sha256:
            return path
    except (FileNotFoundError, StoreError) as error:
        raise _damaged(record, file) from error
    raise _damaged(record, file)


def _add_proof(bag: Bag, record: Record, file: KeptFile, places: dict[str, str]) -> list[instructions.Step]:
    """Take the receipt apart into the files that `openssl` reads."""
    try:
        receipt = read_receipt(record, file)
    except InvalidEvidence as error:
        raise _damaged(record, file) from error
    folder = f"data/proofs/{file.version}"
    parts = {
        "statement.json": receipt.statement,
        "signed.json": receipt.document.signed_bytes,
        "signature.der": receipt.document.signature,
        "signing.pem": receipt.document.certificate.public_bytes(Encoding.PEM),
        "authority.pem": receipt.document.authority.public_bytes(Encoding.PEM),
        "timestamp.tsr": receipt.timestamp.response,
    }
    later = None
    if stored := later_timestamp(record, file):
        with source_of(record, stored).open() as stream:
            later = verify_timestamp(stream.read(), receipt.root)
        parts[instructions.LATER_TIMESTAMP] = later.response
    for name, data in parts.items():
        bag.add(f"{folder}/{name}", data)
    # The package as received comes last, and so wins over a component with the same bytes.
    by_digest = {kept.sha256: places[kept.path] for _kind, kept, _part in record.document.kept_files()}
    received = [by_digest.get(sha256, name) for name, sha256 in receipt.entry.files]
    return instructions.for_a_receipt(folder, receipt, received, later)
