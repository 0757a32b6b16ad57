"""A batch's page: where it stands, what comes next, and its check report by package and by rule."""

from functools import cached_property
from typing import Any
from uuid import UUID

from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import filesizeformat
from django.urls import reverse
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from archives.core.models import KEEPERS, Event
from archives.filing import cautions, deciding, states, tasks
from archives.filing.registration_form import FILED_STATES
from archives.filing.rule_outcomes import Verdict, packages_with_findings, rule_outcomes, rules_of
from archives.filing.states import SENDERS
from archives.filing.views.batch_labels import FILING_STEPS, VERDICTS
from archives.filing.withholding import Withholding
from archives.records.history.event_list import EventList
from archives.records.models import Batch, BatchState
from archives.records.views import labels
from archives.records.views.requests import user_of, visible_batch
from infopack.findings import Finding, RuleInfo
from pagekit.display import Tab
from pagekit.paging import paginate
from pagekit.registry import Link
from pagekit.rules import for_roles

FINDINGS_SHOWN = 30
AT_WORK = (BatchState.CHECKING, BatchState.FILING)
STEP_OF_STATE: dict[str, int] = {
    BatchState.RECEIVING: 1,
    BatchState.CHECKING: 2,
    BatchState.FAILED: 2,
    BatchState.PASSED: 3,
    BatchState.FILING: 3,
    BatchState.FILED: 4,
    BatchState.REGISTERED: 5,
}


def batch_for_reader(request: HttpRequest, uuid: UUID) -> tuple[Batch, Withholding]:
    """For pages that only show it."""
    withholding = Withholding.for_reader(visible_batch(request, uuid), request.user)
    return withholding.retitle(), withholding


def caution_context(request: HttpRequest, batch: Batch) -> dict[str, Any]:
    if not user_of(request).has_role(*KEEPERS, fonds=batch.fonds):
        return {}
    return {
        "cautions": list(cautions.cautions(batch)),
        "disagreements": list(cautions.refiling_disagreements(batch)),
    }


def batch_title(batch: Batch) -> str:
    return _("Batch %(name)s") % {"name": batch}


def batch_facts(batch: Batch) -> list[tuple[str, Any]]:
    return [
        (_("Fonds"), batch.fonds),
        (_("Batch"), batch),
        (_("Packages"), batch.package_count),
        (_("Failed"), batch.failed_count or None),
        (_("Size"), filesizeformat(batch.size)),
    ]


def _next_steps(request: HttpRequest, batch: Batch) -> list[Link]:
    allowed = states.BATCH_STATES.actions(batch, user_of(request))
    filed = batch.state in FILED_STATES
    offers = [
        ("accept" in allowed, _("Accept and file"), "accept", True),
        ("split" in allowed and deciding.can_be_split(batch), _("File the rest"), "split", False),
        ("send_back" in allowed, _("Send back"), "send_back", batch.state == BatchState.FAILED),
        ("register" in allowed, _("Register the filing"), "register", True),
        (filed, _("Download the registration form"), "form", batch.state == BatchState.REGISTERED),
    ]
    links = [
        Link(label, reverse(f"archives:batch_{name}", args=[batch.uuid]), primary)
        for offered, label, name, primary in offers
        if offered
    ]
    if filed:
        links.append(Link(_("See the records"), f"{reverse('archives:record_list')}?batch={batch.uuid}"))
    return links


def _head(request: HttpRequest, batch: Batch) -> dict[str, Any]:
    """What all of a batch's tabs show above themselves."""
    summary, rules = batch.summary, rules_of(batch)
    tabs = [("batch", _("By package")), ("batch_rules", _("By check")), ("batch_log", _("Log"))]
    urls = [(label, reverse(f"archives:{name}", args=[batch.uuid])) for name, label in tabs]
    return {
        "title": batch_title(batch),
        "breadcrumbs": [(_("Batches"), reverse("archives:batch_list"))],
        "batch": batch,
        "summary": summary,
        "tone": labels.BATCH_TONES[batch.state],
        "steps": FILING_STEPS,
        "step": STEP_OF_STATE.get(batch.state),
        "next_steps": _next_steps(request, batch),
        "job": tasks.latest_job(batch) if batch.state in AT_WORK or not summary else None,
        "at_work": batch.state in AT_WORK,
        "sound_count": batch.package_count - batch.failed_count,
        "not_run": [(id, rules.get(id)) for id in summary.not_run] if summary else [],
        "batch_tabs": [Tab(label, url, url == request.path) for label, url in urls],
    }


def _explained(findings: list[Finding], rules: dict[str, RuleInfo]) -> list[dict[str, Any]]:
    ordered = sorted(findings, key=lambda finding: not finding.is_error)
    return [{"finding": finding, "rule": rules.get(finding.rule)} for finding in ordered[:FINDINGS_SHOWN]]


@for_roles(*SENDERS)
def by_package(request: HttpRequest, uuid: UUID) -> HttpResponse:
    batch, withholding = batch_for_reader(request, uuid)
    context = _head(request, batch) | caution_context(request, batch)
    if summary := withholding.summary():
        rules = rules_of(batch)
        warned_first = Case(When(pk__in=packages_with_findings(batch).values("pk"), then=0), default=1)
        page = paginate(
            request, batch.packages.defer("package_json").order_by("passed", warned_first, "position")
        )
        for row in page.items:
            row.result, row.hidden = withholding.result(row), withholding.hides(row)
        context |= {
            "page": page,
            "batch_findings": _explained(summary.findings, rules),
            "packages": [(row, _explained(row.result.findings, rules)) for row in page.items],
        }
    return render(request, "archives/batch_packages.html", context)


@for_roles(*SENDERS)
def by_rule(request: HttpRequest, uuid: UUID) -> HttpResponse:
    batch, withholding = batch_for_reader(request, uuid)
    outcomes = sorted(
        rule_outcomes(batch, withholding), key=lambda outcome: list(Verdict).index(outcome.verdict)
    )
    rows = [
        (
            outcome,
            *VERDICTS[outcome.verdict],
            [{"package": name, "finding": finding} for name, finding in outcome.findings[:FINDINGS_SHOWN]],
        )
        for outcome in outcomes
    ]
    return render(request, "archives/batch_rules.html", _head(request, batch) | {"outcomes": rows})


@for_roles(*SENDERS)
class BatchLog(EventList):
    template_name = "archives/batch_log.html"

    @cached_property
    def batch(self) -> Batch:
        return batch_for_reader(self.request, self.kwargs["uuid"])[0]

    def get_title(self) -> str:
        return batch_title(self.batch)

    def get_queryset(self) -> QuerySet[Any]:
        return Event.objects.filter(subject=self.batch.object_id, record_uuid=None)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**_head(self.request, self.batch), **kwargs)


@for_roles(*SENDERS)
def progress(request: HttpRequest, uuid: UUID) -> HttpResponse:
    """Polled by the page of whoever may see the batch, who need not be the one whose job it is."""
    batch = visible_batch(request, uuid)
    if batch.state not in AT_WORK:
        return HttpResponseClientRefresh()
    return render(
        request, "archives/parts/batch_progress.html", {"batch": batch, "job": tasks.latest_job(batch)}
    )
