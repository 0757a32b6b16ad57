"""Archival codes (档号): normal form, parts and order."""

import re
import unicodedata
from enum import StrEnum
from functools import lru_cache

from msgspec import Struct

from infopack.text import InputError, Text

SORT_KEY_LENGTH = 200

_DOTS = "•・･‧∙⋅●˙\u0387᛫⸱"
_DASHES = "‐‑‒–—―−－﹣"
_MARKS = str.maketrans(_DOTS + _DASHES, "·" * len(_DOTS) + "-" * len(_DASHES))
_ALREADY_NORMAL = re.compile(r"[A-Z0-9]+(?:[-·][A-Z0-9]+)*")
_STOP_AFTER_CATEGORY = re.compile(r"(?<=-)(?:WS|ZY|KJ|ZP|LY|LX)[.。][^-]*")


class CodeStyle(StrEnum):
    """The patterns that the regulations prescribe."""

    DOCUMENT = "document"  # Zhejiang and Shenzhen: J183-WS·2014-D30-BGS-0015, C15-WS·2024-Y-0001
    JIANGXI_DOCUMENT = "jiangxi_document"  # X001-WS·2014-01-D30-0015
    SPECIALISED = "specialised"  # X001-ZY·KJ1·2014-001 and …-001-002
    TECHNICAL = "technical"  # X001-KJ·JJ·02-001 and …-001-002
    PHOTOGRAPH = "photograph"  # X001-ZP·2014-Y-0001-0002
    RECORDING = "recording"  # X001-LY·2014-Y-001, X001-LX·2014-Y-001


class ArchivalCode(Struct, frozen=True, kw_only=True):
    """The parts of a code. A part that its style lacks is empty."""

    fonds: str
    category: str = "WS"
    year: int | None = None
    retention: str = ""
    department: str = ""
    classification: str = ""  # 类别号, 分类号 or 项目代号
    volume: str = ""  # 案卷号 or 照片组号
    item: str = ""  # 件号, 页号 or 张号
    style: CodeStyle = CodeStyle.DOCUMENT


_YEAR = r"(?P<year>[1-9]\d{3})"
_RETENTION = r"(?P<retention>Y|D[1-9]\d{0,2})"
_ITEM = r"(?P<item>\d{4,})"
_VOLUME_AND_ITEM = r"(?P<volume>\d{3,})(?:-(?P<item>\d{3,}))?"
_PATTERNS = {
    style: re.compile(r"(?P<fonds>[A-Z0-9]+)-" + pattern, re.ASCII)
    for style, pattern in {
        CodeStyle.PHOTOGRAPH: rf"(?P<category>ZP)·{_YEAR}-{_RETENTION}-(?P<volume>\d{{4,}})-{_ITEM}",
        CodeStyle.RECORDING: rf"(?P<category>LY|LX)·{_YEAR}-{_RETENTION}-(?P<item>\d{{3,}})",
        CodeStyle.SPECIALISED: rf"(?P<category>ZY)·(?P<classification>[A-Z0-9]+)·{_YEAR}-{_VOLUME_AND_ITEM}",
        CodeStyle.TECHNICAL: rf"(?P<category>KJ·(?:JJ|KY|SB))·(?P<classification>[^-]+)-{_VOLUME_AND_ITEM}",
        CodeStyle.DOCUMENT: (
            rf"(?P<category>[A-Z]{{2}})·{_YEAR}-{_RETENTION}(?:-(?P<department>[A-Z0-9]+))?-{_ITEM}"
        ),
        CodeStyle.JIANGXI_DOCUMENT: rf"(?P<category>WS)·{_YEAR}-(?P<department>\d\d)-{_RETENTION}-{_ITEM}",
    }.items()
}
_NO_PATTERN = Text(
    "档号“{found}”不符合档号结构，应形如 J183-WS·2014-D30-BGS-0015"
    "（全宗号-门类代码·年度-保管期限-机构代码-件号）",
    "The archival code “{found}” follows no prescribed pattern; it should look like "
    "J183-WS·2014-D30-BGS-0015 (fonds-category·year-retention-department-item)",
)


def plain_code(text: str) -> str:
    """In upper case, with `·` and `-` and no spaces."""
    plain = unicodedata.normalize("NFKC", text.translate(_MARKS)).translate(_MARKS).upper()
    return re.sub("-+", "-", "".join(c for c in plain if not c.isspace() and unicodedata.category(c) != "Cf"))


def normalise_code(text: str) -> str:
    """A prescribed code in upper case, with `·` and `-` and no spaces. Any other code is only trimmed."""
    if _ALREADY_NORMAL.fullmatch(text):
        return text
    plain = _STOP_AFTER_CATEGORY.sub(lambda match: re.sub("[.。]", "·", match[0], count=2), plain_code(text))
    return plain if any(pattern.fullmatch(plain) for pattern in _PATTERNS.values()) else text.strip()


def parts_of(code: str) -> ArchivalCode | None:
    """The parts of a code in any spelling; None for a free-form code."""
    normal = normalise_code(code)
    for style, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(normal):
            parts = match.groupdict("")
            year = parts.pop("year", "")
            return ArchivalCode(style=style, year=int(year) if year else None, **parts)
    return None


def parse_code(text: str) -> ArchivalCode:
    """As `parts_of`, but raises InputError for a free-form code."""
    if parts := parts_of(text):
        return parts
    raise InputError(_NO_PATTERN.format(found=text.strip()))


def build_code(code: ArchivalCode) -> str:
    """The code of these parts, its numbers padded. Raises InputError if they do not make one."""
    dated = f"{code.category}·{code.year}"
    in_volume = [code.volume.zfill(3), code.item and code.item.zfill(3)]
    parts = {
        CodeStyle.DOCUMENT: [dated, code.retention, code.department, code.item.zfill(4)],
        CodeStyle.JIANGXI_DOCUMENT: [dated, code.department.zfill(2), code.retention, code.item.zfill(4)],
        CodeStyle.SPECIALISED: [f"{code.category}·{code.classification}·{code.year}", *in_volume],
        CodeStyle.TECHNICAL: [f"{code.category}·{code.classification}", *in_volume],
        CodeStyle.PHOTOGRAPH: [dated, code.retention, code.volume.zfill(4), code.item.zfill(4)],
        CodeStyle.RECORDING: [dated, code.retention, code.item.zfill(3)],
    }[code.style]
    text = normalise_code("-".join(part for part in (code.fonds, *parts) if part))
    if not _PATTERNS[code.style].fullmatch(text) or not (code.item or code.volume):
        raise InputError(_NO_PATTERN.format(found=text))
    return text


def sort_key(code: str) -> str:
    """A key that puts codes in natural order (件号 9 before 10), free-form ones included.

    It holds digits only, which every database collation orders alike. Two codes may share a key.
    """
    tokens = re.findall(r"[0-9]+|.", unicodedata.normalize("NFKC", normalise_code(code)).upper())
    return "".join(map(_token_key, tokens))[:SORT_KEY_LENGTH]


@lru_cache(maxsize=4096)
def _token_key(token: str) -> str:
    if "0" <= token[0] <= "9":
        number = token.lstrip("0")[:99]
        return f"2{len(number):02}{number}"
    if "A" <= token <= "Z":
        return f"3{ord(token)}"
    return f"4{ord(token):06}" if token.isalnum() else "1"
