"""Checking the batches of several carriers as one."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from archives.filing.rule_outcomes import RuleOutcome
from infopack.checks.rules import rule_order
from infopack.findings import Finding, Severity
from infopack.model import Package
from infopack.profiles import get_profile
from infopack.progress import Progress
from infopack.report import RecordResult, Report
from infopack.text import Text
from infopack.validation import Options, validate

_TWICE = Text(
    "档号 {code} 在另一个载体上也有。请移交单位重新制作移交数据包",
    "The code {code} is on another carrier too. Have the transfer built again",
)
_COUNT = Text(
    "登记的电子档案数量为 {stated} 件，实有 {found} 件。请移交单位重新制作移交数据包",
    "{stated} records are registered, but there are {found}. Have the transfer built again",
)


def validate_batches(
    paths: Sequence[Path],
    options: Options,
    *,
    stated: int | None = None,
    each: Callable[[Package | None, RecordResult], None] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Like `validate`. `stated` is the number of records that all the batches should have in sum."""
    whole = Report(profile=options.profile or "")

    def advance(before: int, done: int, total: int) -> None:
        if progress:
            progress(before + done, stated or before + total)

    for path in paths:
        part = validate(path, options, each=each, progress=partial(advance, len(whole.records)))
        earlier = {result.code for result in whole.records}
        for result in part.records:
            if result.code and result.code in earlier:
                rule = get_profile(part.profile).duplicate_rule
                result.findings.append(
                    Finding(rule, Severity.ERROR, result.name, _TWICE.format(code=result.code))
                )
        whole.profile = part.profile
        whole.records += part.records
        whole.findings += part.findings
        whole.not_run = sorted({*whole.not_run, *part.not_run}, key=rule_order)
        if whole.manifest and part.manifest:
            whole.manifest.files += part.manifest.files
        whole.manifest = whole.manifest or part.manifest
    if stated not in (None, len(whole.records)):
        message = _COUNT.format(stated=stated, found=len(whole.records))
        whole.findings.append(
            Finding(get_profile(whole.profile).structure_rule, Severity.ERROR, "transfer.json", message)
        )
    return whole


def findings_by_rule(report: Report) -> list[RuleOutcome]:
    """In the regulation's order, each finding with its record's code and the errors first."""
    rules = get_profile(report.profile).rules
    outcomes = {rule.id: RuleOutcome(rule.id, rule, rule.id not in report.not_run) for rule in rules}
    found = [("", finding) for finding in report.findings]
    found += [(result.code, finding) for result in report.records for finding in result.findings]
    for code, finding in sorted(found, key=lambda pair: not pair[1].is_error):
        outcomes.setdefault(finding.rule, RuleOutcome(finding.rule, None)).findings.append((code, finding))
    return list(outcomes.values())
