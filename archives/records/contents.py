"""Getting at a record's bytes. The caller has asked the gate."""

from typing import Any

from archives.core import events, vault
from archives.core.models import User
from archives.records.documents import KeptFile
from archives.records.models import Record, RecordFile
from infopack.model import Component, Package, PackageFile
from infopack.sources import Source


def source_of(record: Record, file: RecordFile | KeptFile) -> Source:
    return vault.store().source(record.object_id, file.path, record.version)


def release(file: RecordFile, user: User, **detail: Any) -> Source:
    """The bytes of a file that a user downloads, once that is logged."""
    source = source_of(file.record, file)
    detail |= {"file": file.name, "sha256": file.sha256}
    events.FILE_DOWNLOADED.write(user, record=file.record, detail=detail)
    return source


def package_file(record: Record, file: KeptFile) -> PackageFile:
    return PackageFile(
        name=file.name,
        source=source_of(record, file),
        size=file.size,
        sha256=file.sha256,
        created=file.created,
        modified=file.modified,
        facts=file.facts,
    )


def as_package(record: Record) -> Package:
    """The record as it stands, in the neutral model that every profile writes from."""
    document = record.document
    components = [
        Component(
            name=kept.name,
            role=kept.role,
            collection=kept.collection,
            reason=kept.reason,
            file=package_file(record, kept.file) if kept.file else None,
            extra=kept.extra,
        )
        for kept in document.components
    ]
    return Package(
        name=record.code,
        description=document.description,
        components=components,
        process=document.process,
        received=[package_file(record, file) for file in document.received],
        evidence=[package_file(record, file) for file in document.evidence],
    )
