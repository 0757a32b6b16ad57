"""From a checked package to the record's first or next version."""

from uuid import uuid4

import msgspec

from archives.core.evidence import Receipt
from archives.filing.conflicts import code_of
from archives.records.documents import KeptComponent, KeptFile, RecordDocument
from archives.records.models import Batch, Record
from archives.records.revisions import Draft, next_draft
from infopack.model import Component, Package, PackageFile
from infopack.sources import BytesSource


def draft_record(batch: Batch, package: Package, filed: Record | None, now: str) -> Draft:
    """`filed` is the record that a nested package re-files. All that it held stays in the object."""
    description = msgspec.structs.replace(package.description, code=code_of(package), fonds=batch.fonds.code)
    if filed:
        draft = next_draft(filed)
    else:
        blank = RecordDocument(
            format=1, uuid=uuid4(), fonds=batch.fonds.uuid, filed_at=now, description=description
        )
        draft = Draft(blank, version=1)
    document = draft.document
    document.description, document.process = description, package.process
    document.profile, document.batch = batch.profile, batch.uuid
    earlier = list(document.components)
    document.components = [_keep_component(draft, component, earlier) for component in package.components]
    document.superseded += [component for component in earlier if component.file]
    document.received += [draft.keep("received", file) for file in package.received]
    document.evidence += [draft.keep("evidence", file) for file in package.evidence]
    draft.detail = {"batch": batch.number, "received": {file.name: file.sha256 for file in package.received}}
    return draft


def add_receipt(draft: Draft, receipt: Receipt) -> None:
    draft.document.evidence += [
        draft.keep("receipt", PackageFile(name=name, source=BytesSource(data)))
        for name, data in receipt.files.items()
    ]
    if receipt.outside_pending:
        draft.document.annotations["timestamp_pending"] = True


def _keep_component(draft: Draft, component: Component, earlier: list[KeptComponent]) -> KeptComponent:
    """An unchanged file is taken out of `earlier` and carried over; a replacement inherits its level."""
    namesakes = [old for old in earlier if (old.role, old.name) == (component.role, component.name)]
    sha256 = component.file and component.file.sha256
    # One material of a case may have several files.
    namesake = min(namesakes, key=lambda old: (old.file and old.file.sha256) != sha256, default=None)
    file: KeptFile | None = None
    if component.file and namesake and namesake.file and namesake.file.sha256 == component.file.sha256:
        earlier.remove(namesake)
        file = namesake.file
    elif component.file:
        file = draft.keep("files", component.file)
    if file and component.converted:
        copy = draft.keep("derived", component.converted)
        draft.document.derived.append(msgspec.structs.replace(copy, derived_from=file.path))
    return KeptComponent(
        name=component.name,
        role=component.role,
        collection=component.collection,
        reason=component.reason,
        file=file,
        level=namesake.level if namesake else "",
        extra=component.extra,
    )
