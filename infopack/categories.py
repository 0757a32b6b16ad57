"""Categories of records (门类) with their own fields, and those that every office starts with.

A scheme is stored and exported as JSON, so a field of these structures is never renamed or removed. A record
keeps a field's value among the `extra` fields of its description, under the field's key.
"""

from collections.abc import Iterable
from enum import StrEnum

from msgspec import Struct

from infopack.model import ComponentRole, Description, ExtraField

DOCUMENTS = "WS"


class FieldType(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"
    LIST = "list"
    YES_NO = "yes_no"


class Field(Struct, kw_only=True, omit_defaults=True, frozen=True):
    key: str  # its first name, which stays when it is renamed
    label: str
    type: FieldType = FieldType.TEXT
    required: bool = False
    length: int | None = None
    personal: bool = False
    choices: tuple[str, ...] = ()
    stands_for: str = ""  # `author` or `date`: the value is that field of the description

    def value_in(self, description: Description) -> str:
        if self.stands_for:
            return str(getattr(description, self.stands_for))
        return next((one.value for one in description.extra if one.key == self.key), "")

    def put(self, description: Description, value: str) -> None:
        """Set a value in normal form; an empty one removes it."""
        if self.stands_for:
            setattr(description, self.stands_for, value)
            return
        kept = ExtraField(key=self.key, label=self.label, value=value, personal=self.personal)
        others = [one for one in description.extra if one.key != self.key]
        description.extra = [*others, kept] if value else others


class Category(Struct, kw_only=True, omit_defaults=True, frozen=True):
    code: str
    name: str
    english: str = ""
    by_volume: bool = False
    code_pattern: str = ""  # empty for the one that the regulations prescribe
    required_components: tuple[ComponentRole, ...] = ()
    formats: tuple[str, ...] = ()  # empty for those that the fonds allows for each component
    fields: tuple[Field, ...] = ()


def find_category(scheme: Iterable[Category], code: str) -> Category | None:
    """The category of this code or, for a subdivision such as ZY·KJ1, the nearest above it."""
    above = (one for one in scheme if f"{code}·".startswith(f"{one.code}·"))
    return max(above, key=lambda one: len(one.code), default=None)


def _text(label: str, length: int | None = None, *, stands_for: str = "") -> Field:
    return Field(key=label, label=label, length=length, stands_for=stands_for)


def _typed(label: str, type: FieldType, *choices: str, stands_for: str = "") -> Field:
    return Field(key=label, label=label, type=type, choices=choices, stands_for=stands_for)


_SCENE = (_text("地点", 200), _text("人物", 600), _text("背景", 200))
_RECORDING = (
    _text("摄录者", 100, stands_for="author"),
    _typed("摄录时间", FieldType.DATE, stands_for="date"),
    *_SCENE,
)
_PROJECT = (_text("项目代号", 50), _text("项目名称", 300))
_ACCOUNTS = (
    _typed("会计资料形式", FieldType.LIST, "会计凭证", "会计账簿", "财务会计报告", "其他会计资料"),
    _typed("会计月份", FieldType.NUMBER),
    _text("凭证号", 50),
    _text("编制人", 100),
    _text("审核人", 100),
)
_OBJECTS = (
    _typed("实物类别", FieldType.LIST, "印章", "题词", "奖牌", "奖章", "证书", "公务礼品", "其他"),
    _text("材质", 100),
    _text("规格尺寸", 100),
    _typed("数量", FieldType.NUMBER),
    _text("来源", 300),
)
# The codes and arrangements are those of articles 32 and 33 of 机关档案管理规定; photographs stand in groups.
STANDARD = (
    Category(code=DOCUMENTS, name="文书", english="Documents"),
    Category(code="KJ·JJ", name="科技·基建", english="Construction", by_volume=True, fields=_PROJECT),
    Category(code="KJ·KY", name="科技·科研", english="Research", by_volume=True, fields=_PROJECT),
    Category(
        code="KJ·SB",
        name="科技·设备",
        english="Equipment",
        by_volume=True,
        fields=(_text("设备名称", 200), _text("规格型号", 100)),
    ),
    Category(code="KU", name="会计", english="Accounts", by_volume=True, fields=_ACCOUNTS),
    Category(code="ZY", name="专业", english="Specialised", by_volume=True),
    Category(
        code="ZP",
        name="照片",
        english="Photographs",
        by_volume=True,
        fields=(
            _text("摄影者", 100, stands_for="author"),
            _typed("摄影时间", FieldType.DATE, stands_for="date"),
            *_SCENE,
        ),
    ),
    Category(code="LY", name="录音", english="Sound recordings", fields=_RECORDING),
    Category(code="LX", name="录像", english="Video recordings", fields=_RECORDING),
    Category(code="SW", name="实物", english="Objects", fields=_OBJECTS),
)
