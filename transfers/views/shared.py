"""What the pages of both sides show in the same way."""

from datetime import datetime
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.models import Role
from archives.records.views.requests import user_of
from infopack.profiles import get_profile
from pagekit.downloads import download_response
from pagekit.paging import paginate
from pagekit.registry import Link
from transfers import events, tasks
from transfers.grades import Grade
from transfers.models import Arrival, Transfer
from transfers.papers import log_download, papers_of

_TONES = {
    **dict.fromkeys(("accepted", "built", "granted"), "good"),
    **dict.fromkeys(("returned", "refused"), "bad"),
    **dict.fromkeys(("submitted", "approved", "checked", "requested"), "warn"),
    **dict.fromkeys(("cancelled", "repeated", "draft"), ""),
}
_APPROVERS_NOTES = ("submit", "approve", "reject", "reopen", "cancel")
DEFERRAL_STATES = {
    "requested": _("Awaiting the repository's consent"),
    "granted": _("Consent given"),
    "refused": _("Consent refused"),
}


def tone_of(subject: Any) -> str:
    return _TONES.get(subject.state, "info")


def visible_transfer(request: HttpRequest, uuid: UUID) -> Transfer:
    return get_object_or_404(Transfer.objects.visible_to(request.user).select_related("fonds"), uuid=uuid)


def own_transfer(request: HttpRequest, uuid: UUID) -> Transfer:
    """An approver follows a transfer, but only the fonds' officers get at what is in it."""
    return get_object_or_404(Transfer, uuid=uuid, fonds__in=user_of(request).fonds_with(Role.OFFICER))


def visible_arrival(request: HttpRequest, uuid: UUID) -> Arrival:
    return get_object_or_404(
        Arrival.objects.visible_to(request.user).select_related("fonds", "batch"), uuid=uuid
    )


def paper_links(request: HttpRequest, subject: Transfer | Arrival, route: str) -> list[Link]:
    papers = papers_of(subject, user_of(request))
    return [Link(paper.label, reverse(route, args=[subject.uuid, key])) for key, paper in papers.items()]


def paper_response(request: Any, subject: Transfer | Arrival, key: str) -> StreamingHttpResponse:
    paper = papers_of(subject, user_of(request)).get(key)
    if paper is None:
        raise Http404
    content = paper.make()
    log_download(subject, user_of(request), paper.name)
    return download_response(content, paper.name)


def story_of(subject: Transfer | Arrival, *, whole: bool = True) -> dict[str, Any]:
    """Its steps so far, and the job at work on it. Only the `whole` has what may name records and files."""
    kinds = events.OF_TRANSFER | events.OF_DRAFT if isinstance(subject, Transfer) else events.OF_ARRIVAL
    condition, colon = _("Condition of the carriers"), _(": ")
    steps = [
        step
        | {"label": kinds[step["action"]].label, "at": datetime.fromisoformat(step["at"])}
        | ({"note": f"{condition}{colon}{Grade(step['note']).label}"} if step["note"] in Grade.values else {})
        | ({} if whole or step["action"] in _APPROVERS_NOTES else {"note": ""})
        for step in reversed(subject.history)
    ]
    job = tasks.latest_job(subject)
    # A failure is news only until the next step is taken.
    failed = job and job.failure and (not steps or job.created_at >= steps[0]["at"])
    # The job may have ended since the subject was read; the page then refreshes itself at its first poll.
    outdated = not type(subject).objects.filter(pk=subject.pk, state=subject.state).exists()
    return {
        "subject": subject,
        "tone": tone_of(subject),
        "history": steps,
        "job": job,
        "job_failed": whole and failed,
        "whole": whole,
        "at_work": job and (outdated or not job.is_finished),
    }


def findings_of(request: HttpRequest, subject: Transfer | Arrival) -> dict[str, Any]:
    """The check report by record, those that failed first."""
    report = subject.report()
    if report is None:
        return {}
    results = sorted(enumerate(report.records), key=lambda row: (row[1].passed, not row[1].findings))
    page = paginate(request, results)
    objections = subject.decision.get("reasons", {}) if isinstance(subject, Arrival) else {}
    return {
        "report": report,
        "failed": sum(not result.passed for result in report.records),
        "not_run": [rule for rule in get_profile(report.profile).rules if rule.id in report.not_run],
        "page": page,
        "rows": [(position, result, objections.get(result.code)) for position, result in page.items],
    }
