"""Read one record's folder into the neutral model, keeping what the checks need to judge it."""

from collections import defaultdict

from msgspec import Struct, structs

from infopack.checks.examiner import Examined, Examiner
from infopack.checks.files import algorithms_of
from infopack.codes import parts_of
from infopack.containers import Entry, name_key
from infopack.fields import Values, extra_value
from infopack.model import (
    Collection,
    Component,
    ComponentRole,
    Description,
    Direction,
    Package,
    PackageFile,
    ProcessStep,
)
from infopack.options import Options
from infopack.profiles.base import Parcel, Purpose, Reading
from infopack.profiles.lengthened import retention_meant
from infopack.profiles.shenzhen import tables
from infopack.profiles.shenzhen.metadata import Metadata, find_metadata, kind_of
from infopack.profiles.shenzhen.survey import Claims


class Content(Struct, kw_only=True, eq=False):
    """A file of the record, and the line that lists it."""

    entry: Entry
    line: Values | None = None
    examined: Examined | None = None

    @property
    def file(self) -> PackageFile:
        assert self.examined
        return self.examined.file

    @property
    def role(self) -> ComponentRole:
        """By its folder; at the top of a merged record, by its line."""
        if self.line and self.line["组件类型"]:
            return ComponentRole(self.line["组件类型"])
        kind = kind_of(self.entry) or tables.kind_named(self.line.text("稿本") if self.line else "")
        is_main = not self.entry.folder and self.entry.extension in ("ofd", "pdf")
        if is_main and not (self.line and self.line.text("稿本") and kind):
            return ComponentRole.FINAL
        return tables.KINDS.get(kind, ComponentRole.ATTACHMENT)


class ShenzhenReading(Reading, kw_only=True):
    parcel: Parcel
    claims: Claims
    options: Options
    copies: list[Metadata]
    metadata_files: list[Content]
    contents: list[Content]
    evidence: list[Content]
    absent: list[Values] = []  # lines whose file is not there

    @property
    def metadata(self) -> Metadata | None:
        return self.copies[0] if self.copies else None

    @property
    def record(self) -> Values | None:
        return self.metadata.record if self.metadata else None

    @property
    def where(self) -> str:
        return self.metadata.entry.path if self.metadata else self.parcel.name

    @property
    def is_merged(self) -> bool:
        return any(not content.entry.folder for content in self.contents)

    def lacking(self, package: Package) -> list[str]:
        """The kinds that a split record should have beside the document itself, and has not."""
        roles = {each.role for each in package.components} | {each.role for each in self.contents}
        if self.is_merged or ComponentRole.DIGITISED in roles:
            return []
        kinds = ("处理表", "定稿") if package.description.direction is Direction.OUTGOING else ("处理表",)
        return [kind for kind in kinds if tables.KINDS[kind] not in roles]


def read_parcel(parcel: Parcel, examiner: Examiner) -> ShenzhenReading:
    claims: Claims = parcel.claims
    examiner.limits.enforce("package_entries", len(parcel.entries))
    examiner.limits.enforce("package_bytes", parcel.size)
    fields = tables.FILED_RECORD if claims.purpose is Purpose.FILING else tables.TRANSFERRED_RECORD
    copies = find_metadata(parcel.entries, claims.folder_name, fields, examiner.limits)
    own = [copy.entry for copy in copies[:1] if not copy.is_embedded]
    reading = ShenzhenReading(
        parcel=parcel,
        claims=claims,
        options=examiner.options,
        copies=copies,
        metadata_files=[Content(entry=entry) for entry in own],
        contents=[Content(entry=entry) for entry in parcel.entries if entry not in own],
        evidence=[Content(entry=entry) for entry in claims.evidence],
    )
    if metadata := reading.metadata:
        reading.absent = _link(metadata.lines, reading.contents) + _link(metadata.evidence, reading.evidence)
    for content in reading.metadata_files:
        content.examined = examiner.examine(content.entry, inspect=False)
    for content in (*reading.contents, *reading.evidence):
        stated = content.line.text("数字摘要值") if content.line else ""
        content.examined = examiner.examine(content.entry, algorithms_of(stated))
    if metadata and metadata.record:
        reading.package = _package(reading, metadata, metadata.record)
        parcel.code = reading.package.description.identifier or parcel.code  # shown until it has a code
    return reading


