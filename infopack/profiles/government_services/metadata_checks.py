"""The checks on a case's three XML files."""

from collections.abc import Iterator

from infopack.checks.rules import Faults, error, warning
from infopack.fields import Values, wording
from infopack.findings import Property
from infopack.profiles.government_services import tables
from infopack.profiles.government_services.layers import Layer
from infopack.profiles.government_services.reader import CaseReading
from infopack.profiles.government_services.tables import BASIC, BASIC_FILE, CONFIGURATION_FILE, rule
from infopack.text import Text

_IN_STEP = Text("第 {number} 个环节", "step {number}")
_NUMBER_FORM = Text(
    "电子文件号（DocumentNumber）“{found}”不符合命名规则，应形如 330000019-01-00190-001-00-2017-D5-1"
    "（部门代码-事项类型-主项-子项-孙项-年度-保管期限-流水号）",
    "DocumentNumber “{found}” does not follow the naming rule; it should look like "
    "330000019-01-00190-001-00-2017-D5-1 (department-type-item-subitem-subsubitem-year-retention-serial)",
)
_NUMBER_DISAGREES = Text(
    "{field}为“{found}”，而电子文件号 {number} 中为“{expected}”。请核对后更正",
    "{field} is “{found}”, but the identifier {number} has “{expected}”. Correct one of them",
)
_NAME_DISAGREES = Text(
    "信息包名为 {name}，而电子文件号（DocumentNumber）为 {number}。信息包应以电子文件号命名，请核对",
    "The package is named {name}, but DocumentNumber is {number}. A package is named after it; check both",
)
_OTHER_ORIGINAL = Text(
    "嵌套的原始信息包的电子文件号（DocumentNumber）为 {found}，而本包为 {number}。请嵌套同一办件的信息包",
    "The nested original has DocumentNumber {found}, and this package {number}. Nest the same case's package",
)
_FILES_DISAGREE = Text(
    "{field}在归档配置信息中为“{configured}”，在基本信息中为“{found}”。请核对后更正",
    "{field} is “{configured}” in the configuration but “{found}” in the basic information. Correct one",
)
_ENDS_BEFORE_START = Text(
    "办结时间（TransactTime）{end} 早于受理时间（ReceiveTime）{start}，请核对",
    "TransactTime {end} is before ReceiveTime {start}; check them",
)
_NO_SCOPE = Text(
    "没有任何归档范围（FilingRange）。请导出该事项应归档的材料目录",
    "There is no FilingRange. Export the list of materials that this task files",
)
_NO_MATERIAL_NAME = Text(
    "归档范围“{scope}”缺少归档材料名称（FileName），请补填",
    "The range “{scope}” lacks a FileName; fill it in",
)
_UNKNOWN_CONDITION = Text(
    "“{name}”的归档配置辅助信息（Auxiliary）“{found}”无法识别，未据此检测。可用：必要、非必要、纸质归档、组一",
    "Auxiliary “{found}” of “{name}” is not understood, and was not applied. "
    "Use 必要, 非必要, 纸质归档 or 组一",
)
_CONTRADICTORY = Text(
    "“{name}”的归档配置辅助信息（Auxiliary）既是必要又是非必要，请只保留一个",
    "Auxiliary makes “{name}” both required and optional; keep one",
)
_NO_STEPS = Text(
    "没有任何办理环节（Opinion）。请导出办件的办理过程",
    "There is no step (Opinion). Export the case's handling",
)


def _described(layer: Layer) -> Iterator[tuple[str, Values]]:
    for name, values in ((CONFIGURATION_FILE, layer.configuration), (BASIC_FILE, layer.basic)):
        if values:
            yield layer.where(name), values


@rule.package("GS-5", Property.AUTHENTICITY, Text("电子文件号规范性检测", "The identifier conforms"))
def number_conforms(reading: CaseReading) -> Faults:
    basic, number, where = reading.outer.basic, reading.outer.number, reading.outer.where(BASIC_FILE)
    if not (basic and number):
        return
    if not (parts := tables.NUMBER.fullmatch(number)):
        yield error(where, _NUMBER_FORM, found=number)
        return
    comparisons = (
        (error, "RetentionPeriod", basic["RetentionPeriod"], parts["retention"]),
        (error, "TransactTime", (basic["TransactTime"] or "")[:4], parts["year"]),
        (warning, "TaskType", basic["TaskType"], tables.TASK_TYPES.get(parts["type"], parts["type"])),
    )
    for fault, tag, found, expected in comparisons:
        if found and found not in (expected, parts["type"]):
            values = {"field": BASIC[tag].label, "found": basic.text(tag), "expected": expected}
            yield fault(where, _NUMBER_DISAGREES, number=number, **values)


