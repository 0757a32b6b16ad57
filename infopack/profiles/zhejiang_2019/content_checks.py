"""The checks of annex 2 that concern a package's structure and its files."""

from collections.abc import Iterator

from infopack.checks.files import (
    DEFAULT_FORMATS,
    digest_faults,
    format_faults,
    in_field,
    program_faults,
    signature_faults,
    size_agrees,
)
from infopack.checks.rules import Faults, error, warning
from infopack.findings import Property
from infopack.model import Collection, ComponentRole, PackageFile
from infopack.profiles.layered import package_is_safe_to_unpack
from infopack.profiles.zhejiang_2019 import tables
from infopack.profiles.zhejiang_2019.reader import ZhejiangReading
from infopack.profiles.zhejiang_2019.tables import rule
from infopack.text import InputError, Text

_LISTED_DIGEST = Text("材料收取清单的文件数字摘要值（WJSZZY）", "WJSZZY in the materials list")
_NOT_ZIPPED = Text(
    "这是未压缩的文件夹。归档信息包应压缩为以档号命名的 ZIP 文件",
    "This is an unpacked folder. A filing package is a ZIP named after its code",
)
_NO_COMPONENT = Text(
    "{direction}应有“{folder}”文件夹及其中的文件。请补上；"
    "确实无法收取的，请在材料收取清单中记为“未收取”并注明原因",
    "A record of the kind {direction} needs the folder “{folder}” with its file. "
    "Add it or, if it cannot be had, list it as 未收取 with the reason",
)
_FOLDER_NAME = Text("文件夹宜命名为“{expected}”", "The folder should be named “{expected}”")
_NO_VERIFICATION = Text(
    "嵌套的原始信息包缺少技术验证文件。请一并放入以档号命名的摘要、时间戳或归档凭证",
    "The nested original has no verification file. "
    "Add its digest, timestamp or receipt, named after the code",
)
_NO_DIGEST = Text(
    "材料收取清单没有记录此文件的数字摘要值（WJSZZY），无法比对。请补填",
    "The materials list has no digest (WJSZZY) for this file, so it cannot be compared. Fill it in",
)
_SIZE_DIFFERS = Text(
    "材料收取清单记录的文件大小（WJDX）为 {stated}，实际为 {found} 字节。请核对后重新导出",
    "The materials list gives the size (WJDX) as {stated}, but the file has {found} bytes. Export it again",
)
_FILE_ABSENT = Text(
    "材料收取清单第 {number} 项列有此文件（WJM），但“{folder}”文件夹中没有。请补上，或更正清单",
    "Material {number} of the list names this file (WJM), but the folder “{folder}” does not hold it. "
    "Add it, or correct the list",
)
_FILE_UNLISTED = Text(
    "此文件未列入材料收取清单，或不在其材料类型（CLLX）对应的文件夹中。请更正清单，或从信息包中删去",
    "This file is not in the materials list, or not in the folder of its kind (CLLX). "
    "Correct the list, or remove it",
)
_MISSING_BUT_PRESENT = Text(
    "材料收取清单把此材料记为“未收取”（SQFS），但信息包中有这个文件。请更正收取方式",
    "The materials list says 未收取 (SQFS), but the package holds the file. Correct how it was collected",
)


def _files_in_force(reading: ZhejiangReading) -> Iterator[tuple[ComponentRole, PackageFile]]:
    for material in reading.materials:
        if material.content and material.content.examined:
            yield tables.FOLDER_ROLES[material.folder], material.content.examined.file


@rule.package(
    "ZJ-3", Property.AUTHENTICITY, Text("信息包组织结构规范性检测", "The package's structure conforms")
)
def structure_conforms(reading: ZhejiangReading) -> Faults:
    if not reading.claims.is_zip:
        yield (warning if reading.claims.is_alone else error)(reading.parcel.name, _NOT_ZIPPED)
    for layer in reading.layers:
        yield from layer.structure_faults(tables.METADATA_FILES)
        if layer.original and not layer.verification:
            yield error(layer.original.where, _NO_VERIFICATION)
    for content in reading.outer.contents:
        if content.folder and (top := content.entry.path.partition("/")[0]) != content.folder:
            yield warning(top, _FOLDER_NAME, expected=content.folder)


