"""Recordings for the players, what pictures and recordings say of themselves, and a group's gallery."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from access.reading import items, particulars, room
from archives.models import KEEPERS, RecordFile, Volume
from archives.records.contents import source_of
from archives.records.gate import Action
from archives.records.masking import Masking
from archives.records.views.requests import user_of
from pagekit.display import as_text
from pagekit.paging import paginate
from pagekit.playing import range_response
from pagekit.refusals import REFUSALS
from pagekit.rules import for_roles, signed_in

PICTURES_A_PAGE = 48


@signed_in
@require_safe
def play(request: HttpRequest, uuid: UUID) -> HttpResponseBase:
    file = get_object_or_404(room.files_open_to(request.user), uuid=uuid, format__in=room.PLAYED_AS)
    room.note_playing(file, user_of(request))
    return range_response(request, source_of(file.record, file), file.size, room.PLAYED_AS[file.format])


@signed_in
@require_safe
def show_particulars(request: HttpRequest, uuid: UUID) -> HttpResponse:
    """Fetched by the record's page, which thus never waits for a worker."""
    file = get_object_or_404(room.files_open_to(request.user), uuid=uuid)
    try:
        found = particulars.particulars_of(file) if particulars.has_particulars(file) else {}
    except REFUSALS as error:
        return render(request, "reading/particulars.html", {"problem": as_text(error)})
    masking, keeps = Masking(request.user), user_of(request).has_role(*KEEPERS, fonds=file.record.fonds)
    context = {
        "file": file,
        "particulars": [(_(name), masking.text(file.record, value)) for name, value in found.items()],
        "offered": keeps and list(map(_, particulars.lacking(file.record.document.description, found))),
    }
    return render(request, "reading/particulars.html", context)


@for_roles(*KEEPERS)
@require_POST
def adopt_particulars(request: HttpRequest, uuid: UUID) -> HttpResponse:
    file = get_object_or_404(RecordFile.objects.visible_to(request.user, Action.MANAGE), uuid=uuid)
    if particulars.has_particulars(file):
        particulars.adopt(file, user_of(request))
        messages.success(request, _("What the file says is added to the description."))
    return redirect(file.record)


def captioned(user: Any, pictures: list[RecordFile]) -> list[tuple[RecordFile, Any]]:
    masking = Masking(user)
    return [(picture, masking.row(picture.record)) for picture in pictures]


@signed_in
@require_safe
def gallery(request: HttpRequest, uuid: UUID) -> HttpResponse:
    volume = get_object_or_404(Volume.objects.visible_to(request.user), uuid=uuid)
    page = paginate(request, items.pictures_of(request.user, volume), PICTURES_A_PAGE)
    context = {
        "title": _("Gallery"),
        "breadcrumbs": [(volume.code, volume.get_absolute_url())],
        "page": page,
        "pictures": captioned(request.user, page.items),
    }
    return render(request, "reading/gallery.html", context)
