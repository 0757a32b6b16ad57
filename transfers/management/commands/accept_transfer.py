from argparse import ArgumentParser
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core import offices, vault
from archives.core.commands import LantaiCommand
from archives.core.jobs.foreground import in_foreground, supersede
from archives.core.outside_files import writing_whole
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Seat
from infopack.commands.validate import describe_report
from infopack.progress import terminal_progress
from transfers import tasks
from transfers.grades import Grade
from transfers.management.arguments import existing
from transfers.models import Arrival, ArrivalState
from transfers.repository import intake
from transfers.repository.one_step import conclude_and_file


class Command(LantaiCommand):
    help = "As the repository, verify and check a transfer; file it if it passes, and return it if not."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "path", type=Path, metavar="PATH", help="a folder with all its carriers, a ZIP or a disc image"
        )
        parser.add_argument("--fonds", help="the sending office; needed if other software built the transfer")
        parser.add_argument(
            "--repository", default="", metavar="NAME", help="the repository's name, for the receipt"
        )
        parser.add_argument(
            "--attest-scan", default="", metavar="TEXT", help="which outside scanner found it clean"
        )
        parser.add_argument("--carrier-condition", choices=Grade.values[:2])
        parser.add_argument("--receipt", type=Path, metavar="OUT.json", help="write the signed receipt here")

    def run(self, **options: Any) -> None:
        fonds = self.fonds(options["fonds"]) if options["fonds"] else None
        fonds = fonds and offices.add_fonds(fonds.code, fonds.name, region=fonds.region, seat=Seat.REPOSITORY)
        if options["receipt"]:
            existing(options["receipt"].parent)
        particulars = {
            "repository": options["repository"],
            "carrier": options["carrier_condition"] or "",
            "attestation": options["attest_scan"],
        }
        with ExitStack() as under_way:
            with exclusive():
                arrival = intake.arrive_from(existing(options["path"]), None, fonds)
                subject = str(arrival.uuid)
                under_way.enter_context(
                    in_foreground(tasks.accept, fonds=fonds, subject=subject, **particulars)
                )
            for earlier in Arrival.objects.filter(source=arrival.source).exclude(pk=arrival.pk):
                supersede(tasks.accept, subject=str(earlier.uuid))
            with terminal_progress(_("Checking")) as progress:
                intake.take_in(arrival, progress)
            was_filed = intake.first_of(arrival).state == ArrivalState.ACCEPTED
            with terminal_progress(_("Filing")) as progress:
                arrival = conclude_and_file(arrival, progress, **particulars)
        report, accepted = arrival.report(), arrival.state == ArrivalState.ACCEPTED
        if report is None:
            raise Refused(arrival.problem or arrival.get_state_display())
        if options["receipt"] and arrival.receipt_json:
            with writing_whole(options["receipt"]) as stream:
                stream.write(arrival.receipt_json.encode())
        filed = arrival.record_count if accepted and not (was_filed or arrival.backup) else 0
        answer = {
            "filed": filed,
            "state": arrival.state,
            "number": arrival.number,
            "fingerprint": vault.keyring().fingerprint,
        }
        outcome = _("%(count)d records filed.") % {"count": filed}
        if was_filed:
            outcome = _("This transfer came before, and is not filed twice.")
        text = f"{describe_report(report, self.language)}\n{arrival} {arrival.get_state_display()}\n{outcome}"
        self.answer(report.as_json(self.language) | answer, text, failed=not accepted)
