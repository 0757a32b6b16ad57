"""Whether the catalogue's rows say what the store says."""

from collections.abc import Iterable
from uuid import UUID

import msgspec

from archives.core.models import Event
from archives.core.store.expectation import SoundInventory
from archives.records.documents import DOCUMENT_PATH, RecordDocument, decode_document
from archives.records.indexing import file_values, record_values
from archives.records.models import Record


def rows_by_uuid(uuids: Iterable[UUID]) -> dict[UUID, Record]:
    rows = Record.objects.filter(uuid__in=list(uuids)).select_related("fonds", "department", "volume")
    return {row.uuid: row for row in rows.prefetch_related("files")}


def differing_columns(row: Record, document: RecordDocument) -> list[str]:
    values = record_values(document)
    # The spelling of the JSON and the sort key may change with a release, and are no damage.
    stored_json = values.pop("document_json")
    del values["sort_key"]
    differing = [name for name, value in values.items() if getattr(row, name) != value]
    if row.document_json != stored_json and _decoded(row.document_json) != document:
        differing.append("document_json")
    if row.fonds.uuid != document.fonds:
        differing.append("fonds")
    named = document.description.department[:100]
    if (row.department.code if row.department else "") not in (
        named,
        row.fonds.department_aliases.get(named),
    ):
        differing.append("department")
    if (row.volume.code if row.volume else "") != document.description.volume:
        differing.append("volume")
    files, wanted = {file.uuid: file for file in row.files.all()}, list(file_values(document))
    if len(files) != len(wanted) or any(
        getattr(files.get(one["uuid"]), name, None) != value for one in wanted for name, value in one.items()
    ):
        differing.append("files")
    return differing


def _decoded(text: str) -> RecordDocument | None:
    try:
        return decode_document(text)
    except msgspec.DecodeError:
        return None


def inventory_matches(head: SoundInventory, document: RecordDocument) -> bool:
    """A file that was changed together with its inventory still differs from `record.json`."""
    inventory = head.inventory
    state, sha256 = inventory.state(), inventory.digests("sha256")
    return (
        document.object_id == inventory.id
        and document.version == inventory.head
        and all(
            file.path in state and sha256.get(inventory.content_path(state[file.path])) == file.sha256
            for _kind, file, _component in document.kept_files()
        )
    )


def logged_document_digest(uuid: UUID) -> str | None:
    """Where store and catalogue disagree, the log says which `record.json` is the right one."""
    revisions = Event.objects.filter(record_uuid=uuid, detail_json__contains='"record_sha256":')
    event = revisions.order_by("sequence").last()
    return event.detail.get("record_sha256") if event and event.digest == event.computed_digest() else None


def is_logged_version(head: SoundInventory, uuid: UUID) -> bool:
    return logged_document_digest(uuid) in (None, head.sha256_of(DOCUMENT_PATH))
