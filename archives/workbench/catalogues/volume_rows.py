"""Volumes as the rows of an exported 案卷目录, which imports again."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import QuerySet

from archives.records.documents import RecordDocument, decode_document
from archives.records.indexing import CHUNK
from archives.records.models import Record, Volume
from archives.records.volume_contents import STANDS_FOR_VOLUME
from infopack.categories import Category, find_category
from infopack.model import ExtraField, VolumeDescription
from infopack.progress import chunks
from infopack.retention import retention_label
from infopack.tables import TableColumn
from infopack.tables.catalogue_fields import dbf_name, dbf_names

PLACE_COLUMNS = (
    TableColumn("案卷档号", "AJDH", 28),
    TableColumn("案卷题名", "AJTM", 40),
    TableColumn("页号", "YH", 8),
)
_DERIVED = ("起止日期", "件数", "页数")  # kept as columns only by a volume that came without items
_COLUMNS = (
    TableColumn("档号", "DH", 28),
    TableColumn("案卷题名", "AJTM", 60),
    TableColumn("起止日期", "QZRQ", 19),
    TableColumn("件数", "ZJS", 7),
    TableColumn("页数", "ZYS", 7),
    TableColumn("保管期限", "BGQX", 11),
    TableColumn("年度", "ND", 7),
    TableColumn("门类代码", "MLDM", 10),
    TableColumn("机构（问题）", "JGWT", 14),
    TableColumn("立卷单位", "LJDW", 22),
    TableColumn("密级", "MJ", 7),
    TableColumn("备注", "BZ", 24),
    TableColumn("本卷情况说明", "QKSM", 24),
    TableColumn("立卷人", "LJR", 10),
    TableColumn("检查人", "JCR", 10),
    TableColumn("立卷时间", "LJSJ", 11),
)


class VolumeRows:
    def __init__(
        self, volumes: QuerySet[Volume], records: QuerySet[Record], scheme: Sequence[Category]
    ) -> None:
        """`records` are those that may be counted."""
        self._volumes, self._records = list(volumes.only("described")), records.exclude(STANDS_FOR_VOLUME)
        self._scheme = scheme
        titles = {
            one.key: one.label or one.key
            for volume in self._volumes
            for one in self._shown(volume.description)
            if one.key not in _DERIVED
        }
        names, self._kept = dbf_names(scheme), list(titles)
        kept = (TableColumn(title, names.get(key) or dbf_name(title), 18) for key, title in titles.items())
        self.headings = [*_COLUMNS, *kept]

    def _shown(self, volume: VolumeDescription) -> list[ExtraField]:
        category = find_category(self._scheme, volume.category)
        return [
            one for one in (category.labelled(volume.extra) if category else volume.extra) if not one.personal
        ]

    def __len__(self) -> int:
        return len(self._volumes)

    def titles(self) -> dict[str, str]:
        return {volume.described["code"]: volume.described.get("title", "") for volume in self._volumes}

    def with_items(self) -> Iterator[tuple[VolumeDescription, list[RecordDocument]]]:
        for chunk in chunks(self._volumes, CHUNK // 10):
            items = defaultdict(list)
            for pk, document in self._records.filter(volume__in=chunk).values_list("volume", "document_json"):
                items[pk].append(decode_document(document))
            yield from ((volume.description, items[volume.pk]) for volume in chunk)

    def rows(self) -> Iterator[list[object]]:
        for volume, items in self.with_items():
            kept = {one.key: one.value for one in self._shown(volume)}
            dates = sorted(_digits(item.description.date) for item in items if item.description.date)
            derived = (
                dates and f"{dates[0]}-{dates[-1]}",
                len(items),
                sum(item.pages or 0 for item in items),
            )
            yield [
                volume.code,
                volume.title,
                *(value or kept.get(title) for title, value in zip(_DERIVED, derived, strict=True)),
                retention_label(volume.retention).zh,
                volume.year,
                volume.category,
                volume.department,
                volume.author,
                volume.secrecy,
                volume.note,
                volume.remarks,
                volume.compiled_by,
                volume.checked_by,
                _digits(volume.compiled_on),
                *(kept.get(key) for key in self._kept),
            ]


def _digits(date: str) -> str:
    return date and date.replace("-", "").ljust(8, "0")
