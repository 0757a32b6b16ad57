from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from archives.filing.channels.seals import seals_of
from archives.records.models import Record
from pagekit.registry import Panel, record_panels


@record_panels.provider(order=30)
def seals(request: Any, record: Record) -> Iterator[Panel]:
    if found := list(seals_of(request.user, record)):
        yield Panel(
            _("Seals, as verified at filing"), "channels/seals_panel.html", {"seals": found}, aside=True
        )
