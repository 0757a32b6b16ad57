"""A re-filing merges three ways: the last package, the record as it stands, and the new package.

What only the package changed is taken, and what the office decided since the last one stays.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import msgspec

from archives.core import vault
from archives.records.documents import DOCUMENT_PATH, KeptComponent, Level, RecordDocument, decode_document
from archives.records.models import Record
from archives.schedules.in_force import is_shorter
from infopack.model import Component, ComponentRole, Description, Package
from infopack.retention import retention_label
from infopack.text import Text

# The annotation with the last package's description, where the record did not take all of it.
AS_SENT = "as_sent"

_OPENEST_FIRST = list(Level.values)
_DRAFTS = {ComponentRole.DRAFT, ComponentRole.REVISION}
_LABELS = {
    "title": Text("题名", "Title"),
    "document_number": Text("文号", "Document number"),
    "author": Text("责任者", "Author"),
    "date": Text("日期", "Date"),
    "year": Text("年度", "Year"),
    "category": Text("门类", "Category"),
    "department": Text("机构", "Department"),
    "retention": Text("保管期限", "Retention"),
    "secrecy": Text("密级", "Secrecy marking"),
    "addressees": Text("主送", "Addressees"),
    "copied_to": Text("抄送", "Copied to"),
    "attachments": Text("附件", "Attachments"),
    "pages": Text("页数", "Pages"),
    "note": Text("附注", "Note"),
    "paper_code": Text("纸质文件参见号", "Code of the paper twin"),
}
_OTHER_FIELD = Text("其他著录项", "Another field")
_LATE = Text("归档后补入的材料", "Component added after filing")
_LEVEL = Text("材料的开放级别", "A component's level")
_INHERITS = Text("“{name}”沿用同类材料的级别", "“{name}” takes the level of the components of its kind")
_NOTHING = Text("（空）", "(empty)")
_DISAGREEMENT = Text("{field}：保留{kept}；信息包为{sent}", "{field}: kept {kept}; the package has {sent}")


@dataclass(frozen=True)
class Disagreement:
    """Where the record will not say what the new package does."""

    field: Text
    kept: Text
    sent: Text

    @property
    def text(self) -> Text:
        return _DISAGREEMENT.format(field=self.field, kept=self.kept, sent=self.sent)


def merge_description(document: RecordDocument, sent: Description) -> tuple[Description, list[Disagreement]]:
    """Where both sides changed a field, the office's value stays. None becomes shorter or more open."""
    last, now = _last_sent(document), document.description
    merged, disagreements = msgspec.structs.replace(sent), []
    for name in Description.__struct_fields__:
        was, has, wants = (getattr(side, name) for side in (last, now, sent))
        if has != wants and name not in ("code", "fonds") and _stays(name, was, has, wants):
            setattr(merged, name, has)
            label = _LABELS.get(name, _OTHER_FIELD)
            disagreements.append(Disagreement(label, _shown(name, has), _shown(name, wants)))
    return merged, disagreements


def late_components(document: RecordDocument, package: Package) -> list[KeptComponent]:
    """Those that came without a package, such as a supplied one or a scan, and that this one lacks."""
    filings, sent = {file.version for file in document.received}, {file.sha256 for file in package.files}
    return [
        kept
        for kept in document.components
        if kept.file and kept.file.version not in filings and kept.file.sha256 not in sent
    ]


def level_for(document: RecordDocument, component: Component) -> str:
    """That of the component which it is or replaces. Under a new name, the strictest of its kind."""
    if same := _predecessors(document, component):
        return _strictest(document, same)
    kind = _DRAFTS if component.role in _DRAFTS else {component.role}
    floor = _OPENEST_FIRST.index(document.level)
    guarded = [
        old
        for old in document.components
        if old.role in kind and old.level and _OPENEST_FIRST.index(old.level) >= floor
    ]
    return _strictest(document, guarded)


def disagreements(record: Record, package: Package) -> Iterator[Disagreement]:
    document = record.document
    yield from merge_description(document, package.description)[1]
    for late in late_components(document, package):
        yield Disagreement(_LATE, _shown("", late.name), _NOTHING)
    for component in package.components:
        if not _predecessors(document, component) and level_for(document, component):
            yield Disagreement(_LEVEL, _INHERITS.format(name=component.name), _NOTHING)


def _last_sent(document: RecordDocument) -> Description:
    if AS_SENT in document.annotations:
        return msgspec.convert(document.annotations[AS_SENT], Description)
    version = document.received[-1].version
    if version == document.version:
        return document.description
    with vault.store().source(document.object_id, DOCUMENT_PATH, version).open() as stream:
        return decode_document(stream.read()).description


def _stays(name: str, was: Any, has: Any, wants: Any) -> bool:
    if name == "retention":
        return not is_shorter(has, wants) and bool(has)
    if name == "year" and (wants or 0) < (has or 0):  # a retention counts from it
        return True
    if name == "secrecy" and "内部" in has and "内部" not in wants:
        return True
    return bool(has != was)


def _shown(name: str, value: Any) -> Text:
    if name == "extra":
        value = "；".join(f"{field.label or field.key} {field.value}" for field in value)
    if not value:
        return _NOTHING
    return retention_label(value) if name == "retention" else Text(f"“{value}”", f"“{value}”")


def _predecessors(document: RecordDocument, component: Component) -> list[KeptComponent]:
    return [
        old
        for old in document.components
        if (old.role, old.name) == (component.role, component.name)
        or (old.file and component.file and old.file.sha256 == component.file.sha256)
    ]


def _strictest(document: RecordDocument, components: Sequence[KeptComponent]) -> str:
    levels = (component.level for component in components)
    return max(levels, key=lambda level: _OPENEST_FIRST.index(level or document.level), default="")
