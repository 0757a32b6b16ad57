"""The list of volumes, and what can be done to whole volumes."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core import events, log
from archives.core.models import KEEPERS, Fonds
from archives.records.gate import READERS
from archives.records.models import Volume
from archives.records.volume_contents import by_volume, contents_of
from archives.workbench.volumes.finding import VolumeFilter
from infopack.retention import retention_label
from pagekit import registry
from pagekit.display import Tab
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Volumes")
INTO_VOLUME = "into_volume"


def actions_on_volumes(request: Any) -> list[BulkAction]:
    """Those of the record list, done to the volumes' items, unless volumes have their own of that name."""
    actions = {
        one.name: by_volume(one, request.user) for one in registry.record_list_actions.collect(request)
    }
    actions |= {one.name: one for one in registry.volume_list_actions.collect(request)}
    return [action for name, action in actions.items() if name != INTO_VOLUME]


@for_roles(*KEEPERS, *READERS)
class VolumeList(ListPage):
    title = TITLE
    filterset_class = VolumeFilter
    default_sort = "sort_key"
    empty_title = _("There are no volumes that you may see")
    empty_hint = _("An officer imports volumes with a catalogue, makes them here, or links existing records.")
    columns = [
        Column(_("Archival code"), "code", sort="sort_key", link=True, style="code"),
        Column(_("Title of the volume"), lambda row: row.contents.description.title, style="wide"),
        Column(_("Year"), "year", sort="year"),
        Column(_("Dates covered"), "contents.period", style="nowrap"),
        Column(_("Retention"), lambda row: retention_label(row.contents.retention), style="nowrap"),
        Column(
            _("Items in it"),
            lambda row: _("Destroyed") if row.contents.destroyed else row.contents.count,
            style="number",
        ),
        Column(_("Pages"), "contents.pages", style="number"),
    ]

    def get_queryset(self) -> QuerySet[Volume]:
        return Volume.objects.visible_to(self.user)

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        for row, contents in zip(rows, contents_of(rows, self.user), strict=True):
            row.contents = contents
        return rows

    def get_tabs(self) -> Sequence[Tab]:
        return registry.holdings_tabs.collect(self.request)

    def get_actions(self) -> Sequence[Link]:
        if not self.user.has_role(*KEEPERS):
            return ()
        return [
            Link(_("Link existing entries into volumes"), reverse("volumes:link")),
            Link(_("New volume"), reverse("volumes:new"), primary=True),
        ]

    def get_bulk_actions(self) -> Sequence[BulkAction]:
        return actions_on_volumes(self.request)

    def on_export(self, rows: QuerySet[Any], format: str) -> None:
        counts = Counter(rows.values_list("fonds", flat=True))
        log.append(
            events.CATALOGUE_EXPORTED.event(self.user, fonds=fonds, detail={"volumes": counts[fonds.pk]})
            for fonds in Fonds.objects.filter(pk__in=counts)
        )
