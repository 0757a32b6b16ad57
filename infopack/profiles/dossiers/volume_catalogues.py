"""The catalogue of volumes (案卷级目录): written, read, and held against the items."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from msgspec import Struct

from infopack.checks.files import in_field
from infopack.checks.rules import Fault, error, warning
from infopack.checks.secrecy import is_classified
from infopack.codes import normalise_code
from infopack.containers import Entry
from infopack.fields import parse_count, wording
from infopack.model import Description, ExtraField, Package, VolumeDescription
from infopack.profiles.base import VOLUME_FIELD, Need
from infopack.profiles.dossiers import catalogues
from infopack.profiles.dossiers.catalogues import CatalogueRow, stem_key
from infopack.profiles.extension_fields import volume_of
from infopack.retention import parse_retention, retention_label
from infopack.tables import TableColumn
from infopack.tables.catalogue_values import is_blank, plain_number, read_date, read_year
from infopack.tables.headers import Layout, Vocabulary, data_rows
from infopack.tables.rows import Row, RowNote, one_line
from infopack.tables.schedule_columns import category_code
from infopack.text import InputError, Text

_Value = TypeVar("_Value")
# Lantai writes the first two names of each column: its title, and its field in a DBF.
_NAMES = {
    "code": "档号 DH 案卷级档号 案卷档号 AJDH DAH",
    "title": "案卷题名 AJTM 题名 正题名 案卷标题 组题名 TM ZTM",
    "year": "年度 ND",
    "retention": "保管期限 BGQX 期限",
    "category": "门类代码 MLDM",
    "department": "机构问题 JGWT",
    "author": "立卷单位 LJDW 责任者 ZRZ",
    "first_date": "起始时间 QZSJ 起始日期 QSRQ",
    "last_date": "终止时间 ZZSJ 终止日期 ZZRQ",
    "items": "件数 JS 总件数 卷内件数 ZJS",
    "pages": "页数 YS 总页数 ZYS",
    "secrecy": "密级 MJ",
    "note": "备注 BZ",
    "remarks": "本卷情况说明 BJQKSM",
    "compiled_by": "立卷人 LJR",
    "checked_by": "检查人 JCR",
    "compiled_on": "立卷时间 LJSJ 立卷日期 LJRQ",
    "part": "分卷说明 FJSM",
}
_PARTS_OF_CODE = {"fonds": "全宗号 QZH", "series": "目录号 MLH", "number": "案卷号 卷号 AJH"}
_COLUMNS = [TableColumn(names.split()[0], names.split()[1]) for names in _NAMES.values()]
_TEXTS = ("title", "department", "author", "secrecy", "note", "remarks", "compiled_by", "checked_by")
_VOCABULARY = Vocabulary(
    _NAMES | _PARTS_OF_CODE,
    suffices=lambda keys: "title" in keys and bool(keys & {"code", "number"}),
    wanted=Text(
        "案卷级目录须有“案卷题名”（AJTM）一列，以及“档号”（DH）或“案卷号”（AJH）一列",
        "a catalogue of volumes needs a 案卷题名 (AJTM) column, and a 档号 (DH) or 案卷号 (AJH) column",
    ),
)

_NO_TITLE = Text(
    "案卷 {code} 的案卷题名（AJTM）为空，请补填", "The volume {code} has no 案卷题名 (AJTM); fill it in"
)
_NO_CODE = Text(
    "档号（DH）为空或超过 200 个字符，请更正", "档号 (DH) is empty or has over 200 characters; correct it"
)
_TWICE = Text("案卷 {code} 出现两次，请只保留一条", "The volume {code} is listed twice; keep one entry")
_NO_VOLUME = Text(
    "案卷级目录中没有 {code} 所在的案卷。请补入案卷条目，或更正档号",
    "The catalogue of volumes lacks the volume of {code}. List it, or correct the code",
)
_SPELT_APART = Text(
    "案卷级目录中的档号（DH）为 {volume}，与卷内文件的档号 {code} 写法不一致。请统一位数和连接符",
    "The volume's DH is {volume}, but its item's is {code}. Give both the same digits and hyphens",
)
_NO_ITEMS = Text(
    "文件级目录中没有案卷 {code} 的任何条目。请补上；未做数字化的，全文备注（QWBZ）标 0",
    "No item of the volume {code} is listed. List them, with QWBZ 0 if they were not digitised",
)
_ITEMS_DIFFER = Text(
    "案卷 {code} 的件数（JS）为 {stated}，而文件级目录中有 {found} 条。请核对；"
    "未做数字化的也应有条目，全文备注（QWBZ）标 0",
    "The volume {code} has {stated} items (JS), but {found} are listed. Check both; an item that was not "
    "digitised is listed too, with QWBZ 0",
)
_SKIPPED = Text(
    "案卷 {code} 在 {item} 之前缺号。请核实是否漏交；未做数字化的也应有条目，全文备注（QWBZ）标 0",
    "The volume {code} skips a number before {item}. Check whether an item was left out; one that was not "
    "digitised is listed too, with QWBZ 0",
)
_NO_PAGES = Text("案卷 {code} 的页数（YS）为空，请补填", "The volume {code} has no 页数 (YS); fill it in")
_PAGES_DIFFER = Text(
    "案卷 {code} 的页数（YS）为 {stated}，而各件页数之和为 {found}。请核对",
    "The volume {code} has {stated} pages (YS), but its items have {found}. Check both",
)
_IN_PART = Text("案卷 {code} 不完整：{note}", "The volume {code} is not whole here: {note}")
_DISAGREES = Text(
    "所在案卷在目录中为“{listed}”，在元数据中为“{found}”。请核对后更正",
    "Its volume is “{listed}” in the catalogue but “{found}” in the metadata. Correct one of them",
)


def needs(package: Package) -> Iterator[Need]:
    if (volume := volume_of(package)) and not volume.title:
        yield Need(message=_NO_TITLE.format(code=volume.code), field=VOLUME_FIELD, label="案卷题名")


@dataclass
class _Tally:
    volume: VolumeDescription
    whole: int
    items: int = 0
    pages: int = 0
    dates: set[str] = field(default_factory=set)

    def cells(self) -> list[object]:
        volume, dates = self.volume, sorted(self.dates) or [""]
        days = {"first_date": dates[0], "last_date": dates[-1], "compiled_on": volume.compiled_on}
        part = f"全卷{self.whole}件，本目录列{self.items}件，其余另行移交或留存"
        own: dict[str, object] = {
            "retention": retention_label(volume.retention).zh,
            "items": self.items,
            "pages": self.pages or None,
            "part": part if self.items < self.whole else "",
            **{key: day and day.replace("-", "").ljust(8, "0") for key, day in days.items()},
        }
        return [own[key] if key in own else getattr(volume, key) for key in _NAMES]


class VolumeCatalogue:
    """Counts the items as they are written, so that it says what the batch holds."""

    def __init__(self) -> None:
        self._tallies: dict[str, _Tally] = {}

    def __len__(self) -> int:
        return len(self._tallies)

    def add(self, package: Package) -> None:
        if volume := volume_of(package):
            tally = self._tallies.setdefault(volume.code, _Tally(volume, package.volume_items))
            tally.items += 1
            tally.pages += catalogues.pages_of(package) or 0
            tally.dates |= {package.description.date} - {""}

    def dbf(self) -> bytes:
        return catalogues.dbf_of((tally.cells() for tally in self._tallies.values()), _COLUMNS)


class VolumeRow(Struct, kw_only=True):
    where: str
    volume: VolumeDescription
    items: int | None = None
    pages: int | None = None
    has_pages_column: bool = False
    part: str = ""  # what it says of itself, if the batch holds only some of its items
    faults: list[Fault] = []


def read_volume_rows(entry: Entry, beside: Iterable[Entry] = (), fonds: str = "") -> list[VolumeRow]:
    """Raises InputError if the file as a whole cannot be read."""
    rows = data_rows(catalogues.table_rows(entry, beside), _VOCABULARY, [])
    return [_read_row(entry.path, layout, row, fonds) for layout, row in rows]


def _read_row(where: str, layout: Layout, row: Row, fonds: str) -> VolumeRow:
    cells, problems = {key: layout.cell(row, key) for key in (*_NAMES, *_PARTS_OF_CODE)}, []

    def read(key: str, parse: Callable[[str], _Value]) -> _Value | None:
        try:
            return None if is_blank(cells[key]) else parse(plain_number(cells[key]))
        except InputError as problem:
            problems.append(in_field(layout.titles[layout.columns[key]], problem))
            return None

    parts = (cells["fonds"] or fonds, cells["series"], cells["number"])
    volume = VolumeDescription(
        code=normalise_code(cells["code"]) or ("-".join(filter(None, parts)) if cells["number"] else ""),
        category=category_code(cells["category"]),
        year=read("year", read_year),
        retention=read("retention", lambda t: parse_retention(catalogues.OLD_RETENTIONS.get(t, t))) or "",
        compiled_on=read("compiled_on", lambda text: read_date(text, None)) or "",
        extra=[
            ExtraField(key=one_line(title), value=cell)
            for n, (title, cell) in enumerate(zip(layout.titles, row.cells, strict=False))
            if title and cell and n not in layout.columns.values()
        ],
    )
    for key in _TEXTS:
        setattr(volume, key, cells[key])
    if not 0 < len(volume.code) <= 200:
        problems.append(_NO_CODE)
    elif is_blank(volume.title):
        problems.append(_NO_TITLE.format(code=volume.code))
    result = VolumeRow(where=where, volume=volume, has_pages_column="pages" in layout.columns)
    result.items, result.pages, result.part = (
        read("items", parse_count),
        read("pages", parse_count),
        cells["part"],
    )
    if is_classified(volume.secrecy):
        result.part, problems = "", []
    result.faults = [error(where, RowNote(row.place, problem).text) for problem in problems]
    return result


def link(volumes: Sequence[VolumeRow], rows: Iterable[CatalogueRow], *, all_bound: bool) -> Iterator[Fault]:
    """Give each row the volume that it names, or else that its code begins with. Yields what disagrees."""
    by_key: dict[str, VolumeDescription] = {}
    for one in volumes:
        if by_key.setdefault(stem_key(one.volume.code), one.volume) is not one.volume:
            yield error(one.where, _TWICE, code=one.volume.code)
    for row in rows:
        code, named = row.description.code, row.volume_code
        steps = stem_key(code).split("-")
        keys = [stem_key(named)] if named else ["-".join(steps[:n]) for n in range(len(steps), 0, -1)]
        row.volume = volume = next((by_key[key] for key in keys if key and key in by_key), None)
        if volume is None:
            if named or all_bound:
                yield error(row.where, _NO_VOLUME, code=code)
        elif not wording(named or code).startswith(wording(volume.code)):
            yield error(row.where, _SPELT_APART, volume=volume.code, code=code)
        if volume and is_classified(volume.secrecy):
            row.description = Description(code=code, title=row.description.title)
            row.is_classified, row.faults = True, []


def count_faults(volumes: Sequence[VolumeRow], rows: Iterable[CatalogueRow]) -> Iterator[Fault]:
    """Each volume's figures against its items, which `link` has been through."""
    members = defaultdict(list)
    for row in rows:
        members[row.volume and stem_key(row.volume.code)].append(row.description)
    for one in volumes:
        where, code, items = one.where, one.volume.code, members[stem_key(one.volume.code)]
        pages = [item.pages for item in items if item.pages]
        if not items:
            yield error(where, _NO_ITEMS, code=code)
        elif one.items not in (None, len(items)):
            yield error(where, _ITEMS_DIFFER, code=code, stated=one.items, found=len(items))
        elif one.pages is None:  # nobody may have counted paper that was not scanned
            yield (error if pages and one.has_pages_column else warning)(where, _NO_PAGES, code=code)
        elif len(pages) == len(items) and one.pages != sum(pages):
            yield warning(where, _PAGES_DIFFER, code=code, stated=one.pages, found=sum(pages))
        if one.part:
            yield warning(where, _IN_PART, code=code, note=one.part)
        else:
            yield from (warning(where, _SKIPPED, code=code, item=item) for item in _after_gaps(items))


def _after_gaps(items: list[Description]) -> list[str]:
    """A code ends in the item's number or in that of its first page, so both readings must fail."""
    ends = ((stem_key(item.code).rpartition("-")[2], item) for item in items)
    numbered = sorted((int(end), item.pages or 0, item.code) for end, item in ends if end.isdecimal())
    pairs = list(zip([(0, 1, ""), *numbered], numbered, strict=False))
    by_item = [code for (before, _, _), (number, _, code) in pairs if number > before + 1]
    by_page = [code for (before, pages, _), (number, _, code) in pairs if number > before + pages]
    return min(by_item, by_page, key=len)


def shelve(row: CatalogueRow, package: Package) -> None:
    """The catalogue's word on a record's volume. Its metadata's, where there is any, replaces it later."""
    if row.volume:
        package.volume, package.description.volume = row.volume, row.volume.code


def disagreements(row: CatalogueRow, package: Package) -> Iterator[Fault]:
    if row.volume and package.volume:
        listed, found = (f"{one.code} {one.title}" for one in (row.volume, package.volume))
        if wording(listed) != wording(found):
            yield error(row.where, _DISAGREES, listed=listed, found=found)
