"""What upkeep adds to a record's page, the record list and the home page."""

from collections.abc import Iterator
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, Role, Seat
from archives.records.gate import Action
from archives.records.models import Record
from archives.workbench.mending import corrections, paper
from pagekit import registry
from pagekit.registry import Duty, Link, NavItem, Panel, Section

registry.navigation.append(NavItem(Section.SETTINGS, _("Filing without paper"), "upkeep:conditions_list", 30))


@registry.record_actions.provider(order=60, roles=KEEPERS)
def buttons(request: Any, record: Record) -> Iterator[Link]:
    if record.has_gap:
        yield Link(_("Supply a missing component"), reverse("upkeep:supply", args=[record.uuid]))
    yield Link(_("Correct"), reverse("upkeep:correct", args=[record.uuid]))


@registry.record_panels.provider(order=40, roles=KEEPERS)
def panels(request: Any, record: Record) -> Iterator[Panel]:
    paperless = record.fonds.seat == Seat.REPOSITORY or paper.may_file_without_paper(record.fonds)
    yield Panel(
        _("Paper twin"), "mending/paper_panel.html", {"record": record, "paperless": paperless}, aside=True
    )
    if changes := list(corrections.corrections_of(record)):
        yield Panel(_("Corrections"), "mending/corrections_panel.html", {"changes": changes}, flush=True)


@registry.duties.provider(order=30, roles=[Role.OFFICER])
def open_gaps(request: Any) -> Iterator[Duty]:
    count = Record.objects.visible_to(request.user, Action.MANAGE).filter(has_gap=True).count()
    yield Duty(
        _("Close the gaps in filed records"),
        "soon" if count else "met",
        _("Records with a missing component: %(count)d") % {"count": count},
        Link(_("Show them"), reverse("upkeep:gaps")),
        _("Zhejiang filing measures, article 12"),
    )
