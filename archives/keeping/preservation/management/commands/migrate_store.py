from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.core.jobs.foreground import in_foreground, supersede
from archives.keeping.preservation import tasks
from archives.keeping.preservation.models import MigrationState, StoreMigration
from archives.keeping.preservation.moving.plans import carry_out
from infopack.progress import terminal_progress


class Command(LantaiCommand):
    help = "Carry out the approved migration of the store, or go on with it."

    def run(self, **options: Any) -> None:
        migration = StoreMigration.objects.filter(state=MigrationState.APPROVED).first()
        if migration is None:
            raise WrongCall(_("No migration is approved. Plan one in the browser, and have it approved."))
        supersede(tasks.migrate, uuid=str(migration.uuid))
        if tasks.running_for(migration):
            raise WrongCall(_("A job is already at work on this. Wait until it ends."))
        with (
            in_foreground(tasks.migrate, uuid=str(migration.uuid)),
            terminal_progress(_("Migrating the store")) as progress,
        ):
            carry_out(migration, None, progress)
        answer = {"state": migration.state, "target": migration.target, "objects": migration.verified_objects}
        self.answer(answer, f"{migration}: {migration.get_state_display()}")
