"""Running a batch's checks and keeping what they said."""

import shutil
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
from django.conf import settings
from django.utils import timezone

from archives.core import departments, events, vault
from archives.core.signals import packages_checked
from archives.core.transactions import exclusive
from archives.filing import coding, inbox, sharing
from archives.filing.category_checks import warn_of_fields
from archives.filing.conflicts import find_conflicts, warn_of_refilings
from archives.filing.states import move
from archives.records.allowed_formats import allowed_in_prefiled
from archives.records.indexing import CHUNK
from archives.records.models import Batch, BatchPackage, BatchState, Channel
from archives.schedules.flagging import flag_packages
from infopack.model import ComponentRole, Package
from infopack.profiles import get_profile
from infopack.progress import Progress
from infopack.report import RecordResult, Report
from infopack.text import InputError
from infopack.validation import Options, validate
from infopack.validation.parcels import Outcome
from infopack.validation.plan import Plan

Validator = Callable[..., Report]  # called as `validate` is


def check_batch(
    batch: Batch,
    progress: Progress | None = None,
    *,
    jobs: int | None = None,
    validator: Validator = validate,
) -> None:
    """Run the profile's checks and those against the holdings. Safe to run again after a crash."""
    batch.refresh_from_db()
    if batch.state != BatchState.CHECKING:
        return
    if not batch.summary_json:
        batch.packages.all().delete()
        _keep_summary(batch, _run_checks(batch, progress, jobs, validator))
    sharing.forget(batch)
    report = batch.report()
    assert report
    if any(result.classified for result in report.records):
        # The sound packages were copied out. The upload holds the classified one and its title.
        shutil.rmtree(inbox.upload_folder(batch), ignore_errors=True)
    _conclude(batch, report)


def shared_validator(batch: Batch, progress: Progress, recruit: Callable[[], object]) -> Validator:
    """For `check_batch`: `recruit` asks another worker to `help_check`, and is called for a large batch."""

    def validator(path: Path, options: Options, *, each: Any, **_: Any) -> Report:
        def checker(plan: Plan) -> Generator[Outcome, None, None]:
            return sharing.SharedCheck(batch, plan).lead(progress, recruit)

        return validate(path, options, each=each, checker=checker)

    return validator


def help_check(
    batch: Batch, progress: Progress, recruit: Callable[[], object], go_on: Callable[[], bool]
) -> int:
    """Check parts of a batch for the worker that leads its check. Returns how many packages."""
    if batch.state == BatchState.CHECKING and sharing.folder_of(batch).exists():
        # The check may end at any moment, and take its files with it. What is not done here, its leader does.
        with suppress(InputError, OSError):
            plan = Plan.of(inbox.path_to_check(batch), _options(batch, None))
            return sharing.SharedCheck(batch, plan).assist(progress, recruit, go_on)
    return 0


def abandon_check(batch: Batch) -> None:
    """The check was cancelled or broke off, so the batch has not passed."""
    with exclusive():
        batch.refresh_from_db()
        if batch.state == BatchState.CHECKING:
            batch.packages.all().delete()
            move(batch, "fail", None, summary_json="")
            events.BATCH_CHECKED.write(None, fonds=batch.fonds, subject=batch.object_id, failed=True)
    sharing.forget(batch)
    if batch.state == BatchState.FAILED and not batch.summary_json:
        inbox.empty(batch)


def _options(batch: Batch, jobs: int | None) -> Options:
    allowed = batch.fonds.options.get("allowed_formats") or {}
    if batch.channel == Channel.PREFILING:
        allowed = allowed_in_prefiled(batch.fonds)
    return Options(
        profile=batch.profile or None,
        jobs=jobs,
        clamd=settings.LANTAI_CLAMD,
        trust_roots=vault.trust_roots(),
        registered_count=batch.registered_count,
        registered_bytes=batch.registered_bytes,
        allowed_formats={ComponentRole(role): formats for role, formats in allowed.items()} or None,
    )


