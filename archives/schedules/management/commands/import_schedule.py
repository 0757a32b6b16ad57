from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.schedules.importing import entry_as_json, import_schedule
from infopack.containers.names import readable_name


class Command(LantaiCommand):
    help = "Read a filing-scope and retention table as a draft schedule."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="xlsx, xls, csv or a Word document")
        parser.add_argument("--fonds", required=True)

    def run(self, **options: Any) -> None:
        fonds, path = self.fonds(options["fonds"]), options["file"]
        if not path.is_file():
            raise WrongCall(_("There is no file %(path)s.") % {"path": readable_name(path)})
        name = readable_name(path.name)
        outcome = import_schedule(fonds, path, name, None)
        answer: dict[str, Any] = {
            "items": [entry_as_json(entry) for entry in outcome.entries],
            "problems": [note.as_json(self.language) for note in outcome.problems],
            "notices": [note.as_json(self.language) for note in outcome.notices],
        }
        if outcome.schedule:
            answer["version"] = outcome.schedule.label
            summary = _("%(count)d items read as the draft %(label)s. Submit it for review in the browser.")
            summary %= {"count": len(outcome.entries), "label": outcome.schedule.label}
        else:
            summary = answer["error"] = _("Nothing was imported. Correct these rows of %(name)s.") % {
                "name": name
            }
        lines = [note.text.in_language(self.language) for note in outcome.problems + outcome.notices]
        self.answer(answer, "\n".join([summary, *lines]), failed=outcome.schedule is None)
