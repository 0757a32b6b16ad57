"""What goes into and onto a box, after DA/T 22-2015: 归档文件目录, 备考表, and the cover with its spine."""

from dataclasses import dataclass
from itertools import groupby

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from archives.core import log
from archives.core.models import User
from archives.core.refusals import Refused
from archives.records.models import Record
from archives.workbench.catalogues import events
from infopack.retention import retention_label
from pagekit.printing import render_pdf

MOST_RECORDS = 2000
KINDS = {
    "catalogue": gettext_lazy("Catalogue of filed documents (归档文件目录)"),
    "remarks": gettext_lazy("Remarks sheet (备考表)"),
    "box": gettext_lazy("Box cover and spine"),
}
TITLES = {"catalogue": "归档文件目录", "remarks": "备考表", "box": "档案盒封面和盒脊"}


@dataclass(frozen=True)
class Box:
    """Records of one fonds, category, year, retention and department, since those never share a box."""

    records: list[Record]
    number: int | None

    @property
    def retention(self) -> str:
        return retention_label(self.records[0].retention).zh

    @property
    def item_range(self) -> list[str]:
        ends = (self.records[0], self.records[-1])
        return [record.document.description.item_number or record.code.rpartition("-")[2] for record in ends]

    @property
    def rows(self) -> list[tuple[Record, str, int | None, str]]:
        """Each with its 日期, 页数 and 备注. A date has eight digits, with 00 for an unknown month or day."""
        return [
            (
                record,
                record.date and record.date.replace("-", "").ljust(8, "0"),
                record.document.pages,
                "；".join(filter(None, [record.document.description.note, "容缺归档" * record.has_gap])),
            )
            for record in self.records
        ]

    @property
    def gaps(self) -> list[Record]:
        return [record for record in self.records if record.has_gap]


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
    if records.count() > MOST_RECORDS:
        raise Refused(
            _("Select at most %(most)d records, such as one year and retention.") % {"most": MOST_RECORDS}
        )
    order = ("fonds_id", "category", "year", "retention", "department_id")
    ordered = records.defer(None).select_related("fonds", "department").order_by(*order, "sort_key")
    groups = groupby(ordered, key=lambda record: [getattr(record, name) for name in order])
    series, size = [list(group) for _key, group in groups], per_box or MOST_RECORDS
    fillings = (alike[start : start + size] for alike in series for start in range(0, len(alike), size))
    boxes = [Box(filling, first_box and first_box + n) for n, filling in enumerate(fillings)]
    context = {
        "title": TITLES[kind],
        "boxes": boxes,
        "thickness": thickness,
        "remarks": remarks,
        "arranged_by": actor,
        "today": timezone.localdate(),
    }
    pdf = render_pdf(f"catalogues/{kind}_sheet.html", context)
    log.append(
        events.FINDING_AID_PRINTED.event(
            actor,
            fonds=box.records[0].fonds,
            detail={"form": TITLES[kind], "first": box.records[0].code, "records": len(box.records)},
        )
        for box in boxes
    )
    return pdf
