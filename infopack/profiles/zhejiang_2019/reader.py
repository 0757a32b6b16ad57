"""Read one package into the neutral model, keeping what the checks need to judge it."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

from msgspec import structs

from infopack.checks.examiner import Examiner
from infopack.checks.files import algorithms_of
from infopack.checks.secrecy import Classified
from infopack.checks.verification_files import vouched_digests
from infopack.codes import parts_of
from infopack.containers import Listing, name_key
from infopack.limits import MIB
from infopack.model import Collection, Component, ComponentRole, Description, Package, ProcessStep
from infopack.profiles.base import Parcel
from infopack.profiles.layered import LayeredReading, files_of
from infopack.profiles.zhejiang_2019 import carrying, tables
from infopack.profiles.zhejiang_2019.layers import Content, Layer, Material, read_layers
from infopack.profiles.zhejiang_2019.survey import Claims
from infopack.profiles.zhejiang_2019.values import Values

_WORTH_A_THREAD = 8 * MIB


class ZhejiangReading(LayeredReading[Layer], kw_only=True):
    claims: Claims
    materials: list[Material]  # in force, once a re-filing is laid over its original


def read_parcel(parcel: Parcel, examiner: Examiner) -> ZhejiangReading:
    claims: Claims = parcel.claims
    listing = examiner.open_zip(parcel.entries[0]) if claims.is_zip else Listing(entries=parcel.entries)
    try:
        layers = read_layers(listing, parcel.code, examiner)
    except Classified as marking:
        marking.titles += [row["TM"] for row in claims.rows if row["TM"]]
        raise
    materials: list[Material] = []
    for layer in reversed(layers):
        _link_materials(layer, materials)
        materials = _laid_over(materials, layer.materials or [])
    reading = ZhejiangReading(
        parcel=parcel, claims=claims, options=examiner.options, layers=layers, materials=materials
    )
    if claims.is_zip:
        reading.sidecars = [Content(entry=entry, where=entry.name) for entry in parcel.entries[1:]]
        _examine_zip(reading, examiner)
    else:
        reading.examine_contents(examiner)
    if basic := reading.outer.basic:
        reading.package = carrying.restored(_package(reading, basic))
    return reading


def _link_materials(layer: Layer, earlier: list[Material]) -> None:
    """Give each line its file: from the layer's own folders or, failing that, from the original package."""
    own, inherited = _by_name(layer.contents), _by_name([m.content for m in earlier if m.content])
    taken: set[Content] = set()
    # Lines that must have a file choose first; one for a paper or missing part may still name its scan.
    for material in sorted(layer.materials or [], key=lambda material: not material.needs_file):
        if not (material.needs_file or material.values["WJM"]):
            continue
        key = name_key(material.file_name)
        for index in (own, inherited):
            candidates = [
                c for c in index.get(key, ()) if c not in taken and c.folder == (material.folder or c.folder)
            ]
            if candidates:
                material.content = min(
                    candidates, key=lambda content: content.entry.name != material.file_name
                )
                material.content.is_listed = True
                material.content.stated_digests.append(material.values.fields["WJSZZY"])
                taken.add(material.content)
                break


def _by_name(contents: list[Content]) -> dict[str, list[Content]]:
    """A list may name a file alone, or with the folders above it."""
    index = defaultdict(list)
    for content in contents:
        steps = name_key(content.entry.path).split("/")
        for start in range(len(steps) if content.folder else 0):
            index["/".join(steps[start:])].append(content)
    return index


def _laid_over(earlier: list[Material], later: list[Material]) -> list[Material]:
    """A later list names all components or only the new ones; an earlier line stays unless it is replaced."""
    names = {(m.folder, name_key(m.file_name)) for m in later}
    titles = {(m.folder, name_key(m.name)) for m in later}
    linked = {m.content for m in later if m.content}
    supplied = {m.folder for m in later if m.content} - {tables.ATTACHMENTS}

    def is_replaced(old: Material) -> bool:
        if old.content:
            return old.content in linked or (old.folder, name_key(old.file_name)) in names
        return (old.folder, name_key(old.name)) in titles | names or old.folder in supplied

    return [material for material in earlier if not is_replaced(material)] + later


def _examine_zip(reading: ZhejiangReading, examiner: Examiner) -> None:
    """A large ZIP is hashed as a whole on a thread of its own while its members are read."""
    entry = reading.parcel.entries[0]
    stated = vouched_digests(content.entry for content in reading.sidecars)
    algorithms = algorithms_of(*(row["SZZY"] for row in reading.claims.rows), *stated.values())
    if entry.size < _WORTH_A_THREAD:
        reading.archive = examiner.examine(entry, algorithms, inspect=False)
        reading.examine_contents(examiner)
    else:
        with ThreadPoolExecutor(1) as thread:
            whole = thread.submit(examiner.examine, entry, algorithms, inspect=False, scan=False)
            reading.examine_contents(examiner)
            reading.archive = whole.result()
    reading.vouched += [(reading.archive, name, digest) for name, digest in stated.items()]


def _package(reading: ZhejiangReading, basic: Values) -> Package:
    outer = reading.outer
    description = Description(**basic.as_attributes(tables.BASIC), extra=basic.fields.extra)
    if code := parts_of(description.code):
        description.category = code.category
        description.department = code.department or description.department
        description.item_number = code.item
    if reading.archive:
        received = [reading.archive.file, *files_of(reading.sidecars)]
    else:
        received = files_of([*outer.metadata.values(), *outer.contents, *outer.verification, outer.original])
    return Package(
        name=reading.parcel.name,
        description=description,
        components=[_component(material) for material in reading.materials],
        process=[
            ProcessStep(**s.as_attributes(tables.PROCESS), extra=s.fields.extra) for s in outer.steps or []
        ],
        received=received,
        supersedes=[file.sha256 for file in files_of([layer.original for layer in reading.layers])],
        evidence=files_of([*outer.verification]),
    )


def _component(material: Material) -> Component:
    values = material.values
    times = {"created": values["CJSJ"] or "", "modified": values["XGSJ"] or ""}
    return Component(
        name=material.name,
        role=tables.FOLDER_ROLES.get(material.folder, ComponentRole.ATTACHMENT),
        collection=values["SQFS"] or Collection.ELECTRONIC,
        reason=values["WBSSM"] or "",
        file=next((structs.replace(file, **times) for file in files_of([material.content])), None),
        extra=values.fields.extra,
    )
