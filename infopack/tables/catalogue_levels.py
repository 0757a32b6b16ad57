"""Reads the rows of one table as volumes, or as items in their volumes, with their category's fields."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from infopack.categories import Category, Field, find_category
from infopack.code_patterns import read_code
from infopack.codes import ArchivalCode, normalise_code, parse_code
from infopack.model import Description, ExtraField, VolumeDescription
from infopack.tables.catalogue_columns import ITEM_KEYS, KEPT_UNDER
from infopack.tables.catalogue_fields import FieldColumns, category_in_code, named_category
from infopack.tables.catalogue_rows import RowReading
from infopack.tables.catalogue_tables import Table
from infopack.tables.catalogue_values import (
    DateOrder,
    is_blank,
    loose_key,
    page_range,
    plain_number,
    read_date,
    split_code,
)
from infopack.tables.catalogue_volumes import VolumeEntry, Volumes
from infopack.tables.headers import Layout
from infopack.tables.rows import Row, one_line
from infopack.text import InputError, Text

_OF_BOTH = (
    "code title author retention year fonds category department pages secrecy note serial series volume"
)
_OF_VOLUMES = {*_OF_BOTH.split(), "count", "span", "first_date", "last_date", "item_number"}
_OF_VOLUMES |= {"remarks", "compiled_by", "checked_by", "compiled_on"}
_INHERITED = ("retention", "year", "department", "author", "secrecy")

_OTHER_CATEGORY = Text(
    "此行属于门类 {found}，而不是所选的 {chosen}。请改正此行，或不指定门类",
    "This row is of the category {found}, not of the chosen {chosen}. Correct it, or choose no category",
)
_REQUIRED = Text("{column}为必填字段，请补上", "{column} is required; fill it in")
_ODD_PAGE_NUMBER = Text(
    "页号“{found}”不是页号或起止页号（如 4 或 4-6），按原文保留。",
    "页号 “{found}” is neither a page nor a range such as 4-6; kept as it is.",
)


class Header:
    """What holds for all the rows of a table."""

    def __init__(self, table: Table, scheme: Sequence[Category], chosen: str, order: DateOrder) -> None:
        given, self.scheme, self.chosen, self.order = table.layout, scheme, chosen, order
        columns, wanted = dict(given.columns), _OF_VOLUMES if table.lists_volumes else ITEM_KEYS
        if table.lists_volumes:
            own = {"title": "volume_title", "code": "volume_code", "author": "compiler"}
            columns |= {key: columns[name] for key, name in own.items() if name in columns}
        columns = {key: n for key, n in columns.items() if key in wanted}
        renamed = {n: KEPT_UNDER[key] for key, n in given.columns.items() if key in KEPT_UNDER}
        titles = [renamed.get(n, title) for n, title in enumerate(given.titles)]
        self.layout = Layout(titles, columns, given.caption, given.stated)
        self.department_codes: Mapping[str, str] = {}
        self.fields = FieldColumns(scheme, self.layout)
        self.candidates = self.fields.candidates(table.names)
        if self.candidates and any(
            given.cell(row, "category") or category_in_code(scheme, given.cell(row, "code"))
            for row in table.rows
        ):
            self.candidates = []  # the columns are those rows', and say nothing of the others
        self.filled = {n: key for key, n in columns.items() if key not in ("series", "volume")}
        self._kept = [n for n in range(len(titles)) if n not in self.filled]
        self._kept_by_category: dict[str, list[int]] = {}

    def kept_columns(self, category: str) -> list[int]:
        if category not in self._kept_by_category:
            fields = {n: field.key for field, n in self.fields.of(category) if n is not None}
            self._kept_by_category[category] = [n for n in self._kept if n not in fields]
            self.filled = fields | self.filled
        return self._kept_by_category[category]


class _Reading(RowReading):
    def __init__(self, header: Header, row: Row, volumes: Volumes) -> None:
        super().__init__(header.layout, row, header.order)
        self._header, self._volumes = header, volumes
        if not self._value("code") and (code := header.department_codes.get(self._value("department"))):
            self._values["department"] = code  # it becomes a part of the archival code

    def _parse(self, code: str) -> ArchivalCode:
        """Two letters in an old code, as in J183-BG-12-7, make no category."""
        parts = read_code(code, self._header.scheme)
        return parts if find_category(self._header.scheme, parts.category) else parse_code(code)

    def _cell(self, column: int | None) -> str:
        return self._row.cells[column] if column is not None and column < len(self._row.cells) else ""

    def _parts(self, description: Description) -> dict[str, str]:
        parts = {key: loose_key(plain_number(self._value(key))) for key in ("series", "volume")}
        parts |= {"year": str(description.year or ""), "department": description.department}
        if not parts["series"]:
            parts["retention"] = description.retention
        return {key: value for key, value in parts.items() if value}

    def _volume_code(self, description: Description) -> str:
        """From the row's 案卷号 or 组号, and what else sets that number apart."""
        fonds, number = self._value("fonds") or description.fonds, plain_number(self._value("volume"))
        if number and (series := self._value("series")):
            return f"{fonds}-{series}-{number}"
        if not (number and description.year and description.retention):
            return ""
        category = self._stated_category() or self._likely_category()
        dated = f"{category}·{description.year}" if category else str(description.year)
        return "-".join(
            filter(None, (fonds, dated, description.retention, description.department, number.zfill(4)))
        )

    def _stated_category(self) -> str:
        named = self._value("category")
        return named and named_category(self._header.scheme, named)

    def _likely_category(self) -> str:
        header = self._header
        return header.chosen or (header.candidates[0].code if len(header.candidates) == 1 else "")

    def _read_category(self, description: Description, inherited: str = "") -> None:
        """The code's comes first, unless a cell or the officer names one of its subdivisions."""
        scheme, chosen, stated = self._header.scheme, self._header.chosen, self._stated_category()
        found = category_in_code(scheme, description.code)
        if not found and description.category != stated:
            with suppress(InputError):
                found = self._parse(description.code).category
        for named in (stated, inherited, chosen):
            if not found or named.startswith(f"{found}·"):
                found = named
        if chosen and not f"{found}·".startswith(f"{chosen}·"):
            self.faults.append(_OTHER_CATEGORY.format(found=found, chosen=chosen))
        description.category = found or self._likely_category()

    def _read_extra(self, description: Description) -> None:
        header = self._header
        description.extra += self._kept(header.kept_columns(description.category))
        for field, column in header.fields.of(description.category):
            if (given := self._cell(column)) and not field.stands_for:
                self._read_field(description, field, given)

    def _read_field(self, description: Description, field: Field, given: str) -> None:
        try:
            field.put(description, field.read(given))
        except InputError as error:
            self.faults.append(error.text)


