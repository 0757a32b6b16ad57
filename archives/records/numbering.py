"""Giving out archival codes by the fonds' patterns, without a gap or a double.

A code is claimed while its record is on its way in. Writers take turns, so no two get the same one, and a
code that is given back is the next to be given out.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from itertools import count, islice, pairwise
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from archives.core import offices
from archives.core.models import KEEPERS, Fonds, User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.records.categories import category_of
from archives.records.models import BatchPackage, BatchState, CodeClaim
from infopack.categories import DOCUMENTS
from infopack.code_patterns import CodePattern, code_pattern
from infopack.codes import ArchivalCode, CodeStyle, build_code
from infopack.text import InputError
from pagekit.display import as_text


class Pattern(StrEnum):
    """The values are kept in the fonds' options."""

    RETENTION_DEPARTMENT = "retention_department"  # J183-WS·2014-D30-BGS-0015
    RETENTION = "retention"  # C15-WS·2024-Y-0001, X001-LY·2014-Y-001
    DEPARTMENT_RETENTION = "department_retention"  # X001-WS·2014-01-D30-0015
    VOLUME = "volume"  # a record is a whole volume: X001-ZY·KJ1·2014-001
    ITEM_IN_VOLUME = "item_in_volume"  # X001-ZY·KJ1·2014-001-002, X001-ZP·2014-Y-0001-0002


_GAPS_NAMED = 10
_DATED = "{全宗号}-{门类}·{年度}-{保管期限}"
_IN_VOLUMES = _DATED + "-{案卷号}-{件号:3}"
_ACCOUNTS = "{全宗号}-{门类}·{类别号}·{年度}-{案卷号}-{件号:3}"
_BY_VOLUME = (Pattern.VOLUME, Pattern.ITEM_IN_VOLUME)
PATTERNS: dict[str, tuple[Pattern, ...]] = {
    "WS": (Pattern.RETENTION_DEPARTMENT, Pattern.RETENTION, Pattern.DEPARTMENT_RETENTION),
    "ZY": _BY_VOLUME,
    "KJ·JJ": _BY_VOLUME,
    "KJ·KY": _BY_VOLUME,
    "KJ·SB": _BY_VOLUME,
    "ZP": (Pattern.ITEM_IN_VOLUME,),
    "LY": (Pattern.RETENTION,),
    "LX": (Pattern.RETENTION,),
}
_STYLES = {
    "ZY": CodeStyle.SPECIALISED,
    "KJ": CodeStyle.TECHNICAL,
    "ZP": CodeStyle.PHOTOGRAPH,
    "LY": CodeStyle.RECORDING,
    "LX": CodeStyle.RECORDING,
}


@dataclass(frozen=True, kw_only=True)
class Place:
    """Where a record is classified. What the pattern has no part for is ignored."""

    category: str = "WS"
    year: int | None = None
    retention: str = ""
    department: str = ""
    classification: str = ""  # 类别号, 分类号 or 项目代号
    volume: str = ""  # 案卷号 or 照片组号; items claimed together without one open a new volume


def pattern_of(fonds: Fonds, category: str) -> Pattern:
    """A category that the regulations do not name is numbered like documents."""
    category = category if category in PATTERNS else "WS"
    default = fonds.rules.code_pattern if category == "WS" else None
    return Pattern(fonds.options.get("code_patterns", {}).get(category) or default or PATTERNS[category][0])


def set_patterns(fonds: Fonds, patterns: Mapping[str, str], actor: User | None) -> None:
    """Codes that were given out stay as they are."""
    require_role(actor, fonds, *KEEPERS)
    for category, pattern in patterns.items():
        if pattern not in PATTERNS.get(category, ()):
            raise ValueError(f"{category} has no pattern {pattern}")
    with exclusive():
        fonds.refresh_from_db()
        chosen = fonds.options.get("code_patterns", {}) | dict(patterns)
        offices.update_fonds(fonds, actor, options={"code_patterns": chosen})


def own_pattern(fonds: Fonds, code: str) -> CodePattern | None:
    """The pattern that the officer wrote, or the usual one where the regulations prescribe none."""
    category = category_of(fonds, code)
    if category.code_pattern:
        return code_pattern(category.code_pattern)
    if code in PATTERNS and category.by_volume == (PATTERNS[code][0] in _BY_VOLUME):
        return None
    if category.by_volume:
        return code_pattern(_ACCOUNTS if category.code in ("KU", "ZY") else _IN_VOLUMES)
    if not code:
        return None
    has_department = pattern_of(fonds, DOCUMENTS) is not Pattern.RETENTION
    return code_pattern(f"{_DATED}{'-{机构}' * has_department}-{{件号}}")


