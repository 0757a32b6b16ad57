"""What is in a box, as its spine, its 备考表 and the stocktaking list state it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from django.db.models.functions import Coalesce

from archives.core.models import Fonds
from archives.records.categories import printed_fields
from archives.records.models import Record, Volume
from archives.workbench.boxes.models import Box
from infopack.retention import retention_label
from infopack.tables.catalogue_values import split_code


def eight_digits(date: str) -> str:
    """With 00 for an unknown month or day."""
    return date and date.replace("-", "").ljust(8, "0")


def remarks_on(record: Record) -> str:
    """The 备注 cell of a printed catalogue."""
    description = record.document.description
    own = [f"{label}：{value}" for label, value in printed_fields(record.fonds, description)]
    return "；".join(filter(None, [description.note, *own, "容缺归档" * record.has_gap]))


def differing_ends(first: str, last: str) -> list[str]:
    """Two codes without the parts that they begin with alike."""
    ends = [first.split("-"), last.split("-")]
    while min(map(len, ends)) > 1 and ends[0][0] == ends[1][0]:
        ends = [parts[1:] for parts in ends]
    return ["-".join(parts) for parts in ends]


@dataclass(frozen=True)
class Filling:
    """The items and the volumes of a box, each in order. Without a `box`, they are in none yet."""

    records: list[Record]
    number: int | str | None
    volumes: list[Volume] = field(default_factory=list)
    box: Box | None = None

    @property
    def fonds(self) -> Fonds:
        return self.box.fonds if self.box else self.records[0].fonds

    @property
    def _things(self) -> list[Record] | list[Volume]:
        return self.records or self.volumes

    @property
    def retention(self) -> str:
        periods = dict.fromkeys(one.retention for one in self._things if one.retention)
        return "、".join(retention_label(code).zh for code in periods)

    @property
    def years(self) -> list[int]:
        """The first and, if it is another, the last."""
        years = [one.year for one in self._things if one.year]
        return sorted({min(years), max(years)}) if years else []

    @property
    def codes(self) -> list[str]:
        """The first and the last: of its volumes, if all that it holds is in one."""
        things = self.volumes if all(one.volume_id for one in self.records) and self.volumes else self.records
        return list(dict.fromkeys([things[0].code, things[-1].code])) if things else []

    @property
    def item_range(self) -> list[str]:
        """Where the 件号 begin anew between the two, each comes with what it is counted in."""
        ends = (self.records[0], self.records[-1])
        if split_code(ends[0].code)[0] != split_code(ends[1].code)[0]:
            return differing_ends(ends[0].code, ends[1].code)
        numbers = (one.document.description.item_number or one.code.rpartition("-")[2] for one in ends)
        return list(dict.fromkeys(numbers))

    @property
    def volume_series(self) -> str:
        """What its volumes and the box are numbered within, after the fonds: a 目录号 or a class."""
        return self.volumes[0].code.rpartition("-")[0].partition("-")[2] if self.volumes else ""

    @property
    def volume_range(self) -> list[str]:
        return list(dict.fromkeys(differing_ends(self.volumes[0].code, self.volumes[-1].code)))

    @property
    def rows(self) -> list[tuple[Record, str, int | None, str]]:
        """Each with its 日期, 页数 and 备注."""
        return [(one, eight_digits(one.date), one.document.pages, remarks_on(one)) for one in self.records]

    @property
    def stamps(self) -> Iterator[tuple[Record, list[str]]]:
        """The six cells of each 归档章: 全宗号, 年度, 件号, and below them 机构（问题）, 保管期限, 页数."""
        for one in self.records:
            number = one.document.description.item_number or split_code(one.code)[1]
            above = [one.fonds.code, one.year, number.lstrip("0")]
            department = one.department and (one.department.name or one.department.code)
            below = [department, retention_label(one.retention).zh.removeprefix("定期"), one.document.pages]
            yield one, [str(cell or "") for cell in (*above, *below)]

    @property
    def gaps(self) -> list[Record]:
        return [record for record in self.records if record.has_gap]


def fillings_of(boxes: Iterable[Box], *, described: bool = False) -> list[Filling]:
    """For a few hundred boxes. Unless `described`, a record's document is read only if it is asked for."""
    found = {box.pk: Filling([], box.number, [], box) for box in boxes}
    records = Box.objects.filter(pk__in=found).records().prefetch_related("volume", "fonds", "department")
    records = records.annotate(box_id=Coalesce("placement__box", "volume__placement__box"))
    for record in records if described else records.defer("document_json"):
        filling = found[record.box_id]  # type: ignore[attr-defined]
        if not (record.volume and record.volume.code == record.code and not record.file_count):
            filling.records.append(record)
        if record.volume and record.volume not in filling.volumes:
            filling.volumes.append(record.volume)
    for volume in Volume.objects.filter(placement__box__in=found).select_related("placement"):
        if volume not in (volumes := found[volume.placement.box_id].volumes):
            volumes.append(volume)
    for filling in found.values():
        filling.volumes.sort(key=lambda volume: volume.sort_key)
    return list(found.values())
