"""The list of batches."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.template.defaultfilters import filesizeformat
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.filing.states import SENDERS
from archives.filing.withholding import Withholding
from archives.records.models import Batch, BatchState, Channel
from archives.records.views.labels import BATCH_TONES
from pagekit.lists import Column, ListPage
from pagekit.registry import Link
from pagekit.rules import for_roles


class BatchFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Batch number or name"), method="containing")
    state = django_filters.ChoiceFilter(label=_("State"), choices=BatchState.choices, empty_label=_("All"))
    channel = django_filters.ChoiceFilter(label=_("Channel"), choices=Channel.choices, empty_label=_("All"))

    def containing(self, batches: QuerySet[Batch], _name: str, text: str) -> QuerySet[Batch]:
        return batches.filter(Q(number__icontains=text) | Q(name__icontains=text))


@for_roles(*SENDERS)
class BatchList(ListPage):
    title = _("Batches")
    actions = [Link(_("Upload a batch"), reverse_lazy("archives:upload"), primary=True)]
    columns = [
        Column(_("Batch"), str, sort="number", link=True),
        Column(_("Fonds"), "fonds.code", sort="fonds__code"),
        Column(_("State"), "state", sort="state", tone=lambda batch: BATCH_TONES[batch.state]),
        Column(_("Packages"), "package_count", sort="package_count", style="number"),
        Column(_("Failed"), "failed_count", sort="failed_count", style="number"),
        Column(_("Size"), lambda b: filesizeformat(b.size), sort="size", style="number", export=False),
        Column(_("Bytes"), "size", page=False),
        Column(_("Channel"), "channel", style="nowrap"),
        Column(_("Sent by"), "submitted_by", style="nowrap"),
        Column(_("Received at"), "received_at", sort="received_at", style="code"),
    ]
    filterset_class = BatchFilter
    default_sort = "-received_at"
    empty_title = _("No batches yet")
    empty_hint = _("Export a batch of filing packages from the OA system, then upload it here.")

    def get_queryset(self) -> QuerySet[Any]:
        batches = Batch.objects.visible_to(self.user)
        return batches.select_related("fonds", "submitted_by").defer("summary_json")

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        """A batch without a number goes by its file's name."""
        user = self.user
        return [row if row.number else Withholding.for_reader(row, user).retitle() for row in rows]
