"""The clerk's part: a document's details, its process and its files."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.models import Department, Fonds, Role, User
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.records import numbering
from archives.records.editable import OWN_PREFIX, editable_columns
from archives.records.models import Record
from archives.workbench.prefiling import events
from archives.workbench.prefiling.components import DRAFT, MAIN, Slot, lacking
from archives.workbench.prefiling.models import STAFF, Document, Part
from archives.workbench.prefiling.proposing import propose
from archives.workbench.prefiling.states import move, note, require_editable
from archives.workbench.prefiling.uploads import Upload, received, refuse_classified
from infopack.checks.secrecy import is_classified
from infopack.describing import bears_marking
from infopack.model import Collection, PackageFile, ProcessStep

_TEXT_KEPT = 3000
_IN_THE_CODE = {"category", "year", "department"}


def departments_for(user: User, fonds: Fonds) -> QuerySet[Department] | None:
    """Those that a clerk is confined to; None for someone who works for the whole fonds."""
    held = [role for role in user.held_roles if role.role in STAFF and role.covers(fonds)]
    if any(role.role == Role.OFFICER or not role.department_id for role in held):
        return None
    return fonds.departments.filter(pk__in=[role.department_id for role in held])


def enter(document: Document, actor: User, slot: Slot, uploads: Sequence[Upload] = ()) -> Document:
    """Save a new document, with its first files if there are any. A refused file leaves nothing behind."""
    require_role(actor, document.fonds, *STAFF)
    _require_own(document.fonds, document.department, actor)
    with received(document, slot, uploads, actor) as files, exclusive():
        document.entered_by = actor
        document.save()
        note(events.ENTERED, document, actor)
        _keep(document, slot, files, actor)
    return document


def describe(document: Document, actor: User, details: Mapping[str, Any]) -> None:
    """Saving the details also confirms those that were proposed. Own fields go by their columns' names."""
    typed = (value for value in details.values() if isinstance(value, str))
    if is_classified(details.get("secrecy", "")) or any(map(bears_marking, typed)):
        refuse_classified(document, actor)
    with exclusive():
        require_editable(document, actor)
        details = _with_own_fields(document, details)
        changed = [name for name, value in details.items() if getattr(document, name) != value]
        for name in changed:
            setattr(document, name, details[name])
        _require_own(document.fonds, document.department, actor)
        if _IN_THE_CODE.intersection(changed):
            drop_code(document)
        document.proposed = []
        document.save()
        note(events.EDITED, document, actor, fields=changed)


def _with_own_fields(document: Document, details: Mapping[str, Any]) -> dict[str, Any]:
    description = document.description
    for column in editable_columns(document.kind):
        if column.is_own and (typed := details.get(column.name)) not in (None, column.get(description)):
            column.put(description, column.field.read(typed))
    usual = {name: value for name, value in details.items() if not name.startswith(OWN_PREFIX)}
    return usual | {"extra": msgspec.to_builtins(description.extra)}


def set_process(document: Document, actor: User, steps: Sequence[ProcessStep]) -> None:
    with exclusive():
        require_editable(document, actor)
        document.process = msgspec.to_builtins(sorted(steps, key=lambda step: step.time))
        document.save()
        note(events.EDITED, document, actor, fields=["process"])


def add_files(document: Document, actor: User, slot: Slot, uploads: Sequence[Upload]) -> None:
    """All of them or none. A file that the component has already is not added again."""
    require_editable(document, actor)
    with received(document, slot, uploads, actor) as files, exclusive():
        require_editable(document, actor)
        _keep(document, slot, files, actor)


def excuse(document: Document, actor: User, slot: Slot, collection: Collection, reason: str) -> None:
    """State that a component is kept on paper, or cannot be had (容缺归档)."""
    if collection is Collection.MISSING and not reason.strip():
        raise Refused(_("Say why it cannot be had. The reason is filed with the record."))
    with exclusive():
        require_editable(document, actor)
        if document.parts.filter(component=slot.key).exists():
            raise Refused(_("This component is no longer missing."))
        document.parts.create(component=slot.key, collection=collection.value, reason=reason.strip())
        note(events.PART_ADDED, document, actor, component=slot.key, collection=collection.value)


def remove_part(part: Part, actor: User) -> None:
    document = part.document
    with exclusive():
        require_editable(document, actor)
        note(events.PART_REMOVED, document, actor, component=part.component, sha256=part.sha256)
        if part.component in (MAIN, DRAFT):
            Document.objects.filter(pk=document.pk).update(opening_text="")
        part.delete()
    part.path.unlink(missing_ok=True)


def hand_over(documents: Iterable[Document], actor: User) -> None:
    with exclusive():
        for document in documents:
            require_editable(document, actor)
            require_complete(document)
            move(document, "hand_over", actor, handed_over_by=str(actor), handed_over_at=timezone.now())


def likely_twins(document: Document, user: User) -> list[Document | Record]:
    """Others with this title, number and date. The checks cannot tell: each entry gets its own identifier."""
    if not (document.title and document.date):
        return []
    same = {
        "fonds": document.fonds,
        "title": document.title,
        "document_number": document.document_number,
        "date": document.date.isoformat(),
    }
    entered = Document.objects.visible_to(user).filter(record_uuid=None, **same).exclude(pk=document.pk)
    return [*entered[:3], *Record.objects.visible_to(user).filter(year=document.year, **same)[:3]]


def require_complete(document: Document) -> None:
    if missing := lacking(document):
        message = _("“%(title)s” still lacks: %(missing)s.")
        raise Refused(message % {"title": document, "missing": "、".join(missing)})


def delete(document: Document, actor: User) -> None:
    with exclusive():
        require_editable(document, actor)
        note(events.DELETED, document, actor, code=document.code)
        drop_code(document)
        remove_files(document)
        document.delete()


def drop_code(document: Document) -> None:
    numbering.release_codes([document.object_id])
    document.code = document.sort_key = ""


def remove_files(document: Document) -> None:
    """Only once the running transaction has committed."""
    transaction.on_commit(partial(shutil.rmtree, document.folder, ignore_errors=True))


def _require_own(fonds: Fonds, department: Department | None, actor: User) -> None:
    own = departments_for(actor, fonds)
    if own is not None and department not in list(own):
        raise NotAllowed(_("You can enter documents for your own department only."))


def _keep(document: Document, slot: Slot, files: list[tuple[Path, PackageFile, str]], actor: User) -> None:
    for path, file, text in files:
        document.parts.filter(component=slot.key, sha256="").delete()
        part, is_new = document.parts.get_or_create(
            component=slot.key,
            sha256=file.sha256,
            defaults={
                "name": file.name,
                "size": file.size,
                "format": file.facts.format if file.facts else "",
            },
        )
        if is_new:
            document.folder.mkdir(parents=True, exist_ok=True)
            shutil.move(path, part.path)
            note(events.PART_ADDED, document, actor, component=slot.key, sha256=file.sha256)
            if slot.key in (MAIN, DRAFT):
                _fill_in(document, text)


def _fill_in(document: Document, text: str) -> None:
    """Only what is empty: nothing that a person typed is replaced."""
    for name, value in asdict(propose(text)).items():
        if value and not getattr(document, name):
            setattr(document, name, value)
            document.proposed.append(name)
    document.year = document.year or (document.date.year if document.date else None)
    document.opening_text = document.opening_text or text[:_TEXT_KEPT]
    document.save()
