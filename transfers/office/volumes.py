"""Keeping volumes whole: which other items go with a transfer's records, and which volumes go in part."""

from collections.abc import Sequence

from django.db.models import Count, Q, QuerySet

from archives.models import Record, RecordFile, RecordState
from archives.records.volume_contents import STANDS_FOR_VOLUME
from infopack.profiles import get_profile
from transfers.models import Transfer


def companions(transfer: Transfer, chosen: QuerySet[Record]) -> QuerySet[Record]:
    """The other items of their volumes, of whatever year.

    Where the profile lists what was not scanned, also the year's paper of the categories that were.
    """
    chosen = chosen.order_by()
    condition = Q(volume__in=chosen.exclude(volume=None).values("volume"))
    if get_profile(transfer.profile).carries_paper:
        scanned = RecordFile.objects.scanned_pages().filter(record__in=chosen).order_by()
        condition |= Q(file_count=0, year=transfer.year, category__in=scanned.values("record__category"))
    return _free(transfer).filter(condition)


def items_of(transfer: Transfer, codes: Sequence[str]) -> QuerySet[Record]:
    return _free(transfer).filter(volume__code__in=codes)


def _free(transfer: Transfer) -> QuerySet[Record]:
    """What the profile has a place for, and no other transfer under way has taken."""
    records = transfer.fonds.records.filter(state=RecordState.FILED).exclude(STANDS_FOR_VOLUME)
    if not get_profile(transfer.profile).carries_paper:
        records = records.filter(file_count__gt=0)
    others = Transfer.objects.filter(fonds=transfer.fonds, backup=transfer.backup).exclude(pk=transfer.pk)
    return records.exclude(transfer_items__transfer__in=others.unfinished())


def in_part(transfer: Transfer) -> dict[int, tuple[int, int]]:
    """By volume, the number of its items, and the smaller one of those in the transfer."""
    going = transfer.records.exclude(volume=None).order_by()
    items = Record.objects.kept().filter(volume__in=going.values("volume")).exclude(STANDS_FOR_VOLUME)
    whole, taken = (
        dict(rows.values_list("volume").annotate(Count("pk"))) for rows in (items.order_by(), going)
    )
    return {volume: (count, taken[volume]) for volume, count in whole.items() if taken[volume] < count}
