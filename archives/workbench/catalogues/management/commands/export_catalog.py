import shutil
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.core.outside_files import writing_whole
from archives.workbench.catalogues.exporting import FORMATS, LEVELS, export_catalogue


class Command(LantaiCommand):
    help = "Write a fonds' catalogue as json, csv, xlsx or dbf."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("--fonds", required=True)
        parser.add_argument("--format", choices=FORMATS, help="default: as --out ends, or else json")
        parser.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
        parser.add_argument("--level", choices=LEVELS, default="item", help="default: %(default)s")
        parser.add_argument("--year", type=int, help="only the records of this year")

    def run(self, **options: Any) -> None:
        fonds, out = self.fonds(options["fonds"]), options["out"]
        ending = out.suffix[1:].lower() if out else ""
        format = options["format"] or (ending if ending in FORMATS else "json")
        if out and (out.is_dir() or not out.parent.is_dir()):
            raise WrongCall(
                _("--out must name a file in a folder that exists, not %(path)s.") % {"path": out}
            )
        is_binary = format in ("xlsx", "dbf")
        if not out and ((self.wants_json and format != "json") or (is_binary and sys.stdout.isatty())):
            raise WrongCall(_("Say where to write the file, with --out FILE."))
        if not out:
            with tempfile.TemporaryFile() as draft:  # so that a refusal prints no half a catalogue
                export_catalogue(fonds, format, draft, None, year=options["year"], level=options["level"])
                draft.seek(0)
                shutil.copyfileobj(draft, sys.stdout.buffer)
            return
        with writing_whole(out) as stream:
            count = export_catalogue(
                fonds, format, stream, None, year=options["year"], level=options["level"]
            )
        if options["level"] == "volume":
            key, text = "volumes", _("%(count)d volumes written to %(path)s.")
        else:
            key, text = "records", _("%(count)d records written to %(path)s.")
        self.answer({key: count, "path": out}, text % {"count": count, "path": out})
