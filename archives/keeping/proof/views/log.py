"""The whole log, and one record's history, for keepers and auditors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any
from uuid import UUID

import django_filters
from django.db.models import Q, QuerySet
from django.http import HttpRequest, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from archives.core import log
from archives.core.models import KEEPERS, Checkpoint, Event, Fonds, Role
from archives.keeping.proof import events
from archives.keeping.proof.premis import USES, premis_xml
from archives.records.history.details import describe, sentence_of, thing_of
from archives.records.history.event_list import EventList
from archives.records.history.redaction import DIGEST, without_content
from archives.records.history.selecting import history_of
from archives.records.history.terms import name_of
from archives.records.models import Record
from archives.records.views.requests import user_of
from pagekit.display import Tab
from pagekit.downloads import download_response
from pagekit.lists import Column
from pagekit.pages import Crumbs
from pagekit.ranges import RangesForm
from pagekit.registry import Link
from pagekit.rules import for_roles

READERS = (*KEEPERS, Role.AUDITOR)
_SHORT = 200  # characters
_LINES = 8
_GROUPS = {
    _("About one record"): ("record",),
    _("About use"): ("access", "application", "loan", "certified_copy"),
    _("About filing"): ("batch", "prefiling", "catalogue", "schedule"),
    _("About keeping"): ("backup", "copies", "store", "sample", "migration", "conversion", "formats"),
    _("About appraisal and transfer"): ("appraisal", "transfer", "arrival"),
    _("About accounts"): ("account", "signin"),
}
_OTHERS = _("Other events")


def _kinds() -> list[tuple[Any, list[tuple[str, str]]]]:
    kinds = [(name, str(label)) for name, label in sorted(log.event_labels().items())]
    groups: dict[Any, list[tuple[str, str]]] = {label: [] for label in (*_GROUPS, _OTHERS)}
    for kind in kinds:
        family = kind[0].partition(".")[0]
        groups[next((label for label, names in _GROUPS.items() if family in names), _OTHERS)].append(kind)
    return list(groups.items())


class EventFilter(django_filters.FilterSet):
    """Nothing filters on details: that would let an auditor guess at content."""

    code = django_filters.CharFilter(label=_("Archival code"), lookup_expr="icontains")
    person = django_filters.CharFilter(label=_("By"), method="by_person")
    kind = django_filters.ChoiceFilter(label=_("Event"), choices=_kinds)
    outcome = django_filters.ChoiceFilter(
        label=_("Outcome"), choices=[("success", _("Succeeded")), ("failure", _("Did not succeed"))]
    )
    at = django_filters.DateFromToRangeFilter(label=_("Date"))
    fonds = django_filters.ModelChoiceFilter(
        label=_("Fonds"), queryset=lambda request: request.user.fonds_with(*READERS), method="in_fonds"
    )

    class Meta:
        form = RangesForm

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "fonds" in self.filters:
            self.filters["fonds"].field.label_from_instance = Fonds.name_with_seat

    def by_person(self, rows: QuerySet[Event], name: str, value: str) -> QuerySet[Event]:
        return rows.filter(Q(actor__iexact=value) | Q(actor_name__icontains=value))

    def in_fonds(self, rows: QuerySet[Event], name: str, fonds: Fonds) -> QuerySet[Event]:
        return rows.filter(fonds_uuid=fonds.uuid)


def _history_url(event: Event) -> str:
    return reverse("lifecycle:history", args=[event.record_uuid]) if event.record_uuid else ""


class _RedactedEvents(EventList):
    @cached_property
    def kept_fonds(self) -> set[UUID]:
        return set(self.user.fonds_with(*KEEPERS).values_list("uuid", flat=True))

    @cached_property
    def named(self) -> Callable[[str], str]:
        return cache(name_of)

    def sentence(self, event: Event) -> str:
        return sentence_of(event, self.named)

    def details(self, event: Event) -> str:
        shown = event.detail if event.fonds_uuid in self.kept_fonds else without_content(event)
        return describe(shown, event.kind)

    def folded_details(self, event: Event) -> str:
        """Digests and long lists are a click away."""
        lines = self.details(event).splitlines()
        folded = [line for line in lines if DIGEST.search(line) or len(line) > _SHORT] + lines[_LINES:]
        shown = "\n".join(line for line in lines[:_LINES] if line not in folded)
        if not folded:
            return shown
        more = "\n".join(dict.fromkeys(folded))
        return format_html("{}<details><summary>{}</summary>{}</details>", shown, _("More"), more)

    def get_columns(self) -> Sequence[Column]:
        number, time, kind, person, outcome, _details, digest = self.columns
        return [
            *(number, time, replace(kind, page=False), replace(person, page=False)),
            Column(_("Concerns"), lambda event: event.code or thing_of(event, self.named), page=False),
            Column(_("What happened"), self.sentence, link=_history_url, style="concerns"),
            outcome,
            Column(_("Details"), self.folded_details, style="wide lines small", export=self.details),
            Column(_("Account"), "actor", page=False),
            Column(_("Tool and version"), "agent", page=False),
            Column(_("Event type"), "kind", page=False),
            Column(_("PREMIS event type"), "premis_type", page=False),
            Column(_("Digest of the previous event"), "previous", page=False),
            digest,
        ]


@for_roles(*READERS)
class Log(_RedactedEvents):
    template_name = "proof/log.html"
    title = _("Activity log")
    filterset_class = EventFilter

    def get_subtitle(self) -> str:
        signed = Checkpoint.objects.order_by("last").last()
        return _("Signed and kept in the store up to no. %(last)d") % {"last": signed.last} if signed else ""

    def get_queryset(self) -> QuerySet[Event]:
        log.catch_up()
        return log.events_visible_to(self.user)

    def on_export(self, rows: QuerySet[Event], format: str) -> None:
        asked = {name: value for name, value in self.request.GET.items() if value and name != "export"}
        detail = {"format": format, "rows": rows.count(), "filters": asked}
        events.LOG_EXPORTED.write(self.user, detail=detail)


def _find(request: HttpRequest, uuid: UUID) -> tuple[Record, bool]:
    """A record with an event that the user may read, and whether they may see its content too."""
    user = user_of(request)
    log.catch_up()
    logged = log.events_visible_to(user).filter(record_uuid=uuid).values("record_uuid")
    kept = Q(fonds__in=user.fonds_with(*KEEPERS))
    record = get_object_or_404(Record.objects.filter(kept | Q(uuid__in=logged)), uuid=uuid)
    return record, user.has_role(*KEEPERS, fonds=record.fonds)


@for_roles(*READERS)
class History(_RedactedEvents):
    template_name = "proof/history.html"
    default_sort = "sequence"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.record, self.keeps = _find(request, kwargs["uuid"])
        self.with_uses = "uses" in request.GET
        return super().get(request, *args, **kwargs)

    def get_title(self) -> str:
        return _("History of %(code)s") % {"code": self.record.code}

    def get_subtitle(self) -> str:
        return self.record.title if self.keeps else ""

    def get_breadcrumbs(self) -> Crumbs:
        if self.keeps:
            return [
                (_("Records"), reverse("archives:record_list")),
                (self.record.code, self.record.get_absolute_url()),
            ]
        return [(Log.title, reverse("lifecycle:log"))]

    def get_tabs(self) -> Sequence[Tab]:
        return [
            Tab(_("Filing and keeping"), self.request.path, not self.with_uses),
            Tab(_("With every use"), f"{self.request.path}?uses=1", self.with_uses),
        ]

    def get_actions(self) -> Sequence[Link]:
        return [
            Link(_("Export as a table"), f"?export=xlsx{'&uses=1' * self.with_uses}"),
            Link(_("Export as PREMIS"), reverse("lifecycle:premis", args=[self.record.uuid])),
        ]

    def get_queryset(self) -> QuerySet[Event]:
        history = history_of(self.record)
        return history if self.with_uses else history.exclude(premis_type__in=USES)

    def on_export(self, rows: QuerySet[Event], format: str) -> None:
        events.LOG_EXPORTED.write(self.user, record=self.record, detail={"format": format})

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        entries = [(event, self.sentence(event), self.details(event)) for event in context["page"].items]
        return context | {"entries": entries}


@for_roles(*READERS)
@require_safe
def download_premis(request: HttpRequest, uuid: UUID) -> StreamingHttpResponse:
    record, keeps = _find(request, uuid)
    xml = premis_xml(record, content=keeps)
    events.LOG_EXPORTED.write(user_of(request), record=record, detail={"format": "premis"})
    return download_response(xml, f"{record.code}-premis.xml")
