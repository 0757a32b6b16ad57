"""The format census, from which plans start."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import filesizeformat
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from archives.core.jobs import start_job
from archives.core.models import KEEPERS
from archives.keeping.conversion import census, events, tasks
from archives.keeping.conversion.census import Level, risk_of
from archives.records.gate import Action
from archives.records.models import RecordFile
from pagekit.lists import Column, ListPage
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Format conversion")
NEW_PLAN = Link(_("New conversion plan"), reverse_lazy("conversion:new"), primary=True)
_TONES = {Level.HIGH: "bad", Level.MEDIUM: "warn", Level.LOW: "good"}


def _plan_url(row: dict[str, Any]) -> str:
    remedy = risk_of(row).remedy
    wanted = remedy and row["copied"] < row["count"]
    return f"{reverse('conversion:new')}?target={remedy}&formats={row['format']}" if wanted else ""


@for_roles(*KEEPERS)
class Census(ListPage):
    template_name = "conversion/census.html"
    title = TITLE
    actions = [NEW_PLAN]
    page_size = 500
    columns = [
        Column(_("Format"), lambda row: row["format"].upper(), style="nowrap"),
        Column("PRONOM", "puid", style="code"),
        Column(_("Name in PRONOM"), lambda row: f"{row['format_name']} {row['format_version']}".strip()),
        Column(_("File count"), "count", style="number"),
        Column(
            _("Size"),
            lambda row: filesizeformat(row["bytes"]),
            style="number",
            export=lambda row: int(row["bytes"]),
        ),
        Column(_("With a copy"), "copied", style="number"),
        Column(_("Risk"), lambda row: risk_of(row).level.label, tone=lambda row: _TONES[risk_of(row).level]),
        Column(_("Why it is a risk"), lambda row: risk_of(row).why, style="wide"),
        Column(
            _("What to do"),
            lambda row: _("Plan a conversion") if _plan_url(row) else "",
            link=_plan_url,
            style="nowrap",
            export=False,
        ),
    ]
    empty_title = _("No format has been identified yet")
    tabs = {"conversion:plans": _("Conversion plans"), "conversion:census": _("Format census")}

    def files(self) -> Any:
        return RecordFile.objects.visible_to(self.user, Action.MANAGE).components()

    def get_queryset(self) -> QuerySet[Any]:
        return census.tally(self.files())

    def on_export(self, rows: QuerySet[Any], format: str) -> None:
        for fonds in self.user.fonds_with(*KEEPERS):
            events.CENSUS_EXPORTED.write(self.user, fonds=fonds, detail={"format": format})

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(unidentified=self.files().filter(census=None).count(), **kwargs)


@for_roles(*KEEPERS)
@require_POST
def identify(request: HttpRequest) -> HttpResponse:
    return redirect(start_job(tasks.take_census, user=request.user, next_url=reverse("conversion:census")))
