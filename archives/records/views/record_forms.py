"""The base of a form that changes one record."""

from functools import cached_property

from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.records.gate import Action
from archives.records.models import Record
from pagekit.pages import Facts, FormPage


class RecordFormPage(FormPage):
    """The route has the record's `uuid`; only its keepers get further than 404."""

    breadcrumbs = [(_("Records"), reverse_lazy("archives:record_list"))]
    leads_back_to = "record"

    @cached_property
    def record(self) -> Record:
        records = Record.objects.visible_to(self.user, Action.MANAGE).select_related("fonds")
        return get_object_or_404(records, uuid=self.kwargs["uuid"])

    def get_facts(self) -> Facts:
        return [(_("Archival code"), self.record.code), (_("Title"), self.record.title)]
