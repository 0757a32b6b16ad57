"""Reads the dates and numbers of old catalogues, as spreadsheets and typists have left them."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from infopack.dates import parse_date
from infopack.text import InputError, Text

_EARLIEST_YEAR = 1800
_SERIAL_EPOCH = dt.date(1899, 12, 30)
_NOTHING = re.compile(r"[-—–/\\ .0]*|无|空|不详|未知|无日期|NULL", re.I)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_GROUPED = re.compile(r"\d{1,3}(,\d{3})+|\d{1,3}(\.\d{3}){2,}")
_WHOLE = re.compile(r"\d{1,15}\.0+|\d(\.\d{1,15})?E\+?\d\d?", re.I)
# A spreadsheet shows `4-6` as `4月6日`.
_PAGE_RANGE = re.compile(r"[第P]?(\d{1,6})页?(?:[-‐–—―~〜至到/月]+[第P]?(\d{1,6})?[页日]?)?", re.I)

_UNLIKELY_DATE = Text(
    "“{found}”不是可信的日期，应写成 20140519 或 2014-05-19 的形式",
    "“{found}” is not a plausible date; write it as 20140519 or 2014-05-19",
)
_NOT_A_YEAR = Text("“{found}”不是年度，应为四位数字", "“{found}” is not a year of four digits")


class DateOrder:
    """Whether `05/03/2012` has its day first. Only the file's other dates can tell, so it is read twice."""

    def __init__(self) -> None:
        self._proven: set[bool] = set()
        self._in_doubt = False
        self._day_first: bool | None = None

    def year_first(self, text: str) -> str:
        if not (match := _YEAR_LAST.fullmatch(text)):
            return text
        first, second = int(match[1]), int(match[2])
        if max(first, second) > 12:
            self._proven.add(first > 12)
        elif self._day_first is None:
            self._in_doubt = True
        else:
            return f"{match[3]}-{second}-{first}" if self._day_first else f"{match[3]}-{first}-{second}"
        return text

    def settle(self) -> bool:
        """True if some dates were in doubt and all the others agree on one order."""
        if self._in_doubt and len(self._proven) == 1:
            [self._day_first] = self._proven
        return self._day_first is not None


def is_blank(text: str) -> bool:
    """True for the dashes and words that stand for “none”."""
    return bool(_NOTHING.fullmatch(text))


def plain_number(text: str) -> str:
    """`20120305` for `2.0120305E+07`, `20120305.0` or `20,120,305`. Other text is only normalised."""
    text = unicodedata.normalize("NFKC", text)
    if _GROUPED.fullmatch(text):
        return re.sub("[.,]", "", text)
    if _WHOLE.fullmatch(text):
        number = Decimal(text)
        # `2.01E+07` has lost digits, and is left to be refused.
        if int(number.as_tuple().exponent) <= 1 and number == int(number):
            return str(int(number))
    return text


def _is_plausible(year: int) -> bool:
    return _EARLIEST_YEAR <= year <= dt.date.today().year + 1


def read_year(text: str) -> int:
    match = re.fullmatch(r"(\d{4})\s*(年度?)?", plain_number(text))
    if not match or not _is_plausible(int(match[1])):
        raise InputError(_NOT_A_YEAR.format(found=text))
    return int(match[1])


@lru_cache(maxsize=16384)
def read_date(text: str, year: int | None) -> str:
    """An ISO date, perhaps partial or empty.

    A spreadsheet's day count (`40973`) and a year of two digits (`98.5.12`) are read only where the result
    falls in the record's `year`.
    """
    if is_blank(text):
        return ""
    spelling = plain_number(text).strip("[]")  # Square brackets mark a date that the cataloguer inferred.
    if year and re.fullmatch(r"\d{5}", spelling):
        day = _SERIAL_EPOCH + dt.timedelta(int(spelling))
        if day.year == year:
            return day.isoformat()
    if (
        year
        and re.fullmatch(rf"{year % 100:02}(\d{{4}}|\D\d\d?\D\d\d?日?)", spelling)
        and not spelling.startswith(str(year))
    ):
        with suppress(InputError):
            return parse_date(f"{year // 100}{spelling}", partial=True)
    date = parse_date(spelling, partial=True)
    if not _is_plausible(int(date[:4])):
        raise InputError(_UNLIKELY_DATE.format(found=text))
    return date


def page_range(text: str) -> tuple[int, int | None] | None:
    """The first page that a 页号 names and, if it is a range, the last. None if it is neither."""
    match = _PAGE_RANGE.fullmatch("".join(plain_number(text).split()))
    if not match or not int(match[1]) or int(match[2] or match[1]) < int(match[1]):
        return None
    return int(match[1]), int(match[2]) if match[2] else None


def loose_key(name: str) -> str:
    """Equal for spellings of a code that differ in punctuation, case or leading zeros."""
    parts = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).upper())
    return "-".join([part.lstrip("0") or "0" for part in parts])


def split_code(code: str) -> tuple[str, str]:
    """What stands before a code's last number, and that number. Both are empty if it ends in none."""
    match = re.fullmatch(r"(.*[^\W_])[\W_]+(\d+)", code)
    return (match[1], match[2]) if match else ("", "")
