from argparse import ArgumentParser
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.core.store.places import normal_address
from archives.keeping.preservation.backup.restoring import restore
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.locations import storage_root_in
from infopack.progress import terminal_progress


class Command(LantaiCommand):
    help = "Restore a backup into an empty LANTAI_HOME."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("src", metavar="SRC", help="the folder that lantai backup wrote")
        parser.add_argument(
            "--tombstones-from",
            action="append",
            metavar="FOLDER",
            help="a later backup or store, even a damaged one: what it shows as destroyed stays destroyed",
        )

    def prepare(self) -> None:
        """The backup decides which schema the database starts from."""

    def run(self, **options: Any) -> None:
        source = BackupSet(normal_address(options["src"]))
        if not source.files.exists(""):
            raise WrongCall(_("There is no folder %(path)s.") % {"path": options["src"]})
        later = [storage_root_in(folder) for folder in options["tombstones_from"] or []]
        with terminal_progress(_("Restoring")) as progress:
            result = restore(source, later=later, progress=progress)
        time = f"{timezone.localtime(result.taken_at):%Y-%m-%d %H:%M}"
        lines = [
            _("Restored %(count)d records as they were at %(time)s.")
            % {"count": result.records, "time": time}
        ]
        for codes, heading in (
            (result.destroyed, _("Destroyed after the backup, and therefore not restored:")),
            (result.expired, _("Past their retention. Check whether these were destroyed after the backup:")),
            (result.damaged, _("Damaged in this backup. Run lantai audit --repair --from ANOTHER_BACKUP:")),
        ):
            lines += [heading, *(f"  {code}" for code in codes)] if codes else []
        self.answer(vars(result), "\n".join(lines), failed=bool(result.damaged))
