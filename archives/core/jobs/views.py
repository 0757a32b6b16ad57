from typing import Any
from uuid import UUID

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from archives.core.jobs.models import Job, State
from archives.core.jobs.running import cancel_job
from pagekit.lists import Column, ListPage
from pagekit.rules import signed_in

TITLE = _("Background jobs")
TONES = {State.RUNNING: "info", State.DONE: "good", State.FAILED: "bad", State.CANCELLED: "warn"}


class JobFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices)


def _starter(job: Job) -> Any:
    return job.user or _("Scheduler")


@signed_in
class JobList(ListPage):
    title = TITLE
    filterset_class = JobFilter
    empty_title = _("No jobs yet")
    empty_hint = _("Work that takes a while, such as checking a batch, is listed here with its progress.")
    columns = [
        Column(_("Job"), "title", link=True, style="wide"),
        Column(_("State"), "state", sort="state", tone=lambda job: TONES.get(job.state, "")),
        Column(_("Progress"), lambda job: "" if job.percent is None else f"{job.percent}%", style="number"),
        Column(_("Started by"), _starter),
        Column(_("Started at"), "created_at", sort="created_at", style="nowrap"),
        Column(_("Ended at"), "finished_at", sort="finished_at", style="nowrap"),
    ]

    def get_queryset(self) -> QuerySet[Job]:
        return Job.objects.visible_to(self.user).select_related("user").defer("params", "result")


def _visible_job(request: HttpRequest, pk: UUID) -> Job:
    return get_object_or_404(Job.objects.visible_to(request.user), pk=pk)


@signed_in
def job_page(request: HttpRequest, pk: UUID) -> HttpResponse:
    job = _visible_job(request, pk)
    if job.state == State.DONE and job.next_url:
        return HttpResponseRedirect(job.next_url)
    facts = [
        (_("Started by"), _starter(job)),
        (_("Started at"), job.created_at),
        (_("Ended at"), job.finished_at),
        (_("Job number"), job.pk),
    ]
    context = {"job": job, "title": job.title, "facts": facts, "breadcrumbs": [(TITLE, reverse("jobs:list"))]}
    return render(request, "jobs/job.html", context)


@signed_in
def progress(request: HttpRequest, pk: UUID) -> HttpResponse:
    job = _visible_job(request, pk)
    if not job.is_finished:
        return render(request, "jobs/position.html", {"job": job})
    if job.state == State.DONE and job.next_url:
        return HttpResponseClientRedirect(job.next_url)
    return HttpResponseClientRefresh()


@signed_in
@require_POST
def cancel(request: HttpRequest, pk: UUID) -> HttpResponse:
    job = _visible_job(request, pk)
    cancel_job(job)
    back = request.POST.get("next", "")
    return HttpResponseRedirect(
        back if url_has_allowed_host_and_scheme(back, None) else job.get_absolute_url()
    )
