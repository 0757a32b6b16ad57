from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand
from transfers.management.arguments import existing, numbered
from transfers.office.reading_back import read_back


class Command(LantaiCommand):
    help = "Read a written carrier of a transfer back, and note the result."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", metavar="NUMBER", help="the transfer's, such as J183-2014-01")
        parser.add_argument(
            "path", type=Path, metavar="PATH", help="where the carrier is mounted, or its image"
        )
        parser.add_argument("--copy", type=int, default=1, metavar="N", help="which set it belongs to")

    def run(self, **options: Any) -> None:
        labels = read_back(numbered(options["number"]), None, existing(options["path"]), options["copy"])
        self.answer(
            {"carriers": labels}, _("Every byte is right on: %(labels)s") % {"labels": ", ".join(labels)}
        )
