"""Importing and exporting a catalogue in the browser."""

import tempfile
from contextlib import ExitStack
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from archives.core.jobs import start_job, start_job_on
from archives.core.models import KEEPERS
from archives.core.transactions import exclusive
from archives.records.categories import scheme_of
from archives.workbench.catalogues import tasks, uploads
from archives.workbench.catalogues.exporting import export_catalogue
from archives.workbench.catalogues.forms import AttestationForm, ExportForm, UploadForm
from archives.workbench.catalogues.models import CatalogueImport, ImportState
from infopack.categories import find_category
from pagekit.downloads import download_response
from pagekit.lists import Column, ListPage
from pagekit.pages import ConfirmPage, Facts, FormPage, in_route
from pagekit.paging import paginate
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Catalogue import and export")
_HOME = [(TITLE, reverse_lazy("catalogues:list"))]
_TONES = {"ready": "info", "faulty": "bad", "imported": "good"}


def _imports(user: Any) -> Any:
    return CatalogueImport.objects.filter(fonds__in=user.fonds_with(*KEEPERS)).select_related("fonds")


def _upload(request: Any, uuid: UUID) -> CatalogueImport:
    return get_object_or_404(_imports(request.user), uuid=uuid)


@for_roles(*KEEPERS)
class ImportList(ListPage):
    title = TITLE
    actions = [
        Link(_("Import a catalogue"), reverse_lazy("catalogues:upload"), primary=True),
        Link(_("Export the catalogue"), reverse_lazy("catalogues:export")),
    ]
    columns = [
        Column(_("Catalogue file"), "name", link=True, style="wide"),
        Column(_("Fonds"), "fonds.code"),
        Column(_("State"), "state", tone=lambda upload: _TONES.get(upload.state, "")),
        Column(_("Uploaded"), "uploaded_at", style="nowrap"),
    ]
    export_formats = ()
    empty_hint = _("Bring in the catalogues of your existing holdings. You see a preview first.")

    def get_queryset(self) -> Any:
        return _imports(self.user).defer("preview")


class _KeepersForm(FormPage):
    breadcrumbs = _HOME

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"choices": self.user.fonds_with(*KEEPERS)}


@for_roles(*KEEPERS)
class Upload(_KeepersForm):
    title = _("Import a catalogue")
    form_class = UploadForm
    submit_label = _("Read and preview")

    def perform(self, form: UploadForm) -> Any:
        given, user = form.cleaned_data, self.user
        fonds, file, second = given["fonds"], given["file"], given["volumes"]
        upload = uploads.receive(
            fonds,
            user,
            (file or given["scans_zip"] or given["scans"]).name,
            file.chunks() if file else None,
            given["scans"],
            (second.name, second.chunks()) if second else None,
            given["category"],
        )
        return start_job(
            tasks.preview, user=user, fonds=fonds, next_url=upload.get_absolute_url(), upload=upload.pk
        )


@for_roles(*KEEPERS)
class Export(_KeepersForm):
    title = _("Export the catalogue")
    form_class = ExportForm
    submit_label = _("Download the catalogue")
    repeatable = True

    def perform(self, form: ExportForm) -> Any:
        fonds, format, year = (form.cleaned_data[name] for name in ("fonds", "format", "year"))
        level = form.cleaned_data["level"] or "item"
        with ExitStack() as cleanup:
            stream: Any = cleanup.enter_context(tempfile.TemporaryFile())
            export_catalogue(fonds, format, stream, self.user, year=year, level=level)
            cleanup.pop_all()
        stream.seek(0)
        name = "案卷目录" if level == "volume" else "目录"
        return download_response(stream, f"{fonds.code}-{name}-{timezone.localdate():%Y%m%d}.{format}")


@for_roles(*KEEPERS)
@require_safe
def preview(request: Any, uuid: UUID) -> HttpResponse:
    upload = _upload(request, uuid)
    language = "en" if get_language().startswith("en") else "zh"
    actions = [
        Link(_("Import all"), reverse("catalogues:confirm", args=[uuid]), primary=True),
        Link(_("Do not import"), reverse("catalogues:drop", args=[uuid]), post=True),
    ]
    again = [
        Link(
            _("Import another file"), reverse("catalogues:upload"), primary=upload.state == ImportState.FAULTY
        )
    ]
    problems = [note[language] for note in upload.preview.get("problems", [])]
    scheme = scheme_of(upload.fonds)
    categories = (find_category(scheme, code) for code in upload.preview.get("categories", []))
    context = {
        "title": upload.name,
        "breadcrumbs": _HOME,
        "actions": actions if upload.state == ImportState.READY else again,
        "upload": upload,
        "tone": _TONES.get(upload.state, ""),
        "preview": upload.preview,
        "page": paginate(request, problems or upload.preview.get("placements", []), 200),
        "categories": list(dict.fromkeys(one.name for one in categories if one)),
        "notices": [note[language] for note in upload.preview.get("notices", [])],
    }
    return render(request, "catalogues/preview.html", context)


@for_roles(*KEEPERS)
class Confirm(ConfirmPage):
    title = submit_label = _("Import all")
    warning = _("An import cannot be undone.")
    breadcrumbs = _HOME
    leads_back_to = "upload"
    upload = in_route(_upload)

    def get_facts(self) -> Facts:
        counts = self.upload.preview
        volumes = [(_("Volumes to add"), counts["new_volumes"])] if counts.get("new_volumes") else []
        return [*volumes, (_("New records"), counts.get("new")), (_("Scans to attach"), counts.get("scans"))]

    def get_form_class(self) -> Any:
        return AttestationForm if self.upload.preview.get("need_attestation") else forms.Form

    def perform(self, form: Any) -> Any:
        upload, user = self.upload, self.user
        with exclusive():
            uploads.decide(upload, "confirm", user)
            return start_job_on(
                upload,
                tasks.finish,
                user,
                upload=upload.pk,
                scan_attestation=form.cleaned_data.get("scan_attestation", ""),
            )


@for_roles(*KEEPERS)
@require_POST
def drop(request: Any, uuid: UUID) -> HttpResponse:
    upload = _upload(request, uuid)
    uploads.decide(upload, "drop", request.user)
    return redirect(upload)
