from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.core.jobs.foreground import in_foreground, supersede
from archives.core.models import Fonds
from archives.core.refusals import Refused
from archives.keeping.preservation import tasks
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.locations import location_at
from archives.keeping.preservation.models import LocationKind
from infopack.progress import terminal_progress


class Command(LantaiCommand):
    help = "Back up the store, the database and the keys, and read the backup back."
    rescues = True

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "dest", metavar="DEST", help="an empty folder, s3://BUCKET/PREFIX, or an earlier backup"
        )
        parser.add_argument("--name", default="", help="the location's name in the backup register")
        parser.add_argument("--kind", default="", choices=LocationKind.values)
        parser.add_argument("--quick", action="store_true", help="read back only what changed")

    def run(self, **options: Any) -> None:
        if not Fonds.objects.exists():
            raise WrongCall(_("There is no fonds here to back up. Check LANTAI_HOME, or run lantai init."))
        try:
            location = location_at(options["dest"], None, name=options["name"], kind=options["kind"])
        except Refused as refusal:
            raise WrongCall(str(refusal)) from refusal
        supersede(tasks.backup, uuid=str(location.uuid))
        with (
            in_foreground(tasks.backup, uuid=str(location.uuid)),
            terminal_progress(_("Backing up")) as progress,
        ):
            result = back_up(location, None, quick=options["quick"], progress=progress)
        backup = result.backup
        answer = {
            "path": location.path,
            "backup": backup.uuid,
            "records": backup.totals()[0],
            "incremental": backup.incremental,
            "copied_files": backup.copied_files,
            "copied_bytes": backup.copied_size,
            "verified": not result.damaged,
            "damaged": result.damaged,
        }
        lines = [
            _("Backed up %(records)d records to %(path)s; copied and read back %(copied_files)d files.")
            % answer
        ]
        if result.damaged:
            lines += [_("These are damaged in the store. Run lantai audit --repair, then back up again:")]
        self.answer(answer, "\n".join([*lines, *result.damaged]), failed=bool(result.damaged))
