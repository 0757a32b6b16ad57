"""Carry a record of any dialect in annex 1's files: what it must be given, and what goes into extensions."""

from collections.abc import Iterator
from contextlib import suppress

from msgspec import structs

from infopack.codes import CodeStyle, build_code, normalise_code, parts_of
from infopack.fields import Field, extra_value
from infopack.model import (
    Collection,
    Component,
    ComponentRole,
    Description,
    Direction,
    ExtraField,
    Package,
    ProcessStep,
)
from infopack.profiles.extension_fields import extensions_of
from infopack.profiles.zhejiang_2019 import tables
from infopack.text import InputError

CODE_FIELD = "移交档号"

# Values that annex 1 has no tag for, or no room for beside a new code. The reader puts them back.
_UNTAGGED = {
    "former_code": "原档号",
    "pages": "文件页数",
    "schedule_version": "保管期限表版本",
    "schedule_item": "保管期限表条款",
    "department": "原机构或问题",
    "item_number": "原件号",
}
_ROLE = "组件类别"
_CONVERSION = "转换件"
_ROLE_NAMES = {
    ComponentRole.FINAL: "正本",
    ComponentRole.REVISION: "过程稿",
    ComponentRole.DIGITISED: "数字化副本",
    ComponentRole.MATERIAL: "办件材料",
}
_OF_THE_PREVIOUS = "上一项材料的格式转换件"


def zhejiang_code(description: Description) -> str:
    """Jiangxi's order of parts becomes Zhejiang's; any other code stays unless another is given."""
    if given := extra_value(description.extra, CODE_FIELD):
        return normalise_code(given)
    if (parts := parts_of(description.code)) and parts.style is CodeStyle.JIANGXI_DOCUMENT:
        with suppress(InputError):
            department = parts.department.zfill(3)
            return build_code(structs.replace(parts, style=CodeStyle.DOCUMENT, department=department))
    return description.code


def kind_of(role: ComponentRole, direction: Direction | None) -> str:
    """The 材料类型 of a role. One that this dialect has no folder for travels as an attachment."""
    is_incoming = direction is Direction.INCOMING
    return {
        ComponentRole.DRAFT: "签发稿",
        ComponentRole.FINAL: "电子收文件" if is_incoming else "版式文件",
        ComponentRole.RECEIVED: "电子收文件",
        ComponentRole.HANDLING: "承办单" if is_incoming else "拟办单",
    }.get(role, "附件")


def step_key(number: int, field: Field) -> str:
    """The extra field in which an officer supplies what a process step lacks."""
    return f"流程{number}{field.zh}"


def reason_key(folder: str) -> str:
    """The extra field in which an officer says why a required component is absent."""
    return f"{folder}未收说明"


def absent_folders(package: Package) -> list[str]:
    direction = package.description.direction
    present = {kind_of(component.role, direction) for component in package.components}
    return [f for f in tables.REQUIRED_FOLDERS[direction] if f not in present] if direction else []


def completed(package: Package, office: str = "") -> Package:
    """Under its Zhejiang code, and with an officer's answers in the places that they were asked for."""
    description = structs.replace(package.description, office=package.description.office or office)
    extra = description.extra
    if (code := zhejiang_code(description)) != description.code:
        former = description.former_code or description.code
        description = structs.replace(description, code=code, former_code=former)
    steps = []
    for number, step in enumerate(package.process or [ProcessStep()], 1):
        empty = (field for field in tables.PROCESS.values() if not getattr(step, field.attribute))
        steps.append(
            structs.replace(step, **{f.attribute: extra_value(extra, step_key(number, f)) for f in empty})
        )
    gaps = [
        Component(name=folder, role=tables.FOLDER_ROLES[folder], collection=Collection.MISSING, reason=reason)
        for folder in absent_folders(package)
        if (reason := extra_value(extra, reason_key(folder)))
    ]
    process = steps if package.process or steps != [ProcessStep()] else []
    return structs.replace(
        package, description=description, process=process, components=package.components + gaps
    )


def as_tagged(package: Package) -> Package:
    """With all that annex 1 has no tag for moved into extra fields."""
    description = structs.replace(package.description)
    own = {attribute: getattr(description, attribute) for attribute in _UNTAGGED}
    if description.former_code and (parts := parts_of(description.code)):
        description.department, description.item_number = parts.department, parts.item
    for attribute in ("department", "item_number"):
        if own[attribute] == getattr(description, attribute):
            del own[attribute]
    moved = [ExtraField(key=_UNTAGGED[key], value=str(value)) for key, value in own.items() if value]
    description.extra = extensions_of(package) + moved
    lines = [line for component in package.components for line in _lines(component, description.direction)]
    return structs.replace(package, description=description, components=lines)


def role_mark(role: ComponentRole) -> ExtraField:
    """On a component that travels as an attachment, the role which it gets back on reading."""
    return ExtraField(key=_ROLE, value=_ROLE_NAMES[role])


def _lines(component: Component, direction: Direction | None) -> Iterator[Component]:
    extra = list(component.extra)
    if tables.FOLDER_ROLES[tables.KIND_FOLDERS[kind_of(component.role, direction)]] is not component.role:
        extra.append(role_mark(component.role))
    yield structs.replace(component, extra=extra, converted=None)
    if file := component.converted:
        mark = ExtraField(key=_CONVERSION, value=_OF_THE_PREVIOUS)
        yield Component(name=file.name, role=component.role, file=file, extra=[mark])


def restored(package: Package) -> Package:
    """The reverse of `as_tagged`. Changes the package that it is given."""
    description = package.description
    for attribute, key in _UNTAGGED.items():
        field = next((field for field in reversed(description.extra) if field.key == key), None)
        if field and (attribute != "pages" or field.value.isdecimal()):
            setattr(description, attribute, int(field.value) if attribute == "pages" else field.value)
            description.extra = [other for other in description.extra if other is not field]
    roles = {name: role for role, name in _ROLE_NAMES.items()}
    components: list[Component] = []
    for component in package.components:
        if components and extra_value(component.extra, _CONVERSION) == _OF_THE_PREVIOUS:
            components[-1].converted = component.file
            continue
        if role := roles.get(extra_value(component.extra, _ROLE)):
            component.role, component.extra = role, [f for f in component.extra if f.key != _ROLE]
        components.append(component)
    package.components = components
    return package
