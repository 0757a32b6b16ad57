"""Keeping volumes whole: which other items go with a transfer's records, and which volumes go in part."""

from collections.abc import Sequence

from django.db.models import Count, F, Q, QuerySet

from archives.models import Record, RecordFile, RecordState, Volume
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


def in_part(transfer: Transfer) -> QuerySet[Volume]:
    """Each with `whole`, the number of its items, and `going`, of those in the transfer."""
    going = transfer.records.order_by()
    items = transfer.fonds.records.kept().exclude(STANDS_FOR_VOLUME).order_by()
    counted = Volume.objects.filter(pk__in=going.values("volume")).annotate(
        whole=Count("items", filter=Q(items__in=items.values("pk"))),
        going=Count("items", filter=Q(items__in=going.values("pk"))),
    )
    return counted.filter(going__lt=F("whole")).order_by("sort_key")
