"""Excel's number formats (ECMA-376 part 1, 18.8.30 and 18.8.31), as a Chinese installation applies them.

What a format adds, such as zeros or a prefix, is kept. What it takes away by rounding or scaling is not lost.
"""

import math
import operator
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from infopack.formats.workbooks.date_formats import DateFormat, Token
from infopack.numerals import chinese_numeral

_BUILT_IN = {
    number: code
    for code, numbers in {
        "0.00": (2, 4, 39, 40),
        "0%": (9, 10),
        "# ??/??": (12, 13),
        "yyyy/m/d": (14,),
        "d-mmm-yy": (15,),
        "d-mmm": (16,),
        "mmm-yy": (17,),
        "h:mm": (18, 20, 32, 34, 55),
        "h:mm:ss": (19, 21, 33, 35, 56),
        "yyyy/m/d h:mm": (22,),
        "yyyy年m月": (27, 36, 50, 52, 57),
        "m月d日": (28, 29, 51, 53, 54, 58),
        "m-d-yy": (30,),
        "yyyy年m月d日": (31,),
        "mm:ss": (45, 47),
        "[h]:mm:ss": (46,),
    }.items()
    for number in numbers
}
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|[\\!](?P<escaped>.)|(?P<spacing>[_*].|g{1,3}(?=e+[^n]))|(?P<general>General|G/通用格式|G/標準)'
    r"|(?P<date>\[(?:h+|m+|s+)\]|AM/PM|A/P|上午/下午|y+|m+|d+|h+|s+|a{3,}|e+(?![+-]))|\[(?P<bracket>[^\]]*)\]"
    r"|(?P<exponent>E[+-])|(?P<digit>[0#?])|(?P<mark>[.,@;])|(?P<text>.)",
    re.I | re.S,
)
_CONDITION = re.compile(r"(<>|[<>]=?|=)\s*(-?\d+\.?\d*)")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SYSTEM_LONG_DATE = re.compile(r"\[\$-(F800|x-sysdate)\]", re.I)


def general(value: float) -> str:
    """Every digit that a spreadsheet holds, without an exponent."""
    return str(int(value)) if abs(value) < 1e15 and value == int(value) else f"{Decimal(f'{value:.15g}'):f}"


