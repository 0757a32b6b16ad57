"""The catalogue as a list, which is also the search page."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.records.categories import category_of, fonds_read_by, name_among
from archives.records.editable import OWN_PREFIX
from archives.records.exports import log_export
from archives.records.gate import READERS
from archives.records.masking import HIDDEN, Masking, mask
from archives.records.models import Record
from archives.search.filters import RecordFilter
from archives.search.finding import Search
from archives.search.loosening import looser_queries
from archives.search.results import results_of
from archives.search.snippets import highlight, snippets_for
from infopack.categories import DOCUMENTS, Field
from infopack.retention import retention_label
from pagekit.display import Tab
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.registry import hit_actions, holdings_tabs, record_list_actions
from pagekit.rules import for_roles

_VALUES_IN_VIEW = 12
_FIELDS_IN_VIEW = 5  # exports have them all


def _shown_field(key: str, row: Any) -> str | None:
    return row.shown_fields.get(key)


@for_roles(*KEEPERS, *READERS)
class RecordList(ListPage):
    title = _("Records")
    template_name = "search/record_list.html"
    filterset_class = RecordFilter
    default_sort = "sort_key"
    empty_title = _("There are no records that you may see")
    empty_hint = _("Records appear here once their batch is filed.")
    _rows: QuerySet[Record] | None = None  # once it is known which to show or export

    @classmethod
    def export_of(cls, records: QuerySet[Record], request: Any, format: str) -> HttpResponseBase:
        """The list's export, of records that were found elsewhere."""
        return cls(request=request, _rows=records)._export(format)

    @cached_property
    def search(self) -> Search:
        return Search(super().matching(), self.user, self.terms)

    def matching(self) -> QuerySet[Any]:
        return self.search.all() if self._rows is None else self._rows

    def get_queryset(self) -> QuerySet[Any]:
        return Record.objects.visible_to(self.user).defer("document_json")

    def get_columns(self) -> Sequence[Column]:
        # Nothing that can be masked is offered for sorting: the order would give the digits away.
        usual = [
            self._marked(_("Archival code"), "code", sort="sort_key", style="code"),
            Column(_("Title"), self._title, style="wide", export=lambda row: row.title),
            self._marked(_("Document number"), "document_number", style="nowrap"),
            Column(_("Author"), "author", page=False),
            Column(_("Date"), "date", sort="date", style="nowrap"),
            Column(_("Retention"), lambda row: retention_label(row.retention), "retention", style="nowrap"),
            Column(_("File count"), "file_count", style="number"),
        ]
        if not self.category_fields:
            return usual
        standing = {field.stands_for: field for field in self.category_fields}
        if "author" in standing:
            usual[3] = Column(standing["author"].label, "author")
        if "date" in standing:
            usual[4] = replace(usual[4], label=standing["date"].label)
        usual[2] = replace(usual[2], page=self.request.GET["category"].startswith(DOCUMENTS))
        own = [
            Column(field.label, partial(_shown_field, field.key), page=n < _FIELDS_IN_VIEW)
            for n, field in enumerate(one for one in self.category_fields if not one.stands_for)
        ]
        return [*usual[:5], *own, *usual[5:]]

    @cached_property
    def category_fields(self) -> list[Field]:
        """Those of the category that the list is narrowed to."""
        if not (code := self.request.GET.get("category")):
            return []
        categories = (category_of(fonds, code) for fonds in fonds_read_by(self.user))
        return list({field.key: field for category in categories for field in category.fields}.values())

    @cached_property
    def masking(self) -> Masking:
        return Masking(self.user)

    @cached_property
    def terms(self) -> list[str]:
        return self.filterset.terms

    def _marked(self, label: Any, field: str, **options: Any) -> Column:
        def plain(row: Record) -> str:
            return getattr(row, field)

        return Column(label, lambda row: highlight(plain(row), self.terms), export=plain, **options)

    def _title(self, row: Record) -> str:
        title = highlight(row.title or "—", self.terms)
        link = format_html('<a href="{}">{}</a>', row.get_absolute_url(), title)
        if snippet := self.snippets.get(row.pk):
            cell = '{0}<p class="snippet"><b title="{1}">{1}</b> {2}{3}</p>'
            file, query = snippet.found_in, self.request.GET.get("q", "")
            actions = hit_actions.collect(self.request, file, query) if file else []
            links = format_html_join(
                "", ' <a class="nowrap" href="{}">{}</a>', ((a.url, a.label) for a in actions)
            )
            return format_html(cell, link, snippet.file, snippet.html, links)
        return link

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        if self.category_fields:
            whole = Record.objects.prefetch_related("fonds").in_bulk([record.pk for record in rows])
            for record in rows:
                extra = self.masking.description(whole[record.pk]).extra
                record.shown_fields = {one.key: one.value for one in reversed(extra)}
        return [self.masking.row(record) for record in rows]

    def get_tabs(self) -> Sequence[Tab]:
        return holdings_tabs.collect(self.request)

    def get_bulk_actions(self) -> Sequence[BulkAction]:
        return record_list_actions.collect(self.request)

    def on_export(self, rows: QuerySet[Any], format: str) -> None:
        # Readers of the log get no number that was searched for.
        asked = self.request.GET.dict().items()
        query = {
            name: HIDDEN if value and name.startswith(OWN_PREFIX) else mask(value) for name, value in asked
        }
        log_export(self.user, rows, query=query)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        results = results_of(self.search, self.request, self.page_size)
        self._rows = self.search.shown(results.page.items)
        self.snippets = snippets_for(self.search, list(self._rows), self.masking)
        form = self.filterset.form
        facets = []
        for name, values in results.facets.items():
            if values and not form[name].value():
                links = [(value, self._url_with(name, value.value)) for value in values]
                facets.append((form[name].label, links[:_VALUES_IN_VIEW], links[_VALUES_IN_VIEW:]))
        chosen = [
            (field, self._label_of(field), self._url_with(field.name, None))
            for field in form.hidden_fields()
            if field.value()
        ]
        instead = self._instead() if self.terms and not results.page.items else None
        return super().get_context_data(
            page=results.page,
            facets=facets,
            chosen=chosen,
            instead=instead,
            incomplete=self.search.awaits_text(),
            **kwargs,
        )

    def _instead(self) -> dict[str, str] | None:
        """The first looser query that finds something for this user, with its address."""
        for looser in looser_queries(self.request.GET["q"]):
            parameters = self.request.GET.copy()
            for name in ("page", "q", *looser):
                parameters.pop(name, None)
            parameters.update(looser)
            asked = RecordFilter(parameters, self.get_queryset(), request=self.request)
            if asked.is_valid() and Search(asked.qs, self.user, asked.terms).survey(1).rows:
                return looser | {"url": f"?{parameters.urlencode()}"}
        return None

    def _label_of(self, field: Any) -> Any:
        if field.name == "retention":
            return retention_label(field.value())
        if field.name == "category":
            return name_among(self.filterset.read_fonds, field.value())
        return "" if field.name == "batch" else field.value()

    def _url_with(self, name: str, value: Any) -> str:
        parameters = self.request.GET.copy()
        of_category = [key for key in parameters if name == "category" and key.startswith(OWN_PREFIX)]
        for dropped in ("page", name, *of_category):
            parameters.pop(dropped, None)
        if value is not None:
            parameters[name] = str(value)
        return f"?{parameters.urlencode()}"