def parts_in_use(fonds: Fonds, category: str) -> set[str]:
    """Which of `classification`, `volume` and `item` the category's codes have."""
    if own := own_pattern(fonds, category):
        return set(own.parts) & {"classification", "volume", "item"}
    pattern = pattern_of(fonds, category)
    parts = {"classification": category[:2] in ("ZY", "KJ"), "volume": pattern in _BY_VOLUME}
    return {part for part, used in (parts | {"item": pattern is not Pattern.VOLUME}).items() if used}


def first_code(fonds: Fonds, place: Place, pattern: Pattern | None = None) -> str:
    """The code that the first record in this place gets. Refused if the place lacks a part of it."""
    if not pattern and (own := own_pattern(fonds, place.category)):
        numbers: dict[str, Any] = {"volume": place.volume or "1" if "item" in own.parts else "1", "item": "1"}
        try:
            return own.build(ArchivalCode(fonds=fonds.code, **asdict(place) | numbers))
        except InputError as error:
            raise Refused(as_text(error)) from error
    pattern = pattern or pattern_of(fonds, place.category)
    jiangxi = pattern is Pattern.DEPARTMENT_RETENTION
    style = _STYLES.get(place.category[:2], CodeStyle.JIANGXI_DOCUMENT if jiangxi else CodeStyle.DOCUMENT)
    parts: dict[str, Any] = asdict(place) | {
        "department": "" if pattern is Pattern.RETENTION else place.department,
        "volume": "1" if pattern is Pattern.VOLUME else place.volume or "1",
        "item": "" if pattern is Pattern.VOLUME else "1",
    }
    if jiangxi and not re.fullmatch(r"[0-9]{1,2}", place.department):
        message = _("This fonds' codes need a department code of two digits, such as 01, not “%(found)s”.")
        raise Refused(message % {"found": place.department})
    try:
        return build_code(ArchivalCode(fonds=fonds.code, style=style, **parts))
    except InputError as error:
        message = _(
            "No archival code of category %(category)s can be made from “%(parts)s”. "
            "Give the year, the retention (Y or D and the years) and the class, in letters and digits."
        )
        given = " ".join(str(part) for part in list(asdict(place).values())[1:] if part)
        raise Refused(message % {"category": place.category, "parts": given}) from error


def claim_codes(fonds: Fonds, places: Mapping[str, Place]) -> dict[str, str]:
    """The next codes, in the order given, for holders that the caller names, such as `<batch id>#3`.

    A holder that asks again for the same place keeps its code, so a job can safely run twice.
    """
    with exclusive():
        held = {claim.holder: claim.code for claim in _claims_of(fonds, list(places))}
        codes: dict[str, str] = {}
        waiting: dict[tuple[str, bool], list[str]] = defaultdict(list)
        used = {code: parts_in_use(fonds, code) for code in {place.category for place in places.values()}}
        for holder, place in places.items():
            opens_volume = {"volume", "item"} <= used[place.category] and not place.volume
            first = first_code(fonds, place)
            depth = 2 if opens_volume else 1
            if held.get(holder, "").rsplit("-", depth)[0] == first.rsplit("-", depth)[0]:
                codes[holder] = held[holder]
            else:
                waiting[first, opens_volume].append(holder)
        release_codes(holder for holder in held if holder not in codes)
        for (first, opens_volume), holders in sorted(waiting.items(), key=lambda entry: entry[0][1]):
            start = first
            if opens_volume:
                volume = _next_volume(fonds, first.rsplit("-", 2)[0])
                start = first_code(fonds, replace(places[holders[0]], volume=volume))
            free = _free_codes(fonds, start, of_volumes="item" not in used[places[holders[0]].category])
            given = dict(zip(holders, free, strict=False))
            CodeClaim.objects.bulk_create(
                (CodeClaim(fonds=fonds, code=code, holder=holder) for holder, code in given.items()),
                batch_size=300,
                update_conflicts=True,
                unique_fields=["fonds", "code"],
                update_fields=["holder"],
            )
            codes |= given
    return {holder: codes[holder] for holder in places}


def release_codes(holders: Iterable[str]) -> None:
    """Give back the codes of records that will not be filed. `X` stands for `X#1`, `X#2`… too."""
    with exclusive():
        for holder in holders:
            CodeClaim.objects.filter(Q(holder=holder) | Q(holder__startswith=f"{holder}#")).update(holder="")


