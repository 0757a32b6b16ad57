from argparse import ArgumentParser
from typing import Any

from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from archives.core import ailments, vault
from archives.core.commands import LantaiCommand, WrongCall, catalogue_is_lost
from archives.core.models import Fonds
from archives.keeping.preservation.audit import run_audit, start_audit
from archives.keeping.preservation.audit.repairs import quarantine
from archives.keeping.preservation.locations import storage_root_in
from archives.keeping.preservation.models import Audit, Finding, Outcome
from archives.keeping.preservation.rebuilding import rebuild
from infopack.progress import terminal_progress


class Command(LantaiCommand):
    help = "Check every stored file, the catalogue and the log."
    rescues = True

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("--repair", action="store_true", help="heal from the backups that are connected")
        parser.add_argument(
            "--from", dest="copies", action="append", metavar="BACKUP", help="also heal from this"
        )
        parser.add_argument("--resume", action="store_true", help="go on with the last unfinished audit")
        parser.add_argument("--rate", type=float, default=0, metavar="MB", help="megabytes a second, at most")

    def handle(self, *args: Any, **options: Any) -> None:
        self.may_rebuild = options["repair"] and options["copies"]
        super().handle(*args, **options)

    def when_catalogue_is_lost(self) -> None:
        if not self.may_rebuild:
            super().when_catalogue_is_lost()

    def run(self, **options: Any) -> None:
        copies = [storage_root_in(folder) for folder in options["copies"] or []]
        if options["repair"] and vault.store_is_read_only():
            raise ailments.Ailment(ailments.READ_ONLY.format(folder=vault.store().storage.address))
        if catalogue_is_lost():
            with terminal_progress(_("Rebuilding")) as progress:
                rebuild(progress, copies)
        if not Fonds.objects.exists():
            raise WrongCall(_("There is no fonds here to audit. Check LANTAI_HOME, or run lantai init."))
        unfinished = Audit.objects.filter(finished_at=None, repair=options["repair"])
        audit = (options["resume"] and unfinished.first()) or start_audit(None, repair=options["repair"])
        with terminal_progress(_("Auditing")) as progress:
            run_audit(
                audit, bytes_per_second=max(0, options["rate"]) * 1e6, more_copies=copies, progress=progress
            )
        findings = list(audit.findings.all())
        damaged = {finding.code for finding in findings} - {""}
        unrepaired = {finding.code for finding in findings if not finding.repaired} - {""}
        failed = audit.outcome == Outcome.DAMAGED
        answer = {
            "verdict": "fail" if failed else "pass",
            "checked": audit.totals()[0],
            "files": audit.files,
            "events": audit.events,
            "signers": audit.signers,
            "damaged": sorted(damaged),
            "repaired": sorted(damaged - unrepaired),
            "findings": [_as_json(finding) for finding in findings],
        }
        lines = [f"{finding} [{finding.remedy}]" for finding in findings]
        lines += audit.key_notes
        summary = _("Checked %(checked)d records, %(files)d files and %(events)d log entries.") % answer
        lines.append(f"{summary} {audit.get_outcome_display()}")
        if (aside := quarantine() / str(audit.uuid)).exists():
            lines.append(_("What was replaced or removed is kept in %(folder)s.") % {"folder": aside})
        if failed and audit.repair:
            lines.append(_("No sound copy was in reach. Connect another backup and repair again."))
        elif failed:
            lines.append(_("Connect a backup and run: lantai audit --repair"))
        self.answer(answer, "\n".join(lines), failed=failed)


def _as_json(finding: Finding) -> dict[str, Any]:
    fields = model_to_dict(finding, ["kind", "code", "object_id", "where", "expected", "found", "repaired"])
    return fields | {"message": str(finding)}
