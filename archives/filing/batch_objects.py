"""A filed batch's own object in the store: its manifest, its check report and its registration."""

import json

import msgspec
from django.db.models import Q

from archives.core.stored import Data, StoredKind, StoredObject
from archives.core.transactions import Files
from archives.records.models import Batch, BatchPackage
from infopack.report import RecordResult

BATCH_PREFIX = "urn:lantai:batch:"
BATCH_PATH = "batch.json"
PACKAGES_PATH = "packages.jsonl"


class Batches(StoredKind[Batch]):
    model, prefix, path = Batch, BATCH_PREFIX, BATCH_PATH
    columns = (
        *("fonds", "state", "channel", "offline", "name", "number", "profile", "package_count", "size"),
        *("registered_count", "registered_bytes", "received_at", "checked_at", "decided_at", "filed_at"),
        *("scan_attestation", "registration", "submitted_by", "decided_by"),
    )
    stored_when = Q(filed_at__isnull=False)
    before_records = True

    @classmethod
    def describe(cls, row: Batch) -> Data:
        return super().describe(row) | {"summary": json.loads(row.summary_json)}

    @classmethod
    def restore_parts(cls, row: Batch, data: Data, stored: StoredObject) -> None:
        row.summary_json = json.dumps(data["summary"])
        row.save(update_fields=["summary_json"])
        row.packages.all().delete()
        packages = (
            BatchPackage(
                batch=row,
                position=position,
                code=(result := msgspec.convert(entry["result"], RecordResult)).code,
                passed=True,
                record_uuid=entry["record"],
                result_json=msgspec.json.encode(result).decode(),
            )
            for position, entry in enumerate(map(json.loads, stored.lines(PACKAGES_PATH)))
        )
        BatchPackage.objects.bulk_create(packages, batch_size=500)


def describe_batch(batch: Batch) -> Files:
    return Batches.files(batch)


def batch_files(batch: Batch) -> Files:
    """The first version. The sources of the manifest's files are read here for the last time."""
    summary = batch.summary
    assert summary
    manifest_files = summary.manifest.files if summary.manifest else []
    received = {
        f"received/{position}-{file.name.replace('/', '_')}": file.source
        for position, file in enumerate(manifest_files, 1)
        if file.source
    }
    for file in manifest_files:
        file.source = None
    batch.summary_json = msgspec.json.encode(summary).decode()
    lines = (
        {"record": row.record_uuid, "result": msgspec.Raw(row.result_json)}
        for row in batch.packages.defer("package_json").iterator()
    )
    return {**received, **describe_batch(batch), PACKAGES_PATH: msgspec.json.Encoder().encode_lines(lines)}
