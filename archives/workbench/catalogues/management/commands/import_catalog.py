from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.core.refusals import Refused
from archives.workbench.catalogues.exporting import summary_of, volume_summary
from archives.workbench.catalogues.importing import carry_out, plan_import
from infopack.containers.names import readable_name
from infopack.progress import terminal_progress
from infopack.tables.catalogue_tables import TableFile


class Command(LantaiCommand):
    help = "Import an existing catalogue, all of it or nothing."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", type=Path, nargs="?", metavar="FILE", help="xlsx, xls, csv or dbf; none for scans alone"
        )
        parser.add_argument("--fonds", required=True)
        parser.add_argument("--volumes", type=Path, metavar="FILE", help="the catalogue of volumes, if apart")
        parser.add_argument(
            "--category", default="", metavar="CODE", help="default: as codes or columns show"
        )
        parser.add_argument("--dry-run", action="store_true", help="read and check, but import nothing")
        parser.add_argument(
            "--scans", type=Path, metavar="DIR", help="a folder or ZIP of scans named by code"
        )
        parser.add_argument(
            "--attest-scan", default="", metavar="TEXT", help="which outside scanner found the scans clean"
        )

    def run(self, **options: Any) -> None:
        fonds, path, scans = self.fonds(options["fonds"]), options["file"], options["scans"]
        if not path and (not scans or options["volumes"]):
            raise WrongCall(_("Name a catalogue file, or scans for the records that are held."))
        for needed in (path, scans, volumes := options["volumes"]):
            if needed and not needed.exists():
                raise WrongCall(_("There is no file %(path)s.") % {"path": readable_name(needed)})
        second = volumes and TableFile(volumes, readable_name(volumes.name))
        plan = plan_import(
            fonds,
            path,
            readable_name((path or scans).name),
            None,
            scans and scans.absolute(),
            second,
            options["category"],
        )
        entries = [] if plan.problems else plan.catalogue.entries
        counts = plan.counts
        answer: dict[str, Any] = {"added": 0}
        if plan.problems:
            summary = answer["error"] = _("Nothing was imported. Correct these rows of %(name)s.") % {
                "name": plan.name
            }
        elif options["dry_run"]:
            summary = _("Would add %(new)d records and %(scans)d scans; %(held)d are already held.") % counts
            answer |= counts
        elif plan.scans.need_attestation and not options["attest_scan"].strip():
            raise Refused(
                _(
                    "No virus scanner checked the scans. Set LANTAI_CLAMD, or check them with another "
                    "program and say so with --attest-scan TEXT."
                )
            )
        else:
            with terminal_progress(_("Importing a catalogue")) as progress:
                carry_out(plan, None, progress, options["attest_scan"])
            counts["scans"] = plan.scan_count
            summary = _("Added %(new)d records and %(scans)d scans; %(held)d were already held.") % counts
            answer |= counts | {"added": len(plan.new)}
        placements = [] if plan.problems else plan.scans.placements
        if not plan.problems and plan.catalogue.volumes:
            summary += "\n" + _("Volumes: %(new_volumes)d new, %(completed_volumes)d completed.") % counts
        scanned = {one.code: one.pages or None for one in placements}
        answer["records"] = [
            summary_of(row) | {"pages": row.pages or scanned.get(row.code)}
            for row in (entry.description for entry in entries)
        ]
        answer["placements"] = [{"code": one.code, "files": one.files} for one in placements]
        answer["volumes"] = [
            volume_summary(one.description, len(one.all_items))
            for one in ([] if plan.problems else plan.catalogue.volumes)
        ]
        answer["problems"] = [note.as_json(self.language) for note in plan.problems]
        answer["notices"] = [note.as_json(self.language) for note in plan.notices]
        lines = [f"{one.code} ← {', '.join(one.files)}" for one in placements]
        lines += [note.text.in_language(self.language) for note in plan.problems + plan.notices]
        self.answer(answer, "\n".join([summary, *lines]), failed=bool(plan.problems))
