"""What the lines of an official document, laid out after GB/T 9704, say. Doubt leaves a field empty."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, pairwise, takewhile
from statistics import median

from msgspec import Struct
from msgspec.structs import replace

from infopack.characters import without_radicals
from infopack.dates import parse_date
from infopack.describing.lines import Line
from infopack.text import InputError

_HEAD_LINES = 30
_MOST_TITLE_LINES = 6
_KINDS = (
    "决议|决定|命令|令|公报|公告|通告|意见|通知|通报|报告|请示|批复|议案|函|纪要|公示|通知书|决定书|答复|"
    "办法|规定|细则|条例|方案|计划|规划|总结|要点|讲话|制度|规则|规范|规程|章程|指南|指引|标准|预案|纲要|法|说明"
)
_ASIDE = r"[（(][^（()）]{1,24}[）)]"
_TITLE_END = re.compile(rf"(?:{_KINDS})(?:{_ASIDE}){{0,2}}$|^《[^《》]+》$")
_NUMBER = r"([一-鿿A-Z]{1,16}?)[〔\[【(（﹝［〖{](\d{4})[〕\]】)）﹞］〗}]第?(\d{1,5})号"
_NUMBER_LINE = re.compile(rf"[（(]?(?:发文字号[:：]|文号[:：])?{_NUMBER}[）)]?(?:签发人?.*)?")
_NUMERAL = r"[\d〇○ＯOo零一二三四五六七八九十百]"
_DATE = rf"{_NUMERAL}{{4}}年{_NUMERAL}{{1,2}}月{_NUMERAL}{{1,3}}日"
_SERIAL = rf"(?:\d{{4}}年)?第{_NUMERAL}{{1,6}}号"
_SIGNED_OFF = re.compile(rf"([^，。；：:,\d]{{0,60}}?)({_DATE}|\d{{4}}[-./]\d\d?[-./]\d\d?)")
_BODY = re.compile(
    r"[^，。；：:,《》]{1,40}(?:[局厅委办部处室院所会府司站校馆社署组队科台行关联协]|中心|单位|集团|大学|中学|小学|中央|机关)"
    rf"(?:{_ASIDE})?"
)
_NO_NAME = re.compile(
    r"附件|附表|\d|[一二三四五六七八九十]+、|第.{1,4}[章条节]|[（(]|关于|抄[送报]|联系|主题词|特此"
)
_MASTHEAD = re.compile(r"((?:(?!关于)[^，。；：:《》]){2,60}?)(文件|令|公告|通告)")
# 1994年2月18日中华人民共和国国务院令第147号发布, in brackets under the title
_PROMULGATION = re.compile(rf"({_DATE})([^\d（）()，。；]{{2,200}}?)令({_SERIAL})")
_CORNER = re.compile(
    r"\d+|[—\-－]+\d+[—\-－]+|第?\d+页.*|特急|加急|特提|平急|内部.{0,6}|附件?\d*[:：]?|签发人?[:：].*|.*https?:.*|来源[:：].*|[ABC]类?"
)
_PROSE = re.compile(r"[。；]|[：:]$|^(?:第.{1,4}[章条]|[一1][、.．]|目录$)")
_LEVEL = r"(?:秘密|机密|绝密|機密|絕密)级?"
_MARKING = re.compile(
    rf"{_LEVEL}[★☆]|^\d*(?:密级[:：]?)?[\[【(（]?{_LEVEL}[\]】)）]?(?:[*▲]?\d+(?:年|个月)|长期)?(?:特急|加急)?$"
    rf"|^[\[【(（]{_LEVEL}[\]】)）]|密级[:：]{_LEVEL}"
)


class Described(Struct, kw_only=True):
    """What the document does not show is empty. Several authors are joined by 、."""

    title: str = ""
    document_number: str = ""
    author: str = ""
    date: str = ""
    pages: int | None = None
    classified: bool = False  # a 密级 stands at its head


def normal_number(text: str) -> str:
    """`示水〔2025〕1号` from a document number in any brackets; empty if it is none."""
    found = _NUMBER_LINE.fullmatch(_plain(text))
    return f"{found[1]}〔{int(found[2])}〕{int(found[3])}号" if found else ""


def bears_marking(text: str) -> bool:
    """Whether a 密级 stands at the head. Writing about secrecy, as in 保守国家秘密, is no marking."""
    return any(_MARKING.search(line) for line in list(filter(None, map(_plain, text.splitlines())))[:25])


def describe_pages(pages: Iterable[list[Line]]) -> Described:
    """Later pages are asked for only until the signature is found."""
    remaining = iter(pages)
    first = next((page for page in remaining if page), [])
    opening = [replace(line, text=text) for line in first[:_HEAD_LINES] if (text := _plain(line.text))]
    head = list(takewhile(lambda line: not _is_prose(line), opening))
    body_size = median([line.size for line in opening[len(head) :] or opening if line.size] or [0])
    issuers, decree = _masthead(head, first)
    title = re.sub("^《([^《》]+)》$", r"\1", _title(head, body_size))
    text = "".join(line.text for line in opening)
    if decree and not title and (named := re.search("《(.+?)》", text)):
        title = named[1]
    number = next(filter(None, (normal_number(line.text) for line in head)), decree)
    promulgated = _PROMULGATION.search(
        "".join(line.text for line in head if not _TITLE_END.search(line.text))
    )
    if promulgated and not number and (day := _date(promulgated[1])):
        signed = _short(promulgated[2])
        number = "" if "、" in signed else f"{signed}令{promulgated[3]}"
    else:
        signed, day = _signature(chain(first[1:], chain.from_iterable(remaining)))
    before = title.partition("关于")[0] if "关于" in title else ""
    return Described(
        title=title,
        document_number=number,
        author=signed or issuers or (before if _is_name(before) else ""),
        date=day,
        classified=bears_marking("\n".join(line.text for line in opening)),
    )


def _plain(text: str) -> str:
    """Typesetters space out Chinese headings; only between Latin words does a space mean something."""
    visible = "".join(c for c in without_radicals(text[:500]) if unicodedata.category(c) != "Cf")
    return re.sub(r"(?<![A-Za-z]) | (?![A-Za-z])", "", " ".join(visible.split()))


def _is_prose(line: Line) -> bool:
    return bool(_PROSE.search(line.text)) and not _CORNER.fullmatch(line.text)


def _short(issuer: str) -> str:
    return issuer.removeprefix("中华人民共和国")


def _is_name(text: str) -> bool:
    return bool(_BODY.fullmatch(text)) and not _NO_NAME.match(text)


def _names(text: str) -> list[str]:
    """The bodies that a line names and nothing else; joint issuers stand side by side."""
    text = re.sub(r"[（(](?:盖|公|印|代)?章[）)]", "", text)
    # Recognition drops the gap between them, but the place that both begin with shows it.
    place = re.escape(_plain(text).removeprefix("中共")[:3])
    text = re.sub(rf"(?<=[局厅委办部处府])(?={place})", " ", text) if place else text
    apart = [_plain(word) for word in re.split(r"[\s、]+", text.strip())]
    if all(len(word) > 2 and _is_name(word) for word in apart):
        return apart
    return [whole] if _is_name(whole := _plain(text)) else []


def _masthead(head: list[Line], typed: list[Line]) -> tuple[str, str]:
    """The issuers named at the top and, for a decree or an announcement, its number."""
    for line, below in pairwise(head):
        named = _MASTHEAD.fullmatch(line.text)
        if named and named[2] != "文件" and (serial := re.fullmatch(rf"[（(]?({_SERIAL})[）)]?", below.text)):
            return _short(named[1]), f"{_short(named[1])}{named[2]}{serial[1]}"
    above = list(
        takewhile(lambda line: not (normal_number(line.text) or "关于" in line.text), typed[: len(head)])
    )
    if any(_plain(line.text).endswith("文件") or line.red for line in above):
        names = (_names(re.sub(r"文\s*件\s*$", "", line.text)) for line in above)
        return "、".join(chain.from_iterable(names)), ""
    return "", ""


def _title(head: list[Line], body_size: float) -> str:
    """The first block of the head that ends in a kind of document; else one that stands out by its size."""
    blocks = list(_blocks(head))
    for block in blocks:
        texts = [line.text for line in block]
        ends = [at for at in range(len(block)) if _is_whole("".join(texts[: at + 1]))]
        if not ends:
            continue
        about = next((at for at, text in enumerate(texts) if "关于" in text), None)
        start = ends[0] if about is None else min(about, ends[-1])
        end = max(
            at for at in ends if at < start + _MOST_TITLE_LINES and (about is not None or at <= start + 2)
        )
        while start and (block[0].size or about is None or _is_name(texts[start - 1])):
            start -= 1
        if len(title := "".join(texts[start : end + 1])) > 4 and not (about is None and "，" in title):
            return title
    standing_out = [
        block
        for block in blocks
        if body_size and block[0].size > 1.15 * body_size and all(line.centred for line in block)
    ]
    title = "".join(line.text for line in max(standing_out, key=lambda block: block[0].size, default=[]))
    return "" if _is_name(title) or not re.search("[一-鿿]{3}", title) else title


def _is_whole(title: str) -> bool:
    return bool(_TITLE_END.search(title)) and title.count("《") == title.count("》")


def _blocks(head: list[Line]) -> Iterator[list[Line]]:
    """Neighbouring lines of one size, between the masthead, the number and the like."""
    number_at = next((at for at, line in enumerate(head) if normal_number(line.text)), -1)
    serial = re.compile(rf"[（(]?{_SERIAL}[）)]?|[（(]{_DATE}.*")
    block: list[Line] = []
    for at, line in enumerate(head):
        in_title = any("关于" in one.text for one in block)
        named = _MASTHEAD.fullmatch(line.text)
        is_masthead = not in_title and (
            (
                line.red
                and "关于" not in line.text
                and (at < number_at or not _is_whole(line.text) or bool(named))
            )
            or (
                named
                and (named[2] == "文件" or any(serial.fullmatch(one.text) for one in head[at + 1 : at + 2]))
            )
            or (at < number_at and (line.text == "文件" or _is_name(line.text)))
        )
        if is_masthead or at == number_at or _CORNER.fullmatch(line.text) or serial.fullmatch(line.text):
            yield from filter(None, [block])
            block = []
            continue
        other_size = block and block[-1].size and line.size and not 0.8 < line.size / block[-1].size < 1.2
        is_unfinished = in_title and not _is_whole("".join(one.text for one in block))
        if other_size and not (re.fullmatch(_ASIDE, line.text) or is_unfinished):
            yield block
            block = []
        block.append(line)
    yield from filter(None, [block])


def _signature(lines: Iterable[Line]) -> tuple[str, str]:
    """The first date on a line of its own, and the names above it. Later ones belong to annexes."""
    names: list[str] = []
    for line in lines:
        signed = _SIGNED_OFF.fullmatch(_plain(line.text))
        beside = _names(signed[1]) if signed else []
        if (
            signed
            and (beside or not signed[1])
            and (day := _date(signed[2]))
            and (names or beside or "年" in signed[2])
        ):
            return "、".join(dict.fromkeys(names + beside)), day
        if found := _names(line.text):
            names += found
        elif not _CORNER.fullmatch(_plain(line.text)):
            names = []
    return "", ""


def _date(text: str) -> str:
    with suppress(InputError):
        return parse_date(re.sub("[Oo]", "〇", text))
    return ""
