"""What the text of an official document, laid out after GB/T 9704, says about it."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from infopack.dates import parse_date
from infopack.text import InputError

_HEAD_LINES = 25
_MOST_TITLE_LINES = 5
_KINDS = (
    "决议|决定|命令|令|公报|公告|通告|意见|通知|通报|报告|请示|批复|议案|函|纪要|"
    "办法|规定|细则|条例|方案|计划|规划|总结|要点|讲话|制度"
)
_TITLE_END = re.compile(rf"(?:{_KINDS})(?:[（(][^（()）]{{1,12}}[）)])?$")
_NUMBER = re.compile(r"([一-鿿]{1,12})[〔\[【(（﹝［](\d{4})[〕\]】)）﹞］]第?(\d{1,5})号")
_NUMBER_LINE = re.compile(rf"(?:发文字号[:：]|文号[:：])?{_NUMBER.pattern}(?:签发人.*)?")
_DIGITS = r"[\d〇○Ｏ零一二三四五六七八九十]"
_DATE = rf"{_DIGITS}{{4}}年{_DIGITS}{{1,2}}月{_DIGITS}{{1,3}}日"
_SIGNED_OFF = re.compile(rf"([^，。；：:,\d]{{0,40}}?)({_DATE})")
_BODY = re.compile(
    r"[^，。；：:,]{2,40}(?:[局厅委办部处室院所会府司站校馆社署组队]|中心|单位|集团|大学|银行)"
)
_RED_HEADER = re.compile(r"([^，。；：:]{3,40})文件")
_LEVEL = r"(?:秘密|机密|绝密|機密|絕密)级?"
_MARKING = re.compile(
    rf"{_LEVEL}[★☆]|^\d*(?:密级[:：]?)?[\[【(（]?{_LEVEL}[\]】)）]?(?:[*▲]?\d+(?:年|个月)|长期)?(?:特急|加急)?$"
    rf"|^[\[【(（]{_LEVEL}[\]】)）]|密级[:：]{_LEVEL}"
)


@dataclass(frozen=True)
class Proposal:
    """Named as the document's fields. What the text does not show is empty."""

    title: str
    document_number: str
    author: str
    date: date | None


def bears_marking(text: str) -> bool:
    """Whether a 密级 stands at the head. Writing about secrecy, as in 保守国家秘密, is no marking."""
    return any(_MARKING.search(line) for line in _lines(text)[:_HEAD_LINES])


def propose(text: str) -> Proposal:
    lines = _lines(text)
    head = lines[:_HEAD_LINES]
    number_at, number = next(
        ((at, match) for at, line in enumerate(head) if (match := _NUMBER_LINE.fullmatch(line))), (-1, None)
    )
    title = _title(head[number_at + 1 :])
    signatory, day = _signature(lines)
    header = next((m[1] for line in head[: max(number_at, 3)] if (m := _RED_HEADER.fullmatch(line))), "")
    in_title = title.partition("关于")[0] if "关于" in title else ""
    return Proposal(
        title=title,
        document_number=f"{number[1]}〔{int(number[2])}〕{int(number[3])}号" if number else "",
        author=signatory or header or in_title,
        date=day,
    )


def _lines(text: str) -> list[str]:
    """Typesetters space out Chinese headings; only between Latin words does a space mean something."""
    visible = (
        "".join(c for c in line[:500] if unicodedata.category(c) != "Cf") for line in text.splitlines()
    )
    lines = (re.sub(r"(?<![A-Za-z]) | (?![A-Za-z])", "", " ".join(line.split())) for line in visible)
    return [line for line in lines if line]


def _title(lines: list[str]) -> str:
    """The lines from the issuer's name or 关于 to the kind of document, above the addressees."""
    heading: list[str] = []
    for line in lines:
        if line.endswith(("：", ":")) or "。" in line:
            break
        if not line.startswith("签发人") and not (
            _RED_HEADER.fullmatch(line) and "关于" not in "".join(heading)
        ):
            heading.append(line)
    ends = [at for at, line in enumerate(heading) if _TITLE_END.search("".join(heading[: at + 1]))]
    if not ends:
        return ""
    start = next((at for at, line in enumerate(heading) if "关于" in line), ends[0])
    end = max((at for at in ends if start <= at < start + _MOST_TITLE_LINES), default=-1)
    while start and _BODY.fullmatch(heading[start - 1]) and not heading[start].partition("关于")[0]:
        start -= 1
    return "".join(heading[start : end + 1]) if end >= start else ""


def _signature(lines: list[str]) -> tuple[str, date | None]:
    """The first date that ends a line of its own: later ones belong to annexes, or to the imprint."""
    for at, line in enumerate(lines):
        if match := _SIGNED_OFF.fullmatch(line):
            name = match[1] or (lines[at - 1] if at else "")
            if match[1] and not _BODY.fullmatch(name):
                continue
            with suppress(InputError):
                return name if _BODY.fullmatch(name) else "", date.fromisoformat(parse_date(match[2]))
    return "", None
