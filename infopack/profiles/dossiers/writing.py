"""Write a record's files, its process and its evidence, and the metadata file that lists them all."""

from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import TypeAlias

from msgspec import Struct

from infopack.digests import Digest
from infopack.fields import extra_value
from infopack.formats.catalogue import Family, format_named, format_suggested_by, formats_of
from infopack.model import SPELLINGS, Component, ComponentRole, Description, Package, PackageFile
from infopack.packing import Writer, Written
from infopack.profiles.base import LEVEL_FIELD
from infopack.profiles.dossiers import elements
from infopack.profiles.extension_fields import extensions_of
from infopack.retention import retention_label
from infopack.xml import Element, add_extensions, new_element, serialise

Steps: TypeAlias = tuple[str, ...]

IMAGES = formats_of(Family.IMAGE)


class Place(Struct):
    """Where a component's file and its conversion go. Names must be unique within the record."""

    file: Steps = ()
    converted: Steps = ()


def format_of(file: PackageFile) -> str:
    """By its content if it was inspected, and otherwise by its name."""
    if file.facts:
        return file.facts.format
    return (format_suggested_by(file.name) or format_named("unknown")).name


def pdf_parts(package: Package) -> list[Component]:
    """The scans that make up the record's PDF: its own PDFs or, failing those, its images."""
    scans = (part for part in package.components if part.role is ComponentRole.DIGITISED)
    present = [(part, format_of(part.file)) for part in scans if part.file]
    return [part for part, found in present if found == "pdf"] or [
        part for part, found in present if found in IMAGES
    ]


def bound_twin(components: Sequence[Component]) -> Component | None:
    """The one PDF beside nothing but scanned pictures, if it has as many pages as they do."""
    present = [(part, part.file.facts) for part in components if part.file and part.file.facts]
    pages = [
        f.pages or 1 for part, f in present if f.format in IMAGES and part.role is ComponentRole.DIGITISED
    ]
    pdfs = [part for part, facts in present if facts.format == "pdf" and facts.pages == sum(pages)]
    return pdfs[0] if pages and len(pdfs) == len(present) - len(pages) == 1 else None


def withheld_note(package: Package) -> str:
    """Which scans have an access level of their own. It goes with whatever is made of them."""
    scans = (part for part in package.components if part.role is ComponentRole.DIGITISED)
    levels = ((part.name, extra_value(part.extra, LEVEL_FIELD)) for part in scans)
    return "；".join(f"{name}：{level}" for name, level in levels if level)


def _extension(file: PackageFile) -> str:
    own = PurePosixPath(file.name).suffix[1:]
    usual = format_named(format_of(file)).extensions
    return (own if own.isalnum() and len(own) <= 8 else usual[0] if usual else "bin").upper()


def numbered_places(package: Package, folder: Steps, stem: str) -> list[Place]:
    """`<stem>D01.OFD` and so on: the final copy first, and a conversion just before its original."""
    places, order, number = [Place() for _ in package.components], list(elements.ROLES), 0
    pairs = zip(package.components, places, strict=True)
    for component, place in sorted(pairs, key=lambda pair: order.index(pair[0].role)):
        for attribute in ("converted", "file"):
            if file := getattr(component, attribute):
                number += 1
                setattr(place, attribute, (*folder, f"{stem}D{number:02}.{_extension(file)}"))
    return places


def write_dossier(
    writer: Writer,
    package: Package,
    places: Sequence[Place],
    folder: Steps,
    stem: str,
    derived: Sequence[Written] = (),
) -> Written:
    """The components go to their places and all else into `folder`. Returns the metadata file."""
    root = new_element(elements.METADATA_PREFIX)
    _add(root, _record_values(package.description))
    add_extensions(root, extensions_of(package))
    for number, (component, place) in enumerate(zip(package.components, places, strict=True), 1):
        _add_component(writer, new_element(elements.DOCUMENT, root), number, component, place)

    def enclose(kind: str, written: Written, file: PackageFile | None = None) -> None:
        values = {"随附文件类别": kind} | _file_values(written, file)
        if kind == elements.DERIVED and (note := withheld_note(package)):
            values[elements.WITHHELD] = note
        _add(new_element(elements.ENCLOSURE, root), values)

    name = f"{elements.PROCESS_PREFIX}01-{stem}.XML"
    enclose(elements.PROCESS, writer.add_bytes(_process_xml(package), *folder, name))
    for number, file in enumerate(package.evidence, 2):
        name = f"{elements.PROCESS_PREFIX}{number:02}-{stem}.{_extension(file)}"
        enclose(elements.EVIDENCE, writer.add_file(file, *folder, name), file)
    for written in derived:
        enclose(elements.DERIVED, written)
    return writer.add_bytes(serialise(root), *folder, f"{elements.METADATA_PREFIX}{stem}.XML")


def _add(parent: Element, values: Mapping[str, object]) -> None:
    for tag, value in values.items():
        new_element(tag, parent, "" if value is None else str(value))


def _record_values(description: Description) -> dict[str, object]:
    values: dict[str, object] = {
        tag: getattr(description, field.attribute) if field.attribute else "文件"
        for tag, field in elements.RECORD.items()
    }
    return values | {
        "保管期限": retention_label(description.retention).zh,
        "日期": description.date and description.date.replace("-", "").ljust(8, "0"),
        "收发文类别": description.direction and SPELLINGS[description.direction],
    }


def _file_values(written: Written, file: PackageFile | None) -> dict[str, object]:
    values = {
        "计算机文件名": written.name,
        "原文件名": file and file.name,
        "计算机文件大小": f"{written.size}B",
        "格式信息": file and file.facts and file.facts.format.upper(),
        "数字摘要": Digest("sha256", written.sha256),
        "创建时间": file and file.created,
        "修改时间": file and file.modified,
    }
    return {tag: value for tag, value in values.items() if value}


def _add_component(writer: Writer, line: Element, number: int, component: Component, place: Place) -> None:
    values = {
        "文档序号": number,
        "文档名称": component.name,
        "稿本": elements.ROLES[component.role][0],
        "收取方式": SPELLINGS[component.collection],
        "未收补收说明": component.reason,
    }
    _add(line, values)
    for tag, file, steps in (
        ("电子属性", component.file, place.file),
        (elements.CONVERTED, component.converted, place.converted),
    ):
        if file:
            _add(new_element(tag, line), _file_values(writer.add_file(file, *steps), file))
    add_extensions(line, component.extra)


def _process_xml(package: Package) -> bytes:
    root = new_element(elements.PROCESS_PREFIX)
    for step in package.process:
        element = new_element(elements.STEP, root)
        _add(element, {tag: getattr(step, field.attribute) for tag, field in elements.STEPS.items()})
        add_extensions(element, step.extra)
    return serialise(root)
