"""What preservation adds to the navigation, the home page and a record's page."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from archives.records.gate import Action
from archives.records.models import Record
from pagekit.registry import Duty, NavItem, Panel, Section, duties, navigation, record_panels

# Every command loads this module, so the work behind each hook is imported only when it is called.

navigation += [
    NavItem(Section.KEEPING, _("Backups"), "preservation:locations", order=10),
    NavItem(Section.KEEPING, _("Audits and samples"), "preservation:audits", order=12),
    NavItem(Section.KEEPING, _("Migrations"), "preservation:migrations", order=40),
]


@duties.provider(order=40)
def preservation_duties(request: Any) -> Iterator[Duty]:
    from archives.keeping.preservation.duties import duties_of

    yield from duties_of(request.user)


@record_panels.provider(order=70)
def copies(request: Any, record: Record) -> Iterator[Panel]:
    from archives.keeping.preservation.record_copies import copies_of

    if (
        record.version
        and Record.objects.visible_to(request.user, Action.MANAGE).filter(pk=record.pk).exists()
    ):
        yield Panel(
            _("Stored copies"),
            "preservation/copies.html",
            {"copies": copies_of(record)},
            aside=True,
            flush=True,
            folded=True,
        )
