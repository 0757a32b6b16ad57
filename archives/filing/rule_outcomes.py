"""A batch's check report turned round: what each numbered check found."""

from dataclasses import dataclass, field
from enum import StrEnum

from django.db.models import QuerySet

from archives.filing.conflicts import REFILING_RULE
from archives.filing.withholding import Withholding
from archives.records.models import Batch, BatchPackage
from infopack.findings import Finding, Property, RuleInfo
from infopack.profiles import get_profile
from infopack.text import Text

_REFILING = RuleInfo(
    REFILING_RULE, Property.AUTHENTICITY, Text("与已归档内容比对", "Comparison with the record as filed")
)


class Verdict(StrEnum):
    """In the order in which a reader should meet them."""

    FAILED = "failed"
    NOT_RUN = "not_run"
    WARNED = "warned"
    PASSED = "passed"


@dataclass
class RuleOutcome:
    """Each finding comes with its package's name, which is empty for one about the batch."""

    id: str
    rule: RuleInfo | None
    ran: bool = True
    findings: list[tuple[str, Finding]] = field(default_factory=list)

    @property
    def verdict(self) -> Verdict:
        if any(finding.is_error for _package, finding in self.findings):
            return Verdict.FAILED
        if not self.ran:
            return Verdict.NOT_RUN
        return Verdict.WARNED if self.findings else Verdict.PASSED


def packages_with_findings(batch: Batch) -> QuerySet[BatchPackage]:
    return batch.packages.exclude(result_json__contains='"findings":[]').defer("package_json")


def rules_of(batch: Batch) -> dict[str, RuleInfo]:
    """Every rule that a finding can name: the profile's, and Lantai's own about filing again."""
    return _rules_of_profile(batch) | {REFILING_RULE: _REFILING}


def _rules_of_profile(batch: Batch) -> dict[str, RuleInfo]:
    summary = batch.summary
    return (
        {rule.id: rule for rule in get_profile(summary.profile).rules} if summary and summary.profile else {}
    )


def rule_outcomes(batch: Batch, withholding: Withholding | None = None) -> list[RuleOutcome]:
    """In the regulation's order; none until the batch is checked."""
    summary = withholding.summary() if withholding else batch.summary
    if summary is None:
        return []
    rules, known = _rules_of_profile(batch), rules_of(batch)
    outcomes = {id: RuleOutcome(id, rule, id not in summary.not_run) for id, rule in rules.items()}
    found = [("", finding) for finding in summary.findings]
    for row in packages_with_findings(batch).iterator():
        result = withholding.result(row) if withholding else row.result
        found += [(result.name, finding) for finding in result.findings]
    for package, finding in sorted(found, key=lambda pair: not pair[1].is_error):
        outcome = outcomes.setdefault(finding.rule, RuleOutcome(finding.rule, known.get(finding.rule)))
        outcome.findings.append((package, finding))
    return list(outcomes.values())
