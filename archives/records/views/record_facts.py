"""A record's description and files, arranged for its page. Each `document` is as `Masking` gave it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from msgspec.structs import replace

from archives.core.models import Fonds
from archives.records.categories import category_of, name_of
from archives.records.documents import FileKind, KeptComponent, KeptFile, RecordDocument
from archives.records.gate import Action
from archives.records.models import Record, RecordFile
from archives.records.models.records import RecordFileQuerySet
from archives.records.views import labels
from infopack.categories import Category
from infopack.model import Description, ExtraField
from infopack.retention import retention_label
from pagekit.registry import Link, file_actions

Facts = list[tuple[Any, Any]]


def extra_facts(extra: Iterable[ExtraField]) -> Facts:
    return [(each.label or each.key, each.value) for each in extra]


def description_facts(document: RecordDocument, manages: bool = False) -> Facts:
    """Only who `manages` the record, and so can correct it, is told that a value does not fit."""
    description = document.description
    category = category_of(Fonds.objects.get(uuid=document.fonds), description.category)
    standing = {field.stands_for: field.label for field in category.fields}
    return [
        (_("Document number"), description.document_number),
        (standing.get("author", _("Author")), description.author),
        (standing.get("date", _("Date")), description.date),
        *_field_facts(category, description, manages),
        (_("Outgoing or incoming"), description.direction and labels.DIRECTIONS[description.direction]),
        (_("Addressed to"), description.addressees),
        (_("Copied to"), description.copied_to),
        (_("Secrecy marking"), description.secrecy),
        (_("Pages"), description.pages),
        (_("Attachments"), description.attachments),
        (_("Note"), description.note),
        (_("Electronic file number"), description.identifier),
        *extra_facts(_kept_beside(category, description)),
    ]


def _field_facts(category: Category, description: Description, manages: bool) -> Iterator[tuple[str, str]]:
    misfits = category.misfits(description)
    for one in category.own_fields:
        value = one.value_in(description)
        is_unfit = manages and one.key in misfits
        yield one.label, _("%(value)s (no longer fits this field)") % {"value": value} if is_unfit else value


def _kept_beside(category: Category, description: Description) -> Iterator[ExtraField]:
    shown, removed = {one.key for one in category.own_fields}, {one.key for one in category.removed_fields}
    for one in description.extra:
        if one.key in shown:
            shown.remove(one.key)
        elif one.key in removed:
            yield replace(one, label=_("%(field)s (a removed field)") % {"field": one.label})
        else:
            yield one


def keeping_facts(record: Record, document: RecordDocument) -> Facts:
    description = document.description
    return [
        (_("Fonds"), record.fonds),
        (_("Category"), name_of(record.fonds, record.category)),
        (_("Year"), record.year),
        (_("Department"), record.department),
        (_("Item number"), description.item_number),
        (_("Retention"), retention_label(record.retention)),
        (_("Kept until"), record.expires_on),
        (_("Schedule version"), description.schedule_version),
        (_("Schedule item"), description.schedule_item),
        (_("Paper twin's code"), description.paper_code),
        (_("Paper twin's place"), document.paper_location),
        (_("Handed over by"), _with_time(description.handed_over_by, description.handed_over_at)),
        (_("Received by"), _with_time(description.received_by, description.received_at)),
        (_("Filed at"), record.filed_at),
    ]


def _with_time(person: str, time: str) -> str:
    return f"{person} {time.replace('T', ' ')}".strip()


@dataclass
class FileRow:
    """A file, or a component that has none."""

    name: str
    component: KeptComponent | None = None
    kept: KeptFile | None = None
    file: RecordFile | None = None
    extra: Facts = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    category: str = ""  # its record's

    @property
    def role(self) -> Any:
        if self.component:
            return labels.role_label(self.component.role, self.category)
        is_receipt = self.kept and self.kept.path.startswith("receipt/")
        return labels.RECEIPT_FILES.get(self.name, "") if is_receipt else ""

    @property
    def collection(self) -> tuple[Any, str] | None:
        return labels.COLLECTIONS.get(self.component.collection) if self.component else None


def file_rows(
    request: HttpRequest, record: Record, document: RecordDocument, files: RecordFileQuerySet | None = None
) -> dict[str, list[FileRow]]:
    """The files that the gate lets this user find, by kind, and the components that have no file."""
    files = record.files.all() if files is None else files
    found = {file.path: file for file in files.visible_to(request.user, Action.FIND)}
    downloadable = set(files.visible_to(request.user, Action.DOWNLOAD).values_list("path", flat=True))
    rows: dict[str, list[FileRow]] = {kind: [] for kind in FileKind.values}
    for kind, kept, component in document.kept_files():
        if (file := found.get(kept.path)) is None:
            continue
        file.record = record
        links = file_actions.collect(request, file)
        if kept.path in downloadable:
            links.append(Link(_("Download"), reverse("archives:file", args=[file.uuid])))
        extra = extra_facts(component.extra) if component and kind == FileKind.COMPONENT else []
        rows[kind].append(FileRow(kept.name, component, kept, file, extra, links, record.category))
    rows[FileKind.COMPONENT] += [
        FileRow(each.name, each, category=record.category) for each in document.components if not each.file
    ]
    return rows
