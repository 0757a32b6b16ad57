from collections.abc import Sequence
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.db.models import Min
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from archives.models import KEEPERS, Event
from archives.workbench.prefiling.views.base import InFonds
from oversight import events
from oversight.statistics import SUBJECTS, Scope
from oversight.tables import workbook
from pagekit.display import Tab, as_text
from pagekit.downloads import download_response
from pagekit.registry import Link
from pagekit.rules import for_roles


@for_roles(*KEEPERS)
class Statistics(InFonds, TemplateView):
    title = _("Statistics")
    template_name = "oversight/statistics.html"
    roles = KEEPERS

    @cached_property
    def years(self) -> range:
        """Since the log began, the latest first."""
        first = Event.objects.aggregate(first=Min("at"))["first"]
        return range(timezone.localdate().year, timezone.localdate(first).year - 1, -1)

    @cached_property
    def scope(self) -> Scope:
        year = next((year for year in self.years if str(year) == self.request.GET.get("year")), None)
        return Scope(self.user, self.fonds, year)

    @cached_property
    def subject(self) -> str:
        subject = self.request.GET.get("subject", "holdings")
        if subject not in SUBJECTS:
            raise Http404
        return subject

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not self.choices:  # a repository that has accepted nothing yet
            return self.render_to_response({"title": self.title})
        return self._download() if "export" in request.GET else super().get(request, *args, **kwargs)

    def _download(self) -> HttpResponseBase:
        facts = [
            (gettext("Fonds"), str(self.fonds)),
            (gettext("Period"), str(self.scope.year or _("All years"))),
            (gettext("Counted at"), as_text(timezone.now())),
        ]
        content = workbook(
            facts, (table for _label, count in SUBJECTS.values() for table in count(self.scope))
        )
        events.STATISTICS_EXPORTED.write(self.scope.user, fonds=self.fonds, detail={"year": self.scope.year})
        return download_response(
            content, f"{self.title}-{self.fonds.code}-{timezone.localdate():%Y%m%d}.xlsx"
        )

    def _url(self, **query: str) -> str:
        return "?" + urlencode({"fonds": self.fonds.uuid, "year": self.scope.year or "", **query})

    def get_subtitle(self) -> str:
        return str(self.fonds)

    def get_actions(self) -> Sequence[Link]:
        return [Link(_("Export all as xlsx"), self._url(export="xlsx"), primary=True)]

    def get_tabs(self) -> Sequence[Tab]:
        return [
            Tab(label, self._url(subject=key), key == self.subject) for key, (label, _of) in SUBJECTS.items()
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(tables=list(SUBJECTS[self.subject][1](self.scope)), **kwargs)
