"""Read one case into the neutral model, keeping what the checks need to judge it."""

from collections import defaultdict

from msgspec import structs

from infopack.checks.examiner import Examiner
from infopack.checks.files import algorithms_of
from infopack.checks.verification_files import vouched_digests
from infopack.containers import Listing, name_key
from infopack.fields import Values
from infopack.model import (
    Collection,
    Component,
    ComponentRole,
    Description,
    ExtraField,
    Package,
    ProcessStep,
)
from infopack.profiles.base import Parcel
from infopack.profiles.government_services import tables
from infopack.profiles.government_services.layers import Content, Layer, read_layers
from infopack.profiles.government_services.materials import Material, Scopes, material_named
from infopack.profiles.layered import LayeredReading, files_of


class CaseReading(LayeredReading[Layer], kw_only=True):
    """`materials` and `contents` are those in force, once each amendment is laid over its original."""

    materials: list[Material]
    contents: list[Content]

    def supplied(self) -> set[Material]:
        with_file = {content.material for content in self.contents}
        return {material for material in self.materials if material in with_file or material.is_on_paper}

    def lacking(self) -> list[Material]:
        """The required materials that are not there, and have no member of their group there either."""
        supplied = self.supplied()
        groups = {material.group for material in supplied} - {""}
        return [m for m in self.materials if m.is_required and m not in supplied and m.group not in groups]


def read_parcel(parcel: Parcel, examiner: Examiner) -> CaseReading:
    is_zip = parcel.claims.is_zip
    listing = examiner.open_zip(parcel.entries[0]) if is_zip else Listing(entries=parcel.entries)
    layers = read_layers(listing, parcel.code, examiner)
    materials, contents = _in_force(layers)
    reading = CaseReading(
        parcel=parcel, options=examiner.options, layers=layers, materials=materials, contents=contents
    )
    if is_zip:
        reading.sidecars = [Content(entry=entry, where=entry.name) for entry in parcel.entries[1:]]
        stated = vouched_digests(parcel.entries[1:])
        reading.archive = examiner.examine(  # its members are scanned one by one
            parcel.entries[0], algorithms_of(*stated.values()), where=parcel.name, inspect=False, scan=False
        )
        reading.vouched += [(reading.archive, name, digest) for name, digest in stated.items()]
    reading.examine_contents(examiner)
    if basic := reading.outer.basic:
        reading.package = _package(reading, basic)
        parcel.code = reading.outer.number or parcel.code  # what the report shows
    return reading


def _in_force(layers: list[Layer]) -> tuple[list[Material], list[Content]]:
    """An amendment lists all materials or only the new ones, and its files replace their namesakes."""
    by_key = {material.key: material for layer in reversed(layers) for material in layer.materials or []}
    scopes = Scopes(by_key.values())
    by_place: dict[tuple[str, str], list[Content]] = {}
    for layer in reversed(layers):
        own = defaultdict(list)
        for content in layer.contents:
            folder, _, inside = content.entry.path.partition("/")
            content.is_amendment = layer is not layers[-1]
            content.scope = scopes.of_folder(folder if inside else "")
            stem = name_key(inside.removesuffix(content.entry.name) + content.entry.stem)
            own[content.scope[0].scope if content.scope else folder, stem].append(content)
        by_place |= own
    contents = [content for namesakes in by_place.values() for content in namesakes]
    by_scope = defaultdict(list)
    for content in sorted(contents, key=lambda content: content.entry.path):
        if content.scope:
            by_scope[content.scope[0].scope].append(content)
    for in_folder in by_scope.values():
        _identify(in_folder, in_folder[0].scope)
    return list(by_key.values()), contents


def _identify(contents: list[Content], materials: list[Material]) -> None:
    """The standard does not say how files are named. If none is named after a material, they are counted."""
    for content in contents:
        steps = [*content.entry.path.split("/")[1:-1], content.entry.stem]
        content.material = material_named(steps, materials)
        content.is_named = content.material is not None
    if any(content.is_named for content in contents):
        return
    if len(materials) == 1:
        for content in contents:
            content.material = materials[0]
    else:
        wanted = [material for material in materials if material.is_required and not material.is_on_paper]
        for content, material in zip(contents, wanted, strict=False):
            content.material = material


def _package(reading: CaseReading, basic: Values) -> Package:
    outer = reading.outer
    extra = basic.extra() + (outer.configuration.extra(tables.BASIC) if outer.configuration else [])
    description = Description(**basic.attributes(), category=tables.CATEGORY, extra=extra)
    description.date = (basic["TransactTime"] or "")[:10]
    description.year = int(description.date[:4] or 0) or None
    marks = (field.value for field in extra if "密级" in field.label or field.key in tables.SECRECY_TAGS)
    description.secrecy = next(marks, "")
    if reading.archive:
        received = [reading.archive.file, *files_of(reading.sidecars)]
    else:
        inside = [*outer.metadata.values(), *outer.contents, *outer.verification, outer.original]
        received = [structs.replace(file, name=file.path) for file in files_of(inside)]
    return Package(
        name=reading.parcel.name,
        description=description,
        components=_components(reading),
        process=[ProcessStep(**step.attributes(), extra=step.extra()) for step in outer.steps or []],
        received=received,
        supersedes=[file.sha256 for file in files_of(layer.original for layer in reading.layers)],
        evidence=files_of(outer.verification),
    )


def _components(reading: CaseReading) -> list[Component]:
    """In the order of the configuration. A material that the case did not call for leaves no trace."""
    by_material = defaultdict(list)
    for content in reading.contents:
        if content.scope:
            by_material[content.material or content.scope[-1]].append(content)
    lacking = set(reading.lacking())
    components = []
    for material in reading.materials:
        contents = by_material[material]
        if material in lacking:
            components.append(_component(material, collection=Collection.MISSING, reason=material.gap_reason))
        elif material.is_on_paper and material.is_required and not any(c.material for c in contents):
            components.append(_component(material, collection=Collection.PAPER))
        for content in contents:
            # Among several materials, a file that was only counted is not given a name that may be another's.
            is_certain = content.is_named or (content.material and len(content.scope) == 1)
            shown = material if is_certain else Material(scope=material.scope, name=content.entry.stem)
            components.append(_component(shown))
            components[-1].file = files_of([content])[0]
            if content.is_amendment:
                components[-1].collection = Collection.SUPPLIED_LATER
    return components


def _component(
    material: Material, collection: Collection = Collection.ELECTRONIC, reason: str = ""
) -> Component:
    values = [("FilingRange", material.scope), *(("Auxiliary", each) for each in material.conditions)]
    extra = [ExtraField(key=tag, value=value, label=tables.MATERIAL[tag].zh) for tag, value in values]
    return Component(
        name=material.name, role=ComponentRole.MATERIAL, collection=collection, reason=reason, extra=extra
    )
