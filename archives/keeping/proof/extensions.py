from collections.abc import Iterator
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, Role
from archives.keeping.proof import backlog
from archives.keeping.proof.models import AwaitedTimestamp
from archives.records.models import Record
from pagekit.registry import Duty, Link, NavItem, Panel, Section, duties, navigation, record_panels

navigation += [
    NavItem(Section.OVERSIGHT, _("Activity log"), "lifecycle:log", order=10),
    NavItem(Section.OVERSIGHT, _("Keys and timestamps"), "lifecycle:evidence", order=60),
]


@duties.provider(order=80)
def awaited_timestamps(request: Any) -> Iterator[Duty]:
    # Asked first, since SQLite would walk the whole fonds to count none.
    if not request.user.has_role(*KEEPERS, Role.ADMIN) or not AwaitedTimestamp.objects.exists():
        return
    if count := backlog.backlog_for(request.user).count():
        summary = _("Records waiting: %(count)d") % {"count": count}
        link = Link(_("See the backlog"), reverse("lifecycle:evidence"))
        yield Duty(_("Outside timestamps are still awaited"), "due", summary, link)


@record_panels.provider(order=80, roles=KEEPERS)
def evidence_panel(request: Any, record: Record) -> Iterator[Panel]:
    yield Panel(
        _("History and evidence"), "proof/record_panel.html", {"record": record}, aside=True, folded=True
    )
