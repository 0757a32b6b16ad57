"""Reads one row of a catalogue into a description."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar

from infopack.codes import ArchivalCode, build_code, normalise_code, parse_code
from infopack.model import Description, ExtraField
from infopack.retention import parse_retention, retention_label
from infopack.tables.catalogue_values import DateOrder, is_blank, plain_number, read_date, read_year
from infopack.tables.headers import TOO_MANY_CELLS, Layout
from infopack.tables.rows import Row, one_line
from infopack.tables.schedule_columns import category_code
from infopack.text import InputError, Text

LONGEST_CODE = 100
_T = TypeVar("_T")
_TEXT_FIELDS = (
    "title",
    "document_number",
    "author",
    "secrecy",
    "note",
    "addressees",
    "copied_to",
    "attachments",
    "paper_code",
)
_YEAR_IN_CODE = re.compile(r"[-·.]((?:19|20)\d\d)-")
# As in DA/T 13: K021-ZP·2019·D30-025-005, J019-KU·01·2017-001-001.
_DATED_CODE = re.compile(r"\w+-[A-Z]{2}(?:·\w+)*?·((?:19|20)\d\d)(?:[-·](Y|D[1-9]\d{0,2}))?[-·]")
_FONDS_IN_CODE = re.compile(r"([A-Za-z]\d{2,4})-")
_SPREADSHEET_ERROR = re.compile(r"#(REF!|N/A|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|#+)")
_THOUSANDS = re.compile(r"(?<=\d)[ .,](?=\d{3}(?!\d))")
_retention = lru_cache(maxsize=256)(parse_retention)

_IN_COLUMN = Text("{column}：{message}", "{column}: {message}")
_EMPTY = Text("{column}为空，请补上", "{column} is empty; fill it in")
_BROKEN_FORMULA = Text(
    "“{found}”是公式错误，请改为实际内容", "“{found}” is a formula's error; enter the real value"
)
_NO_CODE = Text(
    "档号为空，也无法由年度、保管期限和件号（或目录号、案卷号和件号）组成。请补上档号",
    "档号 is empty, and cannot be built from 年度, 保管期限 and 件号 (or 目录号, 案卷号 and 件号). Fill "
    "it in",
)
_LONG_CODE = Text(
    "“{found}”超过 100 个字符，不像档号", "“{found}” has over 100 characters; it is hardly a code"
)
_ODD_CODE = Text("档号“{found}”不含数字，请核对。", "The code “{found}” has no digits; check it.")
_SPACE_IN_CODE = Text(
    "档号“{found}”中有空格或换行，请核对。", "The code “{found}” has a space or a line break in it; check it."
)
_OTHER_FONDS = Text(
    "档号“{code}”属于全宗 {found}，不能导入全宗 {fonds}", "“{code}” belongs to fonds {found}, not to {fonds}"
)
_DISAGREES = Text(
    "{column}“{found}”与档号“{code}”不一致，请核对", "{column} “{found}” disagrees with the code “{code}”"
)
_NO_DATE = Text("没有日期。", "No date.")
_YEAR_NOT_SHOWN = Text(
    "日期“{found}”不显示年份，按 {date} 导入，请核对。",
    "The date “{found}” shows no year and is read as {date}; check it.",
)
_ODD_PAGES = Text(
    "页数“{found}”不是整数，按原文保留在附加字段中。",
    "页数 “{found}” is not a whole number; kept as an extra field.",
)


class RowReading:
    """One row on its way to a description. It gathers all of the row's faults, not only the first."""

    _needs_title = True

    def __init__(self, layout: Layout, row: Row, order: DateOrder) -> None:
        self._order = order
        self._layout = layout
        self._row = row
        width = len(row.cells)
        self._values = {key: one_line(row.cells[n]) for key, n in layout.columns.items() if n < width}
        self.faults: list[Text] = []
        self.notices: list[Text] = []

    def describe(self, fonds: str, extra_columns: list[int]) -> Description:
        if overflow := self._layout.overflow(self._row):
            self.faults.append(TOO_MANY_CELLS.format(found=overflow[:40]))
            return Description()
        description = Description(fonds=fonds)
        for key in _TEXT_FIELDS:
            setattr(description, key, self._values.get(key, ""))
        if not description.title and self._needs_title:
            self.faults.append(_EMPTY.format(column=self._title("title")))
        for key, value in self._values.items():
            if key in ("title", "author", "document_number") and _SPREADSHEET_ERROR.fullmatch(value):
                self._fault(key, _BROKEN_FORMULA.format(found=value))
        description.year = self._read("year", read_year)
        description.retention = self._read("retention", _retention) or ""
        description.department = self._values.get("department", "")
        description.item_number = plain_number(self._values.get("item_number", ""))
        description.category = category_code(self._value("category"))
        self._read_code(description)
        description.extra += self._kept(extra_columns)
        self._complete(description)
        self._read_pages(description)
        return description

    def _complete(self, description: Description) -> None:
        """Once the code is known."""
        self._read_date(description)
        if not description.retention and is_blank(self._value("retention")):
            self.faults.append(_EMPTY.format(column="保管期限"))

    def _kept(self, columns: list[int]) -> list[ExtraField]:
        cells, titles = self._row.cells, self._layout.titles
        return [
            ExtraField(key=one_line(titles[n]) or f"第{n + 1}列", value=cells[n])
            for n in columns
            if n < len(cells) and cells[n]
        ]

    def _title(self, key: str) -> str:
        return (
            one_line(self._layout.titles[self._layout.columns[key]])
            if key in self._layout.columns
            else "表头上方"
        )

    def _value(self, key: str) -> str:
        return self._values.get(key) or self._layout.stated.get(key, "")

    def _fault(self, key: str, message: Text) -> None:
        self.faults.append(_IN_COLUMN.format(column=self._title(key), message=message))

    def _read(self, key: str, parse: Callable[[str], _T]) -> _T | None:
        value = self._value(key)
        try:
            return None if is_blank(value) else parse(value.removesuffix(".0"))
        except InputError as error:
            self._fault(key, error.text)
            return None

    def _read_code(self, description: Description) -> None:
        given = self._values.get("code", "")
        code = description.code = normalise_code(given) if given else self._built_code(description)
        if not code:
            self.faults.append(_NO_CODE)
            return
        if len(code) > LONGEST_CODE:
            self._fault("code", _LONG_CODE.format(found=code[:120]))
            return
        if not any(map(str.isdigit, code)):
            self.notices.append(_ODD_CODE.format(found=code))
        elif " " in code:
            self.notices.append(_SPACE_IN_CODE.format(found=code))
        try:
            parts = self._parse(code)
        except InputError:
            start, year = _FONDS_IN_CODE.match(code), _YEAR_IN_CODE.search(code)
            owner = start[1] if start else self._value("fonds")
            description.year = description.year or (int(year[1]) if year else None)
            if dated := _DATED_CODE.match(code):
                description.year = description.year or int(dated[1])
                description.retention = description.retention or dated[2] or ""
        else:
            owner = parts.fonds
            self._take_parts(description, parts)
        if owner and owner.upper().lstrip("0") != description.fonds.upper().lstrip("0"):
            self.faults.append(_OTHER_FONDS.format(code=code, found=owner, fonds=description.fonds))

    def _parse(self, code: str) -> ArchivalCode:
        return parse_code(code)

    def _take_parts(self, description: Description, parts: ArchivalCode) -> None:
        # What is stated above the header yields to the row's own code; a cell must agree with it.
        for key, found in (("year", description.year), ("retention", description.retention)):
            wanted = getattr(parts, key)
            if key == "retention" and found and wanted == self._read("former_retention", _retention):
                continue
            if wanted and found and wanted != found and self._values.get(key):
                shown = retention_label(str(found))
                self.faults.append(
                    _DISAGREES.format(column=self._title(key), found=shown, code=description.code)
                )
            setattr(description, key, wanted or found)
        description.category = parts.category
        if parts.department and description.department not in ("", parts.department):
            description.extra.append(ExtraField(key=self._title("department"), value=description.department))
        description.department = parts.department or description.department
        description.item_number = parts.item or description.item_number

    def _built_code(self, description: Description) -> str:
        fonds, item = self._value("fonds") or description.fonds, description.item_number
        series, volume = self._value("series"), self._value("volume")
        if item and series and volume:
            return "-".join((fonds, series, volume, item))
        if volume or not (item.isdigit() and description.year and description.retention):
            return ""
        department = self._value("department")
        with suppress(InputError):
            parts = ArchivalCode(
                fonds=fonds,
                category=description.category or "WS",
                year=description.year,
                retention=description.retention,
                department=department,
                item=item,
            )
            return build_code(parts)
        return "-".join(
            filter(None, (fonds, str(description.year), description.retention, department, item.zfill(4)))
        )

    def _read_date(self, description: Description) -> None:
        try:
            description.date = read_date(
                self._order.year_first(self._date(description.year)), description.year
            )
        except InputError as error:
            self._fault("date", error.text)
        if description.date:
            description.year = description.year or int(description.date[:4])
        elif "date" in self._layout.columns:
            self.notices.append(_NO_DATE)

    def _date(self, year: int | None) -> str:
        """A spreadsheet gives `3月5日` the year in which it was typed, so the record's year comes first."""
        shown = self._values.get("date", "")
        held = dict(self._row.look.days).get(self._layout.columns.get("date", -1))
        if not shown or not held:
            return shown
        if held[:4] in shown or held[:4] == str(year):
            return held
        date = f"{year or held[:4]}{held[4:]}"
        self.notices.append(_YEAR_NOT_SHOWN.format(found=shown, date=date))
        return date

    def _read_pages(self, description: Description) -> None:
        given = self._values.get("pages", "")
        if count := re.fullmatch(r"共?(\d{1,6})\s*[页张]?", _THOUSANDS.sub("", plain_number(given))):
            description.pages = int(count[1])
        elif not is_blank(given):
            description.extra.append(ExtraField(key="页数", value=given))
            self.notices.append(_ODD_PAGES.format(found=given))
