"""From a checked package to the record's first or next version."""

from uuid import uuid4

import msgspec

from archives.core.evidence import Receipt
from archives.filing import refiling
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
    draft.detail = {"batch": batch.number, "received": {file.name: file.sha256 for file in package.received}}
    if filed:
        _merge_description(draft, filed, msgspec.structs.replace(package, description=description))
    document.process, document.profile, document.batch = package.process, batch.profile, batch.uuid
    late = refiling.late_components(document, package)
    earlier = [component for component in document.components if component not in late]
    sent = [_keep_component(draft, component, earlier) for component in package.components]
    document.components = _with_late(sent, late)
    document.superseded += [component for component in earlier if component.file]
    document.received += [draft.keep("received", file) for file in package.received]
    document.evidence += [draft.keep("evidence", file) for file in package.evidence]
    return draft


def add_receipt(draft: Draft, receipt: Receipt) -> None:
    draft.document.evidence += [
        draft.keep("receipt", PackageFile(name=name, source=BytesSource(data)))
        for name, data in receipt.files.items()
    ]
    if receipt.outside_pending:
        draft.document.annotations["timestamp_pending"] = True


def _merge_description(draft: Draft, filed: Record, package: Package) -> None:
    document, before = draft.document, filed.document.description
    document.description, kept = refiling.merge_description(filed.document, package.description)
    document.annotations.pop(refiling.AS_SENT, None)
    if kept:
        document.annotations[refiling.AS_SENT] = msgspec.to_builtins(package.description)
    draft.detail["changes"] = {
        name: msgspec.to_builtins({"old": getattr(before, name), "new": new})
        for name, new in msgspec.structs.asdict(document.description).items()
        if new != getattr(before, name) and name != "extra"
    }
    conflicts = refiling.disagreements(filed, package)
    draft.detail["conflicts"] = [msgspec.to_builtins(each.text) for each in conflicts]


def _with_late(sent: list[KeptComponent], late: list[KeptComponent]) -> list[KeptComponent]:
    """A late component takes the place of the gap that it closed."""
    for component in late:
        gaps = (n for n, gap in enumerate(sent) if not gap.file and gap.name == component.name)
        position = next(gaps, len(sent))
        sent[position : position + 1] = [component]
    return sent


def _keep_component(draft: Draft, component: Component, earlier: list[KeptComponent]) -> KeptComponent:
    """An unchanged file is taken out of `earlier` and carried over."""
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
        level=refiling.level_for(draft.document, component),
        extra=component.extra,
    )
