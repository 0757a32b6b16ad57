"""What these pages share."""

from typing import Any

from django.http import HttpRequest
from django.template.defaultfilters import filesizeformat
from django.urls import reverse, reverse_lazy
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from archives.keeping.preservation import events, oversight
from archives.keeping.preservation.models import Outcome
from pagekit.display import Label
from pagekit.lists import Column, ListPage
from pagekit.registry import Link, may_open

BACKUP_TABS = {
    "preservation:locations": _("Storage locations"),
    "preservation:backups": _("Backup register"),
    "preservation:carriers": _("Offline carriers"),
}
CHECK_TABS = {"preservation:audits": _("Technical checks"), "preservation:samples": _("Sample checks")}
TONES = {Outcome.SOUND: "good", Outcome.REPAIRED: "warn", Outcome.DAMAGED: "bad", Outcome.FAILED: "bad"}


def url(route: str, *arguments: Any) -> str:
    return reverse(f"preservation:{route}", args=arguments)


def open_links(request: HttpRequest, *links: Link) -> list[Link]:
    return [link for link in links if may_open(request.user, str(link.url))]


def starter(run: Any) -> Any:
    return run.started_by or _("System")


RUN_COLUMNS = [
    Column(_("Records covered"), "records", style="number"),
    Column(_("Data size"), lambda run: filesizeformat(run.size), style="number"),
    Column(_("Result"), "outcome", tone=lambda run: TONES.get(run.outcome, "info")),
    Column(_("Carried out by"), starter),
]


class KeepingList(ListPage):
    def get_actions(self) -> list[Link]:
        return open_links(self.request, *self.actions)

    def on_export(self, rows: Any, format: str) -> None:
        detail = {"page": self.request.path, "format": format}
        events.REGISTER_EXPORTED.write(self.user, detail=detail)


class RunList(KeepingList):
    @cached_property
    def own_fonds(self) -> set[str]:
        return oversight.fonds_uuids(self.user)

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        for run in rows:
            run.records, run.size = run.totals(self.own_fonds)
        return rows


def crumb(label: Label, route: str) -> list[tuple[Label, Label]]:
    return [(label, reverse_lazy(f"preservation:{route}"))]
