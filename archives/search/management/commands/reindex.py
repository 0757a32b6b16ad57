from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand
from archives.search import extracting, indexing, passages, recognising
from archives.search.models import Extraction
from infopack.progress import terminal_progress


class Command(LantaiCommand):
    help = "Make the search index anew from the catalogue and the store."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--pending", action="store_true", help="only read the files that are waiting or have failed"
        )
        parser.add_argument("--clear", action="store_true", help="empty the index first, if it is damaged")
        parser.add_argument("--scans", action="store_true", help="also recognise the scans that are waiting")

    def run(self, **options: Any) -> None:
        records = 0
        if options["pending"]:
            extracting.retry_failed()
        else:
            if options["clear"]:
                indexing.clear()
            with terminal_progress(_("Indexing entries")) as progress:
                records = indexing.reindex_entries(progress)
        with terminal_progress(_("Reading file text")) as progress:
            files = extracting.extract_pending(progress=progress)
        if options["scans"]:
            with terminal_progress(_("Recognising the text of scans")) as progress:
                recognising.recognise_waiting(progress)
        passages.scrub()
        failures = Extraction.objects.exclude(failure="")
        failed = [
            {"code": code, "file": name, "reason": reason}
            for code, name, reason in failures.values_list("file__record__code", "file__name", "failure")
        ]
        counts = {"records": records, "files": files - len(failed)}
        lines = [_("Indexed: %(records)d records, %(files)d files.") % counts]
        unread = _("%(code)s, %(file)s: the text could not be read (%(reason)s). Run: lantai audit")
        lines += [unread % one for one in failed]
        self.answer(counts | {"failed": failed}, "\n".join(lines), failed=bool(failed))
