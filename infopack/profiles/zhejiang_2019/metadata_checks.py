"""The checks of annex 2 that concern a package's three XML files."""

import re
from collections.abc import Iterator

from infopack.checks.files import in_field
from infopack.checks.rules import Faults, error, warning
from infopack.codes import ArchivalCode, CodeStyle, normalise_code, parse_code
from infopack.fields import Field, Table
from infopack.findings import Property
from infopack.model import Collection
from infopack.profiles.lengthened import retention_meant
from infopack.profiles.zhejiang_2019 import tables
from infopack.profiles.zhejiang_2019.layers import Layer
from infopack.profiles.zhejiang_2019.reader import ZhejiangReading
from infopack.profiles.zhejiang_2019.survey import is_code
from infopack.profiles.zhejiang_2019.tables import BASIC, BASIC_FILE, MATERIALS_FILE, PROCESS_FILE, rule
from infopack.profiles.zhejiang_2019.values import Values
from infopack.text import InputError, Text

_NOWHERE = Text("", "")
_IN_STEP = Text("第 {number} 个流程环节的", "In process step {number}, ")
_IN_MATERIAL = Text("第 {number} 项材料“{name}”的", "In material {number} (“{name}”), ")
_FIELD = Text("{place}{field}", "{place}{field}")
_CODE_PART = Text("档号（DH）“{code}”不合规范：{rule}", "DH “{code}” does not conform: {rule}")
_CODE_ORDER = Text(
    "应为“全宗号-WS·年度-保管期限-机构代码-件号”", "it should be fonds-WS·year-retention-department-item"
)
_CODE_FONDS = Text(
    "全宗号应为 4 位数字，或字母与数字的组合", "the fonds is four digits, or letters with digits"
)
_CODE_RETENTION = Text("保管期限应为 Y、D30 或 D10", "the retention is Y, D30 or D10")
_CODE_DEPARTMENT = Text("机构（问题）代码应为 3 位字母或数字", "the department is three letters or digits")
_CODE_ITEM = Text("件号应为从 0001 起的 4 位数字", "the item number is four digits, from 0001")
_CODE_DISAGREES = Text(
    "{field}为“{found}”，而档号（DH）{code} 中为“{expected}”。请核对后更正",
    "{field} is “{found}”, but DH {code} has “{expected}”. Correct one of them",
)
_NAME_DISAGREES = Text(
    "名称为“{name}”，而基本信息中的档号（DH）为 {code}。请核对后更正",
    "It is named “{name}”, but its DH is {code}. Correct one of them",
)
_NAME_IS_NO_CODE = Text(
    "信息包宜以档号命名：{code}.zip", "A package should be named after its code: {code}.zip"
)
_OTHER_ORIGINAL = Text(
    "嵌套的原始信息包的档号（DH）为 {found}，而不是 {code}。请放入本件的原始信息包",
    "The nested original has DH {found}, not {code}. Put in this record's own original",
)
_OTHER_YEAR = Text(
    "日期（RQ）{date} 不在年度（ND）{year} 之内，如非跨年度办理的文件请核对",
    "RQ {date} is not in the year ND {year}; check it unless the matter ran across years",
)
_TWO_VALUES = Text("{field}有两个不同的值，请只保留一个", "{field} has two different values; keep one")
_ABSENT = Text("{field}缺项，这是必备的元数据项，请补上", "{field} is absent, and it is required; add it")
_OPTIONAL_ABSENT = Text(
    "缺少可为空的元数据项：{tags}。没有内容时也宜保留空元素",
    "These optional fields are absent: {tags}. An empty element is better than none",
)
_EMPTY = Text("{field}不允许为空，请补填", "{field} must not be empty; fill it in")
_NO_REASON = Text(
    "{field}为空。未收取的材料须注明原因才能容缺归档，补充的材料也应说明",
    "{field} is empty. A missing component can be filed only with its reason, and a late one should have one",
)
_NO_STEPS = Text(
    "没有任何流程环节（process）。请导出公文的办理过程",
    "There is no process step (process). Export the document's handling",
)


def _label(place: Text, field: Field) -> Text:
    return _FIELD.format(place=place, field=field.label)


def _descriptive_groups(layer: Layer) -> Iterator[tuple[str, Text, Values, Table]]:
    """The file, the place in it, the values and their table: the basic information and each material."""
    if layer.basic:
        yield layer.where(BASIC_FILE), _NOWHERE, layer.basic, BASIC
    for material in layer.materials or []:
        place = _IN_MATERIAL.format(number=material.number, name=material.name[:80])
        yield layer.where(MATERIALS_FILE), place, material.values, tables.MATERIAL_AND_FILE


def _step_groups(layer: Layer) -> Iterator[tuple[str, Text, Values, Table]]:
    for number, step in enumerate(layer.steps or [], 1):
        yield layer.where(PROCESS_FILE), _IN_STEP.format(number=number), step, tables.PROCESS


