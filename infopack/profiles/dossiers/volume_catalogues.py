"""The catalogue of volumes (案卷级目录): written from the items' volumes, and read."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from msgspec import Struct

from infopack.checks.files import in_field
from infopack.checks.rules import Fault, error
from infopack.checks.secrecy import is_classified
from infopack.codes import normalise_code
from infopack.containers import Entry
from infopack.fields import parse_count
from infopack.model import ExtraField, Package, VolumeDescription
from infopack.profiles.base import VOLUME_FIELD, Need
from infopack.profiles.dossiers import catalogues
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
