"""The components that a document should have, and what it still lacks."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from archives.records.editable import editable_columns
from archives.records.views.labels import COMPONENT_ROLES
from archives.workbench.prefiling.models import Document, Part
from infopack.model import ComponentRole, Direction
from pagekit.display import as_text

MAIN, DRAFT, HANDLING, ATTACHMENT, DIGITISED = "main", "draft", "handling", "attachment", "digitised"
# What schedules call the components of article 12.
_USUAL_NAMES = {
    **dict.fromkeys(("正文", "正本", "版式文件", "电子收文件"), MAIN),
    **dict.fromkeys(("签发稿", "定稿"), DRAFT),
    **dict.fromkeys(("拟办单", "承办单", "处理单", "处理表", "办理单"), HANDLING),
    **dict.fromkeys(("附件", "附件材料"), ATTACHMENT),
}
DETAILS = {
    "title": gettext_lazy("Title"),
    "document_number": gettext_lazy("Document number"),
    "author": gettext_lazy("Author"),
    "date": gettext_lazy("Date"),
}


@dataclass
class Slot:
    """`key` is one of the five above, or the name of a component that the schedule's item requires."""

    key: str
    label: str
    role: ComponentRole
    required: bool = False
    parts: list[Part] = field(default_factory=list)
    formats: tuple[str, ...] = ()  # empty for those that the fonds allows for the role

    @property
    def is_missing(self) -> bool:
        return self.required and not self.parts


def slots_of(document: Document, expected: Iterable[str] = ()) -> list[Slot]:
    """In the order of filing. `expected` are the components of an item that is proposed, not confirmed."""
    category = document.kind
    outgoing, is_letter = document.direction == Direction.OUTGOING, category.holds_documents
    main_role = ComponentRole.FINAL if outgoing else ComponentRole.RECEIVED
    handling = _("Drafting sheet") if outgoing else _("Routing sheet")
    usual = [
        Slot(MAIN, str(COMPONENT_ROLES[main_role]), main_role, True),
        Slot(DRAFT, str(COMPONENT_ROLES[ComponentRole.DRAFT]), ComponentRole.DRAFT, outgoing and is_letter),
        Slot(HANDLING, handling, ComponentRole.HANDLING, is_letter),
        Slot(ATTACHMENT, str(COMPONENT_ROLES[ComponentRole.ATTACHMENT]), ComponentRole.ATTACHMENT),
    ]
    if not is_letter:  # of the roles that a package has, only this one takes sound, film and drawings
        usual[0] = Slot(MAIN, _("Main file"), ComponentRole.ATTACHMENT)
        usual[2].label = str(COMPONENT_ROLES[ComponentRole.HANDLING])
    usual[0].formats = category.formats
    usual.append(Slot(DIGITISED, str(COMPONENT_ROLES[ComponentRole.DIGITISED]), ComponentRole.DIGITISED))
    slots = {slot.key: slot for slot in usual}

    def slot_for(name: str) -> Slot:
        key = _USUAL_NAMES.get(name, name)
        return slots.setdefault(key, Slot(key, name, ComponentRole.ATTACHMENT))

    for role in category.required_components:
        slots.get(role, slots[MAIN]).required = True
    for name in document.required_components:
        slot_for(name).required = True
    for name in expected:
        slot_for(name)
    for part in document.parts.all() if document.pk else ():
        slot_for(part.component).parts.append(part)
    return [s for s in slots.values() if s.required or s.parts or s.key not in (DRAFT, HANDLING, DIGITISED)]


def lacking(document: Document) -> list[str]:
    """What keeps the clerk from handing the document over."""
    category, description = document.kind, document.description
    missing = []
    for column in editable_columns(category):
        if value := column.get(description):
            missing += [as_text(problem)] if (problem := column.field.problem_with(value)) else []
        elif column.field.required and column.name != "retention":
            missing.append(column.label)
    if document.proposed:
        missing.append(_("A check of the proposed details"))
    if category.holds_documents and not document.process:
        missing.append(_("Handling process"))
    slots = slots_of(document)
    missing += [slot.label for slot in slots if slot.is_missing]
    missing += [
        _("%(name)s in one of these formats: %(formats)s")
        % {"name": part, "formats": " ".join(slot.formats).upper()}
        for slot in slots
        for part in slot.parts
        if part.sha256 and slot.formats and part.format not in slot.formats
    ]
    if (
        category.holds_documents
        and not missing
        and not any(part.sha256 for slot in slots for part in slot.parts)
    ):
        missing.append(_("At least one file"))
    return missing
