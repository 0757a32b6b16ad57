"""What has expired, the appraisals, and what is gone."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from archives.core.models import Role
from archives.disposal import appraising
from archives.disposal.models import PARTICIPANTS, Appraisal, Decision, State
from archives.records.exports import log_export
from archives.records.holds import standing_holds
from archives.records.models import Record
from infopack.retention import retention_label
from pagekit.display import Tab
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.rules import for_roles

TONES: dict[str, str] = {
    State.DRAFT: "info",
    State.SUBMITTED: "warn",
    State.APPROVED: "warn",
    State.COMPLETED: "good",
}
_RECORD_COLUMNS = [
    Column(_("Archival code"), "code", sort="sort_key", link=True, style="code"),
    Column(_("Title"), "title", style="wide"),
    Column(
        _("Retention"), lambda record: retention_label(record.retention), sort="retention", style="nowrap"
    ),
    Column(_("Kept until"), "expires_on", sort="expires_on", style="nowrap"),
]


class RecordFilter(django_filters.FilterSet):
    code = django_filters.CharFilter(label=_("Archival code"), lookup_expr="icontains")
    year = django_filters.NumberFilter(label=_("Year"))


class AppraisalFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices)


class DisposalList(ListPage):
    title = _("Appraisal and destruction")
    tabs = {
        "disposal:expired": _("Expired"),
        "disposal:expiring": _("Expiring this year"),
        "disposal:appraisals": _("Appraisals"),
        "disposal:destroyed": _("Destroyed"),
    }

    def get_tabs(self) -> Sequence[Tab]:
        return super().get_tabs() if self.user.has_role(Role.OFFICER) else ()


class RecordsList(DisposalList):
    columns = _RECORD_COLUMNS
    filterset_class = RecordFilter
    default_sort = "sort_key"

    def on_export(self, rows: QuerySet[Record], format: str) -> None:
        log_export(self.user, rows, list=self.request.path)


def _appraise(request: Any, rows: QuerySet[Record], _answers: dict[str, Any]) -> Any:
    return redirect(appraising.open_appraisal(rows, request.user))


@for_roles(Role.OFFICER)
class Expired(RecordsList):
    subtitle = _("Select records and begin an appraisal. Nothing is ever destroyed automatically.")
    columns = [
        *_RECORD_COLUMNS,
        Column(_("Hold"), lambda record: _("Held") if record.held else "", tone=lambda record: "warn"),
    ]
    bulk_actions = [BulkAction("appraise", _("Begin an appraisal"), _appraise)]
    empty_title = _("No expired record awaits appraisal")
    empty_hint = _(
        "Retention counts from 1 January after the record's year. Records appear here when it has ended."
    )

    def get_queryset(self) -> QuerySet[Record]:
        held = Exists(standing_holds().filter(record=OuterRef("pk")))
        return appraising.expired(self.user).defer("document_json").annotate(held=held)


@for_roles(Role.OFFICER)
class Expiring(RecordsList):
    subtitle = _("These can be appraised from 1 January.")
    empty_title = _("No retention ends this year")

    def get_queryset(self) -> QuerySet[Record]:
        return appraising.expiring(self.user).defer("document_json")


@for_roles(Role.OFFICER)
class Destroyed(RecordsList):
    subtitle = _("Of a destroyed record only this entry and its log remain.")
    empty_title = _("No record has been destroyed")

    def get_queryset(self) -> QuerySet[Record]:
        return Record.objects.tombstones_for(self.user)


@for_roles(*PARTICIPANTS)
class Appraisals(DisposalList):
    columns = [
        Column(_("Number"), "number", sort="number", link=True, style="code"),
        Column(_("Fonds"), "fonds", style="wide"),
        Column(_("Records"), "record_count", style="number"),
        Column(_("To destroy"), "destroy_count", style="number"),
        Column(_("State"), "state", sort="state", tone=lambda appraisal: TONES.get(appraisal.state, "")),
    ]
    filterset_class = AppraisalFilter
    default_sort = "-number"
    empty_title = _("There is no appraisal yet")
    empty_hint = _("A records officer begins one from the list of expired records.")

    def get_queryset(self) -> QuerySet[Appraisal]:
        user = self.user
        shown = Q(items__record__in=appraising.records_shown_to(user))
        return (
            Appraisal.objects.visible_to(user)
            .select_related("fonds")
            .annotate(
                record_count=Count("items", filter=shown),
                destroy_count=Count("items", filter=shown & Q(items__decision=Decision.DESTROY)),
            )
        )
