"""Examine one record's files, and pair them with what its metadata says of them."""

from collections.abc import Iterable, Iterator

from msgspec import Struct, structs

from infopack.checks.examiner import Examined, Examiner
from infopack.checks.files import algorithms_of
from infopack.checks.rules import Fault, error
from infopack.checks.secrecy import Classified, xml_is_classified
from infopack.codes import parts_of, sort_key
from infopack.containers import Entry, name_key
from infopack.fields import Values
from infopack.formats.catalogue import Family, formats_of
from infopack.model import (
    Collection,
    Component,
    ComponentRole,
    Description,
    ExtraField,
    Package,
    PackageFile,
    ProcessStep,
)
from infopack.profiles.dossiers import elements
from infopack.profiles.dossiers.metadata import Line, Metadata, added_fields, read_metadata, read_steps
from infopack.profiles.dossiers.writing import bound_twin, format_of
from infopack.text import InputError
from infopack.xml import Element, find_all, parse_xml, text_of

FIXED_LAYOUT = formats_of(Family.FIXED_LAYOUT)
_ROLES = {name: role for role, names in elements.ROLES.items() for name in names}


class Dossier(Struct, kw_only=True):
    """Where the metadata lists no file, as other software's may not, files belong by their names alone."""

    metadata: Metadata | None = None
    metadata_file: Examined | None = None
    unreadable: list[Fault] = []  # XML that could not be parsed
    files: list[Examined] = []  # all of them
    listed: list[tuple[Values, Examined]] = []
    absent: list[str] = []
    unlisted: list[Examined] = []
    components: list[Component] = []
    evidence: list[PackageFile] = []
    scans_pdf: PackageFile | None = None
    steps: list[tuple[str, Values]] = []  # each with the file that it stands in

    def description(self) -> Description | None:
        if self.metadata is None:
            return None
        record = self.metadata.record
        return Description(**record.attributes(), extra=added_fields(record))

    def package(self, name: str, description: Description) -> Package:
        """What the description leaves out and its code says is taken from the code."""
        if code := parts_of(description.code):
            description.fonds = description.fonds or code.fonds
            description.category = description.category or code.category
            description.year = description.year or code.year
            description.retention = description.retention or code.retention
            description.department = description.department or (
                "" if description.former_code else code.department
            )
            description.item_number = description.item_number or code.item
        return Package(
            name=name,
            description=description,
            components=self.components,
            process=[ProcessStep(**step.attributes(), extra=step.extra()) for _, step in self.steps],
            received=[examined.file for examined in self.files],
            evidence=self.evidence,
            scans_pdf=self.scans_pdf,
        )


def is_metadata(entry: Entry) -> bool:
    return entry.extension == "xml" and name_key(entry.name).startswith(elements.METADATA_PREFIX)


def is_process(name: str) -> bool:
    return name_key(name).startswith(elements.PROCESS_PREFIX)


def stated_digest(line: Values) -> str:
    digest, algorithm = line.text("数字摘要"), line.text("摘要算法")
    return f"{algorithm}:{digest}" if digest and algorithm and ":" not in digest else digest


def read_dossier(
    entries: list[Entry], examiner: Examiner, *, metadata_digest: str = "", are_scans: bool = False
) -> Dossier:
    """Raises Classified before any content is read. `are_scans` gives the role of files that state none."""
    dossier = Dossier()
    entries = sorted(entries, key=lambda entry: (sort_key(entry.stem), entry.path))
    sheets = [entry for entry in entries if is_metadata(entry)]
    # Every copy counts for the marking, so that a second, harmless-looking one cannot hide it.
    roots = [parse_unless_classified(entry, examiner, dossier.unreadable) for entry in sheets]
    if sheets:
        entries.remove(sheets[0])
        dossier.metadata_file = examiner.examine(sheets[0], algorithms_of(metadata_digest), inspect=False)
        dossier.files.append(dossier.metadata_file)
        if roots[0] is not None:
            dossier.metadata = read_metadata(roots[0])
            dossier.steps = [(sheets[0].path, step) for step in dossier.metadata.steps]
    _Linker(dossier, entries, examiner, are_scans).link()
    return dossier


def parse_unless_classified(entry: Entry, examiner: Examiner, unreadable: list[Fault]) -> Element | None:
    """None, with a fault added to `unreadable`, if the file is no well-formed XML."""
    root, data = None, b""
    try:
        examiner.limits.enforce("xml_bytes", entry.size)
        root = parse_xml(data := entry.read(), examiner.limits)
    except InputError as problem:
        unreadable.append(error(entry.path, problem.text))
    if xml_is_classified(data, elements.SECRECY_TAGS):
        titles = [] if root is None else find_all(root, "题名", "正题名", "文件题名", "标题", "TM")
        raise Classified(entry.path, "密级", map(text_of, titles))
    return root


