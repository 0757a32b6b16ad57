"""Pre-filed documents as ordinary filing packages."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from django.utils import timezone, translation
from msgspec.structs import replace

from archives.records import numbering
from archives.workbench.prefiling.components import (
    ATTACHMENT,
    DIGITISED,
    DRAFT,
    HANDLING,
    MAIN,
    Slot,
    slots_of,
)
from archives.workbench.prefiling.models import Dispatch, Document, Part
from infopack.code_patterns import read_code
from infopack.codes import ArchivalCode
from infopack.formats.facts import FileFacts
from infopack.model import Collection, Component, ComponentRole, Direction, Manifest, Package, PackageFile
from infopack.profiles import get_profile
from infopack.profiles.zhejiang_2019.carrying import role_mark
from infopack.progress import Progress
from infopack.sources import FileSource
from infopack.text import InputError

_ZHEJIANG_CODE = re.compile(r"(?:\d{4}|(?=\w*\d)(?=\w*[A-Z])\w+)-WS·\d{4}-(?:Y|D\d+)(?:-\w{3})?-\d{4,}")


def write_dispatch(dispatch: Dispatch, out: Path, progress: Progress) -> Path:
    """The packages and their manifest, in Zhejiang's layout."""
    documents = list(
        dispatch.documents.select_related("fonds", "department")
        .prefetch_related("parts")
        .order_by("sort_key")
    )
    is_plain = all(
        _ZHEJIANG_CODE.fullmatch(document.code) and document.category == "WS" for document in documents
    )

    def packages() -> Iterator[Package]:
        for done, document in enumerate(documents):
            progress(done, len(documents))
            yield package_of(document)

    fonds, today = dispatch.fonds, timezone.localdate().isoformat()
    manifest = Manifest(fonds=fonds.code, office=fonds.name, number=dispatch.number, date=today)
    profile = get_profile("zhejiang-2019" if is_plain else "zhejiang-2019-extended")
    with translation.override("zh-hans"):  # the names of components are filed
        return profile.write(packages(), manifest, out)


def package_of(document: Document) -> Package:
    slots, category = slots_of(document), document.kind
    code = _parts_of(document)
    description = replace(
        document.description,
        code=document.code,
        identifier=document.identifier,
        fonds=document.fonds.code,
        office=document.fonds.name,
        year=document.year,
        retention=document.retention,
        department=code.department or (document.department.code if document.department else ""),
        item_number=code.item,
        schedule_version=document.schedule_version,
        schedule_item=document.schedule_item,
        direction=Direction(document.direction) if category.holds_documents else None,
        volume=document.code.rpartition("-")[0] if code.volume and code.item else "",
        attachments="；".join(
            p.name for slot in slots if slot.key == ATTACHMENT for p in slot.parts if p.name
        ),
        handed_over_by=document.handed_over_by,
        handed_over_at=_local(document.handed_over_at) if document.handed_over_at else "",
    )
    components = [_component(slot, part) for slot in slots for part in slot.parts]
    return Package(description=description, components=components, process=document.steps)


def _parts_of(document: Document) -> ArchivalCode:
    """A code that was given by a pattern which has been changed since still ends in its number."""
    own = numbering.own_pattern(document.fonds, document.category)
    with suppress(InputError):
        return (own and own.parse(document.code, document.category)) or read_code(document.code)
    return ArchivalCode(fonds=document.fonds.code, item=document.code.rpartition("-")[2])


def _component(slot: Slot, part: Part) -> Component:
    """A component that the schedule names keeps that name; the usual ones go by their file's."""
    is_usual = slot.key in (MAIN, DRAFT, HANDLING, ATTACHMENT, DIGITISED)
    is_main_among_attachments = slot.key == MAIN and slot.role is ComponentRole.ATTACHMENT
    file = PackageFile(
        name=part.name,
        source=FileSource(str(part.path)),
        sha256=part.sha256,
        created=_local(part.added_at),
        modified=_local(part.added_at),
        facts=FileFacts(format=part.format, readable=True),
    )
    return Component(
        name=(is_usual and part.name) or slot.label,
        role=slot.role,
        collection=Collection(part.collection),
        reason=part.reason,
        file=file if part.sha256 else None,
        extra=[role_mark(ComponentRole.FINAL)] if is_main_among_attachments else [],
    )


def _local(moment: datetime) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%dT%H:%M:%S}"
