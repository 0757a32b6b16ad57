"""Categories of records (门类) with their own fields, and those that every office starts with.

A scheme is stored and exported as JSON, so a field of these structures is never renamed or removed. A record
keeps a field's value among the `extra` fields of its description, under the field's key.
"""

import re
import unicodedata
from collections.abc import Iterable
from enum import StrEnum
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from infopack.dates import parse_date
from infopack.model import ComponentRole, Description, ExtraField
from infopack.numerals import read_number
from infopack.text import InputError, Text

DOCUMENTS = "WS"
YES, NO = "是", "否"

_ANSWERS = dict.fromkeys((YES, "有", "对", "√", "✓", "y", "yes", "t", "true", "1"), YES) | dict.fromkeys(
    (NO, "无", "不是", "×", "✗", "n", "no", "f", "false", "0"), NO
)
_NUMBER = re.compile(r"([+-]?)(\d{1,30}|\d{1,3}(?:,\d{3}){1,9})(\.\d{1,30})?", re.ASCII)
_IN_FIELD = Text("{field}：{problem}", "{field}: {problem}")
_EMPTY = Text("{field}：不能为空，请补填", "{field}: it must not be empty; fill it in")
_NOT_A_NUMBER = Text(
    "“{found}”不是数字，请写成 12 或 1280.50 的形式，不带单位",
    "“{found}” is not a number; write it as 12 or 1280.50, without a unit",
)
_NOT_A_CHOICE = Text(
    "“{found}”不是可选的值，请从中选择：{choices}", "“{found}” is not on the list; use one of: {choices}"
)
_TOO_LONG = Text(
    "“{found}”有 {count} 个字，最多 {length} 个，请缩短",
    "“{found}” has {count} characters; shorten it to {length}",
)


def plain(text: str) -> str:
    """For comparing names and choices, whatever their width, case and spacing."""
    return "".join(unicodedata.normalize("NFKC", text).split()).casefold()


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

    def read(self, typed: str) -> str:
        """The normal form of a typed value; empty stays empty. Raises InputError, which names the field.

        A date is ISO 8601, a number has no separators, and yes or no is 是 or 否.
        """
        try:
            return self._read(text) if (text := typed.strip()) else ""
        except InputError as error:
            raise InputError(_IN_FIELD.format(field=self.label, problem=error.text)) from None

    def _read(self, text: str) -> str:
        found = text[:40] + "…" * (len(text) > 40)
        if self.type is FieldType.DATE:
            return parse_date(text[:80], partial=True)
        if self.type is FieldType.NUMBER:
            if not (match := _NUMBER.fullmatch(read_number(plain(text)))):
                raise InputError(_NOT_A_NUMBER.format(found=found))
            fraction = match[3] if (match[3] or "").strip(".0") else ""
            return f"{match[1].strip('+')}{int(match[2].replace(',', ''))}{fraction}"
        if self.type is FieldType.TEXT:
            if self.length and len(text) > self.length:
                raise InputError(_TOO_LONG.format(found=found, count=len(text), length=self.length))
            return text
        known = _ANSWERS if self.type is FieldType.YES_NO else {plain(one): one for one in self.choices}
        if plain(text) not in known:
            raise InputError(_NOT_A_CHOICE.format(found=found, choices="、".join(self.options)))
        return known[plain(text)]

    @property
    def options(self) -> tuple[str, ...]:
        """What there is to choose from; nothing where the value is typed."""
        return {FieldType.YES_NO: (YES, NO), FieldType.LIST: self.choices}.get(self.type, ())

    def problem_with(self, value: str) -> Text | None:
        try:
            return _EMPTY.format(field=self.label) if not self.read(value) and self.required else None
        except InputError as error:
            return error.text

    def value_in(self, description: Description) -> str:
        if self.stands_for:
            return str(getattr(description, self.stands_for) or "")
        return next((one.value for one in description.extra if one.key == self.key), "")

    def put(self, description: Description, value: str) -> None:
        """Set a value in normal form; an empty one removes it."""
        if self.stands_for:
            setattr(description, self.stands_for, value)
            return
        kept = ExtraField(key=self.key, label=self.label, value=value, personal=self.personal)
        extra = list(description.extra)
        at = next((n for n, one in enumerate(extra) if one.key == self.key), len(extra))
        extra[at : at + 1] = [kept] if value else []
        description.extra = extra


