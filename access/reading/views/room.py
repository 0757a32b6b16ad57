"""The reading room, and the pictures that it shows."""

from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from access.applications import serving
from access.reading import room
from archives.core import events
from archives.models import RecordFile
from archives.records.gate import Action
from archives.records.masking import Masking
from archives.records.views import labels
from archives.records.views.record_facts import description_facts
from archives.records.views.requests import user_of
from infopack.model import ComponentRole
from infopack.rendering import DRAWN_DIRECTLY
from pagekit.display import as_text
from pagekit.refusals import REFUSALS
from pagekit.registry import Link
from pagekit.rules import signed_in


def picture_response(picture: room.Picture) -> HttpResponse:
    headers = {"X-Page-Count": str(picture.page_count), "Cache-Control": "private, no-store"}
    return HttpResponse(picture.jpeg, content_type="image/jpeg", headers=headers)


@signed_in
@require_safe
def reading_room(request: HttpRequest, uuid: UUID) -> HttpResponse:
    """Draws nothing itself, so it opens at once whatever the file."""
    file = get_object_or_404(room.files_open_to(request.user), uuid=uuid)
    record, masking = file.record, Masking(request.user)
    document = masking.document(record)
    events.RECORD_VIEWED.write(user_of(request), record=record)
    actions = []
    if RecordFile.objects.visible_to(request.user, Action.DOWNLOAD).filter(pk=file.pk).exists():
        actions.append(Link(_("Download this file"), reverse("archives:file", args=[file.uuid])))
    context = {
        "title": document.description.title or record.code,
        "breadcrumbs": [
            (_("Records"), reverse("archives:record_list")),
            (record.code, record.get_absolute_url()),
        ],
        "actions": actions,
        "file": file,
        "name": masking.text(record, file.name),
        "not_for": serving.visitors_denied(user_of(request), file),
        "has_pages": room.has_pages(file),
        "page_count": file.pages if file.format in DRAWN_DIRECTLY else None,
        "text_only": room.is_text_only(file),
        "files": [
            (
                one,
                masking.text(record, one.name),
                one.role and labels.COMPONENT_ROLES[ComponentRole(one.role)],
            )
            for one in room.readable_files(request.user, record)
        ],
        "description": [(_("Archival code"), record.code), *description_facts(document)],
    }
    return render(request, "reading/room.html", context)


@signed_in
@require_safe
def page_picture(request: HttpRequest, uuid: UUID, number: int) -> HttpResponse:
    file = get_object_or_404(room.files_open_to(request.user), uuid=uuid)
    size, turn = request.GET.get("size", "normal"), request.GET.get("turn", "0")
    if size not in room.WIDTHS or turn not in map(str, room.TURNS):
        raise Http404
    try:
        return picture_response(room.read_page(file, user_of(request), number, size=size, turn=int(turn)))
    except REFUSALS as error:  # the room shows the text in place of the page
        return HttpResponse(as_text(error), content_type="text/plain; charset=utf-8", status=409)
