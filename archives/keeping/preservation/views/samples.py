"""The sample check of an offline copy: draw, read, look, conclude."""

from typing import Any
from uuid import UUID

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from archives.core.jobs.models import Job
from archives.core.models import KEEPERS
from archives.keeping.preservation import forms, registers, sampling, tasks
from archives.keeping.preservation.models import SampleCheck, SampleItem
from archives.keeping.preservation.oversight import samples_for
from archives.keeping.preservation.views import parts
from archives.keeping.preservation.views.parts import url
from archives.records.gate import Action
from archives.records.models import Record, RecordFile
from pagekit.downloads import download_response
from pagekit.lists import Column
from pagekit.pages import FormPage, in_route
from pagekit.registry import Link
from pagekit.rules import for_roles

CRUMBS = parts.crumb(_("Sample checks"), "samples")
TONES = {"sound": "good", "outdated": "info", "absent": "bad", "damaged": "bad"}
VERDICT_TONES = {True: "good", False: "bad", None: "info"}


def _sample(request: Any, uuid: UUID) -> SampleCheck:
    return get_object_or_404(samples_for(request.user), uuid=uuid)


@for_roles(*KEEPERS)
class SampleList(parts.KeepingList):
    title, tabs = _("Audits and samples"), parts.CHECK_TABS
    subtitle = _("Every two years, at least a tenth of the records is checked on the offline carriers.")
    actions = [Link(_("Draw a sample"), reverse_lazy("preservation:new_sample"), primary=True)]
    empty_title = _("There has been no sample check yet")
    columns = [
        Column(_("Drawn at"), "drawn_at", link=True, style="nowrap"),
        Column(_("Fonds"), "fonds.code"),
        Column(_("Backup set to check"), "location.name"),
        Column(_("Records drawn"), lambda sample: f"{sample.size} / {sample.population}", style="number"),
        Column(_("Conclusion of the check"), "verdict", tone=lambda sample: VERDICT_TONES[sample.passed]),
        Column(_("Carried out by"), "drawn_by"),
    ]

    def get_queryset(self) -> QuerySet[SampleCheck]:
        return samples_for(self.user)


@for_roles(*KEEPERS)
class NewSample(FormPage):
    title, breadcrumbs, form_class = _("Draw a sample"), CRUMBS, forms.SampleForm
    submit_label = _("Draw, and read from the carrier")
    form_arguments = ["user"]

    def perform(self, form: Any) -> Job:
        user = self.user
        return tasks.start(tasks.sample, sampling.draw(actor=user, **form.cleaned_data), user)


@for_roles(*KEEPERS)
class SamplePage(parts.KeepingList):
    template_name, breadcrumbs = "preservation/subject.html", CRUMBS
    subtitle = _("Lantai compares the digests. Open the files yourself to see that they read correctly.")
    sample = in_route(_sample)

    def get_title(self) -> str:
        return f"{_('Sample checks')} {self.sample}"

    def get_columns(self) -> list[Column]:
        def files(item: SampleItem) -> str:
            links = ((url("sample_file", self.sample.uuid, f.uuid), f.name) for f in item.record.files.all())
            return format_html_join(" · ", '<a href="{}">{}</a>', links)

        return [
            Column(
                _("Archival code"), "record.code", link=lambda i: i.record.get_absolute_url(), style="code"
            ),
            Column(_("Title"), "record.title", style="wide"),
            Column(_("Result"), "result", sort="result", tone=lambda item: TONES.get(item.result, "")),
            Column(_("Open from the carrier"), files, export=False),
        ]

    def get_queryset(self) -> QuerySet[SampleItem]:
        items = self.sample.items.filter(record__in=Record.objects.visible_to(self.user, Action.MANAGE))
        components = Prefetch("record__files", RecordFile.objects.components())
        return items.select_related("record").prefetch_related(components).order_by("record__sort_key")

    def get_actions(self) -> list[Link]:
        sample = self.sample
        if sample.concluded_at:
            return [Link(_("Print the record of the check"), url("sample_record", sample.uuid), primary=True)]
        if sample.verified_at:
            return [Link(_("Conclude the check"), url("conclude_sample", sample.uuid), primary=True)]
        return [
            Link(_("Go on from where it stopped"), url("resume_sample", sample.uuid), post=True),
            Link(_("Conclude that the carrier cannot be read"), url("conclude_sample", sample.uuid)),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sample = self.sample
        facts = [
            (_("Backup set to check"), sample.set_then.get("name", sample.location)),
            (_("Records drawn"), f"{sample.size} / {sample.population} ({sample.share}%)"),
            (_("Random seed"), sample.seed),
            (_("Carried out by"), sample.drawn_by),
            (_("Conclusion of the check"), sample.verdict),
            (_("What you saw, and what is to be done"), sample.conclusion),
        ]
        faulty = sample.items.filter(result__in=sampling.FAULTY).count()
        advice = _("Absent or damaged: %(count)d. Back up again or replace the carrier, then draw anew.")
        problem = advice % {"count": faulty} if faulty else ""
        return super().get_context_data(facts=facts, problem=problem, job=tasks.running_for(sample), **kwargs)


@for_roles(*KEEPERS)
class Conclude(FormPage):
    title, form_class, submit_label = _("Conclude the check"), forms.ConclusionForm, _("Conclude the check")
    sample = in_route(_sample)
    breadcrumbs = CRUMBS
    leads_back_to = "sample"

    def perform(self, form: Any) -> None:
        sampling.conclude(self.sample, self.user, **form.cleaned_data)


@for_roles(*KEEPERS)
@require_POST
def resume_sample(request: Any, uuid: UUID) -> HttpResponse:
    return redirect(tasks.start(tasks.sample, _sample(request, uuid), request.user))


@for_roles(*KEEPERS)
def sample_file(request: Any, uuid: UUID, file_uuid: UUID) -> HttpResponseBase:
    sample = _sample(request, uuid)
    files = RecordFile.objects.visible_to(request.user, Action.MANAGE)
    file = get_object_or_404(files, uuid=file_uuid, record__in=sample.items.values("record"))
    return download_response(sampling.release_from_copy(sample, file, request.user), file.name, inline=True)


@for_roles(*KEEPERS)
def sample_record(request: Any, uuid: UUID) -> HttpResponseBase:
    return registers.sample_record(_sample(request, uuid), request.user)