def _run_checks(batch: Batch, progress: Progress | None, jobs: int | None, validator: Validator) -> Report:
    rows: list[BatchPackage] = []
    seen = 0

    def keep(package: Package | None, result: RecordResult) -> None:
        nonlocal seen
        package_json = msgspec.json.encode(package).decode() if package else ""
        rows.append(BatchPackage(batch=batch, position=seen, passed=False, package_json=package_json))
        seen += 1
        if len(rows) == CHUNK:
            BatchPackage.objects.bulk_create(rows)
            rows.clear()

    report = validator(inbox.path_to_check(batch), _options(batch, jobs), each=keep, progress=progress)
    BatchPackage.objects.bulk_create(rows)
    batch.profile = report.profile
    has_classified = any(result.classified for result in report.records)
    for start in range(0, seen, CHUNK):
        rows = list(batch.packages.filter(position__gte=start, position__lt=start + CHUNK))
        _judge(batch, rows, report.records[start : start + CHUNK], copy_out=has_classified)
    if has_classified and report.manifest:
        report.manifest.files = []
    return report


def _judge(batch: Batch, rows: list[BatchPackage], results: list[RecordResult], *, copy_out: bool) -> None:
    """Add what only the holdings can tell, and save each package's verdict."""
    checked = [(row.package, result) for row, result in zip(rows, results, strict=True) if row.package_json]
    if checked:
        coding.prepare_uncoded(batch, checked)
        warn_of_fields(batch, checked)
        conflicts = find_conflicts(batch.fonds, batch.profile, [package for package, _result in checked])
        for (_package, result), findings in zip(checked, conflicts, strict=True):
            result.findings += findings
        warn_of_refilings(batch.fonds, checked)
        named = (package.description.department for package, result in checked if result.passed)
        departments.recognise(batch.fonds, named, None)
        flag_packages(batch.fonds, checked)
        packages_checked.send(Batch, batch=batch, checked=checked)
    for row, result in zip(rows, results, strict=True):
        row.code, row.passed, row.result_json = (
            result.code,
            result.passed,
            msgspec.json.encode(result).decode(),
        )
        if not result.passed:
            row.package_json = ""
        elif copy_out:
            row.package_json = inbox.with_own_copy(batch, row.package)
        elif not row.package.description.code:  # it may have got its retention from the schedule
            row.package_json = msgspec.json.encode(row.package).decode()
    BatchPackage.objects.bulk_create(
        rows,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["code", "passed", "result_json", "package_json"],
    )


def _keep_summary(batch: Batch, report: Report) -> None:
    batch.summary_json = msgspec.json.encode(msgspec.structs.replace(report, records=[])).decode()
    batch.save(update_fields=["profile", "summary_json"])


def _conclude(batch: Batch, report: Report) -> None:
    about: dict[str, Any] = {"fonds": batch.fonds, "subject": batch.object_id}
    failed = [result for result in report.records if not result.passed]
    with exclusive():
        move(
            batch,
            "pass" if report.passed and report.records else "fail",
            None,
            number=report.manifest.number[:100] if report.manifest else "",
            checked_at=timezone.now(),
            package_count=len(report.records),
            failed_count=len(failed),
            size=sum(result.size for result in report.records),
        )
        broken_rules = sorted({finding.rule for finding in report.all_findings() if finding.is_error})
        detail = {
            "profile": report.profile,
            "packages": len(report.records),
            "failed": len(failed),
            "failed_rules": broken_rules,
            "not_run": report.not_run,
        }
        events.BATCH_CHECKED.write(None, failed=batch.state == BatchState.FAILED, detail=detail, **about)
        if (
            settings.LANTAI_CLAMD
            and report.records
            and (rule := get_profile(report.profile).scan_rule) not in report.not_run
        ):
            events.BATCH_SCANNED.write(None, failed=rule in broken_rules, agent="clamd", **about)
        for result in failed:
            if result.classified:
                events.CLASSIFIED_REFUSED.write(None, failed=True, detail={"code": result.code}, **about)
