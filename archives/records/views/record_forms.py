"""The base of a form that changes one record."""

from functools import cached_property

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from archives.records.gate import Action
from archives.records.models import Record
from pagekit.pages import Crumbs, Facts, FormPage


class RecordFormPage(FormPage):
    """The route has the record's `uuid`; only its keepers get further than 404."""

    @cached_property
    def record(self) -> Record:
        records = Record.objects.visible_to(self.user, Action.MANAGE).select_related("fonds")
        return get_object_or_404(records, uuid=self.kwargs["uuid"])

    def get_facts(self) -> Facts:
        return [(_("Archival code"), self.record.code), (_("Title"), self.record.title)]

    def get_breadcrumbs(self) -> Crumbs:
        return [
            (_("Records"), reverse("archives:record_list")),
            (self.record.code, self.record.get_absolute_url()),
        ]