@rule.package("ZJ-5", Property.AUTHENTICITY, Text("档号规范性检测", "The archival code conforms"))
def code_conforms(reading: ZhejiangReading) -> Faults:
    basic, where = reading.outer.basic, reading.outer.where(BASIC_FILE)
    if not (basic and (text := basic["DH"])):
        return
    try:
        code = parse_code(text)
    except InputError as problem:
        yield error(where, in_field("DH", problem))
        return
    for broken in broken_parts(code):
        yield error(where, _CODE_PART, code=text, rule=broken)
    retention = retention_meant(code.retention, reading.package.description.extra if reading.package else [])
    parts = {"QZH": code.fonds, "ND": code.year, "BGQX": retention, "SBJH": code.item}
    if (basic["JGHWT"] or "").isascii():  # a department's name, in place of its code, cannot be compared
        parts["JGHWT"] = code.department
    for tag, expected in parts.items():
        if basic[tag] and basic[tag] != expected:
            fault = error if expected else warning
            yield fault(
                where, _CODE_DISAGREES, field=BASIC[tag].label, found=basic[tag], code=text, expected=expected
            )


def broken_parts(code: ArchivalCode) -> Iterator[Text]:
    if code.style is not CodeStyle.DOCUMENT or code.category != "WS":
        yield _CODE_ORDER
        return
    if code.fonds.isalpha() or (code.fonds.isdecimal() and len(code.fonds) != 4):
        yield _CODE_FONDS
    if code.retention not in tables.RETENTIONS:
        yield _CODE_RETENTION
    if len(code.department) not in (0, 3):
        yield _CODE_DEPARTMENT
    if not re.fullmatch(r"(?!0000)\d{4}|[1-9]\d+", code.item):
        yield _CODE_ITEM


@rule.package("ZJ-5")
def names_agree_with_code(reading: ZhejiangReading) -> Faults:
    outer, parcel = reading.outer, reading.parcel
    if not (outer.basic and (code := outer.basic["DH"])):
        return
    stem = parcel.entries[0].stem if reading.claims.is_zip else parcel.code
    for name in dict.fromkeys((stem, outer.top_folder)):
        if is_code(name) and normalise_code(name) != code:
            yield error(parcel.name, _NAME_DISAGREES, name=name, code=code)
    if not is_code(stem) and normalise_code(stem) != code:
        yield warning(parcel.name, _NAME_IS_NO_CODE, code=code)
    for layer in reading.layers[1:]:
        if layer.basic and layer.basic["DH"] != code:
            yield error(layer.where(BASIC_FILE), _OTHER_ORIGINAL, found=layer.basic.fields["DH"], code=code)


@rule.package(
    "ZJ-7", Property.AUTHENTICITY, Text("元数据项格式、类型检测", "Metadata has the right types and forms")
)
def values_are_well_formed(reading: ZhejiangReading) -> Faults:
    outer = reading.outer
    for where, place, values, table in (*_descriptive_groups(outer), *_step_groups(outer)):
        for tag, problem in values.problems.items():
            yield error(where, in_field(_label(place, table[tag]), problem))
        for tag in values.fields.conflicts:
            yield error(where, _TWO_VALUES, field=_label(place, table[tag]))
    if (basic := outer.basic) and basic["RQ"] and basic["ND"] and int(basic["RQ"][:4]) != basic["ND"]:
        yield warning(outer.where(BASIC_FILE), _OTHER_YEAR, date=basic["RQ"], year=basic["ND"])


@rule.package("ZJ-11", Property.COMPLETENESS, Text("元数据项完整性检测", "No metadata field is absent"))
def fields_are_present(reading: ZhejiangReading) -> Faults:
    outer = reading.outer
    for where, place, values, table in _descriptive_groups(outer):
        for tag, field in table.items():
            if field.required and tag not in values.fields:
                yield error(where, _ABSENT, field=_label(place, field))
    if outer.basic and (
        tags := [t for t, f in BASIC.items() if not f.required and t not in outer.basic.fields]
    ):
        yield warning(outer.where(BASIC_FILE), _OPTIONAL_ABSENT, tags=", ".join(tags))


@rule.package("ZJ-12", Property.COMPLETENESS, Text("元数据项数据非空项检测", "Required fields have values"))
def required_fields_have_values(reading: ZhejiangReading) -> Faults:
    for where, place, values, table in _descriptive_groups(reading.outer):
        for tag, field in table.items():
            if field.required and tag in values.fields and not values.fields[tag]:
                yield error(where, _EMPTY, field=_label(place, field))
        if values["SQFS"] in (Collection.MISSING, Collection.SUPPLIED_LATER) and not values["WBSSM"]:
            fault = error if values["SQFS"] is Collection.MISSING else warning
            yield fault(where, _NO_REASON, field=_label(place, table["WBSSM"]))


@rule.package(
    "ZJ-13", Property.COMPLETENESS, Text("流程信息完整性检测", "The process information is complete")
)
def process_is_complete(reading: ZhejiangReading) -> Faults:
    if reading.outer.steps == []:
        yield error(reading.outer.where(PROCESS_FILE), _NO_STEPS)
    for where, place, values, table in _step_groups(reading.outer):
        for tag, field in table.items():
            if not values.fields[tag]:
                yield error(where, _EMPTY if tag in values.fields else _ABSENT, field=_label(place, field))


@rule.package("ZJ-14", Property.USABILITY, Text("元数据的可读性检测", "The metadata can be read"))
def metadata_is_readable(reading: ZhejiangReading) -> Faults:
    for layer in reading.layers:
        for name, problem in layer.xml_problems.items():
            yield error(layer.where(name), problem)
