"""The counts by state, year and department."""

from collections import Counter
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from archives.workbench.prefiling import statistics
from archives.workbench.prefiling.models import STAFF, State
from archives.workbench.prefiling.views.base import TITLE, InFonds, url_in
from pagekit.pages import Crumbs
from pagekit.rules import for_roles


@for_roles(*STAFF)
class Statistics(InFonds, TemplateView):
    title = _("Pre-filing statistics")
    template_name = "prefiling/statistics.html"

    def get_breadcrumbs(self) -> Crumbs:
        return [(TITLE, url_in(self.fonds, "list"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        documents = self.fonds.prefiled.visible_to(self.user)
        years = statistics.by_state_and(documents, "year")
        departments = statistics.by_state_and(documents, "department")
        by_year = [self._row(y, years[y], f"&year={y}") for y in sorted(filter(None, years), reverse=True)]
        by_department = [
            self._row(each, departments[each.pk], f"&department={each.pk}")
            for each in self.fonds.departments.filter(pk__in=filter(None, departments))
        ]
        for rows, table in ((by_year, years), (by_department, departments)):
            if None in table:
                rows.append(self._row(_("Not given"), table[None], None))
            rows.append(self._row(_("Total"), statistics.by_state(documents), ""))
        tables = [(_("By year"), _("Year"), by_year), (_("By department"), _("Department"), by_department)]
        return super().get_context_data(tables=tables, states=State.labels, **kwargs)

    def _row(
        self, label: object, counts: Counter[str], query: str | None
    ) -> tuple[str, list[tuple[int, str]]]:
        """Each count leads to its documents, where the list has a filter for them."""
        cells = [(counts[state], f"&state={state}") for state in State] + [(counts.total(), "")]
        url = url_in(self.fonds, "list")
        return str(label), [
            (n, f"{url}{query}{more}" if n and query is not None else "") for n, more in cells
        ]
