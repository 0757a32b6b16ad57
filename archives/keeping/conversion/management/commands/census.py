from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand
from archives.keeping.conversion.census import risk_of, take_census, tally
from archives.records.models import RecordFile
from infopack.progress import terminal_progress
from pagekit.display import as_text


class Command(LantaiCommand):
    help = "Identify a fonds' files by PRONOM id, and list the formats with their risks."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("--fonds", required=True)

    def run(self, **options: Any) -> None:
        fonds = self.fonds(options["fonds"])
        with terminal_progress(_("Identifying formats")) as progress:
            take_census(fonds, None, progress)
        files, formats, lines = RecordFile.objects.filter(record__fonds=fonds).components(), [], []
        for row in tally(files):
            risk = risk_of(row)
            why = as_text(risk.why)
            formats.append(row | {"bytes": int(row["bytes"]), "risk": risk.level, "why": why})
            lines.append(f"{row['format']:6} {row['puid']:10} {row['count']:8}  {risk.level.label}  {why}")
        if unread := files.filter(census=None).count():
            lines.append(_("Files that could not be read: %(count)d. Run an audit.") % {"count": unread})
        self.answer({"formats": formats, "unread": unread}, "\n".join(lines), failed=bool(unread))
