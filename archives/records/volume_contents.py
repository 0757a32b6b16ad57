"""What a volume holds for one user. Its dates and counts follow from the items that the gate gives them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import msgspec
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from archives.core.models import KEEPERS
from archives.records.documents import Level, RecordState
from archives.records.masking import mask_fields
from archives.records.models import Record, Volume
from archives.records.volumes import bare
from infopack.model import VolumeDescription
from infopack.retention import expiry_date
from pagekit.bulk import BulkAction

STANDS_FOR_VOLUME = Q(volume__isnull=False, code=F("volume__code"), file_count=0)
"""A row of a 案卷目录 that was imported as a record. It shares its volume's fate, but is no item of it."""


def records_in(volumes: QuerySet[Volume] | list[Volume], user: Any) -> QuerySet[Record]:
    """Whatever is done by volume is done to these."""
    return Record.objects.visible_to(user).filter(volume__in=volumes)


def items_in(volume: Volume, user: Any) -> QuerySet[Record]:
    """The 卷内目录, in order."""
    return records_in([volume], user).exclude(STANDS_FOR_VOLUME)


def by_volume(action: BulkAction, user: Any) -> BulkAction:
    """A bulk action on records, as one on volumes."""
    return replace(action, acts_on=lambda volumes: records_in(volumes, user).defer("document_json"))


def pages_of(record: Record, keeps: bool) -> int | None:
    """For others than keepers, without the pages of withheld components."""
    document = record.document
    shown = [one for one in document.components if keeps or one.level != Level.RESTRICTED]
    return msgspec.structs.replace(document, components=shown).pages


@dataclass
class Contents:
    volume: Volume
    keeps: bool
    records: list[Record]
    names: list[str]  # of people, to be masked
    tombstones: int = 0

    @cached_property
    def items(self) -> list[Record]:
        return [one for one in self.records if one.code != self.volume.code or one.file_count]

    @cached_property
    def description(self) -> VolumeDescription:
        """The 备考表, the note and kept columns may tell of hidden items, so only keepers get them."""
        whole = self.volume.description
        return whole if self.keeps else mask_fields(bare(whole), self.names)

    @property
    def count(self) -> int:
        return len(self.items)

    @cached_property
    def pages(self) -> int | None:
        return sum(pages_of(one, self.keeps) or 0 for one in self._counted) or None

    @cached_property
    def dates(self) -> tuple[str, str]:
        dates = [one.date for one in self._counted if one.date]
        return min(dates, default=""), max(dates, default="")

    @property
    def period(self) -> str:
        first, last = self.dates
        return first if first == last else _("%(first)s to %(last)s") % {"first": first, "last": last}

    @property
    def retention(self) -> str:
        """A volume is kept as long as the longest kept of its items."""
        periods = sorted({one.retention for one in self.records} - {""})
        return max(
            periods, key=lambda code: expiry_date(2000, code) or date.max, default=self.volume.retention
        )

    @property
    def destroyed(self) -> bool:
        return bool(self.tombstones) and not self.records

    @property
    def _counted(self) -> list[Record]:
        return self.items or (self.records if self.keeps else [])


def contents_of(volumes: Iterable[Volume], user: Any) -> list[Contents]:
    """For a few hundred volumes that have passed the gate, in three queries."""
    volumes = list(volumes)
    kept_fonds = set(user.fonds_with(*KEEPERS).values_list("pk", flat=True))
    found: dict[int | None, Contents] = {
        volume.pk: Contents(volume, volume.fonds_id in kept_fonds, [], []) for volume in volumes
    }
    for record in records_in(volumes, user):
        found[record.volume_id].records.append(record)
    names: dict[int, set[str]] = defaultdict(set)
    telling = Record.objects.filter(
        Q(state=RecordState.DESTROYED) | ~Q(personal_names=""), volume__in=volumes
    )
    for pk, state, people in telling.order_by().values_list("volume", "state", "personal_names"):
        found[pk].tombstones += found[pk].keeps and state == RecordState.DESTROYED
        names[pk].update(people.splitlines())
    for pk, named in names.items():
        found[pk].names = sorted(named, key=lambda name: (-len(name), name))
    return list(found.values())
