from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from infopack.commands.validate import describe_report
from infopack.progress import terminal_progress
from infopack.retention import parse_retention
from infopack.text import InputError
from pagekit.display import as_text
from transfers.carriers.kinds import Carrier
from transfers.office import readiness, scope
from transfers.office.building import batch_paths, built_folder
from transfers.office.drafting import Plan
from transfers.one_step import build_at_once


class Command(LantaiCommand):
    help = "Build the transfer of a year, and check it."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("--fonds", required=True)
        parser.add_argument("--year", required=True, type=int)
        parser.add_argument("--profile", metavar="P", help="default: that of the fonds' region")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR")
        parser.add_argument("--carrier", choices=Carrier.values, default=Carrier.DISK.value)
        parser.add_argument("--capacity", type=int, metavar="BYTES", help="the room on each carrier")
        parser.add_argument("--copies", type=int, choices=range(1, 10), default=1, metavar="N")
        parser.add_argument("--backup", action="store_true", help="a registered backup (zhejiang-2018)")
        parser.add_argument(
            "--retention",
            action="append",
            default=[],
            help="in place of those that usually go; may be repeated",
        )
        parser.add_argument(
            "--answer",
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help="to one of the profile's questions",
        )
        parser.add_argument(
            "--attest-scan", default="", metavar="TEXT", help="which outside scanner found it clean"
        )

    def run(self, **options: Any) -> None:
        fonds = self.fonds(options["fonds"])
        plan = self._plan(options, options["profile"] or scope.usual_profile(fonds))
        with terminal_progress(_("Building a transfer")) as progress:
            transfer = build_at_once(fonds, plan, options["out"], options["attest_scan"], progress)
        cover, report, folder = transfer.cover, transfer.report(), built_folder(transfer)
        assert cover and report
        paths = batch_paths(folder, cover.shares)
        answer = {
            "records": cover.records,
            "volumes": cover.bound_volumes,
            "split_volumes": cover.split_volumes,
            "path": paths[0],
            "paths": paths,
            "folder": folder,
            "number": transfer.number,
            "carriers": [share.label for share in cover.shares],
            "left_behind": readiness.left_behind(transfer).count(),
            "left_behind_codes": list(readiness.left_behind(transfer).values_list("code", flat=True)),
            "warnings": sum(1 for _finding in report.all_findings()),
            "not_run": report.not_run,
        }
        text = _(
            "%(number)s: %(records)d records built and self-checked, with %(warnings)d warnings, "
            "in %(folder)s. Due but left behind: %(left_behind)d."
        )
        lines = [describe_report(report, self.language), text % answer, *readiness.name_left_behind(transfer)]
        lines += [_("Only part of %(code)s") % {"code": code} for code in cover.split_volumes]
        self.answer(answer, "\n".join(lines))

    def _plan(self, options: dict[str, Any], profile: str) -> Plan:
        known = [one.name for one in scope.transfer_profiles()]
        if profile not in known:
            raise WrongCall(f"--profile: {', '.join(known)}")
        if not 1 <= options["year"] <= 9999 or not 0 < (options["capacity"] or 1) <= 10**15:
            raise WrongCall(_("The year or the capacity is out of range."))
        try:
            retentions = [parse_retention(text) for text in options["retention"]]
        except InputError as error:
            raise WrongCall(as_text(error)) from error
        return Plan(
            profile=profile,
            retentions=retentions,
            answers=dict(pair.partition("=")[::2] for pair in options["answer"]),
            **{name: options[name] for name in ("year", "carrier", "capacity", "copies", "backup")},
        )
