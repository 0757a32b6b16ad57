"""`lantai validate`: check a batch or a package, with no database and no server."""

import argparse
import io
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from infopack.commands.language import add_language_option
from infopack.findings import Finding
from infopack.limits import Limits
from infopack.progress import terminal_progress
from infopack.report import Report
from infopack.text import InputError, Text
from infopack.trust import load_trust_roots
from infopack.workers import start_ahead

_NEEDED_BY_WORKERS = ("infopack.validation.parcels", "infopack.formats.readers", "infopack.formats.pdf")
_PASSED, _FAILED = Text("合格", "pass"), Text("不合格", "FAIL")
_ERROR, _WARNING = Text("错误", "error"), Text("提醒", "warning")
_BATCH = Text("批次", "Batch")
_NOT_RUN = Text("未检测：{rules}", "Not run: {rules}")
_SUMMARY = Text(
    "结论：{verdict}。按{profile}检测 {total} 件，{passed} 件合格，{failed} 件不合格。",
    "Verdict: {verdict}. {profile}: {total} checked, {passed} passed, {failed} failed.",
)


def main(argv: list[str]) -> int:
    """0 if the input passed, 1 if it failed a check, 2 for a wrong call."""
    try:
        arguments = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    start_ahead(_NEEDED_BY_WORKERS, memory_bytes=Limits().memory_bytes)
    from infopack.validation import Options, validate

    _allow_chinese_output(is_json=arguments.json)
    options = Options(
        profile=arguments.profile,
        jobs=arguments.jobs,
        clamd=os.environ.get("LANTAI_CLAMD") or None,
        trust_roots=load_trust_roots(),
        registered_count=arguments.registered_count,
        registered_bytes=arguments.registered_bytes,
    )
    try:
        with terminal_progress(Text("检测", "Checking").in_language(arguments.language)) as progress:
            report = validate(arguments.path, options, progress=progress)
    except InputError as problem:
        message = problem.text.in_language(arguments.language)
        print(f"lantai validate: {message}", file=sys.stderr)
        if arguments.json:
            print(json.dumps({"error": message}, ensure_ascii=False))
        return 2
    if arguments.json:
        print(json.dumps(report.as_json(arguments.language), ensure_ascii=False, indent=1))
    else:
        print(describe_report(report, arguments.language))
    if not os.path.lexists(arguments.path):
        return 2
    return 0 if report.passed else 1


def _allow_chinese_output(*, is_json: bool) -> None:
    """JSON is always UTF-8; so is text, where the locale has no Chinese, as under cron."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        has_chinese = sys.stdout.encoding.lower().startswith(("utf", "gb"))
        sys.stdout.reconfigure(encoding=None if has_chinese and not is_json else "utf-8", errors="replace")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lantai validate",
        description="Check a batch (a folder or a ZIP) or one package against its regulation.",
        epilog="Set LANTAI_CLAMD to clamd's socket path or host:port to scan for viruses.",
    )
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument("--profile", metavar="P", help="the dialect; recognised by itself if left out")
    parser.add_argument("--jobs", type=_positive, metavar="N", help="worker processes (default: one a core)")
    parser.add_argument("--registered-count", type=int, metavar="N", help="records on the registration form")
    parser.add_argument("--registered-bytes", type=int, metavar="N", help="bytes on the registration form")
    add_language_option(parser)
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    return parser


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("must be a whole number, 1 or more")
    return int(text)


def describe_report(report: Report, language: str | None = None) -> str:
    """The report for a terminal. Failures come last, next to the verdict, where the eye lands."""
    return "\n".join(_report_lines(report, language))


def _report_lines(report: Report, language: str | None) -> Iterator[str]:
    from infopack.profiles import get_profile

    profile = get_profile(report.profile)
    names = {rule.id: f"{rule.id} {rule.title.in_language(language)}" for rule in profile.rules}

    def finding_lines(findings: list[Finding]) -> Iterator[str]:
        for finding in sorted(findings, key=lambda finding: not finding.is_error):
            severity = (_ERROR if finding.is_error else _WARNING).in_language(language)
            yield _printable(f"  {severity}  [{names.get(finding.rule, finding.rule)}]  {finding.where}")
            yield _printable(f"        {finding.message.in_language(language)}")

    for record in sorted(report.records, key=lambda record: not record.passed):
        verdict = (_PASSED if record.passed else _FAILED).in_language(language)
        yield _printable(f"{verdict}  {record.code or record.name}  {record.title}".rstrip())
        yield from finding_lines(record.findings)
    if report.findings:
        yield _BATCH.in_language(language)
        yield from finding_lines(report.findings)
    yield ""
    if report.not_run:
        yield _NOT_RUN.format(rules="; ".join(names.get(rule, rule) for rule in report.not_run)).in_language(
            language
        )
    total, passed = len(report.records), sum(record.passed for record in report.records)
    yield _SUMMARY.format(
        verdict=_PASSED if report.passed else _FAILED,
        profile=profile.title,
        total=total,
        passed=passed,
        failed=total - passed,
    ).in_language(language)


def _printable(line: str) -> str:
    """A sender's text must not reach the terminal as control sequences."""
    return "".join(character if character.isprintable() else " " for character in line)
