"""The reading room, and the pictures that it shows."""

from dataclasses import replace
from itertools import groupby
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from access.applications import serving
from access.reading import cache, items, room, tasks
from archives.core import events
from archives.core.jobs import start_job
from archives.models import Level, Record, RecordFile
from archives.records.gate import Action
from archives.records.masking import Masking
from archives.records.views import labels
from archives.records.views.record_facts import description_facts
from archives.records.views.record_files import without_pages
from archives.records.views.requests import user_of
from archives.search.folding import terms_of
from infopack.digests import digest_stream
from infopack.model import ComponentRole
from infopack.rendering import DRAWN_DIRECTLY
from pagekit.display import as_text
from pagekit.downloads import download_response
from pagekit.refusals import REFUSALS
from pagekit.registry import Link
from pagekit.rules import signed_in

BOUND_WHILE_WAITING = 30  # pages


def picture_response(picture: room.Picture) -> HttpResponse:
    headers = {"X-Page-Count": str(picture.page_count), "Cache-Control": "private, no-store"}
    return HttpResponse(picture.jpeg, content_type="image/jpeg", headers=headers)


def player_for(user: Any, file: RecordFile) -> dict[str, Any] | None:
    if not (media_type := room.PLAYED_AS.get(file.format)):
        return None
    url = reverse("reading:play", args=[file.uuid])
    return {"url": url, "is_video": media_type.startswith("video"), "mark": room.mark_for(user)}


@signed_in
@require_safe
def reading_room(request: HttpRequest, uuid: UUID) -> HttpResponse:
    """Draws nothing itself, so it opens at once whatever the file."""
    file = get_object_or_404(room.files_open_to(request.user), uuid=uuid)
    record, masking = file.record, Masking(request.user)
    document, pages = masking.document(without_pages(record)), items.Pages(request.user, record)
    is_item = file.pk in pages.ranges
    events.RECORD_VIEWED.write(user_of(request), record=record)
    actions = []
    if is_item and items.pages_to_bind(request.user, record).exists():
        actions.append(Link(_("Download as one PDF"), reverse("reading:bound", args=[record.uuid])))
    downloadable = RecordFile.objects.visible_to(request.user, Action.DOWNLOAD).filter(pk=file.pk)
    if not (is_item and len(pages.ranges) > 1) and downloadable.exists():
        actions.append(Link(_("Download this file"), reverse("archives:file", args=[file.uuid])))
    context = {
        "title": document.description.title or record.code,
        "breadcrumbs": [
            (_("Records"), reverse("archives:record_list")),
            *([(record.volume.code, record.volume.get_absolute_url())] if record.volume else []),
            (record.code, record.get_absolute_url()),
        ],
        "actions": actions,
        "file": file,
        "name": masking.text(record, file.name),
        "not_for": serving.visitors_denied(user_of(request), file),
        "is_withheld": file.level == Level.RESTRICTED,
        "player": player_for(request.user, file),
        "pages_url": request.path,
        "before": items.neighbour(request.user, record, forwards=False),
        "after": items.neighbour(request.user, record, forwards=True),
        "has_pages": room.has_pages(file),
        "page_count": file.pages if file.format in DRAWN_DIRECTLY else None,
        "text_only": room.is_text_only(file),
        "files": [
            (
                one,
                is_item if room.is_scanned_page(one) else one == file,
                _name_of(one, pages, masking.text(record, one.name)),
                one.role and labels.role_label(ComponentRole(one.role), record.category),
            )
            for one in room.readable_files(request.user, record)
        ],
        "description": [(_("Archival code"), record.code), *description_facts(document)],
    }
    if is_item:
        context |= {
            "pages_url": reverse("reading:item_page", args=[record.uuid, 1]).removesuffix("1/"),
            "page_count": pages.count,
            "first_page": pages.ranges[file.pk][0],
        }
    if is_item and 0 < len(pages.withheld) < pages.count:
        context |= {"is_withheld": False, "not_for": [], "withheld_pages": _runs(pages.withheld)}
    return render(request, "reading/room.html", context)


def _name_of(file: RecordFile, pages: items.Pages, own: str) -> str:
    stands_for_all = file.pk in pages.ranges and len(pages.ranges) > 1
    return _("Scanned pages: %(count)d") % {"count": pages.count} if stands_for_all else own


def _runs(numbers: list[int]) -> list[str]:
    groups = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    runs = ([number for _place, number in group] for _offset, group in groups)
    return [f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs]


@signed_in
@require_safe
def page_picture(request: HttpRequest, uuid: UUID, number: int) -> HttpResponse:
    file = get_object_or_404(room.files_open_to(request.user), uuid=uuid)
    return _picture(request, file, number)


@signed_in
@require_safe
def item_page(request: HttpRequest, uuid: UUID, number: int) -> HttpResponse:
    records = Record.objects.visible_to(request.user).select_related("fonds").defer("document_json")
    pages = items.Pages(request.user, get_object_or_404(records, uuid=uuid))
    return _picture(request, *pages.locate(number), count=pages.count)


def _picture(request: HttpRequest, file: RecordFile, number: int, count: int = 0) -> HttpResponse:
    size, turn = request.GET.get("size", "normal"), request.GET.get("turn", "0")
    if size not in (*room.WIDTHS, "thumbnail") or turn not in map(str, room.TURNS):
        raise Http404
    try:
        if size == "thumbnail":
            picture = room.thumbnail(file, user_of(request), number)
        else:
            picture = room.read_page(file, user_of(request), number, size=size, turn=int(turn))
    except REFUSALS as error:  # the room shows the text in place of the page
        return HttpResponse(as_text(error), content_type="text/plain; charset=utf-8", status=409)
    return picture_response(replace(picture, page_count=count or picture.page_count))


@signed_in
@require_safe
def hit(request: HttpRequest, uuid: UUID) -> HttpResponse:
    """Leads to the page on which the words searched for stand."""
    file = get_object_or_404(room.files_open_to(request.user), uuid=uuid)
    first = items.Pages(request.user, file.record).ranges.get(file.pk, [1])[0]
    number = first - 1 + room.page_with(file, terms_of(request.GET.get("q", "")))
    return redirect(f"{reverse('reading:room', args=[file.uuid])}#{number}")


@signed_in
@require_safe
def bound_pages(request: HttpRequest, uuid: UUID) -> HttpResponseBase:
    """A long item is bound by a job, which leads back here and says with how many pages' text."""
    record = get_object_or_404(Record.objects.visible_to(request.user), uuid=uuid)
    if not (files := list(items.pages_to_bind(request.user, record))):
        raise Http404
    asked, user = request.GET.get("read", ""), user_of(request)
    read = int(asked) if asked.isdecimal() and len(asked) < 9 else 0
    if not (asked and cache.path_of(record, items.bound_name(files, read)).exists()):
        read = items.pages_read(record)
    is_made = cache.path_of(record, items.bound_name(files, read)).exists()
    if not is_made and sum(file.pages or 1 for file in files) > BOUND_WHILE_WAITING:
        return redirect(start_job(tasks.bind_pages, user=user, record=str(uuid)))
    path, name = items.bound(record, files, read), f"{record.code}.pdf"
    with path.open("rb") as stream:
        detail = {"file": name, "sha256": digest_stream(stream)["sha256"], "files": len(files)}
    events.FILE_DOWNLOADED.write(user, record=record, detail=detail)
    return download_response(path, name)