def _link(lines: list[Values], contents: list[Content]) -> list[Values]:
    """Give each line its file, and return those that have none. A line may name the file with its folders."""
    by_name = defaultdict(list)
    for content in contents:
        steps = name_key(content.entry.path).split("/")
        for key in {*("/".join(steps[start:]) for start in range(len(steps))), name_key(content.entry.stem)}:
            by_name[key].append(content)

    def named(line: Values) -> list[Content]:
        steps = name_key(line.text("计算机文件名")).split("/")
        endings = ("/".join(steps[start:]) for start in range(len(steps)))
        return next((by_name[ending] for ending in endings if ending in by_name), [])

    waiting = [line for line in lines if line.text("计算机文件名")]
    # Two files may share a name, so a line first looks in the folder of its own kind.
    for in_own_folder in (True, False):
        unlinked = []
        for line in waiting:
            kind, name = tables.kind_named(line.text("稿本")), line.text("计算机文件名")
            free = [c for c in named(line) if not c.line and (not in_own_folder or kind_of(c.entry) == kind)]
            if free:
                min(free, key=lambda content: content.entry.name != name).line = line
            else:
                unlinked.append(line)
        waiting = unlinked
    # A merged file may be listed once for each component in it.
    return [line for line in waiting if all(content.entry.folder for content in named(line))]


def _package(reading: ShenzhenReading, metadata: Metadata, record: Values) -> Package:
    description = _description(reading, record)
    listed = {id(content.line): content for content in reading.contents if content.line}
    lines = [line for line in metadata.lines if id(line) in listed] + metadata.fileless
    if all(line["件内顺序号"] is not None for line in lines):
        lines.sort(key=lambda line: line["件内顺序号"])
    package = Package(
        name=reading.parcel.name,
        description=description,
        process=[ProcessStep(**step.attributes(), extra=step.extra()) for step in metadata.steps],
        received=[
            structs.replace(content.file, name=content.entry.path)
            for content in (*reading.metadata_files, *reading.contents)
        ],
        evidence=[_file(content, content.line) for content in reading.evidence if content.line],
    )
    by_position: dict[int, Component] = {}
    for line in lines:
        content = listed.get(id(line))
        if content and line["合并自"]:
            package.evidence.append(_file(content, line))
        elif content and (original := by_position.get(line["转换自"])) and not original.converted:
            original.converted = _file(content, line)
        else:
            package.components.append(_component(line, content, description))
            by_position[line["件内顺序号"] or -1] = package.components[-1]
    if reading.claims.purpose is Purpose.FILING:
        package.components += _gaps(reading.lacking(package), record.text("备注"))
    return package


def _gaps(lacking: list[str], note: str) -> list[Component]:
    """The regulation has no materials list, so a gap is stated in the record's 备注."""
    return [
        Component(name=kind, role=tables.KINDS[kind], collection=Collection.MISSING, reason=note)
        for kind in lacking
        if any(name in note for name in tables.names_of(kind))
    ]


def _description(reading: ShenzhenReading, record: Values) -> Description:
    description = Description(**record.attributes(), extra=record.extra())
    levels = reading.claims.levels
    if code := parts_of(description.code):
        description.fonds, description.category = code.fonds, code.category
        description.year = code.year or description.year
        description.retention = retention_meant(code.retention, description.extra) or description.retention
        description.department = code.department or description.department
        description.item_number = code.item
    description.fonds = description.fonds or reading.claims.fonds or levels.fonds
    description.category = description.category or "WS"
    description.year = description.year or levels.year or int(description.date[:4] or 0) or None
    description.retention = description.retention or levels.retention
    description.author = description.author or extra_value(description.extra, "发文机关标志")
    return description


def _file(content: Content, line: Values) -> PackageFile:
    return structs.replace(
        content.file,
        name=line["原文件名"] or content.entry.name,
        created=line["计算机文件形成时间"] or "",
        modified=line["计算机文件修改时间"] or "",
    )


def _component(line: Values, content: Content | None, description: Description) -> Component:
    kind = line.text("稿本")
    role = content.role if content else tables.KINDS.get(tables.kind_named(kind), ComponentRole.ATTACHMENT)
    if role is ComponentRole.FINAL and description.direction is Direction.INCOMING:
        role = ComponentRole.RECEIVED
    stem = content.entry.stem if content else ""
    is_named_by_number = name_key(stem).startswith(
        name_key(description.identifier or description.code or "/")
    )
    return Component(
        name=line["组件名称"] or (kind if is_named_by_number else stem) or stem or kind,
        role=line["组件类型"] or role,
        collection=line["组件收取方式"] or (Collection.ELECTRONIC if content else Collection.MISSING),
        reason=line["未收补收说明"] or "",
        file=_file(content, line) if content else None,
        extra=line.extra({*tables.DERIVED, "稿本"} if kind in tables.KINDS else tables.DERIVED),
    )