class _Linker:
    def __init__(self, dossier: Dossier, entries: list[Entry], examiner: Examiner, are_scans: bool) -> None:
        self._dossier, self._examiner, self._are_scans = dossier, examiner, are_scans
        self._waiting: dict[str, list[Entry]] = {}
        for entry in entries:
            self._waiting.setdefault(name_key(entry.name), []).append(entry)
        self._roleless: list[Component] = []

    def link(self) -> None:
        dossier = self._dossier
        lines = dossier.metadata.lines if dossier.metadata else []
        enclosures = dossier.metadata.enclosures if dossier.metadata else []
        for line in lines:
            if not is_process(line.values.text("计算机文件名")):
                self._add_component(line)
        for values in enclosures:
            self._add_enclosure(values)
        for entry in (entry for entries in self._waiting.values() for entry in entries):
            examined = self._examine(entry)
            if is_process(entry.name) and not enclosures:
                if not (entry.extension == "xml" and self._add_steps(entry)):
                    dossier.evidence.append(examined.file)
            elif lines or enclosures or is_metadata(entry):
                dossier.unlisted.append(examined)
            else:
                component = Component(name=entry.name, role=ComponentRole.ATTACHMENT, file=examined.file)
                dossier.components.append(component)
                self._roleless.append(component)
        self._settle_roles()

    def _examine(self, entry: Entry, algorithms: Iterable[str] = ()) -> Examined:
        self._dossier.files.append(examined := self._examiner.examine(entry, algorithms))
        return examined

    def _take(self, values: Values) -> tuple[Entry, PackageFile] | None:
        if not (stated := values.text("计算机文件名")):
            return None
        entry = next(self._candidates(name_key(stated).rpartition("/")[2]), None)
        if entry is None:
            self._dossier.absent.append(stated)
            return None
        self._waiting[name_key(entry.name)].remove(entry)
        examined = self._examine(entry, algorithms_of(stated_digest(values)))
        self._dossier.listed.append((values, examined))
        return entry, structs.replace(
            examined.file,
            name=values["原文件名"] or entry.name,
            created=values["创建时间"] or "",
            modified=values["修改时间"] or "",
        )

    def _candidates(self, key: str) -> Iterator[Entry]:
        """By the whole name or, since some lists leave the extension out, by the stem."""
        yield from self._waiting.get(key, ())
        yield from (e for entries in self._waiting.values() for e in entries if name_key(e.stem) == key)

    def _add_component(self, line: Line) -> None:
        values = line.values
        original, converted = self._take(values), line.converted and self._take(line.converted)
        role = _ROLES.get(name_key(values.text("稿本")))
        component = Component(
            name=values["文档名称"] or values["原文件名"] or values.text("计算机文件名"),
            role=role or ComponentRole.ATTACHMENT,
            collection=values["收取方式"] or Collection.ELECTRONIC,
            reason=values.text("未收补收说明"),
            file=original[1] if original else None,
            converted=converted[1] if converted else None,
            extra=added_fields(values),
        )
        self._dossier.components.append(component)
        if role is None:
            component.extra += [ExtraField(key="稿本", value=values["稿本"])] if values["稿本"] else []
            self._roleless.append(component)

    def _add_enclosure(self, values: Values) -> None:
        if found := self._take(values):
            if values["随附文件类别"] == elements.PROCESS:
                self._add_steps(found[0])
            elif values["随附文件类别"] != elements.DERIVED:
                self._dossier.evidence.append(found[1])
            elif format_of(found[1]) == "pdf":
                self._dossier.scans_pdf = found[1]

    def _add_steps(self, entry: Entry) -> bool:
        root = parse_unless_classified(entry, self._examiner, self._dossier.unreadable)
        steps = [] if root is None else read_steps(root)
        self._dossier.steps += [(entry.path, step) for step in steps]
        return bool(steps)

    def _settle_roles(self) -> None:
        """Where no component is called the final copy, the first in a fixed layout stands for it."""
        present = [(component, component.file) for component in self._roleless if component.file]
        roles = {component.role for component in self._dossier.components}
        if self._are_scans and present:
            for component, _ in present:
                component.role = ComponentRole.DIGITISED
            if twin := bound_twin(self._dossier.components):  # or its pages would be read twice
                twin.role, self._dossier.scans_pdf = ComponentRole.FINAL, twin.file
        elif present and roles.isdisjoint({ComponentRole.FINAL, ComponentRole.RECEIVED}):
            first, _ = min(present, key=lambda pair: format_of(pair[1]) not in FIXED_LAYOUT)
            first.role = ComponentRole.FINAL
