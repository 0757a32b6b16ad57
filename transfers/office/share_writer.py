"""Dividing a transfer's records among carriers, and writing each carrier's folder."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.store.durability import remove_tree
from archives.models import Record, User
from infopack.categories import DOCUMENTS
from infopack.model import ExtraField, Manifest, Package
from infopack.profiles import get_profile
from infopack.profiles.zhejiang_2018.demands import PERSON, PURPOSE
from transfers.carriers.checksums import files_under, write_checksums
from transfers.carriers.cover import Share
from transfers.carriers.images import size_on_carrier
from transfers.carriers.kinds import capacity_of, carrier_label, is_disc
from transfers.catalogue import Listed, Row
from transfers.models import Transfer
from transfers.office.departments import fix_department_numbers
from transfers.office.packing import pack
from transfers.office.scope import BACKUP_PROFILE

DATA_FOLDER = "移交数据"
_FOR_THE_COVER = 256 << 10


@dataclass(frozen=True)
class _Waiting:
    pk: int
    size: int
    category: str
    volume: str | None
    year: int | None


def next_carrier_number(transfer: Transfer) -> int:
    """A fonds' discs are numbered on from transfer to transfer, and so are its disks."""
    others = Transfer.objects.filter(fonds=transfer.fonds).exclude(pk=transfer.pk).only("cover_json")
    covers = [cover for other in others if (cover := other.cover)]
    alike = (cover for cover in covers if is_disc(cover.carrier) == is_disc(transfer.carrier))
    return 1 + max((int(cover.shares[-1].label.rpartition("-")[2]) for cover in alike), default=0)


class ShareWriter:
    def __init__(
        self, transfer: Transfer, actor: User | None, folder: Path, progress: Callable[[int], None]
    ) -> None:
        self._transfer, self._actor, self._folder, self._progress = transfer, actor, folder, progress
        self._profile = get_profile(transfer.profile)
        self._numbers = fix_department_numbers(transfer.fonds, actor)
        self._capacity = capacity_of(transfer.carrier, transfer.capacity)
        self._today = timezone.localdate()
        alike = Transfer.objects.filter(fonds=transfer.fonds, profile=transfer.profile)
        self._earlier_batches = alike.aggregate(sum=Sum("batch_count"))["sum"]
        self.first = next_carrier_number(transfer)
        self.batches = 0
        self._whole: dict[str, int] = {}  # how many items each volume has
        self._begun: set[str] = set()  # the volumes on earlier carriers
        self.rows: dict[int, Row] = {}
        self.placed: dict[int, tuple[str, str]] = {}  # each record's code as sent, and its carrier

    def write(self) -> list[Share]:
        """What a profile adds is known only afterwards, so an overfull carrier is written again."""
        waiting = self._in_order()
        shares: list[Share] = []
        growth = 1.01
        while waiting:
            label = carrier_label(self._transfer.fonds.code, self._transfer.carrier, self.first + len(shares))
            records = waiting[: self._how_many(waiting, growth)]
            share = self._write_share(label, records)
            needed = size_on_carrier(self._folder / label) + _FOR_THE_COVER
            if self._capacity and needed > self._capacity:
                self._refuse_if_alone(records, needed)
                growth = max(growth, needed / sum(record.size + 1 for record in records)) * 1.01
                remove_tree(self._folder / label)
                continue
            shares.append(share)
            self._begun |= {record.volume for record in records if record.volume}
            self.batches += len(share.batches)
            del waiting[: len(records)]
        return shares

    def _in_order(self) -> list[_Waiting]:
        """By code, but a volume's items stand together."""
        groups: dict[str | int, list[_Waiting]] = {}
        for row in self._transfer.records.values_list("pk", "size", "category", "volume__code", "year"):
            record = _Waiting(*row)
            groups.setdefault(record.volume or record.pk, []).append(record)
        return [record for group in groups.values() for record in group]

    def _how_many(self, waiting: Sequence[_Waiting], growth: float) -> int:
        """A carrier ends within a volume only if the volume would not fit on it alone."""
        used = 0.0
        for count, record in enumerate(waiting):
            used += (record.size + 1) * growth
            if count and self._capacity and used > self._capacity:
                start = next(n for n, one in enumerate(waiting) if one.volume == record.volume)
                return start if record.volume and start else count
        return len(waiting)

    def _refuse_if_alone(self, records: Sequence[_Waiting], needed: int) -> None:
        if len(records) == 1:
            message = _(
                "%(code)s needs %(needed)d bytes, and a carrier holds %(capacity)d. A record is never "
                "split; choose a larger carrier."
            )
            code = Record.objects.get(pk=records[0].pk).code
            raise Refused(message % {"code": code, "needed": needed, "capacity": self._capacity})

    def _write_share(self, label: str, records: Sequence[_Waiting]) -> Share:
        root = self._folder / label
        out = root / DATA_FOLDER
        out.mkdir(parents=True)
        batch = self._profile.write(self._packages(label, records), self._manifest(), out)
        if list(out.iterdir()) == [batch]:  # the regulation names the folder itself
            batch = batch.rename(root / batch.name)
            out.rmdir()
        volumes = Counter(record.volume for record in records if record.volume)
        return Share(
            label=label,
            batches=[batch.relative_to(root).as_posix()],
            size=sum(path.stat().st_size for path in files_under(root)),
            checksums=write_checksums(root),
            records=len(records),
            bound_volumes=len(volumes),
            continued_volumes=len(self._begun & volumes.keys()),
            split_volumes=[code for code, count in volumes.items() if count < self._whole[code]],
            categories=sorted({record.category or DOCUMENTS for record in records}),
            years=sorted({record.year for record in records if record.year}),
            first_code=self.placed[records[0].pk][0],
            last_code=self.placed[records[-1].pk][0],
        )

    def _manifest(self) -> Manifest:
        transfer = self._transfer
        answers = dict(transfer.answers)
        if transfer.profile == BACKUP_PROFILE:
            answers[PURPOSE.key] = PURPOSE.choices[transfer.backup]
            answers[PERSON.key] = answers.get(PERSON.key) or transfer.last_step("submit").get("name", "")
        return Manifest(
            fonds=transfer.fonds.code,
            office=transfer.fonds.name,
            number=f"{self._today:%Y%m%d}{(self._earlier_batches + self.batches) % 999 + 1:03}",
            date=self._today.isoformat(),
            note=f"{transfer.year}年度电子档案（{transfer.number}）",
            extra=[ExtraField(key=key, value=value) for key, value in answers.items() if value],
        )

    def _packages(self, label: str, records: Sequence[_Waiting]) -> Iterator[Package]:
        for waiting in records:
            record = Record.objects.select_related("fonds", "volume").get(pk=waiting.pk)
            with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
                package = pack(record, self._profile, self._numbers, self._actor, Path(scratch))
                self.placed[record.pk] = package.description.code, label
                self.rows[record.pk] = Listed(package.description.code, package, label).row()
                self._whole[waiting.volume or ""] = package.volume_items
                yield package
            self._progress(len(self.placed))
