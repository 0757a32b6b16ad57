"""The checks on a case's structure and its materials."""

from collections import defaultdict

from infopack.checks.files import (
    DEFAULT_FORMATS,
    digest_faults,
    format_faults,
    program_faults,
    signature_faults,
)
from infopack.checks.rules import Faults, error, warning
from infopack.fields import is_a_reason
from infopack.findings import Property
from infopack.model import ComponentRole
from infopack.profiles.government_services import tables
from infopack.profiles.government_services.reader import CaseReading
from infopack.profiles.government_services.tables import rule
from infopack.profiles.layered import package_is_safe_to_unpack
from infopack.text import Text

_NOT_ZIPPED = Text(
    "这是未压缩的文件夹。归档信息包宜压缩为以电子文件号命名的 ZIP 文件",
    "This is an unpacked folder. A filing package should be a ZIP named after its identifier",
)
_OUT_OF_SCOPE = Text(
    "此文件不在任何归档范围（FilingRange）的文件夹中。请移入相应的文件夹，或更正归档配置信息",
    "This file is in no folder of a FilingRange. Move it into one, or correct the configuration",
)
_UNNAMED = Text(
    "从文件名看不出这是“{scope}”中的哪一项材料。宜以归档材料名称（FileName）命名",
    "The name does not tell which material of “{scope}” this is. It is better named after its FileName",
)
_LACKS = Text(
    "缺少必要材料“{name}”。请补上（文件名宜含材料名称）；确实无法补充的，"
    "请在归档配置信息中填写容缺归档标记（MissingFlag）和原因（MissingReason）",
    "The required material “{name}” is missing. Add it, with its name in the file's name, or, if it cannot "
    "be had, state the gap in the configuration with MissingFlag and MissingReason",
)
_LACKS_GROUP = Text(
    "{group}的材料（{name}）应有其中一项，现在一项也没有。请补上；确实无法补充的，"
    "请在归档配置信息中填写容缺归档标记（MissingFlag）和原因（MissingReason）",
    "One material of {group} ({name}) is required, and there is none. Add one or, if it cannot be had, "
    "state the gap in the configuration with MissingFlag and MissingReason",
)
_STATED_GAP = Text(
    "容缺归档：缺少“{name}”，原因为“{reason}”", "Filed with a gap: “{name}” is missing ({reason})"
)
_SEVERAL_OF_GROUP = Text(
    "{group}的材料通常只有一项，这里有：{names}。请核对",
    "A case usually has one material of {group}, and this has {names}. Check it",
)
_NO_REASON = Text(
    "容缺归档标记（MissingFlag）为“是”，但容缺归档原因（MissingReason）没有写明。请注明原因",
    "MissingFlag states a gap, but MissingReason gives no reason. Give it",
)
_NO_GAP = Text(
    "容缺归档标记（MissingFlag）为“是”，但必要材料齐全。请核对",
    "MissingFlag states a gap, but every required material is there. Check it",
)
_NOTHING = Text("信息包中没有任何材料，请补上", "The package holds no material at all; add them")


@rule.package(
    "GS-3", Property.AUTHENTICITY, Text("信息包组织结构规范性检测", "The package's structure conforms")
)
def structure_conforms(reading: CaseReading) -> Faults:
    if not reading.parcel.claims.is_zip:
        yield warning(reading.parcel.name, _NOT_ZIPPED)
    for layer in reading.layers:
        yield from layer.structure_faults(tables.METADATA_FILES)


@rule.package("GS-6", Property.AUTHENTICITY, Text("归档文件一致性检测", "Each file is unchanged"))
def files_are_unchanged(reading: CaseReading) -> Faults:
    for examined in filter(None, (reading.archive, *reading.inspected())):
        if examined.damage:
            yield error(examined.file.path, examined.damage)
    for examined, file_name, digest in reading.vouched:
        yield from digest_faults(digest, examined, file_name)
    for content in reading.contents:
        if content.examined:
            yield from signature_faults(content.examined.file)


@rule.package(
    "GS-8", Property.AUTHENTICITY, Text("归档范围相符性检测", "Each file is within the filing scope")
)
def files_are_within_scope(reading: CaseReading) -> Faults:
    if any(layer.materials is None for layer in reading.layers):
        return
    for content in reading.contents:
        if not content.scope:
            yield error(content.where, _OUT_OF_SCOPE)
        elif not content.is_named and (len(content.scope) > 1 or not content.material):
            yield warning(content.where, _UNNAMED, scope=content.scope[0].scope)


@rule.package("GS-12", Property.COMPLETENESS, Text("归档材料齐全性检测", "The required materials are there"))
def required_materials_are_there(reading: CaseReading) -> Faults:
    lacking = defaultdict(list)
    for material in reading.lacking():
        lacking[material.group or material.key].append(material)
    for materials in lacking.values():
        first, name = materials[0], "、".join(material.name for material in materials)
        if first.gap_reason:
            yield warning(f"{first.scope}/", _STATED_GAP, name=name, reason=first.gap_reason)
        else:
            yield error(
                f"{first.scope}/", _LACKS_GROUP if first.group else _LACKS, name=name, group=first.group
            )
    where, configuration = reading.outer.where(tables.CONFIGURATION_FILE), reading.outer.configuration
    if configuration and configuration["MissingFlag"]:
        if not is_a_reason(configuration.text("MissingReason")):
            yield error(where, _NO_REASON)
        elif not lacking:
            yield warning(where, _NO_GAP)
    if configuration and not (lacking or reading.contents or reading.supplied()):
        yield error(reading.parcel.name, _NOTHING)


@rule.package("GS-12")
def groups_have_one_material(reading: CaseReading) -> Faults:
    groups = defaultdict(set)
    for content in reading.contents:
        if content.material and content.material.group:
            groups[content.material.group].add(content.material.name)
    for group, names in groups.items():
        if len(names) > 1:
            yield warning(reading.parcel.name, _SEVERAL_OF_GROUP, group=group, names="、".join(sorted(names)))


@rule.package(
    "GS-15", Property.USABILITY, Text("内容数据格式检测", "Each file opens and has an allowed format")
)
def formats_are_allowed(reading: CaseReading) -> Faults:
    allowed = {**DEFAULT_FORMATS, **(reading.options.allowed_formats or {})}[ComponentRole.MATERIAL]
    for content in reading.contents:
        if content.examined:
            yield from format_faults(content.examined.file, allowed)
    for examined in reading.inspected():
        yield from program_faults(examined.file)


rule.declare("GS-16", Property.SECURITY, Text("病毒检测", "Virus scan"))
rule.package("GS-17", Property.SECURITY, Text("操作过程安全性检测", "The package is safe to handle"))(
    package_is_safe_to_unpack
)