class _Section:
    """The part of a format between two semicolons."""

    def __init__(self) -> None:
        self.tokens: list[Token] = []
        self.condition: re.Match[str] | None = None
        self.in_chinese = False

    def add(self, kind: str, text: str) -> None:
        if kind == "bracket":
            self.condition = _CONDITION.fullmatch(text) or self.condition
            self.in_chinese |= text.lower() in ("dbnum1", "dbnum2")
            if text.startswith("$") and (symbol := text[1:].partition("-")[0]):
                self.tokens.append(("text", symbol))
        elif kind != "spacing":
            self.tokens.append(({"mark": text, "quoted": "text", "escaped": "text"}.get(kind, kind), text))

    def finish(self, from_1904: bool) -> None:
        self.kinds = {kind for kind, _ in self.tokens}
        self.date = DateFormat(self.tokens, from_1904, self.in_chinese) if "date" in self.kinds else None
        point = next((n for n, (kind, _) in enumerate(self.tokens) if kind == "."), len(self.tokens))
        if "." not in self.kinds and "digit" in self.kinds:  # decimals rounded away belong before a suffix
            point = max(n for n, (kind, _) in enumerate(self.tokens) if kind == "digit") + 1
        self._whole, self._decimals = self.tokens[:point], self.tokens[point + ("." in self.kinds) :]
        shape = "".join("0" if kind == "digit" else text[:1] for kind, text in self.tokens)
        self._is_fraction = any(text == "?" for _, text in self.tokens) and bool(re.search(r"0/\d", shape))
        self._is_scaled = "exponent" in self.kinds or bool(re.search(r"0,+(?![0,])", shape))
        self._is_plain = self._whole.count(("digit", "0")) < 2 and not shape.strip("0., ")

    def admits(self, value: float) -> bool:
        return not self.condition or bool(_COMPARISONS[self.condition[1]](value, float(self.condition[2])))

    def filled_with(self, text: str) -> str:
        return "".join(text if kind in ("general", "@") else own for kind, own in self.tokens)

    def spell(self, value: float) -> str:
        """A number that is not negative."""
        if ("text", "%") in self.tokens:
            value *= 100
        digits = general(value)
        if not math.isfinite(value):
            return digits
        if self.in_chinese and digits.isdigit() and self._whole.count(("digit", "0")) < 2:
            digits = chinese_numeral(int(digits))
        if self._is_fraction:
            whole, rest = divmod(near := Fraction(value).limit_denominator(999), 1)
            return f"{whole or ''} {rest}".strip() if rest and general(float(near)) == digits else digits
        if "digit" not in self.kinds:
            return self.filled_with(digits)
        whole_digits, _, decimals = digits.partition(".")
        # Separators and a tail of zeros say nothing of a plain whole number, which may be part of a code.
        if self._is_scaled or (self._is_plain and not decimals):
            return digits
        return self._spell_whole(whole_digits.lstrip("0")) + self._spell_decimals(decimals)

    def _spell_whole(self, digits: str) -> str:
        if ("," in self.kinds) and not self._is_plain and digits.isascii() and len(digits) > 3:
            digits = f"{int(digits):,}"
        places = sum(kind == "digit" for kind, _ in self._whole)
        spelt = "" if places else digits
        for kind, text in reversed(self._whole):
            if kind == "digit":
                places -= 1
                taken, digits = (digits[-1:], digits[:-1]) if places else (digits, "")
                spelt = (taken or text.strip("#?")) + spelt
            elif kind == "text":
                spelt = text + spelt
        return spelt

    def _spell_decimals(self, digits: str) -> str:
        places = sum(kind == "digit" for kind, _ in self._decimals)
        if not places:
            point = f".{digits}" if digits else "." * ("." in self.kinds)
            return point + "".join(text for _, text in self._decimals)
        spelt = ""
        for kind, text in self._decimals:
            if kind == "digit":
                places -= 1
                taken, digits = (digits[:1], digits[1:]) if places else (digits, "")
                spelt += taken or text.strip("#?")
            elif kind != ",":
                spelt += text
        return f".{spelt}" if spelt[:1].isdigit() else spelt


class NumberFormat:
    def __init__(self, code: str, from_1904: bool = False) -> None:
        sections = [_Section()]
        for token in _TOKEN.finditer(
            "yyyy年m月d日" if _SYSTEM_LONG_DATE.match(code) else code[:255] or "General"
        ):
            if token[0] == ";":
                sections.append(_Section())
            else:
                sections[-1].add(kind := str(token.lastgroup), token[kind])
        for section in sections:
            section.finish(from_1904)
        self._for_text = sections.pop() if len(sections) > 3 or "@" in sections[-1].kinds else None
        self._sections = sections[:3]

    def text(self, value: str) -> str:
        return self._for_text.filled_with(value) if self._for_text else value

    def number(self, value: float) -> tuple[str, str, str]:
        """As `Cell` has them: `text`, `shown` and `day`."""
        section, sign = self._section_for(value)
        if section is None:
            return self.text(general(value)), "", ""
        if section.date:
            return section.date.read(value) or (general(value), "", "")
        spelt = section.spell(abs(value))
        return spelt and sign + spelt, "", ""

    def _section_for(self, value: float) -> tuple[_Section | None, str]:
        sections, sign = self._sections, "-" * (value < 0)
        if len(sections) < 2 or any(section.condition for section in sections):
            return next((section for section in sections if section.admits(value)), None), sign
        if value < 0:  # red alone would not show in text that the number is negative
            is_marked = any(kind == "text" and text.strip() for kind, text in sections[1].tokens)
            return sections[1], "" if is_marked else sign
        return sections[2 if value == 0 and len(sections) > 2 else 0], ""


parse_format = lru_cache(maxsize=1024)(NumberFormat)


def format_numbered(number: int, defined: Mapping[int, str], from_1904: bool) -> NumberFormat:
    """A workbook lists only the formats that are not built in."""
    return parse_format(defined.get(number) or _BUILT_IN.get(number, ""), from_1904)
