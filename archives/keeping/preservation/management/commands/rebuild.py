from typing import Any

from django.utils.translation import gettext as _

from archives.core import transactions
from archives.core.commands import LantaiCommand
from archives.core.models import User
from archives.core.schema import migrate_if_needed
from archives.keeping.preservation.rebuilding import rebuild
from infopack.progress import terminal_progress


class Command(LantaiCommand):
    help = "Recreate the catalogue, the log and the search index from LANTAI_HOME/store alone."

    def prepare(self) -> None:
        migrate_if_needed()
        transactions.recover()

    def run(self, **options: Any) -> None:
        with terminal_progress(_("Rebuilding")) as progress:
            result = rebuild(progress)
        lines = [_("Rebuilt %(records)d records and %(events)d log entries.") % vars(result)]
        if not User.objects.exists():
            lines.append(_("Accounts and grants are not in the store. Add them again, or restore a backup."))
        lines += [
            _("The log was signed by keys that are no longer here. Compare their fingerprint: %(value)s")
            % {"value": value}
            for value in result.earlier_authorities
        ]
        if result.unreadable:
            lines.append(_("These could not be read. Run lantai audit --repair --from BACKUP, then rebuild:"))
        self.answer(vars(result), "\n".join([*lines, *result.unreadable]), failed=bool(result.unreadable))