class Category(Struct, kw_only=True, omit_defaults=True, frozen=True):
    code: str
    name: str
    english: str = ""
    by_volume: bool = False
    code_pattern: str = ""  # empty for the one that the regulations prescribe
    required_components: tuple[ComponentRole, ...] = ()  # `final` is the main file
    formats: tuple[str, ...] = ()  # of the main file; empty for those that the fonds allows
    fields: tuple[Field, ...] = ()
    removed_fields: tuple[Field, ...] = ()  # records may still hold their values, and personal ones

    @property
    def holds_documents(self) -> bool:
        """Only documents have a 办理过程 and a 收发类别. A record without a category is taken for one."""
        return self.code.partition("·")[0] in (DOCUMENTS, "")

    @property
    def own_fields(self) -> list[Field]:
        return [field for field in self.fields if not field.stands_for]

    def labelled(self, extra: Iterable[ExtraField]) -> list[ExtraField]:
        """These values under the names that their fields have today, and personal where those are."""
        known = {one.key: one for one in (*self.removed_fields, *self.fields) if not one.stands_for}
        return [
            replace(one, label=field.label, personal=field.personal) if (field := known.get(one.key)) else one
            for one in extra
        ]

    def misfits(self, description: Description) -> dict[str, Text]:
        """`problems`, but for the empty fields."""
        held = {field.key for field in self.fields if field.value_in(description)}
        return {key: problem for key, problem in self.problems(description).items() if key in held}

    def field_named(self, heading: str) -> Field | None:
        """The field that a column's heading names, by its label or else by its first name."""
        known = {plain(one.key): one for one in self.fields} | {plain(one.label): one for one in self.fields}
        return known.get(plain(heading))

    def problems(self, description: Description) -> dict[str, Text]:
        """By field key: each required field that is empty, and each value that does not fit its field."""
        found = {field.key: field.problem_with(field.value_in(description)) for field in self.fields}
        return {key: problem for key, problem in found.items() if problem}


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
_PHOTOGRAPH = (
    _text("摄影者", 100, stands_for="author"),
    _typed("摄影时间", FieldType.DATE, stands_for="date"),
    *_SCENE,
)
_EQUIPMENT = (_text("设备名称", 200), _text("规格型号", 100))
_with_main_file = partial(Category, required_components=(ComponentRole.FINAL,))
_in_volumes = partial(_with_main_file, by_volume=True)
# The codes and arrangements are those of articles 32 and 33 of 机关档案管理规定; photographs stand in groups.
STANDARD = (
    Category(code=DOCUMENTS, name="文书", english="Documents"),
    _in_volumes(code="KJ·JJ", name="科技·基建", english="Construction", fields=_PROJECT),
    _in_volumes(code="KJ·KY", name="科技·科研", english="Research", fields=_PROJECT),
    _in_volumes(code="KJ·SB", name="科技·设备", english="Equipment", fields=_EQUIPMENT),
    _in_volumes(code="KU", name="会计", english="Accounts", fields=_ACCOUNTS),
    _in_volumes(code="ZY", name="专业", english="Specialised"),
    _in_volumes(code="ZP", name="照片", english="Photographs", fields=_PHOTOGRAPH),
    _with_main_file(code="LY", name="录音", english="Sound recordings", fields=_RECORDING),
    _with_main_file(code="LX", name="录像", english="Video recordings", fields=_RECORDING),
    Category(code="SW", name="实物", english="Objects", fields=_OBJECTS),
)
# What the same articles name besides.
_OTHERS = {
    "KJ": Text("科技", "Scientific and technical"),
    "RS": Text("人事", "Personnel"),
    "SJ": Text("业务数据", "Business data"),
    "YJ": Text("公务电子邮件", "Official e-mail"),
    "WZ": Text("网站信息", "Websites"),
    "MT": Text("社交媒体", "Social media"),
}


def category_name(code: str, scheme: Iterable[Category] = STANDARD) -> Text:
    """A subdivision without a name of its own keeps its part of the code; an unknown code is kept whole."""
    if category := find_category(scheme, code):
        name, rest = Text(category.name, category.english or category.name), code[len(category.code) :]
    else:
        name, rest = (
            (_OTHERS[code[:2]], code[2:]) if code.partition("·")[0] in _OTHERS else (Text("", ""), code)
        )
    return Text(name.zh + rest, name.en + rest)


def category_code(text: str, scheme: Iterable[Category] = STANDARD) -> str:
    """`WS` for 文书档案, and `KJ·JJ` for 基建. A code or an unknown name is kept."""
    if text.isascii() and len(text) <= 2:
        return text.strip().upper()
    codes = {name.zh: code for code, name in _OTHERS.items()}
    for category in scheme:
        codes |= dict.fromkeys((category.name.rpartition("·")[2], category.name), category.code)
    found = max((name for name in codes if name and plain(text).startswith(plain(name))), key=len, default="")
    return codes[found] if found else "".join(text.split()).upper()
