"""What goes into and onto a box, after DA/T 22-2015, and the list for taking stock of boxes."""

from dataclasses import replace
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core import log
from archives.core.models import User
from archives.records.holds import paper_lent
from archives.records.models import Record
from archives.records.volume_contents import STANDS_FOR_VOLUME
from archives.workbench.boxes import events, models, packing
from archives.workbench.boxes.fillings import Filling, fillings_of
from archives.workbench.boxes.models import BoxQuerySet
from archives.workbench.boxes.packing import MOST_RECORDS as MOST_RECORDS
from infopack.codes import sort_key
from infopack.progress import chunks
from pagekit.printing import render_pdf

KINDS = {
    "catalogue": _("Catalogue of filed documents (归档文件目录)"),
    "remarks": _("Remarks sheet (备考表)"),
    "box": _("Box cover and spine"),
    "stamp": _("Filing stamps (归档章)"),
}
TITLES = {
    "catalogue": "归档文件目录",
    "remarks": "备考表",
    "box": "档案盒封面和盒脊",
    "stamp": "归档章",
    "stocktaking": "档案清点表",
}
_OF_THE_WHOLE_BOX = ("remarks", "box")


def unboxed(records: QuerySet[Record]) -> QuerySet[Record]:
    return records.filter(placement=None, volume__placement=None).exclude(STANDS_FOR_VOLUME)


def print_finding_aid(
    records: QuerySet[Record],
    kind: str,
    actor: User,
    *,
    first_box: int | None = None,
    per_box: int | None = None,
    thickness: int = 40,
    remarks: str = "",
) -> bytes:
    """By their boxes. Those in none are divided and numbered as `packing.pack_records` would."""
    packing.refuse_if_too_many(records)
    own = Q(placements__record__in=records)
    boxes = models.Box.objects.filter(
        own | Q(placements__volume__in=records.filter(placement=None).values("volume"))
    )
    fillings = fillings_of(boxes.distinct().select_related("fonds"), described=True)
    if kind not in _OF_THE_WHOLE_BOX:
        chosen = set(records.values_list("pk", flat=True))
        fillings = [replace(one, records=[r for r in one.records if r.pk in chosen]) for one in fillings]
    rest = (
        unboxed(records)
        .defer(None)
        .select_related("fonds", "department", "volume")
        .order_by("sort_key", "pk")
    )
    for n, alike in enumerate(packing.divide(rest, packing.kind_of_record, per_box)):
        volumes = list(dict.fromkeys(record.volume for record in alike if record.volume))
        fillings.append(Filling(alike, first_box and first_box + n, volumes))
    return _print(fillings, kind, actor, thickness=thickness, remarks=remarks)


def print_boxes(
    boxes: BoxQuerySet, kind: str, actor: User, *, thickness: int = 40, remarks: str = ""
) -> bytes:
    packing.refuse_if_too_many(boxes.records())
    fillings = fillings_of(boxes.select_related("fonds"), described=True)
    return _print(fillings, kind, actor, thickness=thickness, remarks=remarks)


def print_stocktaking(boxes: BoxQuerySet, actor: User) -> bytes:
    """In the order of a walk through the storerooms; boxes without a place come last."""
    packing.refuse_if_too_many(boxes)
    walk = sorted(
        boxes.select_related("fonds"),
        key=lambda box: (not box.room, [sort_key(text) for _label, text in box.place]),
    )
    fillings = [filling for chunk in chunks(walk, 200) for filling in fillings_of(chunk)]
    lent = set(paper_lent().values_list("record", flat=True))
    lines = [(one, sum(record.pk in lent for record in one.records)) for one in fillings]
    totals = {
        "volumes": len({volume for one in fillings for volume in one.volumes}),
        "records": sum(len(one.records) for one in fillings),
        "lent": sum(out for _filling, out in lines),
    }
    return _print(fillings, "stocktaking", actor, lines=lines, totals=totals)


def _print(fillings: list[Filling], kind: str, actor: User, **context: Any) -> bytes:
    context |= {"title": TITLES[kind], "boxes": fillings, "arranged_by": actor, "today": timezone.localdate()}
    pdf = render_pdf(f"boxes/{kind}_sheet.html", context)
    log.append(
        events.FINDING_AID_PRINTED.event(
            actor,
            fonds=one.fonds,
            subject=one.box.object_id if one.box else "",
            detail={"form": TITLES[kind], "first": "".join(one.codes[:1]), "records": len(one.records)},
        )
        for one in fillings
    )
    return pdf
