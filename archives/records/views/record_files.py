"""A record's files where they are too many for its page: one entry there, and a list of their own."""

import copy
from typing import Any
from uuid import UUID

from django.db.models import Count, Q, Sum
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from msgspec.structs import replace

from archives.core import events
from archives.records.documents import FileKind, KeptComponent
from archives.records.gate import Action
from archives.records.masking import Masking
from archives.records.models import Record
from archives.records.views.record_facts import file_rows
from archives.records.views.requests import user_of
from infopack.model import ComponentRole
from infopack.rendering import DRAWN_DIRECTLY
from pagekit.paging import paginate
from pagekit.registry import scan_actions
from pagekit.rules import signed_in

MOST_RECEIVED = 20
_PAGES = Q(
    role=ComponentRole.DIGITISED, format__in=sorted(DRAWN_DIRECTLY)
)  # with their copies and forerunners


def without_pages(record: Record) -> Record:
    """A copy, for display only: masking thousands of pages would take long."""

    def others(components: list[KeptComponent]) -> list[KeptComponent]:
        return [
            one
            for one in components
            if one.role is not ComponentRole.DIGITISED
            or not (one.file and one.file.facts and one.file.facts.format in DRAWN_DIRECTLY)
        ]

    document, shown = record.document, copy.copy(record)
    components = others(document.components)
    paths = {one.file.path for one in (*components, *document.superseded) if one.file}
    derived = [file for file in document.derived if file.derived_from in paths]
    shown.document = replace(document, components=components, derived=derived)
    return shown


def scans_entry(request: HttpRequest, record: Record) -> dict[str, Any] | None:
    """None for fewer than two files, which are listed as any other."""
    entry = (
        record.files.visible_to(request.user, Action.FIND)
        .scanned_pages()
        .aggregate(files=Count("pk"), page_count=Sum(Coalesce("pages", 1)), bytes=Sum("size"))
    )
    return entry | {"links": scan_actions.collect(request, record)} if entry["files"] > 1 else None


def listed_files(request: HttpRequest, record: Record, document: Any, has_entry: bool) -> dict[str, Any]:
    """The rows of the record's page, by kind."""
    files = record.files.exclude(_PAGES) if has_entry else record.files.all()
    if too_many := len(document.received) > MOST_RECEIVED:
        files, document = files.exclude(kind=FileKind.RECEIVED), replace(document, received=[])
    return {**file_rows(request, record, document, files), "more_received": too_many}


@signed_in
@require_safe
def all_files(request: HttpRequest, uuid: UUID) -> HttpResponse:
    record = get_object_or_404(Record.objects.visible_to(request.user), uuid=uuid)
    events.RECORD_VIEWED.write(user_of(request), record=record)
    page = paginate(request, record.files.visible_to(request.user, Action.FIND).values_list("pk", flat=True))
    document = Masking(request.user).document(record)
    rows = file_rows(request, record, document, record.files.filter(pk__in=page.items))
    context = {
        "title": _("Every file"),
        "breadcrumbs": [(record.code, record.get_absolute_url())],
        "page": page,
        "kinds": [(kind.label, [row for row in rows[kind] if row.file]) for kind in FileKind],
    }
    return render(request, "archives/record_files.html", context)
