"""A record's page, its log and its files."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.dateparse import parse_datetime
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from archives.core import events, log
from archives.core.models import KEEPERS
from archives.records import contents
from archives.records.documents import RecordState
from archives.records.gate import Action
from archives.records.history.event_list import EventList
from archives.records.history.selecting import history_of
from archives.records.masking import Masking
from archives.records.models import Batch, Record, RecordFile
from archives.records.views import labels
from archives.records.views.record_facts import description_facts, extra_facts, keeping_facts
from archives.records.views.record_files import listed_files, scans_entry, without_pages
from archives.records.views.requests import user_of
from infopack.retention import retention_label
from pagekit.display import Tab
from pagekit.downloads import download_response
from pagekit.pages import Crumbs, in_route
from pagekit.registry import record_actions, record_lead, record_panels
from pagekit.rules import for_roles, signed_in


def _find(request: HttpRequest, uuid: UUID, action: Action) -> Record:
    """Of a destroyed record, its keepers still see the tombstone."""
    records = Record.objects.select_related("fonds", "department").filter(uuid=uuid)
    visible = records.visible_to(request.user, action).first()
    return visible or get_object_or_404(records.tombstones_for(request.user))


def _tabs(record: Record, on_log: bool) -> list[Tab]:
    return [
        Tab(_("Overview"), record.get_absolute_url(), not on_log),
        Tab(_("Log"), reverse("archives:record_log", args=[record.uuid]), on_log),
    ]


def _versions(record: Record) -> list[dict[str, Any]]:
    names = log.event_labels()
    return [
        {
            "revision": revision,
            "label": names.get(revision.kind, revision.kind),
            "at": parse_datetime(revision.at),
        }
        for revision in reversed(record.document.revisions)
    ]


@signed_in
@require_safe
def record_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    record = _find(request, uuid, Action.FIND)
    destroyed = record.state == RecordState.DESTROYED
    manages = (
        destroyed or Record.objects.visible_to(request.user, Action.MANAGE).filter(pk=record.pk).exists()
    )
    events.RECORD_VIEWED.write(user_of(request), record=record)
    scans = scans_entry(request, record)
    document = Masking(request.user).document(without_pages(record) if scans else record)
    context = {
        "title": document.description.title or record.code,
        "breadcrumbs": [(_("Records"), reverse("archives:record_list"))],
        "actions": [] if destroyed else record_actions.collect(request, record),
        "lead": [] if destroyed else record_lead.collect(request, record),
        "panels": [] if destroyed else record_panels.collect(request, record),
        "record": record,
        "destroyed": destroyed,
        "state_tone": labels.RECORD_TONES.get(record.state, ""),
        "level_tone": labels.LEVEL_TONES.get(record.level, ""),
        "description": description_facts(document, manages),
        "keeping": keeping_facts(record, document),
        "files": listed_files(request, record, document, bool(scans)),
        "scans": scans,
        "retention": retention_label(record.retention),
        "process": [(step, extra_facts(step.extra)) for step in document.process],
    }
    if manages:
        context |= {
            "page_tabs": _tabs(record, on_log=False),
            "timestamp_pending": document.annotations.get("timestamp_pending"),
            "versions": _versions(record),
            "batch": Batch.objects.visible_to(request.user).filter(uuid__in=[record.batch_uuid]).first(),
        }
    return render(request, "archives/record.html", context)


@for_roles(*KEEPERS)
class RecordLog(EventList):
    record = in_route(_find, Action.MANAGE)

    def get_title(self) -> str:
        return self.record.title

    def get_subtitle(self) -> str:
        return self.record.code

    def get_breadcrumbs(self) -> Crumbs:
        return [(_("Records"), reverse("archives:record_list"))]

    def get_tabs(self) -> Sequence[Tab]:
        return _tabs(self.record, on_log=True)

    def get_queryset(self) -> QuerySet[Any]:
        log.catch_up()
        return history_of(self.record)


@signed_in
@require_safe
def download_file(request: HttpRequest, uuid: UUID) -> StreamingHttpResponse:
    files = RecordFile.objects.visible_to(request.user, Action.DOWNLOAD).select_related("record__fonds")
    file = get_object_or_404(files, uuid=uuid)
    name = Masking(request.user).text(file.record, file.name)
    return download_response(contents.release(file, user_of(request)), name, size=file.size)
