"""A day count under a date format. It means no more than is shown: `1998年3月` is not the first of March."""

import datetime as dt
import re

from infopack.numerals import chinese_numeral

Token = tuple[str, str]  # a kind, and its text

_LAST_DAY = 2_958_465  # 9999-12-31
_MONTHS = "January February March April May June July August September October November December"
_PUNCTUATION = re.compile(r"[-/.,:：·\s年月日号时分秒点T()（）\[\]星期周0]*")
_DIGITS = str.maketrans("0123456789", "〇一二三四五六七八九")


def moment_of(days: float, from_1904: bool = False) -> dt.datetime:
    """Excel counts a 29 February 1900, which never was."""
    start = dt.datetime(1904, 1, 1) if from_1904 else dt.datetime(1899, 12, 30 + (1 <= days < 60))
    return start + dt.timedelta(seconds=round(days * 86400))


def days_of(iso: str) -> float:
    """The day count, from 1900, of a date that a file holds as text."""
    moment = dt.datetime.fromisoformat(iso).replace(tzinfo=None)
    days = (moment - dt.datetime(1899, 12, 30)) / dt.timedelta(1)
    return days - (1 <= days < 61)


class DateFormat:
    def __init__(self, tokens: list[Token], from_1904: bool, in_chinese: bool) -> None:
        self._from_1904, self._in_chinese = from_1904, in_chinese
        self._tokens = [(kind, text.lower() if kind == "date" else text) for kind, text in tokens]
        places = [n for n, (kind, _) in enumerate(tokens) if kind == "date"]
        units = ["", *(self._tokens[n][1].strip("[")[0] for n in places), ""]
        for before, place, after in zip(units, places, units[2:], strict=False):
            if (text := self._tokens[place][1]) in ("m", "mm") and (before == "h" or after == "s"):
                self._tokens[place] = "date", "n" * len(text)
        parts = {text for kind, text in self._tokens if kind == "date"}
        self._parts = {part[0].replace("e", "y") for part in parts - {"ddd", "dddd"}}
        self._twelve_hours = any("/" in part for part in parts)
        self._is_bare = bool(_PUNCTUATION.fullmatch("".join(text for kind, text in tokens if kind != "date")))

    def read(self, days: float) -> tuple[str, str, str] | None:
        """As `Cell` has them: `text`, `shown` and `day`. None for a number that is no date."""
        if not -600_000 < days < _LAST_DAY - 1462:
            return None
        moment = moment_of(days, self._from_1904)
        shown = "".join(
            self._part(text, moment, days) if kind == "date" else text for kind, text in self._tokens
        )
        iso = moment.isoformat(" ")
        if "y" not in self._parts:
            return shown, "", iso[:10] if {"m", "d"} <= self._parts else ""
        if not self._is_bare:  # such as a code made of the year
            return shown, "", iso[:10] if {"m", "d"} <= self._parts else iso[: 7 if "m" in self._parts else 4]
        if "m" not in self._parts or "d" not in self._parts:
            return iso[: 7 if "m" in self._parts else 4], shown, ""
        return iso if "h" in self._parts and moment.time() != dt.time() else iso[:10], shown, ""

    def _part(self, code: str, moment: dt.datetime, days: float) -> str:
        unit, length = code[0], len(code)
        if "/" in code:
            return code.upper().split("/")[moment.hour >= 12]
        if unit == "[":
            return str(round(days * 86400) // {"h": 3600, "m": 60, "s": 1}[code[1]])
        if unit in "ye":
            year = f"{moment.year:04}"[2 if unit == "y" and length < 3 else 0 :]
            return year.translate(_DIGITS) if self._in_chinese else year
        if unit in "ad" and length > 2:
            return "星期" * (length > 3) + "一二三四五六日"[moment.weekday()]
        if unit == "m" and length > 2:
            return _MONTHS.split()[moment.month - 1][: {3: 3, 5: 1}.get(length)]
        hour = (moment.hour - 1) % 12 + 1 if self._twelve_hours else moment.hour
        value = {"m": moment.month, "d": moment.day, "h": hour, "n": moment.minute, "s": moment.second}[unit]
        return chinese_numeral(value) if self._in_chinese else str(value).zfill(min(length, 2))
