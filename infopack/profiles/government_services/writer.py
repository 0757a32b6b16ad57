"""Write cases and their exchange catalogue as sections 7, 8 and 11 lay them out."""

import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path, PurePosixPath

from infopack.containers import safe_file_name
from infopack.dates import CHINA_TIME, parse_time
from infopack.digests import Digest, digest_stream
from infopack.fields import Table, add_fields, extra_value, model_values, unlisted
from infopack.model import Collection, Component, ExtraField, Manifest, Package
from infopack.packing import ZipWriter, appearing_whole, writable_name
from infopack.profiles.base import Need
from infopack.profiles.extension_fields import extensions_of
from infopack.profiles.government_services import tables
from infopack.profiles.government_services.materials import ON_PAPER, REQUIRED, Material, material_named
from infopack.text import InputError, Text
from infopack.xml import Element, add_extensions, new_element, serialise

_CASE = tables.CONFIGURATION | tables.BASIC

_LACKS = Text("“{title}”缺少{label}，请补填", "“{title}” has no {label}; fill it in")
_SAME_NUMBER = Text(
    "电子文件号 {number} 在批次中出现两次", "The identifier {number} occurs twice in the batch"
)
_NO_SYSTEM = Text("交换目录需要系统编码（SystemCode）", "The exchange catalogue needs a SystemCode")


def needs_of(package: Package) -> Iterator[Need]:
    values = model_values(package.description, _CASE)
    if not tables.NUMBER.fullmatch(values["DocumentNumber"]):
        values["DocumentNumber"] = ""
    for tag, field in _CASE.items():
        if field.required and not field.may_be_empty and not values[tag]:
            message = _LACKS.format(title=package.description.title, label=field.label)
            yield Need(message=message, field=field.attribute or tag, label=field.zh)


def write_batch(packages: Iterable[Package], manifest: Manifest, out: Path) -> Path:
    """The catalogue is written last, so a batch that was cut short never looks whole."""
    if not (system := extra_value(manifest.extra, "SystemCode")):
        raise InputError(_NO_SYSTEM)
    rows, numbers = new_element("directories", title="目录"), set()
    for package in packages:
        for need in needs_of(package):
            raise InputError(need.message)
        if (number := package.description.identifier) in numbers:
            raise InputError(_SAME_NUMBER.format(number=number))
        numbers.add(number)
        with _write_case(package, out).open("rb") as stream:
            digest = Digest("sha256", digest_stream(stream)["sha256"])
        add_fields(
            new_element("directory", rows), tables.ROW, _values(package) | {"PackageDigest": str(digest)}
        )
    date = manifest.date or datetime.now(CHINA_TIME).date().isoformat()
    batch = manifest.number or date.replace("-", "")
    title = f"{tables.CATALOGUE_NAME}-{system}-{batch}"
    root = new_element("description", title=title)
    header = {"SystemCode": system, "BatchName": batch, "SendTime": date, "SendNumber": str(len(numbers))}
    add_fields(root, tables.CATALOGUE, header)
    root.append(rows)
    add_extensions(root, unlisted(manifest.extra, tables.CATALOGUE))
    with appearing_whole(out / safe_file_name(f"{title}.XML")) as partial:
        partial.write_bytes(serialise(root))
    return out


def _values(package: Package) -> dict[str, str]:
    values = model_values(package.description, _CASE)
    for tag in ("ArchiveTime", "ReceiveTime", "TransactTime"):
        values[tag] = parse_time(values[tag]).replace("T", " ")
    retention = values["RetentionPeriod"]
    return values | {"RetentionPeriod": "永久" if retention == "Y" else f"{retention.removeprefix('D')}年"}


def _write_case(package: Package, out: Path) -> Path:
    number, values = package.description.identifier, _values(package)
    materials = [_material(component, position) for position, component in enumerate(package.components, 1)]
    scopes: dict[str, dict[str, Material]] = defaultdict(dict)
    for material in materials:
        scopes[material.scope].setdefault(material.name, material)
    target = out / f"{number}.zip"
    with appearing_whole(target) as partial, zipfile.ZipFile(partial, "w") as archive:
        folder = ZipWriter(archive, number)
        folder.add_bytes(serialise(_configuration(package, values, scopes)), tables.CONFIGURATION_FILE)
        folder.add_bytes(serialise(_basic(extensions_of(package), values)), tables.BASIC_FILE)
        folder.add_bytes(serialise(_process(package)), tables.PROCESS_FILE)
        for component, material in zip(package.components, materials, strict=True):
            if file := component.file:
                # Among several materials, one that a file's name does not show gets a folder of its own.
                siblings = list(scopes[material.scope].values())
                shown = material_named([PurePosixPath(writable_name(file.name)).stem], siblings)
                is_clear = len(siblings) == 1 or (shown and shown.name == material.name)
                folder.add_file(file, material.scope, *([] if is_clear else [material.name]), file.name)
        for file in package.evidence:
            folder.add_file(
                file, file.name if file.name.startswith(f"{number}.") else f"{number}.{file.name}"
            )
    return target


def _material(component: Component, position: int) -> Material:
    material = Material(
        scope=extra_value(component.extra, "FilingRange") or f"{position:02} {component.name}",
        name=component.name,
        conditions=[field.value for field in component.extra if field.key == "Auxiliary"],
    )
    if component.file is None and not material.is_required:
        material.conditions = [REQUIRED]
    if component.collection is Collection.PAPER and not material.is_on_paper:
        material.conditions.append(ON_PAPER)
    return material


def _configuration(
    package: Package, values: dict[str, str], scopes: dict[str, dict[str, Material]]
) -> Element:
    root = new_element("description", title="归档配置信息")
    add_fields(root, tables.TASK, values)
    if package.has_gap:
        reasons = dict.fromkeys(c.reason for c in package.components if c.collection is Collection.MISSING)
        values = {"MissingFlag": "Y", "MissingReason": "；".join(reasons)}
    if values["MissingFlag"] or values["MissingReason"]:
        add_fields(new_element("MissingArchive", root, title="容缺归档"), tables.GAP, values)
    ranges = new_element("FilingRanges", root, title="归档范围")
    for title, materials in scopes.items():
        scope = new_element("FilingRange", ranges, title=title)
        for material in materials.values():
            holder = new_element("file", scope) if len(materials) > 1 else scope
            new_element("FileName", holder, material.name, title="归档材料名称")
            for condition in material.conditions:
                new_element("Auxiliary", holder, condition, title=tables.MATERIAL["Auxiliary"].zh)
    return root


def _basic(extra: list[ExtraField], values: dict[str, str]) -> Element:
    root = new_element("description", title="基本信息描述")
    repeatable: Table = {tag: field for tag, field in tables.BASIC.items() if field.repeatable}
    for tag, field in tables.BASIC.items():
        repeated = [each.value for each in extra if each.key == tag] if tag in repeatable else []
        for text in repeated or [values[tag]]:
            new_element(tag, root, text, title=field.zh)
    add_extensions(root, [field for field in unlisted(extra, _CASE) if field.key not in repeatable])
    return root


def _process(package: Package) -> Element:
    root = new_element("description", title="办理流程信息")
    for step in package.process:
        element = new_element("Opinion", root)
        add_fields(element, tables.STEP, model_values(step, tables.STEP))
        add_extensions(element, unlisted(step.extra, tables.STEP))
    return root