def holders_of(fonds: Fonds, codes: Iterable[str]) -> dict[str, str]:
    """Who has claimed each of a few hundred codes, if anyone has."""
    claims = fonds.code_claims.filter(code__in=list(codes)).exclude(holder="")
    return dict(claims.values_list("code", "holder"))


def reserved_codes(fonds: Fonds) -> set[str]:
    """Codes that are claimed, or that a checked package awaiting filing has."""
    sources = (_awaiting(fonds), fonds.code_claims.exclude(holder=""))
    return {code for rows in sources for code in rows.order_by().values_list("code", flat=True)}


def gaps_among(fonds: Fonds, codes: Iterable[str]) -> Iterator[str]:
    """The numbers that filing these codes would skip, each run as a code or a range.

    Holes before the last record that precedes them are old news, unless their number was given back.
    """
    by_series: dict[tuple[str, int], set[int]] = defaultdict(set)
    for code in codes:
        if match := re.fullmatch(r"(.+-.+)-([0-9]{1,9})", code):
            by_series[match[1], len(match[2])].add(int(match[2]))
    for (series, width), own in sorted(by_series.items()):
        taken = own | _numbers(_taken(fonds, series), series, with_items=False)
        lowest, highest = min(own), max(own)
        start = max((number for number in taken if number < lowest), default=lowest)
        runs = [(n, n) for n in sorted(_given_back(fonds, series) - taken) if n < start]
        marks = sorted(number for number in taken if start <= number <= highest)
        runs += [(low + 1, high - 1) for low, high in pairwise(marks) if high - low > 1]
        for first, last in runs:
            yield f"{series}-{first:0{width}}" + (f"～{last:0{width}}" if last > first else "")


def gap_warning(fonds: Fonds, codes: Iterable[str]) -> str:
    if not (gaps := list(islice(gaps_among(fonds, codes), _GAPS_NAMED + 1))):
        return ""
    named = "、".join(gaps[:_GAPS_NAMED]) + "…" * (len(gaps) > _GAPS_NAMED)
    return _(
        "Filing these would leave a gap in the numbering: %(codes)s. "
        "Unless a later document is to have that number, number them again first."
    ) % {"codes": named}


def _awaiting(fonds: Fonds) -> QuerySet[BatchPackage]:
    states = (BatchState.PASSED, BatchState.FILING)
    return BatchPackage.objects.filter(batch__fonds=fonds, batch__state__in=states)


def _given_back(fonds: Fonds, series: str) -> set[int]:
    claims = fonds.code_claims.filter(holder="", code__startswith=f"{series}-")
    return _numbers(claims.values_list("code", flat=True), series, with_items=False)


def _claims_of(fonds: Fonds, holders: list[str]) -> Iterator[CodeClaim]:
    for start in range(0, len(holders), 500):
        yield from fonds.code_claims.filter(holder__in=holders[start : start + 500])


def _taken(fonds: Fonds, series: str) -> set[str]:
    """Codes of records, destroyed ones too, of checked packages that await filing, and of claims."""
    return {
        code
        for rows in (fonds.records.all(), _awaiting(fonds), fonds.code_claims.exclude(holder=""))
        for code in rows.filter(code__startswith=f"{series}-").order_by().values_list("code", flat=True)
    }


def _next_volume(fonds: Fonds, series: str) -> str:
    volumes = fonds.volumes.filter(code__startswith=f"{series}-").values_list("code", flat=True)
    return str(max(_numbers({*_taken(fonds, series), *volumes}, series, with_items=True), default=0) + 1)


def _numbers(codes: Iterable[str], series: str, *, with_items: bool) -> set[int]:
    """The numbers that follow the series. A volume's number is also taken by the items in it."""
    shape = re.compile(re.escape(series) + r"-([0-9]+)" + (r"(?:-[0-9]+)?" if with_items else ""))
    return {int(match[1]) for code in codes if (match := shape.fullmatch(code))}


def _free_codes(fonds: Fonds, first: str, *, of_volumes: bool) -> Iterator[str]:
    """Those given back, then those after the highest. Holes in another system's numbering are its own."""
    series, _dash, digits = first.rpartition("-")
    taken = _numbers(_taken(fonds, series), series, with_items=of_volumes)
    freed = _given_back(fonds, series) - taken
    for number in sorted(freed):
        yield f"{series}-{number:0{len(digits)}}"
    for number in count(max(taken | freed, default=0) + 1):
        yield f"{series}-{number:0{len(digits)}}"
