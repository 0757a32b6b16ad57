"""A regulation's field table: read into normal forms, checked, and carried into and out of the model."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, TypeAlias, TypeVar

from msgspec import Struct

from infopack.checks.files import in_field
from infopack.checks.rules import Fault, error, warning
from infopack.checks.secrecy import is_unclassified
from infopack.containers import name_key
from infopack.dates import parse_date, parse_time
from infopack.model import ExtraField
from infopack.text import InputError, Text
from infopack.xml import Element, Fields, new_element

_Value = TypeVar("_Value")
_LONGEST_TYPED_VALUE = 300
_COUNT = r"共?(\d{1,18})(?:\.0+)?[件个号页份]?"

_NOT_A_CHOICE = Text(
    "“{found}”不是规定的取值，应为：{choices}", "“{found}” is not allowed; use one of: {choices}"
)
_NOT_A_YEAR = Text(
    "“{found}”不是年度，应为 4 位数字，如 2014", "“{found}” is not a year of four digits, such as 2014"
)
_NOT_A_NUMBER = Text(
    "“{found}”不是整数，请用阿拉伯数字填写", "“{found}” is not a whole number; write it in digits"
)
_IN_PLACE = Text("{place}的{field}", "{field} of {place}")
_ABSENT = Text("{field}缺项，这是必选的元数据项，请补上", "{field} is absent, and it is required; add it")
_EMPTY = Text("{field}不允许为空，请补填", "{field} must not be empty; fill it in")
_BETTER_FILLED = Text("{field}为空，有内容时请补填", "{field} is empty; fill it in if there is a value")
_TWO_VALUES = Text("{field}有两个不同的值，请只保留一个", "{field} has two different values; keep one")


class Field(Struct, frozen=True):
    tag: str
    zh: str
    en: str
    attribute: str = ""  # of the neutral model; without one, the value is kept as an extra field
    required: bool = False
    parse: Callable[[str], Any] | None = None
    may_be_empty: bool = False  # required, but real records can lack a value: empty only warns
    repeatable: bool = False
    personal: bool = False

    @property
    def label(self) -> Text:
        zh = self.zh if self.zh == self.tag else f"{self.zh}（{self.tag}）"
        return Text(zh, f"{self.tag} ({self.en})")


Table: TypeAlias = Mapping[str, Field]


def table(*fields: Field) -> dict[str, Field]:
    return {field.tag: field for field in fields}


class Values:
    """The fields below an element: as written (`text`), in normal form (by subscript), and their faults.

    `aliases` maps other spellings to tags, and containers named in `skip` are not entered.
    """

    def __init__(
        self,
        parent: Element,
        fields: Table,
        *,
        aliases: Mapping[str, str] | None = None,
        skip: Collection[str] = (),
    ) -> None:
        self.table = fields
        self._found = Fields(
            parent,
            {tag.upper() for tag in fields},
            aliases={other.upper(): tag.upper() for other, tag in (aliases or {}).items()},
            skip={tag.upper() for tag in skip},
        )
        self._problems: dict[str, Text] = {}
        self._parsed: dict[str, Any] = {}
        for tag, field in fields.items():
            try:
                if text := self.text(tag):
                    self._parsed[tag] = field.parse(text[:_LONGEST_TYPED_VALUE]) if field.parse else text
            except InputError as problem:
                self._problems[tag] = in_field(field.label, problem)

    def __getitem__(self, tag: str) -> Any:
        """None if the field is absent, empty or invalid."""
        return self._parsed.get(tag)

    def text(self, tag: str) -> str:
        """The values of a repeated field that the model has one name for are joined."""
        field = self.table.get(tag)
        if field and field.repeatable and field.attribute:
            return "、".join(dict.fromkeys(self._found.every(tag.upper())))
        return self._found[tag.upper()]

    def attributes(self) -> dict[str, Any]:
        """The values that the neutral model has a name for, by that name."""
        named = ((self.table[tag].attribute, value) for tag, value in self._parsed.items())
        return {attribute: value for attribute, value in named if attribute}

    def extra(self, without: Collection[str] = ()) -> list[ExtraField]:
        """All the other values: those of the table, then those that the sender added."""
        kept = [
            ExtraField(key=tag, value=text, label=field.zh, personal=field.personal)
            for tag, field in self.table.items()
            if not field.attribute and tag not in without
            for text in self._found.every(tag.upper())[: None if field.repeatable else 1]
        ]
        return kept + [field for field in self._found.extra if field.key not in without]

    def missing(self, where: str, place: Text | None = None) -> Iterator[Fault]:
        """Required fields that are absent or empty. `place` names the group, such as a step."""
        for tag, field in self.table.items():
            if field.required and not self.text(tag):
                label = _placed(field.label, place)
                if tag.upper() not in self._found:
                    yield error(where, _ABSENT, field=label)
                elif field.may_be_empty:
                    yield warning(where, _BETTER_FILLED, field=label)
                else:
                    yield error(where, _EMPTY, field=label)

    def malformed(self, where: str, place: Text | None = None) -> Iterator[Fault]:
        for problem in self._problems.values():
            yield error(where, _placed(problem, place))
        for tag, field in self.table.items():
            if tag.upper() in self._found.conflicts and not field.repeatable:
                yield error(where, _TWO_VALUES, field=_placed(field.label, place))


def _placed(text: Text, place: Text | None) -> Text:
    return _IN_PLACE.format(place=place, field=text) if place else text


def model_values(part: Any, fields: Table, *, keep_empty: bool = True) -> dict[str, str]:
    """For writing: by tag, the text of a description, a step or a component, its extra fields included."""
    values = {}
    for tag, field in fields.items():
        if field.attribute:
            value = getattr(part, field.attribute)
            text = "" if value is None else str(value)
            values[tag] = text.replace("T", " ") if field.parse is parse_time else text
        else:
            values[tag] = extra_value(part.extra, tag)
    return values if keep_empty else {tag: text for tag, text in values.items() if text}


def unlisted(extra: list[ExtraField], fields: Table) -> list[ExtraField]:
    """The extra fields that `model_values` leaves over, and that therefore go into `extensions`."""
    free = {tag for tag, field in fields.items() if not field.attribute}
    left = []
    for field in extra:
        if field.key in free:
            free.remove(field.key)
        else:
            left.append(field)
    return left


def add_fields(parent: Element, fields: Table, values: Mapping[str, str], *, empty: bool = True) -> None:
    """An element for each field, in the table's order; with `empty=False`, only for those with a value."""
    for tag, field in fields.items():
        if (text := values.get(tag, "")) or empty:
            new_element(tag, parent, text, title="" if field.zh == tag else field.zh)