class VolumeReading(_Reading):
    _needs_title = False  # one that was made from its items has none, and is exported so

    def volume(self, fonds: str) -> VolumeEntry:
        read = self.describe(fonds, [])
        span = "-".join(filter(None, (self._values.get(key) for key in ("span", "first_date", "last_date"))))
        years = set(re.findall(r"(?<!\d)(?:18|19|20)\d\d", span))
        description = VolumeDescription(
            **{
                name: getattr(read, name)
                for name in (*_INHERITED, "code", "title", "category", "note", "extra")
            },
            remarks=self._layout.cell(self._row, "remarks"),
            compiled_by=self._values.get("compiled_by", ""),
            checked_by=self._values.get("checked_by", ""),
            compiled_on=self._read("compiled_on", lambda text: read_date(text, None)) or "",
        )
        description.year = read.year or (int(years.pop()) if len(years) == 1 else None)
        stated = {"起止日期": span, "件数": plain_number(self._value("count")), "页数": str(read.pages or "")}
        return VolumeEntry(
            description,
            self._row.place,
            listed=True,
            parts=self._parts(read),
            stated={column: value for column, value in stated.items() if value},
        )

    def _built_code(self, description: Description) -> str:
        return self._volume_code(description)

    def _complete(self, description: Description) -> None:
        self._read_category(description)
        self._read_extra(description)


