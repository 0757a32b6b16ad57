"""What a batch gives to take away: the check report for the sender, and the registration form."""

import io
import json
from collections.abc import Iterator
from uuid import UUID

from django.http import Http404, HttpRequest, StreamingHttpResponse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from archives.core import events
from archives.filing.registration_form import form_title, registration_form_pdf
from archives.filing.rule_outcomes import rules_of
from archives.filing.states import SENDERS
from archives.filing.views.batch import batch_for_reader
from archives.records.models import Batch, BatchState
from archives.records.views.requests import user_of
from infopack.findings import Finding
from infopack.report import Report
from infopack.tables import TableColumn, write_table
from pagekit.display import as_text
from pagekit.downloads import download_response
from pagekit.rules import for_roles


def _hand_over(request: HttpRequest, batch: Batch, content: bytes, name: str) -> StreamingHttpResponse:
    detail = {"file": name, "records": batch.package_count}
    events.CATALOGUE_EXPORTED.write(
        user_of(request), fonds=batch.fonds, subject=batch.object_id, detail=detail
    )
    return download_response(content, name)


def _report_rows(batch: Batch, report: Report) -> Iterator[list[str]]:
    rules, whole = rules_of(batch), [_("The whole batch"), "", ""]

    def check(id: str) -> list[str]:
        rule = rules.get(id)
        return [id, as_text(rule and rule.property.label), as_text(rule and rule.title)]

    def row(about: list[str], finding: Finding) -> list[str]:
        outcome = _("Fault") if finding.is_error else _("Warning")
        return [*about, outcome, *check(finding.rule), finding.where, as_text(finding.message)]

    if batch.state == BatchState.RETURNED:
        yield [*whole, _("Sent back"), "", "", "", "", batch.comment]
    yield from (row(whole, finding) for finding in report.findings)
    for result in sorted(report.records, key=lambda result: (result.passed, not result.findings)):
        about = [result.name, result.code, result.title]
        yield from (row(about, finding) for finding in result.findings)
        if not result.findings:
            yield [*about, _("Passed"), "", "", "", "", ""]
    yield from ([*whole, _("Not run"), *check(id), "", ""] for id in report.not_run)


@for_roles(*SENDERS)
def download_report(request: HttpRequest, uuid: UUID, format: str) -> StreamingHttpResponse:
    batch, withholding = batch_for_reader(request, uuid)
    report = withholding.report()
    if report is None:
        raise Http404
    stream = io.BytesIO()
    if format == "json":
        stream.write(json.dumps(report.as_json(get_language()), ensure_ascii=False, indent=1).encode())
    else:
        columns = [
            (_("Package"), 36),
            (_("Archival code"), 32),
            (_("Title"), 40),
            (_("Outcome"), 10),
            (_("Check no."), 10),
            (_("Property"), 10),
            (_("Name of the check"), 28),
            (_("Found in"), 36),
            (_("What was found"), 90),
        ]
        headings = [TableColumn(title, width=width) for title, width in columns]
        write_table("xlsx", stream, headings, _report_rows(batch, report))
    name = _("Check report")
    return _hand_over(request, batch, stream.getvalue(), f"{name}-{batch}.{format}")


@for_roles(*SENDERS)
def download_form(request: HttpRequest, uuid: UUID) -> StreamingHttpResponse:
    batch, withholding = batch_for_reader(request, uuid)
    pdf = registration_form_pdf(batch, withholding)
    return _hand_over(request, batch, pdf, f"{form_title(batch)}-{batch}.pdf")