@rule.package("GS-5")
def names_agree_with_number(reading: CaseReading) -> Faults:
    outer, parcel = reading.outer, reading.parcel
    if not (number := outer.number):
        return
    own = parcel.entries[0].stem if parcel.claims.is_zip else parcel.name.rpartition("/")[2]
    for name in dict.fromkeys(map(tables.normalise_number, (own, outer.top_folder or own))):
        if name != number:
            fault = error if tables.NUMBER.fullmatch(name) else warning
            yield fault(parcel.name, _NAME_DISAGREES, name=name, number=number)
    for layer in reading.layers[1:]:
        if layer.basic and layer.number != number:
            yield error(layer.where(BASIC_FILE), _OTHER_ORIGINAL, found=layer.number, number=number)


@rule.package(
    "GS-7", Property.AUTHENTICITY, Text("元数据项格式、类型检测", "Metadata has the right types and forms")
)
def values_are_well_formed(reading: CaseReading) -> Faults:
    outer = reading.outer
    for where, values in _described(outer):
        yield from values.malformed(where)
    for number, step in enumerate(outer.steps or [], 1):
        yield from step.malformed(outer.where(tables.PROCESS_FILE), _IN_STEP.format(number=number))
    where = outer.where(CONFIGURATION_FILE)
    for material in outer.materials or []:
        if material.is_contradictory:
            yield error(where, _CONTRADICTORY, name=material.name)
        for condition in material.unknown_conditions:
            yield warning(where, _UNKNOWN_CONDITION, name=material.name, found=condition)


@rule.package("GS-7")
def files_agree_with_each_other(reading: CaseReading) -> Faults:
    basic, configuration = reading.outer.basic, reading.outer.configuration
    if not (basic and configuration):
        return
    where = reading.outer.where(BASIC_FILE)
    for tag in ("TaskCode", "RetentionPeriod", "TaskVersion", "TaskType"):
        if basic[tag] and configuration[tag] and wording(basic[tag]) != wording(configuration[tag]):
            fault = error if tag in ("TaskCode", "RetentionPeriod") else warning
            values = {"configured": configuration.text(tag), "found": basic.text(tag)}
            yield fault(where, _FILES_DISAGREE, field=BASIC[tag].label, **values)
    start, end = basic["ReceiveTime"], basic["TransactTime"]
    if start and end and end < start[: len(end)]:
        yield warning(
            where, _ENDS_BEFORE_START, start=basic.text("ReceiveTime"), end=basic.text("TransactTime")
        )


@rule.package("GS-11", Property.COMPLETENESS, Text("元数据必选项检测", "Required fields have values"))
def required_fields_have_values(reading: CaseReading) -> Faults:
    outer = reading.outer
    for where, values in _described(outer):
        yield from values.missing(where)
    if outer.materials is not None and not reading.materials:
        yield error(outer.where(CONFIGURATION_FILE), _NO_SCOPE)
    for material in outer.materials or []:
        if not material.name:
            yield error(outer.where(CONFIGURATION_FILE), _NO_MATERIAL_NAME, scope=material.scope)


@rule.package(
    "GS-13", Property.COMPLETENESS, Text("办理流程信息完整性检测", "The process information is complete")
)
def process_is_complete(reading: CaseReading) -> Faults:
    where = reading.outer.where(tables.PROCESS_FILE)
    if reading.outer.steps == []:
        yield error(where, _NO_STEPS)
    for number, step in enumerate(reading.outer.steps or [], 1):
        yield from step.missing(where, _IN_STEP.format(number=number))


@rule.package("GS-14", Property.USABILITY, Text("元数据的可读性检测", "The metadata can be read"))
def metadata_is_readable(reading: CaseReading) -> Faults:
    for layer in reading.layers:
        for where, problem in layer.problems.items():
            yield error(where, problem)
