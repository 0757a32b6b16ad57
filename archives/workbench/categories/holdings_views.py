"""A category's records against its fields: what does not fit, and what is not in a field yet."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from archives.core import bulk
from archives.core.jobs import start_job
from archives.core.models import KEEPERS
from archives.records.exports import log_export
from archives.records.models import Record
from archives.workbench.categories import forms, mapping, tasks
from archives.workbench.categories.views import OfCategory
from pagekit.display import Tab, as_text
from pagekit.lists import Column, ListPage
from pagekit.pages import FormPage
from pagekit.rules import for_roles


@for_roles(*KEEPERS)
class Misfits(OfCategory, ListPage):
    title = _("Values that do not fit")
    empty_title = _("Every value fits its field")

    @cached_property
    def found(self) -> QuerySet[Record]:
        records = mapping.records_in(self.fonds, self.category.code, self.user)
        return records.filter(pk__in=bulk.among(mapping.misfits(records, self.category)))

    def get_queryset(self) -> QuerySet[Record]:
        return self.found

    def get_columns(self) -> Sequence[Column]:
        return [
            Column(_("Archival code"), "code", sort="sort_key", link=True, style="code"),
            Column(_("Title"), "title", style="wide"),
            Column(
                _("What to correct"),
                lambda row: "\n".join(map(as_text, self.category.misfits(row.document.description).values())),
                link=lambda row: reverse("upkeep:correct", args=[row.uuid]),
                style="wide lines",
            ),
        ]

    def on_export(self, rows: QuerySet[Record], format: str) -> None:
        log_export(self.user, rows, list="misfits")


@for_roles(*KEEPERS)
class MapColumns(OfCategory, FormPage):
    title = submit_label = _("Move kept columns to fields")
    intro = _(
        "These columns came with imported catalogues, or were fields once. Choose a field for each; you see "
        "what would change before anything does. A value that does not fit stays where it is."
    )
    template_name = "categories/mapping.html"
    form_class = forms.MappingForm
    review = True
    versioned = False
    form_arguments = ["columns", "category"]

    @property
    def assigning(self) -> bool:
        return "uncategorised" in self.request.GET

    @cached_property
    def records(self) -> QuerySet[Record]:
        return mapping.records_in(self.fonds, "" if self.assigning else self.category.code, self.user)

    @cached_property
    def columns(self) -> dict[str, mapping.KeptColumn]:
        return mapping.kept_columns(self.records, self.category, assigning=self.assigning)

    def get_tabs(self) -> Sequence[Tab]:
        return [
            Tab(_("Records of this category"), self.url("mapping"), not self.assigning),
            Tab(_("Records without a category"), f"{self.url('mapping')}?uncategorised=1", self.assigning),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if kwargs.get("reviewing") and (form := self.get_form()).is_valid():
            seen = kwargs["preview"] = mapping.preview(self.records, self.category, form.targets)
            labels = {field.key: field.label for field in self.category.fields}
            kwargs["facts"] = []
            kwargs["moves"] = [
                (self.columns[key].label, labels[target], seen.moved[key], seen.staying[key])
                for key, target in form.targets.items()
            ]
        return super().get_context_data(columns=self.columns, assigning=self.assigning, **kwargs)

    def perform(self, form: Any) -> Any:
        code = self.category.code
        query = urlencode({"category": code, "fonds": self.fonds.code})
        return start_job(
            tasks.map_columns,
            user=self.user,
            fonds=self.fonds,
            next_url=f"{reverse('archives:record_list')}?{query}",
            within=self.fonds.pk,
            code=code,
            targets=form.targets,
            assigning=self.assigning,
        )
