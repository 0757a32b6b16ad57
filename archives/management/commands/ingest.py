from argparse import ArgumentParser
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core import transactions
from archives.core.commands import LantaiCommand, WrongCall
from archives.core.jobs.foreground import in_foreground, supersede
from archives.core.outside_files import writing_whole
from archives.core.refusals import Refused
from archives.filing import checking, ingesting, receiving, tasks
from archives.filing.inbox import storable_path
from archives.models import Batch, Fonds
from infopack.commands.validate import describe_report
from infopack.cores import using_cores
from infopack.profiles import all_profiles
from infopack.progress import terminal_progress
from infopack.text import InputError


class Command(LantaiCommand):
    help = "Check a batch and, if every package passes, file it."

    def handle(self, *args: Any, **options: Any) -> None:
        with using_cores(options["jobs"] and max(1, options["jobs"])):
            super().handle(*args, **options)

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "path", type=Path, metavar="PATH", help="a batch, as a folder or a ZIP, or one package"
        )
        parser.add_argument("--fonds", required=True)
        parser.add_argument(
            "--attest-scan", default="", metavar="TEXT", help="which outside scanner found it clean"
        )
        parser.add_argument("--form", type=Path, metavar="OUT.pdf", help="write the registration form here")
        parser.add_argument("--profile", default="", choices=[profile.name for profile in all_profiles()])
        parser.add_argument("--jobs", type=int, help="how many cores to use")
        parser.add_argument("--offline", action="store_true", help="the batch came on a disc or disk")
        parser.add_argument(
            "--count", type=int, help="the number of records on the sender's registration form"
        )
        parser.add_argument("--bytes", type=int, help="the number of bytes on the sender's registration form")

    def run(self, **options: Any) -> None:
        fonds, form = self.fonds(options["fonds"]), options["form"]
        for needed in (options["path"], *([form.parent] if form else [])):
            if not needed.exists():
                raise WrongCall(_("There is no file or folder %(path)s.") % {"path": needed})
        filed, problem = 0, ""
        with ExitStack() as under_way:
            batch = self._receive(fonds, options, under_way)
            with terminal_progress(_("Checking")) as progress:
                checking.check_batch(batch, progress, jobs=options["jobs"])
            try:
                with terminal_progress(_("Filing")) as progress:
                    filed = ingesting.file_or_send_back(batch, options["attest_scan"], progress)
            except Refused as refusal:
                problem = str(refusal)
        if form and not problem:
            problem = self._print_form(batch, form)
        report = batch.report()
        assert report
        answer = report.as_json(self.language) | {"filed": filed, "batch": batch.uuid}
        outcome = _("%(count)d records filed.") % {"count": filed}
        text = f"{describe_report(report, self.language)}\n{outcome} {problem}"
        self.answer(answer | ({"error": problem} if problem else {}), text, failed=bool(problem))

    def _receive(self, fonds: Fonds, options: dict[str, Any], under_way: ExitStack) -> Batch:
        path = storable_path(options["path"].resolve())
        for earlier in fonds.batches.filter(outside_path=path, state__in=ingesting.UNDER_WAY):
            supersede(tasks.ingest, batch=str(earlier.uuid))
        with transactions.exclusive():
            batch = receiving.receive_path(
                fonds,
                options["path"],
                None,
                profile=options["profile"],
                offline=options["offline"],
                registered_count=options["count"],
                registered_bytes=options["bytes"],
            )
            params = {"batch": str(batch.uuid), "attestation": options["attest_scan"]}
            under_way.enter_context(in_foreground(tasks.ingest, fonds=fonds, **params))
        return batch

    def _print_form(self, batch: Batch, out: Path) -> str:
        """Returns what went wrong, since the records are filed whatever becomes of the form."""
        from archives.filing.registration_form import registration_form_pdf  # slow to import

        try:
            with writing_whole(out) as stream:
                stream.write(registration_form_pdf(batch))
        except (OSError, InputError, Refused) as error:
            return _("The form could not be written (%(reason)s). Download it from the batch's page.") % {
                "reason": error
            }
        return ""
