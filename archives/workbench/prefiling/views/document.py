"""One document: what it has, what it lacks, and the next step."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from archives.core import log
from archives.core.models import Event, Role
from archives.records.categories import name_of
from archives.records.editable import editable_columns
from archives.records.models import Batch
from archives.records.views.labels import DIRECTIONS
from archives.records.views.record_facts import extra_facts
from archives.records.views.requests import user_of
from archives.schedules.filed_under import ItemFinder
from archives.workbench.prefiling import arranging, entering, events, tasks
from archives.workbench.prefiling.components import DETAILS, lacking
from archives.workbench.prefiling.models import STAFF, Document, Part, State
from archives.workbench.prefiling.states import DOCUMENT_STATES, may_edit, note
from archives.workbench.prefiling.views.base import TONES, OfDocument
from infopack.model import Direction
from infopack.retention import retention_label
from pagekit.display import Label, as_text
from pagekit.downloads import download_response
from pagekit.pages import Crumbs
from pagekit.refusals import REFUSALS
from pagekit.registry import Link
from pagekit.rules import for_roles


@for_roles(*STAFF)
class DocumentPage(OfDocument, TemplateView):
    template_name = "prefiling/document.html"

    def get_title(self) -> Label:
        return str(self.document)

    def get_breadcrumbs(self) -> Crumbs:
        return super().get_breadcrumbs()[:1]

    def get_actions(self) -> Sequence[Link]:
        document, user, made = self.document, self.user, self.document.dispatch
        links = []
        if document.record_uuid:
            url = reverse("archives:record", args=[document.record_uuid])
            links.append(Link(_("Open the record"), url, primary=True))
        if made and Batch.objects.visible_to(user).filter(pk=made.batch_id or 0).exists():
            links.append(Link(_("Open the batch"), made.batch.get_absolute_url()))  # type: ignore[union-attr]
        if made and made.exported and user.has_role(Role.OFFICER, fonds=document.fonds):
            links.append(Link(_("Exported packages"), made.get_absolute_url()))
        if "return" in DOCUMENT_STATES.actions(document, user):
            links.append(Link(_("Return to the clerk"), reverse("prefiling:return", args=[document.uuid])))
        if may_edit(document, user):
            links.append(Link(_("Delete"), reverse("prefiling:delete", args=[document.uuid]), danger=True))
        return links

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        document, user = self.document, self.user
        editable = may_edit(document, user)
        history = Event.objects.filter(subject=document.object_id).order_by("-sequence")[:12]
        return super().get_context_data(
            document=document,
            tone=TONES[document.state],
            editable=editable,
            may=DOCUMENT_STATES.actions(document, user),
            came_back=document.state == State.RETURNED,
            lacking=lacking(document) if editable else [],
            slots=[] if document.record_uuid else self.slots,
            details=_details(document),
            arrangement=_arrangement(document),
            suggestions=self.suggestions[:1] if editable and not document.retention else [],
            outdated=editable and arranging.outdated(document, ItemFinder(document.fonds)),
            twins=entering.likely_twins(document, user) if editable else [],
            history=[(log.label_of(event), event) for event in history],
            **kwargs,
        )

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return redirect(self._act(request) or self.document)
        except REFUSALS as error:
            messages.error(request, as_text(error))
            return redirect(self.document)

    def _act(self, request: HttpRequest) -> Any:
        document, user = self.document, user_of(request)
        if "component" in request.POST:
            uploads = [(file.name or "", file.chunks()) for file in request.FILES.getlist("files")]
            entering.add_files(document, user, self.slot(request.POST["component"]), uploads)
        elif "remove" in request.POST:
            for part in document.parts.all():
                if str(part.uuid) == request.POST["remove"]:
                    entering.remove_part(part, user)
        elif "hand_over" in request.POST:
            entering.hand_over([document], user)
            messages.success(request, _("Handed over to the records officer."))
        elif "number" in request.POST:
            arranging.number(document.fonds, [document], user)
        elif "send" in request.POST:
            return tasks.send(document.fonds, [document], user)
        else:
            raise Http404
        return None


def _details(document: Document) -> list[tuple[Label, Any]]:
    category, description = document.kind, document.description
    columns = [one for one in editable_columns(category) if one.is_own or one.name in DETAILS]
    own = {field.key for field in category.own_fields}
    return [
        *((column.label, column.get(description)) for column in columns),
        *extra_facts(one for one in description.extra if one.key not in own),
        (_("Year"), document.year),
        (
            _("Sent or received"),
            DIRECTIONS[Direction(document.direction)] if category.holds_documents else "",
        ),
        (_("Category"), name_of(document.fonds, document.category)),
        (_("Department"), document.department),
        (_("Secrecy marking"), document.secrecy),
        (_("Addressees"), document.addressees),
        (_("Copied to"), document.copied_to),
        (_("Code of the paper twin"), document.paper_code),
        (_("Note"), document.note),
    ]


def _arrangement(document: Document) -> list[tuple[Label, Any]]:
    return [
        (_("Archival code"), document.code),
        (_("Retention"), retention_label(document.retention)),
        (
            _("Schedule item"),
            document.schedule_item and f"{document.schedule_item}（{document.schedule_version}）",
        ),
        (_("Class or project code"), document.classification),
        (_("Volume or photo group number"), document.volume),
        (_("Place in the order"), document.position),
    ]


@for_roles(*STAFF)
def download(request: HttpRequest, uuid: UUID, part: UUID) -> HttpResponseBase:
    document = get_object_or_404(Document.objects.visible_to(request.user), uuid=uuid)
    found = get_object_or_404(Part.objects.exclude(sha256=""), document=document, uuid=part)
    note(events.DOWNLOADED, document, user_of(request), sha256=found.sha256)
    return download_response(found.path, found.name)
