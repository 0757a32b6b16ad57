"""Volumes beside the record list, and on the pages of their items."""

from collections.abc import Iterator
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from archives.core.models import KEEPERS
from archives.records.models import Record
from archives.records.volume_contents import contents_of
from archives.workbench.volumes.forms import IntoVolumeForm
from archives.workbench.volumes.views.editing import into_volume
from archives.workbench.volumes.views.volume_list import INTO_VOLUME
from pagekit import registry
from pagekit.bulk import BulkAction
from pagekit.display import Tab
from pagekit.registry import Panel


@registry.holdings_tabs.provider(order=10)
def tabs(request: Any) -> Iterator[Tab]:
    for label, name in (
        (pgettext("tab", "By item"), "archives:record_list"),
        (pgettext("tab", "By volume"), "volumes:list"),
    ):
        yield Tab(label, url := reverse(name), url == request.path)


@registry.record_panels.provider(order=5)
def its_volume(request: Any, record: Record) -> Iterator[Panel]:
    if record.volume:
        [contents] = contents_of([record.volume], request.user)
        position = contents.items.index(record) + 1 if record in contents.items else None
        yield Panel(
            _("Its volume"),
            "volumes/record_panel.html",
            {"contents": contents, "position": position},
            aside=True,
        )


@registry.record_list_actions.provider(order=50, roles=KEEPERS)
def in_bulk(request: Any) -> Iterator[BulkAction]:
    yield BulkAction(INTO_VOLUME, _("Put into a volume"), into_volume, form=IntoVolumeForm)