def extra_value(extra: list[ExtraField], key: str) -> str:
    return next((field.value for field in extra if field.key == key), "")


def wording(text: str) -> str:
    """For comparing: without the punctuation that systems vary freely, such as a number's brackets."""
    return "".join(filter(str.isalnum, name_key(text)))


def not_a_choice(found: str, choices: Iterable[str]) -> InputError:
    return InputError(_NOT_A_CHOICE.format(found=found, choices="、".join(choices)))


def is_a_reason(text: str) -> bool:
    """Not so for what a system prints in place of nothing: `null`, `无`, a dash."""
    return wording(text) not in ("", "null", "none", "undefined", "na", "无", "空", "暂无")


def one_of(choices: Mapping[str, _Value]) -> Callable[[str], _Value]:
    """No closure, since a field's table travels between processes."""
    return partial(_chosen, choices, {name_key(name): value for name, value in choices.items()})


def _chosen(choices: Mapping[str, _Value], by_key: Mapping[str, _Value], text: str) -> _Value:
    if name_key(text) not in by_key:
        raise not_a_choice(text, choices)
    return by_key[name_key(text)]


def parse_year(text: str) -> int:
    try:
        year = parse_date(text.removesuffix("度"), partial=True)
    except InputError:
        year = ""
    if len(year) != 4:
        raise InputError(_NOT_A_YEAR.format(found=text))
    return int(year)


def parse_count(text: str, form: str = _COUNT) -> int:
    match = re.fullmatch(form, name_key(text).replace(",", ""))
    if not match:
        raise InputError(_NOT_A_NUMBER.format(found=text))
    return int(match[1])


def parse_secrecy(text: str) -> str:
    if not is_unclassified(text):
        raise not_a_choice(text, ("公开", "国内", "内部"))
    return "".join(text.split())


def parse_capitals(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).upper().split())
