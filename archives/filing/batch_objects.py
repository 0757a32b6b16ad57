"""A filed batch's own object in the store: its manifest, its check report and its registration."""

import json
from typing import Any

import msgspec

from archives.core import vault
from archives.core.models import Fonds, User
from archives.core.transactions import Files
from archives.records.models import Batch, BatchPackage
from infopack.report import RecordResult

BATCH_PREFIX = "urn:lantai:batch:"
BATCH_PATH = "batch.json"
PACKAGES_PATH = "packages.jsonl"

_PLAIN_FIELDS = [
    *(
        "uuid",
        "state",
        "channel",
        "offline",
        "name",
        "number",
        "profile",
        "registered_count",
        "registered_bytes",
    ),
    *("received_at", "checked_at", "decided_at", "filed_at", "package_count", "size"),
    *("scan_attestation", "registration"),
]
_PEOPLE = ("submitted_by", "decided_by")


def describe_batch(batch: Batch) -> Files:
    data: dict[str, Any] = {"format": 1, "fonds": batch.fonds.uuid, "summary": json.loads(batch.summary_json)}
    data |= {name: getattr(batch, name) for name in _PLAIN_FIELDS}
    data |= {name: getattr(getattr(batch, name), "username", "") for name in _PEOPLE}
    return {BATCH_PATH: json.dumps(data, ensure_ascii=False, indent=1, default=str).encode()}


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


def index_batch(object_id: str) -> Batch:
    """Recreate a filed batch's rows from its object."""
    data = json.loads(vault.store().read(object_id, BATCH_PATH))
    values = {name: data[name] for name in _PLAIN_FIELDS}
    values |= {name: User.objects.filter(username=data[name]).first() for name in _PEOPLE}
    values |= {"fonds": Fonds.objects.get(uuid=data["fonds"]), "summary_json": json.dumps(data["summary"])}
    batch, _created = Batch.objects.update_or_create(uuid=data["uuid"], defaults=values)
    Batch.objects.filter(pk=batch.pk).update(received_at=data["received_at"])
    batch.packages.all().delete()
    rows = []
    for position, line in enumerate(vault.store().read(object_id, PACKAGES_PATH).splitlines()):
        entry = json.loads(line)
        result = msgspec.convert(entry["result"], RecordResult)
        rows.append(
            BatchPackage(
                batch=batch,
                position=position,
                code=result.code,
                passed=True,
                record_uuid=entry["record"],
                result_json=msgspec.json.encode(result).decode(),
            )
        )
    BatchPackage.objects.bulk_create(rows, batch_size=500)
    batch.refresh_from_db()
    return batch