@rule.package("ZJ-3")
def required_components_are_there(reading: ZhejiangReading) -> Faults:
    basic = reading.outer.basic
    if not (basic and basic["SFWLB"]):
        return
    present = {content.folder for layer in reading.layers for content in layer.contents}
    excused = {
        m.folder for m in reading.materials if m.values["SQFS"] in (Collection.MISSING, Collection.PAPER)
    }
    for folder in tables.REQUIRED_FOLDERS[basic["SFWLB"]]:
        if folder not in present | excused:
            yield error(f"{folder}/", _NO_COMPONENT, direction=basic.fields["SFWLB"], folder=folder)


@rule.package("ZJ-6", Property.AUTHENTICITY, Text("归档文件一致性检测", "Each file is unchanged"))
def files_match_their_digests(reading: ZhejiangReading) -> Faults:
    for inspected in reading.inspected():
        if inspected.damage:
            yield error(inspected.file.path, inspected.damage)
    for material in (material for layer in reading.layers for material in layer.materials or []):
        if not (material.content and (examined := material.content.examined)):
            continue
        where, size = examined.file.path, material.values["WJDX"]
        if digest := material.values["WJSZZY"]:
            yield from digest_faults(digest, examined, _LISTED_DIGEST)
        else:
            yield error(where, _NO_DIGEST)
        try:
            if size and not size_agrees(size, examined.file.size):
                yield error(where, _SIZE_DIFFERS, stated=size, found=examined.file.size)
        except InputError:
            continue  # the next check reports it
    for _, file in _files_in_force(reading):
        yield from signature_faults(file)


@rule.package("ZJ-7")
def sizes_are_well_formed(reading: ZhejiangReading) -> Faults:
    for material in reading.outer.materials or []:
        try:
            size_agrees(material.values["WJDX"] or "0", 0)
        except InputError as problem:
            where = material.content.where if material.content else reading.outer.where(tables.MATERIALS_FILE)
            yield error(where, in_field(tables.FILE_DETAILS["WJDX"].label, problem))


@rule.package(
    "ZJ-8", Property.AUTHENTICITY, Text("元数据关联内容数据检测", "The list and the files correspond")
)
def list_and_files_correspond(reading: ZhejiangReading) -> Faults:
    for layer in reading.layers:
        if layer.materials is None:
            continue
        for material in layer.materials:
            if material.needs_file and not material.content:
                where = layer.prefix + f"{material.folder}/{material.file_name}".lstrip("/")
                yield error(where, _FILE_ABSENT, number=material.number, folder=material.folder)
            elif material.content and material.values["SQFS"] is Collection.MISSING:
                yield error(material.content.where, _MISSING_BUT_PRESENT)
        for content in layer.contents:
            if not content.is_listed:
                yield error(content.where, _FILE_UNLISTED)


@rule.package(
    "ZJ-15", Property.USABILITY, Text("内容数据格式检测", "Each file opens and has an allowed format")
)
def formats_are_allowed(reading: ZhejiangReading) -> Faults:
    allowed = {**DEFAULT_FORMATS, **(reading.options.allowed_formats or {})}
    for role, file in _files_in_force(reading):
        yield from format_faults(file, allowed[role])
    for examined in reading.inspected():
        yield from program_faults(examined.file)


rule.declare("ZJ-16", Property.SECURITY, Text("病毒检测", "Virus scan"))
rule.package("ZJ-17", Property.SECURITY, Text("操作过程安全性检测", "The package is safe to handle"))(
    package_is_safe_to_unpack
)
