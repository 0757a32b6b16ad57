"""What is printed for volumes, after GB/T 9705 and GB/T 11822: cover, spine, catalogues and 备考表."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archives.core import log
from archives.core.models import User
from archives.core.refusals import Refused
from archives.records.categories import category_of
from archives.records.models import Volume
from archives.records.volume_contents import Contents, contents_of, records_in
from archives.workbench.boxes import events, packing
from archives.workbench.boxes.fillings import eight_digits, remarks_on
from archives.workbench.volumes.codes import kept_columns
from infopack.progress import chunks
from infopack.retention import retention_label
from infopack.tables.catalogue_volumes import page_spans
from pagekit.printing import render_pdf

PAPERS = {
    "cover": _("Cover of the volume (案卷封面)"),
    "spine": _("Spine of the volume"),
    "contents": _("Catalogue of its items (卷内目录)"),
    "remarks": _("Remarks sheet (卷内备考表)"),
    "catalogue": _("Catalogue of the volumes (案卷目录)"),
}
TITLES = {
    "cover": "案卷封面",
    "spine": "卷脊",
    "contents": "卷内目录",
    "remarks": "卷内备考表",
    "catalogue": "案卷目录",
}
_ON_A_SPINE = 42  # characters of the title


@dataclass
class Printed:
    """A volume in the words of its forms. One without items has the figures that its catalogue stated."""

    contents: Contents

    @cached_property
    def _stated(self) -> dict[str, str]:
        return {} if self.contents.items else kept_columns(self.contents.description.extra)

    @property
    def count(self) -> int | str:
        return self.contents.count or self._stated.get("count", "")

    @property
    def pages(self) -> int | str:
        return self.contents.pages or self._stated.get("pages", "")

    @property
    def period(self) -> str:
        return self._stated.get("span") or "-".join(map(eight_digits, dict.fromkeys(self.contents.dates)))

    @property
    def retention(self) -> str:
        return retention_label(self.contents.retention).zh

    @property
    def category(self) -> str:
        volume = self.contents.volume
        return category_of(volume.fonds, volume.category).name

    @property
    def spine_title(self) -> str:
        title = self.contents.description.title
        return title if len(title) <= _ON_A_SPINE else f"{title[: _ON_A_SPINE - 1]}…"

    @property
    def has_page_numbers(self) -> bool:
        """Otherwise pages are counted item by item, and the catalogue gives 页数."""
        return any(item.document.description.page_number for item in self.contents.items)

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        """Each item with its 日期, its 页号 or 页数, and its 备注. The last item's 页号 is a range."""
        items = self.contents.items
        pages: list[Any] = [item.document.pages for item in items]
        if self.has_page_numbers:
            pages = [item.document.description.page_number for item in items]
            first, last = page_spans([item.document.description for item in items]).get(
                items[-1].code, (0, 0)
            )
            pages[-1] = f"{first}-{last}" if last else pages[-1]
        return [
            (one, eight_digits(one.date), page, remarks_on(one))
            for one, page in zip(items, pages, strict=True)
        ]


def print_volumes(volumes: QuerySet[Volume], papers: Collection[str], actor: User, spine: int = 15) -> bytes:
    """The caller has asked the gate for volumes that the actor keeps."""
    packing.refuse_if_too_many(records_in(volumes, actor) if "contents" in papers else volumes)
    ordered = (
        volumes.exclude(pk__in=Volume.objects.destroyed())
        .select_related("fonds")
        .order_by("fonds", "sort_key")
    )
    printed = [Printed(one) for chunk in chunks(ordered, 200) for one in contents_of(chunk, actor)]
    if not printed:
        raise Refused(gettext("A destroyed volume has no papers."))
    for one in printed:
        for item in one.contents.items:
            item.fonds = one.contents.volume.fonds
    name = title_of(papers)
    pdf = render_pdf(
        "boxes/volume_papers.html", {"title": name, "volumes": printed, "papers": papers, "spine": spine}
    )
    log.append(
        events.FINDING_AID_PRINTED.event(
            actor, fonds=volume.fonds, subject=volume.object_id, detail={"form": name, "code": volume.code}
        )
        for volume in ordered
    )
    return pdf


def title_of(papers: Collection[str]) -> str:
    return "、".join(title for paper, title in TITLES.items() if paper in papers)