class ItemReading(_Reading):
    """Afterwards `volume` is the item's, perhaps a new one, and `inherited` names what came from it."""

    volume: VolumeEntry | None = None
    inherited: tuple[str, ...] = ()

    def _read_code(self, description: Description) -> None:
        number = description.item_number or plain_number(self._values.get("serial", ""))
        given = self._values.get("code", "")
        named = self._value("volume_code") or ("" if given else self._layout.stated.get("code", ""))
        if given in self._volumes.by_code and number.isdigit():  # every row has its volume's code
            named, given = given, ""
        self.volume = self._named(normalise_code(named)) if named else None
        if not self.volume and self._value("volume"):
            self.volume = self._volumes.coded(split_code(given)[0])
            self.volume = self.volume or self._volumes.numbered(self._parts(description))
        if not given and number and self._value("volume") and not self.volume:
            self.volume = self._named(self._volume_code(description))
        if not given and number and self.volume:
            description.item_number = number
            self._values["code"] = self._code_in(self.volume.description.code, number)
        super()._read_code(description)

    def _code_in(self, volume: str, number: str) -> str:
        """A code of 目录号, 案卷号 and 件号 has its numbers as they were typed."""
        if volume.endswith(f"-{self._value('series')}-{self._value('volume')}"):
            return f"{volume}-{number}"
        return f"{volume}-{number.zfill(4 if '-ZP·' in volume else 3)}"

    def _named(self, code: str) -> VolumeEntry | None:
        return (self._volumes.coded(code) or VolumeEntry(VolumeDescription(code=code))) if code else None

    def _volume_in_code(self, description: Description) -> VolumeEntry | None:
        """A code that ends in two numbers holds its volume's, if anything says that there is a volume."""
        parent = split_code(description.code)[0]
        if known := self._volumes.coded(parent):
            return known
        number, title = self._value("volume"), self._value("volume_title")
        category = find_category(self._header.scheme, description.category)
        by_volume = bool(category and category.by_volume and description.code.count("-") > 2)
        if not (number or title or by_volume or self._values.get("page_number")):
            return None
        last = split_code(parent)[1]
        if last and (
            loose_key(last) == loose_key(plain_number(number)) if number else last != str(description.year)
        ):
            return self._named(parent)
        return self._named(self._volume_code(description)) if title else None

    def _complete(self, description: Description) -> None:
        volume = self.volume or self._volumes.coded(split_code(description.code)[0])
        self._read_category(description, volume.description.category if volume else "")
        self.volume = volume = volume or self._volume_in_code(description)
        self._read_stand_ins(description)
        self._read_extra(description)
        self._read_page_number(description)
        if volume:
            description.volume = volume.description.code
            description.item_number = description.item_number or split_code(description.code)[1]
            self._inherit(description, volume.description)
        elif title := self._values.get("volume_title"):
            description.extra.append(ExtraField(key=self._title("volume_title"), value=title))
        super()._complete(description)
        for field, _column in self._header.fields.of(description.category):
            if field.required and not field.value_in(description):
                self.faults.append(_REQUIRED.format(column=field.label))

    @property
    def volume_title(self) -> str:
        return self._value("volume_title")

    def _read_stand_ins(self, description: Description) -> None:
        """Where 摄影者 and 责任者 differ, the field is the author, and the other column is kept."""
        for field, column in self._header.fields.of(description.category):
            key, given = field.stands_for, one_line(self._cell(column))
            if not (key and given):
                continue
            if (usual := self._values.get(key, "")) not in ("", given):
                description.extra.append(ExtraField(key=self._title(key), value=usual))
            self._values[key] = given
            if key != "date":
                self._read_field(description, field, given)

    def _read_page_number(self, description: Description) -> None:
        given = "-".join(
            plain_number(self._values.get(key, "")) for key in ("page_number", "last_page")
        ).strip("-")
        if found := page_range(given):
            description.page_number = "-".join(str(page) for page in found if page)
        elif not is_blank(given):
            description.page_number = given
            self.notices.append(_ODD_PAGE_NUMBER.format(found=given))

    def _inherit(self, description: Description, volume: VolumeDescription) -> None:
        lacking = [name for name in _INHERITED if getattr(volume, name) and not getattr(description, name)]
        for name in lacking:
            setattr(description, name, getattr(volume, name))
        shared = {
            *KEPT_UNDER.values(),
            *(one.key for one, _n in self._header.fields.of(description.category)),
        }
        shared -= {one.key for one in description.extra}
        extra = [one for one in volume.extra if one.key in shared]
        description.extra += extra
        self.inherited = (*lacking, *(one.key for one in extra))
