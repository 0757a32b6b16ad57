"""Reads an office's existing catalogue into descriptions, naming every row that cannot be used."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path

from infopack.categories import STANDARD, Category
from infopack.checks.secrecy import is_classified
from infopack.model import Description, VolumeDescription
from infopack.tables.catalogue_levels import Header, ItemReading, VolumeReading
from infopack.tables.catalogue_tables import Table, TableFile, read_tables
from infopack.tables.catalogue_values import DateOrder, page_range
from infopack.tables.catalogue_volumes import NOWHERE, VolumeEntry, Volumes, page_spans, settle
from infopack.tables.headers import Layout
from infopack.tables.rows import Row, RowNote
from infopack.text import Text

_IS_CLASSIFIED = Text(
    "此行标有密级。本系统只管理非涉密档案，请从目录中删去此行",
    "This row is marked as classified. Lantai keeps unclassified records only; remove the row",
)
_TWO_ROWS = Text(
    "档号“{code}”已见于{other}，而两行内容不同。请改正档号或删去一行",
    "The code “{code}” is also in {other}, with different content. Correct it or remove one row",
)
_REPEATED = Text("与{other}完全相同，只导入一次。", "The same as {other}; imported once.")
_NO_ROWS = Text("表头下没有任何目录条目。", "There are no entries below the header.")
_IN_CLASSIFIED = Text(
    "此行所在的案卷标有密级。本系统只管理非涉密档案，请从目录中删去此行",
    "This row's volume is marked as classified. Lantai keeps unclassified records only; remove the row",
)
_TWO_TITLES = Text(
    "案卷“{code}”的题名在此行为“{found}”，别处为“{other}”，以后者为准。",
    "This row calls the volume “{code}” “{found}”; “{other}”, given elsewhere, is kept.",
)
_NO_VOLUME = Text(
    "“{code}”不属于任何案卷，按件导入。", "“{code}” is in no volume, and is imported on its own."
)
_OTHER_PAGES = Text(
    "页数为 {stated}，按页号应为 {found}，请核对。", "页数 is {stated}, but 页号 makes it {found}; check it."
)
_WHICH_CATEGORY = Text(
    "从各列看，这可能是{names}的目录。请指定门类，相应各列才会作为字段导入。",
    "By its columns this may be a catalogue of {names}. Choose the category, and they fill its fields.",
)


@dataclass(slots=True)
class CatalogueEntry:
    row: Row  # without its cells
    description: Description
    inherited: tuple[str, ...] = ()  # the fields and kept columns that the row itself does not give


@dataclass
class Catalogue:
    """It may be imported only if it has no `problems`."""

    entries: list[CatalogueEntry] = field(default_factory=list)
    problems: list[RowNote] = field(default_factory=list)
    notices: list[RowNote] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # title: the field it fills, or "" for an extra one
    classified: int = 0
    volumes: list[VolumeEntry] = field(default_factory=list)  # those that it lists, or that its items name
    faulty_codes: list[str] = field(default_factory=list)
    items_from: TableFile | None = None


@dataclass(frozen=True)
class Setting:
    """What the office knows that a catalogue does not say."""

    scheme: Sequence[Category] = STANDARD
    category: str = ""  # of all the rows
    volumes: Sequence[VolumeDescription] = ()  # those that it holds
    items_in: Callable[[list[str]], Iterable[Description]] = lambda _codes: ()  # what these volumes hold
    department_codes: Mapping[str, str] = field(default_factory=dict)  # by name


def read_catalogue(
    path: Path, fonds: str, volumes: TableFile | None = None, setting: Setting | None = None, name: str = ""
) -> Catalogue:
    """Either file may list items, volumes or both. Raises `InputError` if one cannot be read at all."""
    reader = _Reader(fonds, setting or Setting())
    catalogue, order = reader.catalogue, DateOrder()
    tables = read_tables(TableFile(path, name), volumes, catalogue.notices)
    if not tables:
        raise TableFile(path, name).refusal(_NO_ROWS)
    for table in tables:
        for row in table.rows:
            order.year_first(table.layout.cell(row, "date"))
    order.settle()
    for table in sorted(tables, key=lambda table: not table.lists_volumes):
        reader.read(table, order)
    reader.conclude()
    return catalogue


class _Reader:
    def __init__(self, fonds: str, setting: Setting) -> None:
        self.catalogue, self._fonds, self._setting = Catalogue(), fonds, setting
        self._volumes = Volumes(setting.volumes)
        self._by_code: dict[str, CatalogueEntry] = {}
        self._lists_volumes = False

    def read(self, table: Table, order: DateOrder) -> None:
        catalogue, start, first = self.catalogue, len(self.catalogue.entries), table.rows[0].place
        header = Header(table, self._setting.scheme, self._setting.category, order)
        header.department_codes = self._setting.department_codes
        self._lists_volumes |= table.lists_volumes
        for row in table.taken():
            if table.lists_volumes:
                self._read_volume(header, row)
            else:
                catalogue.items_from = catalogue.items_from or table.file
                self._read_item(header, row)
        for n, title in enumerate(header.layout.titles):
            if title:
                catalogue.columns[title] = header.filled.get(n) or catalogue.columns.get(title, "")
        if header.candidates and not all(one.description.category for one in catalogue.entries[start:]):
            names = " / ".join(category.name for category in header.candidates)
            catalogue.notices.append(RowNote(first, _WHICH_CATEGORY.format(names=names)))

    def _refuse_classified(self, row: Row, message: Text = _IS_CLASSIFIED) -> None:
        self.catalogue.classified += 1
        self.catalogue.problems.append(RowNote(row.place, message))

    def _note_repeat(self, row: Row, code: str, other: Text, *, is_same: bool) -> None:
        if is_same:
            self.catalogue.notices.append(RowNote(row.place, _REPEATED.format(other=other)))
        else:
            self.catalogue.problems.append(RowNote(row.place, _TWO_ROWS.format(code=code, other=other)))

    def _read_volume(self, header: Header, row: Row) -> None:
        reading = VolumeReading(header, row, self._volumes)
        volume = reading.volume(self._fonds)
        code = volume.description.code
        if _is_classified(header.layout, row):
            self._refuse_classified(row)
            self._volumes.add(VolumeEntry(VolumeDescription(code=code), parts=volume.parts, classified=True))
            return
        self.catalogue.problems += [RowNote(row.place, fault) for fault in reading.faults]
        earlier = self._volumes.coded(code)
        if earlier and earlier.listed:
            self._note_repeat(row, code, earlier.place, is_same=earlier.description == volume.description)
        elif code and not (earlier and earlier.classified):
            if earlier:
                volume.held, volume.description.code = earlier.held, earlier.description.code
            self.catalogue.volumes.append(self._volumes.add(volume))
            self.catalogue.notices += [RowNote(row.place, notice) for notice in reading.notices]

    def _read_item(self, header: Header, row: Row) -> None:
        if _is_classified(header.layout, row):
            return self._refuse_classified(row)
        catalogue, reading = self.catalogue, ItemReading(header, row, self._volumes)
        description = reading.describe(self._fonds, [])
        if reading.volume and reading.volume.classified:
            return self._refuse_classified(row, _IN_CLASSIFIED)
        if reading.faults:
            catalogue.problems += [RowNote(row.place, fault) for fault in reading.faults]
            return catalogue.faulty_codes.append(description.code)
        entry = CatalogueEntry(Row(row.sheet, row.number, []), description, reading.inherited)
        if (earlier := self._by_code.setdefault(description.code, entry)) is not entry:
            same = earlier.description == description
            return self._note_repeat(row, description.code, earlier.row.place, is_same=same)
        catalogue.entries.append(entry)
        if reading.volume:
            self._join(reading.volume, entry, reading.volume_title)
        elif self._lists_volumes and "files" not in header.layout.columns:  # an export has loose items too
            reading.notices.append(_NO_VOLUME.format(code=description.code))
        catalogue.notices += [RowNote(row.place, notice) for notice in reading.notices]
        return None

    def _join(self, volume: VolumeEntry, entry: CatalogueEntry, title: str) -> None:
        if volume.place is NOWHERE:
            volume.place, volume.description = entry.row.place, copy(volume.description)
            self.catalogue.volumes.append(self._volumes.add(volume))
        described = volume.description
        described.title = described.title or title
        if title not in ("", described.title):
            notice = _TWO_TITLES.format(code=described.code, found=title, other=described.title)
            self.catalogue.notices.append(RowNote(entry.row.place, notice))
        volume.items.append(entry.description)

    def conclude(self) -> None:
        volumes = self.catalogue.volumes
        for item in self._setting.items_in([one.description.code for one in volumes if one.held]):
            if item.code not in self._by_code:
                self._volumes.by_code[item.volume].others.append(item)
        for volume in volumes:
            self._count_pages(volume)
            if not self.catalogue.problems:  # a faulty row would be missed as an item too
                self.catalogue.notices += settle(volume)

    def _count_pages(self, volume: VolumeEntry) -> None:
        spans = page_spans(volume.all_items, volume.stated_number("页数"))
        for item in volume.items:
            entry = self._by_code[item.code]
            first, last = spans.get(item.code) or page_range(item.page_number) or (0, None)
            if last and not item.pages:
                item.pages, entry.inherited = last - first + 1, (*entry.inherited, "pages")
            elif last and item.pages != last - first + 1:
                notice = _OTHER_PAGES.format(stated=item.pages, found=last - first + 1)
                self.catalogue.notices.append(RowNote(entry.row.place, notice))


def _is_classified(layout: Layout, row: Row) -> bool:
    marking = layout.cell(row, "secrecy") or layout.stated.get("secrecy", "")
    return bool(marking and is_classified(marking))
