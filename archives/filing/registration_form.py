"""电子公文归档登记表, annex 3 of 浙档发〔2019〕13号, filled from what the checks and the officer recorded."""

from datetime import date

import msgspec
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.filing.conflicts import REFILING_RULE
from archives.filing.deciding import Registration
from archives.filing.rule_outcomes import RuleOutcome, Verdict, rule_outcomes
from archives.filing.withholding import Withholding
from archives.records.models import Batch, BatchState
from infopack.findings import Property
from infopack.retention import retention_label
from pagekit.printing import render_pdf

PROPERTIES = (Property.AUTHENTICITY, Property.COMPLETENESS, Property.USABILITY, Property.SECURITY)
FILED_STATES = (BatchState.FILED, BatchState.REGISTERED)


def form_title(batch: Batch) -> str:
    return f"{_subject(batch)}归档登记表"


def _subject(batch: Batch) -> str:
    """A government-service case is no official document, and its standard has no form of its own."""
    return "电子文件" if batch.profile == "government-services" else "电子公文"


def registration_form_pdf(batch: Batch, withholding: Withholding | None = None) -> bytes:
    """What only people can say stays blank, to be written by hand, until the batch is registered."""
    if batch.state not in FILED_STATES:
        raise Refused(_("The registration form can be printed once the batch is filed."))
    registration = msgspec.convert(batch.registration, Registration)
    outcomes = [outcome for outcome in rule_outcomes(batch) if outcome.id != REFILING_RULE]
    results = (
        withholding.result(row) if withholding else row.result for row in batch.packages.defer("package_json")
    )
    context = {
        "title": form_title(batch),
        "subject": _subject(batch),
        "batch": batch,
        "registration": registration,
        "registered_on": date.fromisoformat(registration.date) if registration.date else None,
        "properties": [
            (each.label.zh, *_result(batch, [o for o in outcomes if o.rule and o.rule.property is each]))
            for each in PROPERTIES
        ],
        "records": [(result, retention_label(result.retention).zh) for result in results],
    }
    return render_pdf("archives/registration_form.html", context)


def _result(batch: Batch, outcomes: list[RuleOutcome]) -> tuple[str, list[str]]:
    """A property's verdict and its remarks. A check that was not run is named, never passed."""
    ran = [outcome for outcome in outcomes if outcome.ran]
    if not ran:
        verdict = "未检测"
    elif any(outcome.verdict is Verdict.FAILED for outcome in ran):
        verdict = "不合格"
    elif len(ran) == len(outcomes):
        verdict = f"合格（检测 {len(ran)} 项）"
    else:
        verdict = f"已检测的 {len(ran)} 项合格"
    remarks = [f"未检测：{o.rule.title.zh}" for o in outcomes if not o.ran and o.rule]
    if batch.scan_attestation and any(o.rule and o.rule.property is Property.SECURITY for o in outcomes):
        remarks.append(f"外部查毒声明：{batch.scan_attestation}")
    if warnings := sum(len(outcome.findings) for outcome in ran):
        remarks.append(f"另有提醒 {warnings} 条，见检测报告")
    return verdict, remarks
