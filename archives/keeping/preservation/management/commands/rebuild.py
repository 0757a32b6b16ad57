from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from archives.core import ailments, transactions
from archives.core.commands import LantaiCommand
from archives.core.models import User
from archives.core.schema import migrate_if_needed
from archives.keeping.preservation.locations import storage_root_in
from archives.keeping.preservation.rebuilding import rebuild
from infopack.progress import terminal_progress


class Command(LantaiCommand):
    help = "Recreate the catalogue, the log and the search index from LANTAI_HOME/store alone."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--from", dest="copies", action="append", metavar="BACKUP", help="heal what is damaged from this"
        )

    def prepare(self) -> None:
        migrate_if_needed()
        ailments.check_keys()
        transactions.recover()

    def run(self, **options: Any) -> None:
        copies = [storage_root_in(folder) for folder in options["copies"] or []]
        with terminal_progress(_("Rebuilding")) as progress:
            result = rebuild(progress, copies)
        lines = [_("Rebuilt %(records)d records and %(events)d log entries.") % vars(result)]
        if not User.objects.exists():
            lines.append(_("Accounts and grants are not in the store. Add them again, or restore a backup."))
        lines += [
            _("The log was signed by keys that are no longer here. Compare their fingerprint: %(value)s")
            % {"value": value}
            for value in result.earlier_authorities
        ]
        lines += [_("Healed from the backup: %(id)s") % {"id": object_id} for object_id in result.mended]
        if result.unreadable:
            lines.append(_("These are damaged; all else is restored. Run lantai rebuild --from BACKUP:"))
        self.answer(vars(result), "\n".join([*lines, *result.unreadable]), failed=bool(result.unreadable))
