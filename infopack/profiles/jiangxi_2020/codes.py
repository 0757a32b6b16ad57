"""Article 12: a code pattern for each category."""

from msgspec import structs

from infopack.codes import CodeStyle, build_code, normalise_code, parts_of
from infopack.fields import extra_value
from infopack.model import Description
from infopack.text import InputError, Text

CODE_FIELD = "移交档号"  # an extra field, for a record whose own code does not give Jiangxi's
RETENTIONS = ("Y", "D30")
PATTERNS = {
    "WS": "X036-WS·2017-01-Y-0001",
    "ZY": "X036-ZY·01·2017-001-001",
    "KJ": "X036-KJ·JJ·01-001-001",
    "ZP": "X036-ZP·2017-Y-0001-0001",
    "LY": "X036-LY·2017-Y-001",
    "LX": "X036-LX·2017-Y-001",
}
_MOST_DEPARTMENTS = 99
_TOO_MANY = Text(
    "机构“{department}”的编号为 {number}，而江西的机构（问题）代码只有 2 位。请在机构代码表中更改",
    "The department “{department}” has the number {number}, but Jiangxi's have two digits. "
    "Give it one up to 99 in the table of departments",
)


def conforms(code: str) -> bool:
    parts = parts_of(code)
    return parts is not None and parts.style is not CodeStyle.DOCUMENT


def category_of(description: Description) -> str:
    """`KJ` for `KJ·JJ`. A record that states none is an administrative one."""
    parts = parts_of(description.code)
    return (description.category or (parts.category if parts else "") or "WS")[:2]


def jiangxi_code(description: Description, department_number: int) -> str:
    """The record's own code where Jiangxi's cannot be derived from it, or it is Jiangxi's already."""
    if given := extra_value(description.extra, CODE_FIELD):
        return normalise_code(given)
    parts = parts_of(description.code)
    if parts and parts.style is CodeStyle.RECORDING:
        return build_code(structs.replace(parts, item=parts.item.lstrip("0") or "0"))
    if not parts or parts.style is not CodeStyle.DOCUMENT or parts.category != "WS":
        return description.code
    if department_number > _MOST_DEPARTMENTS:
        raise InputError(_TOO_MANY.format(department=parts.department, number=department_number))
    style, department = CodeStyle.JIANGXI_DOCUMENT, str(department_number)
    return build_code(structs.replace(parts, style=style, department=department))


class Recoder:
    """For a caller without a table of departments: numbers them in the order in which they come."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def recoded(self, description: Description) -> Description:
        if description.former_code and conforms(description.code):
            return description
        number = self._numbers.setdefault(description.department, len(self._numbers) + 1)
        code = jiangxi_code(description, number)
        if code == description.code:
            return description
        return structs.replace(
            description, code=code, former_code=description.former_code or description.code
        )
