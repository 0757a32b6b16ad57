"""Packing and printing in the lists of records and volumes, and on their pages where they stand."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from archives.core.models import KEEPERS
from archives.records.models import Record, Volume
from archives.records.views.requests import all_kept
from archives.workbench.boxes import finding_aids, forms, packing, volume_papers
from archives.workbench.boxes.models import Box
from pagekit import registry
from pagekit.bulk import BulkAction
from pagekit.display import Tab
from pagekit.downloads import download_response
from pagekit.registry import Panel

_PACK = _("Put into boxes")
_PACKED = _("They are in their boxes. Shelve those and print for them under “By box”.")


@registry.holdings_tabs.provider(order=20, roles=KEEPERS)
def tab(request: Any) -> Iterator[Tab]:
    yield Tab(pgettext("tab", "By box"), url := reverse("boxes:list"), url == request.path)


def _pack(request: Any, rows: QuerySet[Any], answers: dict[str, Any]) -> Any:
    pack = packing.pack_volumes if rows.model is Volume else packing.pack_records
    pack(all_kept(request, rows), request.user, **answers)
    return _PACKED


def _print(request: Any, rows: QuerySet[Record], answers: dict[str, Any]) -> Any:
    records = all_kept(request, rows)
    if answers["first_box"]:
        packing.pack_records(
            finding_aids.unboxed(records), request.user, answers["first_box"], answers["per_box"]
        )
    pdf = finding_aids.print_finding_aid(records, actor=request.user, **answers)
    return download_response(pdf, f"{finding_aids.TITLES[answers['kind']]}.pdf")


def _print_volumes(request: Any, rows: QuerySet[Volume], answers: dict[str, Any]) -> Any:
    pdf = volume_papers.print_volumes(all_kept(request, rows), actor=request.user, **answers)
    return download_response(pdf, f"{volume_papers.title_of(answers['papers'])}.pdf")


@registry.record_list_actions.provider(order=60, roles=KEEPERS)
def printing(request: Any) -> Iterator[BulkAction]:
    yield BulkAction("print", _("Print catalogue or box"), _print, forms.FindingAidForm, repeatable=True)
    yield BulkAction("pack", _PACK, _pack, forms.PackingForm)


@registry.volume_list_actions.provider(order=60, roles=KEEPERS)
def for_volumes(request: Any) -> Iterator[BulkAction]:
    label = _("Print cover or catalogue")
    yield BulkAction("print", label, _print_volumes, forms.VolumePapersForm, repeatable=True)
    yield BulkAction("pack", _PACK, _pack, forms.PackingForm)


def _place(boxes: QuerySet[Box]) -> Iterator[Panel]:
    if found := list(boxes):
        yield Panel(_("Place of the paper"), "boxes/panel.html", {"boxes": found}, aside=True)


@registry.record_panels.provider(order=6, roles=KEEPERS)
def place_of_record(request: Any, record: Record) -> Iterator[Panel]:
    own = Box.objects.filter(placements__record=record)
    yield from _place(
        own if own or not record.volume_id else Box.objects.filter(placements__volume=record.volume_id)
    )


@registry.volume_panels.provider(order=10, roles=KEEPERS)
def place_of_volume(request: Any, volume: Volume) -> Iterator[Panel]:
    yield from _place(
        Box.objects.filter(Q(placements__volume=volume) | Q(placements__record__volume=volume)).distinct()
    )
