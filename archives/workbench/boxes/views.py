"""The list of boxes, and a box's page."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.records.exports import log_export
from archives.records.models import Record
from archives.records.volume_contents import STANDS_FOR_VOLUME
from archives.workbench.boxes import finding_aids, forms, packing
from archives.workbench.boxes.fillings import fillings_of
from archives.workbench.boxes.models import Box, BoxQuerySet
from pagekit import registry
from pagekit.display import Tab
from pagekit.downloads import download_response
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.rules import for_roles

TITLE = _("Boxes")


def _shelve(request: Any, boxes: BoxQuerySet, answers: dict[str, Any]) -> str:
    return _("Boxes shelved: %(count)d") % {"count": packing.shelve(boxes, request.user, **answers)}


def _print(request: Any, boxes: BoxQuerySet, answers: dict[str, Any]) -> Any:
    pdf = finding_aids.print_boxes(boxes, actor=request.user, **answers)
    return download_response(pdf, f"{finding_aids.TITLES[answers['kind']]}.pdf")


def _take_stock(request: Any, boxes: BoxQuerySet, _answers: dict[str, Any]) -> Any:
    pdf = finding_aids.print_stocktaking(boxes, request.user)
    return download_response(pdf, f"{finding_aids.TITLES['stocktaking']}.pdf")


def _empty(request: Any, boxes: BoxQuerySet, _answers: dict[str, Any]) -> str:
    packing.empty(boxes, request.user)
    return str(_("What was in them is in no box."))


class BoxFilter(django_filters.FilterSet):
    series = django_filters.CharFilter(label=_("Codes that begin with"), lookup_expr="istartswith")
    number = django_filters.CharFilter(label=_("Box number"))
    room = django_filters.CharFilter(label=_("Storeroom"))
    cabinet = django_filters.CharFilter(label=_("Cabinet"))
    shelved = django_filters.ChoiceFilter(
        label=_("Has a place"), choices=[("yes", _("Yes")), ("no", _("No"))], method="with_place"
    )

    def with_place(self, boxes: BoxQuerySet, _name: str, answer: str) -> BoxQuerySet:
        return boxes.exclude(room="") if answer == "yes" else boxes.filter(room="")


@for_roles(*KEEPERS)
class BoxList(ListPage):
    title = TITLE
    filterset_class = BoxFilter
    default_sort = "sort_key"
    empty_title = _("There is no box yet")
    empty_hint = _(
        "Tick records or volumes in their lists and put them into boxes. An imported 盒号 does it too."
    )
    columns = [
        Column(_("Box"), str, sort="sort_key", link=True, style="nowrap"),
        Column(_("First and last code"), lambda box: "\n".join(box.filling.codes), style="code lines"),
        Column(_("Number of volumes"), lambda box: len(box.filling.volumes), style="number"),
        Column(_("Items in it"), lambda box: len(box.filling.records), style="number"),
        Column(_("Storeroom"), "room", sort="room"),
        Column(_("Cabinet"), "cabinet"),
        Column(_("Shelf level"), "shelf"),
    ]
    bulk_actions = [
        BulkAction("shelve", _("Shelve"), _shelve, form=forms.PlaceForm),
        BulkAction("print", _("Print catalogue or box"), _print, form=forms.BoxPapersForm, repeatable=True),
        BulkAction("stocktaking", _("Print a stocktaking list"), _take_stock, repeatable=True),
        BulkAction(
            "empty",
            _("Empty the box"),
            _empty,
            warning=_("Its records and volumes lose their box number. Nothing else of them changes."),
        ),
    ]

    def get_queryset(self) -> QuerySet[Box]:
        return Box.objects.visible_to(self.user)

    def get_tabs(self) -> Sequence[Tab]:
        return registry.holdings_tabs.collect(self.request)

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        for box, filling in zip(rows, fillings_of(rows), strict=True):
            box.filling = filling
        return rows

    def on_export(self, rows: Any, format: str) -> None:
        log_export(self.user, rows.records(), list=self.request.path)


@for_roles(*KEEPERS)
class BoxPage(ListPage):
    template_name = "boxes/box.html"
    breadcrumbs = [(TITLE, reverse_lazy("boxes:list"))]
    export_formats = ()
    empty_title = _("No item of its volumes is catalogued")
    columns = [
        Column(_("Archival code"), "code", style="code"),
        Column(_("Title"), "title", link=True, style="wide"),
        Column(_("Date"), "date", style="nowrap"),
    ]

    @cached_property
    def box(self) -> Box:
        return get_object_or_404(Box.objects.visible_to(self.user), uuid=self.kwargs["uuid"])

    def get_title(self) -> str:
        return str(self.box)

    def get_queryset(self) -> QuerySet[Record]:
        records = Box.objects.filter(pk=self.box.pk).records().visible_to(self.user)
        return records.exclude(STANDS_FOR_VOLUME).defer("document_json")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        [filling] = fillings_of([self.box])
        acts = {"list_url": reverse("boxes:list"), "box_actions": BoxList.bulk_actions}
        return super().get_context_data(box=self.box, volumes=filling.volumes, **acts, **kwargs)
