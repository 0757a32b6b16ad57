"""The list of pre-filed documents, with its bulk actions."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from archives.core.models import Department, Role
from archives.records.categories import name_of
from archives.schedules.filed_under import ItemFinder
from archives.schedules.in_force import items_in_force
from archives.schedules.suggesting import Suggester
from archives.workbench.prefiling import arranging, entering, events, forms, sending, statistics, tasks
from archives.workbench.prefiling.components import lacking
from archives.workbench.prefiling.models import STAFF, Document, State
from archives.workbench.prefiling.views.base import TITLE, TONES, InFonds, url_in
from infopack.retention import retention_label
from pagekit.display import Label, as_text
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.registry import Link
from pagekit.rules import for_roles

_OPEN = (State.COLLECTING, State.ARRANGING, State.RETURNED)


class DocumentFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Title, number or code"), method="containing")
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices, empty_label=_("All"))
    year = django_filters.NumberFilter(label=_("Year"), min_value=1900, max_value=2999)
    department = django_filters.ModelChoiceFilter(
        label=_("Department"), empty_label=_("All"), queryset=Department.objects.none()
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.filters["department"].queryset = Department.objects.filter(
            pk__in=self.queryset.values("department")
        )

    def containing(self, documents: QuerySet[Document], _name: str, text: str) -> QuerySet[Document]:
        for word in text.split():
            fields = ("title", "document_number", "author", "code")
            documents = documents.filter(Q.create([(f"{f}__icontains", word) for f in fields], Q.OR))
        return documents


def _standing(row: Any, suggester: Suggester | None) -> str:
    """What the document lacks, and then its code, its retention or the proposal, whichever it has."""
    lines = [_("Lacking: %(missing)s") % {"missing": row.lacking}] if row.lacking else []
    if row.retention:
        lines.append(row.code or f"{row.schedule_item} {as_text(retention_label(row.retention))}".strip())
    elif suggester:
        lines += [
            _("Proposed: %(item)s, %(period)s (%(reason)s)")
            % {
                "item": f"{best.item.number} {best.item.text[:30]}",
                "period": as_text(best.item.period),
                "reason": as_text(best.reason),
            }
            for best in suggester.suggest(row.title, row.opening_text, limit=1)
        ]
    return "\n".join(lines)


@for_roles(*STAFF)
class DocumentList(InFonds, ListPage):
    title = TITLE
    template_name = "prefiling/list.html"
    columns = [
        Column(_("Title"), str, sort="title", link=True, style="wide"),
        Column(_("Category"), lambda row: name_of(row.fonds, row.category), sort="category", style="nowrap"),
        Column(_("Document number"), "document_number", sort="document_number", style="nowrap"),
        Column(_("Author"), "author", page=False),
        Column(_("Date"), "date", sort="date", style="code"),
        Column(_("Year"), "year", page=False),
        Column(_("Department"), "department", sort="department__code", style="nowrap"),
        Column(_("State"), "state", sort="state", tone=lambda document: TONES[document.state]),
        Column(_("Progress of arrangement"), "standing", sort="sort_key", style="wide lines", export=False),
        Column(_("Schedule item"), "schedule_item", page=False),
        Column(_("Retention"), lambda document: retention_label(document.retention), page=False),
        Column(_("Archival code"), "code", page=False),
        Column(_("Still lacking"), "lacking", page=False),
    ]
    filterset_class = DocumentFilter
    empty_title = _("No documents yet")
    empty_hint = _("Enter a document here when the OA system cannot make filing packages.")

    def get_queryset(self) -> QuerySet[Any]:
        documents = self.fonds.prefiled.visible_to(self.user)
        return documents.select_related("fonds", "department").prefetch_related("parts")

    @cached_property
    def gaps(self) -> str:
        is_officer = self.user.has_role(Role.OFFICER, fonds=self.fonds)
        return arranging.gap_warning(self.fonds) if is_officer else ""

    def get_actions(self) -> Sequence[Link]:
        return [
            Link(_("Statistics"), url_in(self.fonds, "statistics")),
            Link(_("Enter a document"), url_in(self.fonds, "new"), primary=True),
        ]

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        suggester = Suggester(self.fonds) if any(not row.retention for row in rows) else None
        finder = ItemFinder(self.fonds)
        for row in rows:
            row.lacking = "、".join(lacking(row)) if row.state in _OPEN else ""
            row.standing = _standing(row, suggester)
            if row.state in _OPEN and arranging.outdated(row, finder):
                row.standing += "\n" + str(_("The schedule has changed: classify it again"))
        return rows

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        counts, url = statistics.by_state(self.get_queryset()), url_in(self.fonds, "list")
        totals = [(s.label, counts[s], f"{url}&state={s}", TONES[s] if counts[s] else "") for s in State]
        return super().get_context_data(totals=totals, gaps=self.gaps, **kwargs)

    def on_export(self, rows: QuerySet[Any], format: str) -> None:
        detail = {"format": format, "documents": rows.count()}
        events.LIST_EXPORTED.write(self.user, fonds=self.fonds, detail=detail)

    def get_bulk_actions(self) -> Sequence[BulkAction]:
        actions = [BulkAction("hand_over", _("Hand over"), self._hand_over)]
        if not self.user.has_role(Role.OFFICER, fonds=self.fonds):
            return actions
        return [
            *actions,
            BulkAction(
                "confirm",
                _("Confirm the proposals"),
                self._confirm,
                warning=_("Each document without a retention gets the item that the list proposes for it."),
            ),
            BulkAction(
                "classify",
                _("Classify"),
                self._classify,
                lambda data: forms.ClassifyForm(data, items=items_in_force(self.fonds)),
                warning=_("What you leave empty stays as it is confirmed for each document."),
            ),
            BulkAction("number", _("Order and number"), self._number, forms.OrderForm),
            BulkAction(
                "send",
                _("Send to the checks"),
                partial(self._send, export=False),
                warning=self._with_gaps(
                    _("They are packed as one batch, and cannot be changed while it is being decided.")
                ),
            ),
            BulkAction(
                "export",
                _("Export packages"),
                partial(self._send, export=True),
                warning=self._with_gaps(
                    _("They are packed and checked for filing in another system, and are not filed here.")
                ),
            ),
            BulkAction("outcome", _("Record an export's outcome"), self._outcome, forms.OutcomeForm),
            BulkAction("return", _("Return to the clerk"), self._return, forms.ReasonsForm),
        ]

    def _with_gaps(self, warning: Label) -> str:
        return f"{self.gaps} {warning}".strip()

    def _hand_over(self, request: Any, rows: Any, answers: dict[str, Any]) -> Label:
        entering.hand_over(list(rows), request.user)
        return _("Handed over to the records officer.")

    def _confirm(self, request: Any, rows: Any, answers: dict[str, Any]) -> Label:
        documents = list(rows)
        confirmed = arranging.confirm_suggestions(self.fonds, documents, request.user)
        counts = {"confirmed": confirmed, "open": sum(not document.retention for document in documents)}
        return _("Confirmed: %(confirmed)d. Still to be classified by hand: %(open)d.") % counts

    def _classify(self, request: Any, rows: Any, answers: dict[str, Any]) -> Label:
        place = {name: answers[name] for name in ("classification", "volume") if answers[name]}
        arranging.classify(list(rows), request.user, answers["item"], answers["retention"], **place)
        return _("The documents are classified.")

    def _number(self, request: Any, rows: Any, answers: dict[str, Any]) -> Label:
        arranging.number(self.fonds, list(rows), request.user, answers["order"])
        return _("The documents are numbered.")

    def _send(self, request: Any, rows: Any, answers: dict[str, Any], *, export: bool) -> Any:
        return redirect(tasks.send(self.fonds, list(rows), request.user, export=export))

    def _outcome(self, request: Any, rows: Any, answers: dict[str, Any]) -> Label:
        sending.record_outcome(list(rows), request.user, **answers)
        return _("The outcome is recorded.")

    def _return(self, request: Any, rows: Any, answers: dict[str, Any]) -> Label:
        arranging.return_to_clerk(list(rows), request.user, answers["reasons"])
        return _("Returned to the clerk")
