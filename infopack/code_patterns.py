"""Code patterns written from named parts, such as `{全宗号}-{门类}·{年度}·{保管期限}-{件号:3}`."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from infopack.categories import Category
from infopack.codes import ArchivalCode, parse_code, parts_of, plain_code
from infopack.text import InputError, Text

PARTS = {
    "全宗号": "fonds",
    "门类": "category",
    "年度": "year",
    "保管期限": "retention",
    **dict.fromkeys(("机构", "问题"), "department"),
    **dict.fromkeys(("类别号", "项目号", "目录号"), "classification"),
    **dict.fromkeys(("案卷号", "组号", "册号"), "volume"),
    **dict.fromkeys(("件号", "页号", "张号"), "item"),
}
_SHAPES = {
    "fonds": "[A-Z0-9]+",
    "category": "[A-Z]{2}",
    "year": "[1-9][0-9]{3}",
    "retention": "Y|D[1-9][0-9]{0,2}",
    "department": r"\w+",
    "classification": r"[\w.]+(?:·[\w.]+)*?",
    "volume": "[0-9]+",
    "item": "[0-9]+",
}
_WIDTHS = {"volume": 3, "item": 4}
_TOKEN = re.compile(r"([-·])(?:\{(\w+)(?::([1-9]))?\}|(\w+))")
_START = "{全宗号}"

_UNREADABLE = Text(
    "档号结构中的“{found}”无法识别。各部分之间用 - 或 · 连接，可用的部分有：{parts}",
    "“{found}” cannot be read in a code pattern. Join the parts with - or ·; they are: {parts}",
)
_NO_START = Text("档号结构“{found}”应以 {{全宗号}} 开头", "The pattern “{found}” must begin with {{全宗号}}")
_NO_END = Text(
    "档号结构“{found}”应以 -{{件号}}、-{{案卷号}} 或 -{{案卷号}}-{{件号}} 结尾，且每个部分只用一次",
    "The pattern “{found}” must end in -{{件号}}, -{{案卷号}} or -{{案卷号}}-{{件号}}, and use no part twice",
)
_UNFIT = Text(
    "档号结构 {pattern} 需要“{part}”，而它是“{found}”。请先填写或更正",
    "The pattern {pattern} needs “{part}”, which is “{found}”. Fill it in or correct it first",
)


class CodePattern:
    """A record without a 机构, or without a 类别号 that follows `·`, gets a code without that part."""

    def __init__(self, text: str) -> None:
        """Raises InputError for a text that is no pattern."""
        self.text = plain_code(text)
        if not self.text.startswith(_START):
            raise InputError(_NO_START.format(found=text))
        self._tokens = [("", "全宗号", 0, ""), *self._read(len(_START))]
        self.parts = [PARTS[name] for _gap, name, _width, _fixed in self._tokens if name]
        numbers = [("-", part) for part in _WIDTHS if part in self.parts]
        ending = [(gap, PARTS.get(name)) for gap, name, *_rest in self._tokens[-len(numbers) :]]
        if ending != numbers or len(set(self.parts)) < len(self.parts):
            raise InputError(_NO_END.format(found=text))

    def _read(self, at: int) -> Iterator[tuple[str, str, int, str]]:
        while at < len(self.text):
            token = _TOKEN.match(self.text, at)
            if not token or (token[2] and token[2] not in PARTS):
                known = " ".join(f"{{{name}}}" for name in PARTS)
                raise InputError(_UNREADABLE.format(found=token[0] if token else self.text[at:], parts=known))
            width = int(token[3] or _WIDTHS.get(PARTS.get(token[2], ""), 0))
            yield token[1], token[2] or "", width, token[4] or ""
            at = token.end()

    def build(self, code: ArchivalCode) -> str:
        """Raises InputError, which names the part that is lacking or unfit."""
        text = ""
        for gap, name, width, fixed in self._tokens:
            value = plain_code(str(getattr(code, PARTS[name]) or "")) if name else fixed
            if not value and _is_optional(gap, name):
                continue
            if name not in ("", "门类") and not re.fullmatch(_SHAPES[PARTS[name]], value):
                raise InputError(_UNFIT.format(pattern=self.text, part=name, found=value))
            text += gap + value.zfill(width)
        return text

    def parse(self, text: str, category: str = "") -> ArchivalCode | None:
        """The parts of a code that follows the pattern, in this category if one is named."""
        if not (match := re.fullmatch(_expression(self, category), plain_code(text))):
            return None
        parts: dict[str, Any] = {"category": category} | match.groupdict("")
        parts["year"] = int(parts["year"]) if "year" in parts else None
        return ArchivalCode(**parts)


def _is_optional(gap: str, name: str) -> bool:
    return PARTS.get(name) == "department" or (gap, name) == ("·", "类别号")


@lru_cache(maxsize=256)
def _expression(pattern: CodePattern, category: str) -> str:
    shapes = _SHAPES | ({"category": re.escape(category)} if category else {})
    return "".join(
        f"(?:{gap}(?P<{PARTS[name]}>{shapes[PARTS[name]]})){'?' * _is_optional(gap, name)}"
        if name
        else gap + fixed
        for gap, name, _width, fixed in pattern._tokens
    )


code_pattern = lru_cache(maxsize=256)(CodePattern)
# The forms of DA/T 13-2022 that name a category. With nothing but numbers, a form says too little.
_NATIONAL = [
    CodePattern(f"{_START}-{{门类}}{rest}")
    for rest in (
        "·{类别号}·{年度}·{保管期限}-{案卷号}-{件号}",
        "·{年度}·{保管期限}·{机构}-{件号}",
        "·{年度}-{保管期限}-{案卷号}-{件号}",
        "·{类别号}·{年度}-{案卷号}-{件号}",
        "·{类别号}·{年度}-{案卷号}",
        "-{案卷号}-{件号}",
    )
]


def read_code(text: str, scheme: Iterable[Category] = ()) -> ArchivalCode:
    """The parts of a code by a category's own pattern, a prescribed one, or DA/T 13. Raises InputError.

    An own pattern that does not name its category is tried last, since it could be any category's.
    """
    own = [(code_pattern(one.code_pattern), one.code) for one in scheme if one.code_pattern]
    for pattern, category in own:
        if "category" in pattern.parts and (parts := pattern.parse(text, category)):
            return parts
    if parts := parts_of(text):
        return parts
    for pattern, category in (*((form, "") for form in _NATIONAL), *own):
        if len(text) <= 200 and (parts := pattern.parse(text, category)):
            return parts
    return parse_code(text)
