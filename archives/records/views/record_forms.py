"""The base of a form that changes one record."""

from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.records.views.requests import kept_record
from pagekit.pages import Facts, FormPage, in_route


class RecordFormPage(FormPage):
    """The route has the record's `uuid`; only its keepers get further than 404."""

    breadcrumbs = [(_("Records"), reverse_lazy("archives:record_list"))]
    leads_back_to = "record"
    record = in_route(kept_record)

    def get_facts(self) -> Facts:
        return [(_("Archival code"), self.record.code), (_("Title"), self.record.title)]
