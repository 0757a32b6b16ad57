"""Check one package. This runs in a worker process."""

import shutil
from pathlib import Path

from msgspec import Struct

from infopack.checks.examiner import Examiner
from infopack.checks.rules import Fault, error, run_checks
from infopack.checks.scanning import Scanner
from infopack.checks.secrecy import Classified, is_classified
from infopack.model import Package
from infopack.options import Options
from infopack.profiles import get_profile
from infopack.profiles.base import Parcel, Profile
from infopack.profiles.extension_fields import take_extensions
from infopack.report import RecordResult
from infopack.text import InputError, Text

_CLASSIFIED = Text(
    "{field} 表明这是涉密文件。本系统只管理非涉密文件，已拒收，不保留其题名和内容。请按保密规定处理",
    "{field} marks this record as classified. Only unclassified records are kept here, so it is refused and "
    "neither its title nor its content is kept. Handle it under the secrecy rules",
)


class Outcome(Struct, kw_only=True):
    result: RecordResult
    package: Package | None = None
    was_checked: bool = False  # false if it was refused before the checks ran
    not_run: set[str] = set()
    secret_titles: list[str] = []


def refusal(parcel: Parcel, rule: str, fault: Fault) -> Outcome:
    result = RecordResult(name=parcel.name, code=parcel.code, size=parcel.size, findings=[fault.under(rule)])
    return Outcome(result=result)


def check_parcel(
    profile_name: str, parcel: Parcel, options: Options, scanner: Scanner | None, scratch: str
) -> Outcome:
    profile = get_profile(profile_name)
    examiner = Examiner(options, scanner, Path(scratch))
    try:
        return _check(profile, parcel, examiner)
    except InputError as problem:
        return refusal(parcel, profile.structure_rule, error(parcel.name, problem.text))
    except Classified as marking:
        outcome = refusal(parcel, profile.safety_rule, error(marking.where, _CLASSIFIED, field=marking.field))
        outcome.result.classified = True
        outcome.secret_titles = marking.titles
        return outcome
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _check(profile: Profile, parcel: Parcel, examiner: Examiner) -> Outcome:
    reading = profile.read(parcel, examiner)
    package = reading.package
    if package:
        take_extensions(package)
        parts = (package.description, package.volume or package.description)
        if any(is_classified(part.secrecy) for part in parts):
            raise Classified(parcel.name, "密级", [part.title for part in parts])
    checks = [*profile.rulebook.package_checks, (profile.scan_rule, lambda _: examiner.scan_results)]
    findings, not_run = run_checks(checks, reading)
    result = RecordResult(
        name=parcel.name, code=parcel.code, size=parcel.size, findings=list(dict.fromkeys(findings))
    )
    if package:
        description = package.description
        result.code = description.code or parcel.code or description.identifier
        result.title, result.date, result.retention = (
            description.title,
            description.date,
            description.retention,
        )
        result.files = len(package.files)
    return Outcome(result=result, package=package, was_checked=True, not_run=not_run)
