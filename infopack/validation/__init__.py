"""Check a batch or a package against its regulation."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from infopack.checks import scanning
from infopack.checks.redaction import strike_titles
from infopack.checks.rules import NOT_RUN, Faults, error, rule_order, run_checks, warning
from infopack.containers import Entry
from infopack.findings import Finding
from infopack.limits import Limits
from infopack.model import Package
from infopack.options import Options
from infopack.profiles import get_profile
from infopack.profiles.base import Batch, Delivery, Profile
from infopack.progress import Progress
from infopack.report import RecordResult, Report
from infopack.text import InputError, Text
from infopack.validation.parcels import Outcome
from infopack.validation.plan import Checker, Plan
from infopack.validation.recognition import display_name, survey

__all__ = ["Limits", "Options", "validate"]

_FALLBACK_PROFILE = "zhejiang-2019"  # whose rule numbers a report on unrecognisable input carries

_NO_PACKAGES = Text("批次中没有信息包。请核对提交的内容", "The batch holds no package. Check what was sent")
_SAME_CODE = Text(
    "{field} {code} 与本批次的 {other} 重复。请删去重复的信息包，或予以更正",
    "{field} {code} is also that of {other} in this batch. Remove the duplicate, or correct it",
)
_SAME_IDENTIFIER = Text(
    "{field} {identifier} 与本批次的 {other} 相同，请核实是否重复归档",
    "{field} {identifier} is also that of {other} in this batch; check that it is not filed twice",
)


def validate(
    path: Path,
    options: Options = Options(),  # noqa: B008 (it is frozen)
    *,
    each: Callable[[Package | None, RecordResult], None] | None = None,
    progress: Progress | None = None,
    checker: Checker = Plan.check_all,
) -> Report:
    """Report every fault of a batch (a folder or a ZIP) or of one package.

    `each` is called in this process for every package, in the report's order, with its model (None if it is
    unreadable or classified) and the result that the report holds. `progress` gets packages done and their
    total. `checker` gives the packages' outcomes, and may have them checked elsewhere. Bad input gives a
    failing report; only an unknown `options.profile` raises InputError.
    """
    profile = get_profile(options.profile or _FALLBACK_PROFILE)
    path = Path(path).absolute()
    try:
        profile, delivery, batch = survey(path, options)
        if isinstance(batch, Text):
            raise InputError(batch)
    except InputError as problem:
        finding = error(display_name(path), problem.text).under(profile.structure_rule)
        others = [rule.id for rule in profile.rules if rule.id != finding.rule]
        return Report(profile=profile.name, findings=[finding], not_run=others)

    report = Report(profile=profile.name, manifest=batch.manifest, records=batch.records)
    report.findings += _delivery_findings(profile, delivery, batch)
    scanner, warnings = scanning.connect(options.clamd) if options.clamd else (None, [])
    report.findings += [fault.under(profile.scan_rule) for fault in warnings]
    scanned, not_run = run_checks([(profile.scan_rule, partial(_scan_batch_files, scanner))], batch)
    report.findings += scanned
    unused_rules = {profile.scan_rule, *(rule for rule, _ in profile.rulebook.package_checks)}
    secret_titles: list[str] = []
    duplicates = _Duplicates(profile)
    if progress:
        progress(0, len(batch.parcels))
    with closing(checker(Plan(profile, batch, scanner))) as outcomes:
        for outcome in outcomes:
            outcome.result.findings += duplicates.findings(outcome)
            outcome.result.findings += profile.reconcile(batch, outcome.package)
            outcome.result.findings.sort(key=lambda finding: rule_order(finding.rule))
            not_run |= outcome.not_run
            secret_titles += outcome.secret_titles
            if outcome.was_checked:
                unused_rules.clear()
            report.records.append(outcome.result)
            if each:
                each(outcome.package, outcome.result)
            if progress:
                progress(len(report.records), len(batch.parcels))

    findings, batch_not_run = run_checks(profile.rulebook.batch_checks, batch)
    report.findings = sorted(report.findings + findings, key=lambda finding: rule_order(finding.rule))
    unused_rules -= {finding.rule for finding in report.all_findings() if finding.is_error}
    report.not_run = sorted(not_run | batch_not_run | unused_rules, key=rule_order)
    strike_titles(report, secret_titles)
    return report


def _delivery_findings(profile: Profile, delivery: Delivery, batch: Batch) -> Iterator[Finding]:
    if not batch.parcels:
        yield error(delivery.name, _NO_PACKAGES).under(profile.structure_rule)
    elif delivery.archive in batch.parcels[0].entries:
        return  # the ZIP is itself the package, and its faults are reported there
    for problem in delivery.listing.problems:
        rule = profile.safety_rule if problem.hazard else profile.structure_rule
        yield error(problem.path, problem.message).under(rule)


def _scan_batch_files(scanner: scanning.Scanner | None, batch: Batch) -> Faults:
    """Files that belong to no record are kept with the batch, and so are scanned too."""
    if scanner is None:
        yield NOT_RUN
        return
    for file in batch.manifest.files if batch.manifest else ():
        if file.source:
            yield from scanner.scan(Entry(file.path, file.size, file.source), file.path)


class _Duplicates:
    """Finds a record that repeats an earlier one of its batch."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._codes: dict[str, str] = {}
        self._identifiers: dict[str, str] = {}

    def findings(self, outcome: Outcome) -> Iterator[Finding]:
        if outcome.package is None:
            return
        name, code, identifier = (
            outcome.result.name,
            outcome.result.code,
            outcome.package.description.identifier,
        )
        profile, rule = self._profile, self._profile.duplicate_rule
        if code and (other := self._codes.get(code)):
            field = profile.identifier_label if code == identifier else profile.code_label
            yield error(name, _SAME_CODE, field=field, code=code, other=other).under(rule)
        elif identifier and (other := self._identifiers.get(identifier)):
            field = profile.identifier_label
            yield warning(name, _SAME_IDENTIFIER, field=field, identifier=identifier, other=other).under(rule)
        self._codes.setdefault(code, name)
        self._identifiers.setdefault(identifier, name)
