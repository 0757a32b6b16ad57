"""What annex 1 demands that a record filed in another dialect, or only catalogued, may lack."""

from collections.abc import Iterator

from infopack.codes import parts_of
from infopack.model import Collection, Package, ProcessStep
from infopack.profiles.base import Need
from infopack.profiles.zhejiang_2019 import carrying, tables
from infopack.profiles.zhejiang_2019.metadata_checks import broken_parts
from infopack.text import Text

_EMPTY = Text("{field}不允许为空，请补填", "{field} must not be empty; fill it in")
_PARTIAL_DATE = Text(
    "日期“{found}”缺少月或日，而归档信息包要求完整的日期。请补全",
    "The date “{found}” lacks its month or day, which a filing package needs. Complete it",
)
_CODE = Text(
    "档号“{code}”不符合浙江的档号结构，应形如 J183-WS·2014-D30-BGS-0015。请填写移交档号",
    "The code “{code}” is not of Zhejiang's pattern, as J183-WS·2014-D30-BGS-0015 is. Give it a 移交档号",
)
_RETENTION = Text(
    "保管期限为 {found}，而归档信息包只有 Y、D30 和 D10。请重新划定，或改用 zhejiang-2018",
    "The retention is {found}, not Y, D30 or D10. Reappraise it, or use zhejiang-2018",
)
_IN_STEP = Text(
    "第 {number} 个流程环节缺少{field}，这是必填项，请补填",
    "Process step {number} has no {field}, which is required; fill it in",
)
_NO_COMPONENT = Text(
    "没有“{folder}”。请补上文件，或说明未收取的原因",
    "There is no “{folder}”. Add it, or say why it is absent",
)


def needs(package: Package) -> Iterator[Need]:
    package = carrying.completed(package)
    description = package.description
    for field in tables.BASIC.values():
        # Where a record names no office, the writer takes the one that hands the batch over.
        if field.required and field.attribute != "office" and not getattr(description, field.attribute):
            yield Need(message=_EMPTY.format(field=field.label), field=field.attribute, label=field.zh)
    if 0 < len(description.date) < len("2014-05-19"):
        yield Need(message=_PARTIAL_DATE.format(found=description.date), field="date", label="日期")
    if description.retention not in ("", *tables.RETENTIONS):
        yield Need(message=_RETENTION.format(found=description.retention))
    elif description.code and not _conforms(description.code):
        key = carrying.CODE_FIELD
        yield Need(message=_CODE.format(code=description.code), field=key, label=key)
    for number, step in enumerate(package.process or [ProcessStep()], 1):
        for field in tables.PROCESS.values():
            if not getattr(step, field.attribute):
                key = carrying.step_key(number, field)
                yield Need(message=_IN_STEP.format(number=number, field=field.label), field=key, label=key)
    for folder in carrying.absent_folders(package):
        key = carrying.reason_key(folder)
        yield Need(message=_NO_COMPONENT.format(folder=folder), field=key, label=key)
    for component in package.components:
        if component.collection is Collection.MISSING and not component.reason:
            yield Need(message=_NO_COMPONENT.format(folder=component.name))


def _conforms(code: str) -> bool:
    return (parts := parts_of(code)) is not None and not any(broken_parts(parts))
