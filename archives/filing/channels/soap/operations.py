"""The operations. Each docstring is that operation's documentation in the WSDL."""

import io
from base64 import b64decode
from collections.abc import Callable
from typing import Any

import msgspec
from django.shortcuts import get_object_or_404
from django.utils.translation import get_language

from archives.core.models import User
from archives.filing import tasks
from archives.filing.channels import receipts, uploads
from archives.filing.channels.models import Submission
from archives.filing.channels.soap.envelopes import children, text_of
from archives.filing.channels.submitting import fonds_to_send_to, submit_files
from archives.filing.withholding import Withholding
from archives.records.models import Batch
from infopack.xml import Element

Answer = dict[str, Any]
RECEIPTS_A_CALL = 200


def submit_batch(call: Element, user: User) -> Answer:
    """Send one ZIP of a batch, one package, or the manifest and its packages. The check starts by itself."""
    files = [(text_of(file, "name"), io.BytesIO(_content(file))) for file in children(call, "file")]
    fonds = fonds_to_send_to(user, text_of(call, "fonds"))
    return _describe(submit_files(fonds, user, files, text_of(call, "idempotencyKey")), user)


def begin_upload(call: Element, user: User) -> Answer:
    """Announce a large ZIP. Called again with the same idempotencyKey, it tells where to go on."""
    upload = uploads.begin_upload(
        fonds_to_send_to(user, text_of(call, "fonds")),
        user,
        name=text_of(call, "name"),
        size=int(text_of(call, "size")),
        sha256=text_of(call, "sha256"),
        key=text_of(call, "idempotencyKey"),
    )
    return _position(upload)


def append_upload(call: Element, user: User) -> Answer:
    """Send the piece that starts at offset. The last piece starts the check."""
    upload = get_object_or_404(uploads.uploads_of(user), batch__uuid=text_of(call, "batchId"))
    uploads.append(upload, user, int(text_of(call, "offset")), [_content(call)])
    return _position(upload)


def get_batch(call: Element, user: User) -> Answer:
    """A batch's state and, once it is checked, its findings."""
    return _describe(_batch(call, user), user)


def accept_batch(call: Element, user: User) -> Answer:
    """File a batch that passed. Needs an officer's token and, without a virus scanner, scanAttestation."""
    batch = _batch(call, user)
    tasks.accept_and_file(batch, user, text_of(call, "scanAttestation"))
    return _describe(batch, user)


def get_receipts(call: Element, user: User) -> Answer:
    """The receipts of a filed batch, 200 a call, from position start (0 is the first)."""
    batch, start = _batch(call, user), int(text_of(call, "start") or 0)
    records = receipts.records_filed_by(batch, user)
    sent = receipts.hand_over_receipts(batch, list(records[start : start + RECEIPTS_A_CALL]), user)
    return {"count": records.count(), "receipt": msgspec.to_builtins(sent)}


OPERATIONS: dict[str, Callable[[Element, User], Answer]] = {
    "SubmitBatch": submit_batch,
    "BeginUpload": begin_upload,
    "AppendUpload": append_upload,
    "GetBatch": get_batch,
    "AcceptBatch": accept_batch,
    "GetReceipts": get_receipts,
}


def _content(parent: Element) -> bytes:
    return b64decode(text_of(parent, "content").encode())


def _batch(call: Element, user: User) -> Batch:
    return get_object_or_404(Batch.objects.visible_to(user), uuid=text_of(call, "batchId"))


def _position(upload: Submission) -> Answer:
    return {"batchId": upload.batch.uuid, "state": upload.batch.state, "offset": uploads.offset_of(upload)}


def _describe(batch: Batch, user: User) -> Answer:
    withholding = Withholding.for_reader(batch, user)
    withholding.retitle()
    answer: Answer = {"batchId": batch.uuid, "state": batch.state, "comment": batch.comment}
    if batch.checked_at and (report := withholding.report()):
        told = report.as_json(get_language())
        answer |= {"verdict": told["verdict"], "notRun": told["not_run"], "finding": _findings(told)}
        answer["record"] = [
            {name: record[name] for name in ("package", "code", "title", "verdict")}
            | {"finding": _findings(record)}
            for record in told["records"]
        ]
    return answer


def _findings(told: Answer) -> list[Answer]:
    return [
        {name: one[name] for name in ("rule", "severity", "where", "message")} for one in told["findings"]
    ]
