"""What Shenzhen's repository demands of a record before it can be packed."""

import re
from collections.abc import Iterator
from contextlib import suppress

from infopack.codes import ArchivalCode, CodeStyle, build_code, parts_of
from infopack.model import ComponentRole, Description, Package
from infopack.profiles.base import Need
from infopack.profiles.shenzhen.merging import format_of, pages_in
from infopack.profiles.shenzhen.writer import page_count
from infopack.text import InputError, Text

_MAIN = {ComponentRole.FINAL, ComponentRole.RECEIVED, ComponentRole.DIGITISED}
_FIXED_LAYOUT = {ComponentRole.FINAL, ComponentRole.RECEIVED, ComponentRole.DRAFT, ComponentRole.HANDLING}
_CODE_PARTS = {"year": "年度", "retention": "保管期限", "item_number": "件号"}

_LACKS = Text("缺少{label}，请补填", "{label} is missing; fill it in")
_NO_CODE = Text(
    "档号 {code} 不符合深圳的档号结构，须有{label}才能另编"
    "（年度为 4 位数字，保管期限为 Y 或 D 加年数，件号为数字）",
    "The code {code} does not follow Shenzhen's pattern, and another needs {label} "
    "(a year of four digits, a retention of Y or D and the years, an item number in digits)",
)
_NO_DOCUMENT = Text(
    "没有正本或数字化副本，不能作为电子档案移交。请先补充文件",
    "It has neither the document itself nor a scan, and cannot go as an electronic record. Add one first",
)
_BETTER_CONVERTED = Text(
    "{name} 的格式为 {found}，宜附一份版式文件；没有版式文件的组件不能合并",
    "{name} is {found}, and is better sent with a fixed-layout copy; without one it cannot be merged",
)


def _conforms(code: str) -> bool:
    return (parts := parts_of(code)) is not None and parts.style is CodeStyle.DOCUMENT


def code_for(description: Description) -> str:
    """A department stays in the code, and so does a volume, since two of them may share an item number."""
    if _conforms(description.code):
        return description.code
    has_code = description.department.isascii() and description.department.isalnum()
    volume = re.sub("[^A-Z0-9]", "", description.volume.removeprefix(description.fonds).upper())
    parts = ArchivalCode(
        fonds=description.fonds,
        year=description.year,
        retention=description.retention,
        department=volume or (description.department if has_code else ""),
        item=description.item_number,
    )
    with suppress(InputError):
        return build_code(parts)
    return description.code


def needs_of(package: Package) -> Iterator[Need]:
    description = package.description
    for field, label in (("title", "题名"), ("author", "责任者")):
        if not getattr(description, field):
            yield Need(message=_LACKS.format(label=label), field=field, label=label)
    if not _conforms(code_for(description)):
        lacking = [field for field in _CODE_PARTS if not getattr(description, field)]
        for field in lacking or ["item_number" if description.retention.isascii() else "retention"]:
            label = _CODE_PARTS[field]
            yield Need(message=_NO_CODE.format(code=description.code, label=label), field=field, label=label)
    unpaged = [c.file for c in package.components if c.file and c.role in _FIXED_LAYOUT and not pages_in(c)]
    if not package.files or _MAIN.isdisjoint(component.role for component in package.components):
        yield Need(message=_NO_DOCUMENT)
    elif not page_count(package):  # a conversion's pages can be counted
        convert = unpaged.pop(0).sha256 if unpaged else ""
        yield Need(message=_LACKS.format(label="页数"), field="pages", label="页数", convert=convert)
    for file in unpaged:
        message = _BETTER_CONVERTED.format(name=file.name, found=format_of(file).upper())
        yield Need(message=message, convert=file.sha256, blocks=False)
