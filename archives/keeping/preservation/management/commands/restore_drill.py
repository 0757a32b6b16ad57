from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.core.store.places import normal_address
from archives.keeping.preservation.backup.drills import drill
from archives.keeping.preservation.backup.sets import BackupSet


class Command(LantaiCommand):
    help = "Prove a backup by restoring and auditing it in a scratch folder, and log the result."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("src", metavar="SRC", help="the folder that lantai backup wrote")
        parser.add_argument(
            "--scratch", type=Path, metavar="DIR", help="where there is room for a whole copy"
        )

    def run(self, **options: Any) -> None:
        source = BackupSet(normal_address(options["src"]))
        if not source.files.exists(""):
            raise WrongCall(_("There is no folder %(path)s.") % {"path": options["src"]})
        outcome = drill(source, None, options["scratch"] and options["scratch"].resolve())
        passed = _("The drill passed: %(records)d records were restored and audited.") % outcome
        self.answer(outcome, outcome.get("reason", passed), failed=not outcome["passed"])
