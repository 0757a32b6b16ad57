"""A volume's page, with its 卷内目录, and its log."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.dateparse import parse_datetime
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from archives.core import log
from archives.core.models import KEEPERS, Event
from archives.filing.purging import purge_volumes
from archives.records import volumes
from archives.records.categories import as_schemed, name_of
from archives.records.exports import log_export
from archives.records.gate import READERS, Action
from archives.records.history.event_list import EventList
from archives.records.holds import paper_lent, standing_holds
from archives.records.masking import Masking
from archives.records.models import HoldKind, Record, Volume
from archives.records.volume_contents import Contents, contents_of, items_in, pages_of
from archives.workbench.volumes.forms import ReasonForm
from archives.workbench.volumes.views.volume_list import TITLE, actions_on_volumes
from infopack.retention import retention_label
from pagekit import registry
from pagekit.bulk import run_bulk_action
from pagekit.display import Tab
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.pages import Page
from pagekit.registry import Link
from pagekit.rules import for_roles


class OfVolume(Page):
    needs = Action.MANAGE
    breadcrumbs = [(TITLE, reverse_lazy("volumes:list"))]

    @cached_property
    def volume(self) -> Volume:
        allowed = Volume.objects.visible_to(self.user, self.needs).select_related("fonds")
        return get_object_or_404(allowed, uuid=self.kwargs["uuid"])

    def get_subtitle(self) -> str:
        return self.volume.code

    def keepers_tabs(self) -> list[Tab]:
        pages = {_("Overview"): "volumes:volume", _("Log"): "volumes:log"}
        urls = {label: reverse(name, args=[self.volume.uuid]) for label, name in pages.items()}
        return [Tab(label, url, url == self.request.path) for label, url in urls.items()]


@for_roles(*KEEPERS, *READERS)
class VolumePage(OfVolume, ListPage):
    template_name = "volumes/volume.html"
    needs = Action.FIND
    page_size = 200
    empty_title = _("The volume has no items")

    @cached_property
    def contents(self) -> Contents:
        return contents_of([self.volume], self.user)[0]

    def get_title(self) -> str:
        return self.contents.description.title or self.volume.code

    def get_tabs(self) -> Sequence[Tab]:
        return self.keepers_tabs() if self.contents.keeps else ()

    def get_actions(self) -> Sequence[Link]:
        if self.contents.destroyed:
            return ()
        links = registry.volume_actions.collect(self.request, self.volume)
        if self.contents.count:
            query = urlencode({"volume": self.volume.code, "fonds": self.volume.fonds.code})
            links.append(Link(_("Search in the volume"), f"{reverse('archives:record_list')}?{query}"))
        if self.contents.keeps:
            links.append(Link(_("Put items in"), reverse("volumes:add", args=[self.volume.uuid])))
            links.append(Link(_("Correct"), reverse("volumes:correct", args=[self.volume.uuid])))
        return links

    def get_queryset(self) -> QuerySet[Record]:
        return items_in(self.volume, self.user)

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        return list(map(Masking(self.user).row, rows))

    def get_columns(self) -> Sequence[Column]:
        """Items are numbered as shown, and only keepers get 页号: a gap would tell of a hidden item."""
        keeps = self.contents.keeps
        positions = {item.pk: number for number, item in enumerate(self.contents.items, 1)}
        first_page = Column(_("From page"), "document.description.page_number", style="number")
        return [
            Column(_("No."), lambda item: positions.get(item.pk), style="number"),
            Column(_("Archival code"), "code", style="code"),
            Column(_("Title"), "title", link=True, style="wide"),
            Column(_("Document number"), "document_number"),
            Column(_("Author"), "author"),
            Column(_("Date"), "date", style="nowrap"),
            *([first_page] if keeps else []),
            Column(_("Pages"), lambda item: pages_of(item, keeps), style="number"),
            *([Column(_("File count"), "file_count", style="number")] if keeps else []),
            Column(_("Access level"), "level", style="nowrap"),
        ]

    def get_bulk_actions(self) -> Sequence[BulkAction]:
        actions = [one for one in registry.record_list_actions.collect(self.request) if one.name == "basket"]
        if self.contents.keeps:
            actions.append(BulkAction("take_out", _("Take out of the volume"), self._take_out, ReasonForm))
        return actions

    def _take_out(self, request: Any, items: QuerySet[Record], answers: dict[str, Any]) -> str:
        count = volumes.take_out(self.volume, items, request.user, answers["reason"])
        purge_volumes(self.volume.fonds, request.user)
        return _("Items taken out: %(count)d") % {"count": count}

    @cached_property
    def whole_volume_actions(self) -> list[BulkAction]:
        return [replace(one, name=f"whole-{one.name}") for one in actions_on_volumes(self.request)]

    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        this = Volume.objects.filter(pk=self.volume.pk)
        for action in self.whole_volume_actions:
            if action.name == request.POST.get("bulk_action"):
                return run_bulk_action(request, action, this, self.get_title())
        return super().post(request, *args, **kwargs)

    def on_export(self, rows: QuerySet[Any], format: str) -> None:
        log_export(self.user, rows, volume=self.volume.code)

    def _holds(self) -> list[tuple[Any, str]]:
        """For keepers, how many items are on loan, held or in a transfer."""
        holds = standing_holds().exclude(kind=HoldKind.LOAN) | paper_lent()
        holds = holds.filter(record__in=self.get_queryset()).order_by("kind")
        counts = holds.values_list("kind").annotate(Count("record", distinct=True))
        wording = _("Items: %(count)d")
        return [(HoldKind(kind).label, wording % {"count": n}) for kind, n in counts] * self.contents.keeps

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        volume, contents, user = self.volume, self.contents, self.user
        volumes.VOLUME_VIEWED.write(
            user, fonds=volume.fonds, subject=volume.object_id, detail={"code": volume.code}
        )
        described, labels = as_schemed(volume.fonds, contents.description), log.event_labels()
        return super().get_context_data(
            volume=volume,
            contents=contents,
            description=[
                (_("Fonds"), volume.fonds),
                (_("Category"), name_of(volume.fonds, described.category)),
                (_("Year"), described.year),
                (_("Dates covered"), contents.period),
                (_("Retention"), retention_label(contents.retention)),
                (_("Items in it"), contents.count),
                (_("Pages"), contents.pages),
                (_("Department"), described.department),
                (_("Compiling unit"), described.author),
                (_("Secrecy marking"), described.secrecy),
                (_("Note"), described.note),
                *self._holds(),
                *((one.label or one.key, one.value) for one in described.extra),
            ],
            remarks=[
                (label, value)
                for label, value in (
                    (_("State of the volume"), described.remarks),
                    (_("Volume compiled by"), described.compiled_by),
                    (_("Volume checked by"), described.checked_by),
                    (_("Volume compiled on"), described.compiled_on),
                )
                if value
            ],
            whole_volume_actions=[] if contents.destroyed else self.whole_volume_actions,
            panels=[] if contents.destroyed else registry.volume_panels.collect(self.request, volume),
            destroyed_items=Record.objects.tombstones_for(user).filter(volume=volume).defer("document_json"),
            versions=[
                one | {"label": labels.get(one["kind"], one["kind"]), "at": parse_datetime(one["at"])}
                for one in reversed(volume.revisions if contents.keeps else [])
            ],
            **kwargs,
        )


@for_roles(*KEEPERS)
class VolumeLog(OfVolume, EventList):
    """The volume's own events, and those of the items that are in it."""

    columns = [
        *EventList.columns[:3],
        Column(_("Archival code"), "code", style="code"),
        *EventList.columns[3:],
    ]

    def get_title(self) -> str:
        return self.volume.title or self.volume.code

    def get_tabs(self) -> Sequence[Tab]:
        return self.keepers_tabs()

    def get_queryset(self) -> QuerySet[Event]:
        volume = self.volume
        log.catch_up()
        return Event.objects.filter(
            Q(subject=volume.object_id) | Q(record_uuid__in=volume.items.values("uuid"))
        )
