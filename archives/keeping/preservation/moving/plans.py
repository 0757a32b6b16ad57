"""A migration's way from plan to end, and who may take each step."""

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.models import KEEPERS, Role, User
from archives.core.refusals import NotAllowed, Refused
from archives.core.store.inventory import ALGORITHMS
from archives.core.store.places import normal_address
from archives.core.transactions import exclusive, write_checkpoint
from archives.core.workflow import SYSTEM, StateTable, Step, require_role
from archives.keeping.preservation import events
from archives.keeping.preservation.backup.sets import reason_for
from archives.keeping.preservation.locations import require_apart, writing_to
from archives.keeping.preservation.models import MigrationKind, StoreMigration
from archives.keeping.preservation.models import MigrationState as State
from archives.keeping.preservation.moving import digests, storage
from infopack.progress import Progress, unwatched

_ADMIN, _DECIDERS = (Role.ADMIN,), (Role.ADMIN, *KEEPERS)
STEPS = StateTable(
    Step(State.PLANNED, "approve", _DECIDERS, State.APPROVED),
    Step(State.PLANNED, "reject", _DECIDERS, State.REJECTED),
    Step(State.APPROVED, "withdraw", _ADMIN, State.REJECTED),
    Step(State.APPROVED, "switch", SYSTEM, State.SWITCHED),
    Step(State.APPROVED, "finish", SYSTEM, State.DONE),
    Step(State.SWITCHED, "remove_old", _ADMIN, State.DONE),
)
OPEN = (State.PLANNED, State.APPROVED, State.SWITCHED)


def plan(kind: str, target: str, reason: str, actor: User) -> StoreMigration:
    require_role(actor, None, Role.ADMIN)
    with exclusive():
        if StoreMigration.objects.filter(state__in=OPEN).exists():
            raise Refused(_("Another migration is still open. Finish or withdraw it first."))
        if kind == MigrationKind.DIGEST:
            origin = vault.store().algorithm
            if target == origin or target not in ALGORITHMS:
                raise Refused(_("The store uses %(name)s. Choose the other algorithm.") % {"name": origin})
        else:
            origin, target = vault.store_address(), normal_address(target)
            require_apart(target)
            with writing_to(target):
                storage.require_blank(target)
        migration = StoreMigration.objects.create(
            kind=kind, origin=origin, target=target, reason=reason, planned_by=actor
        )
        events.MIGRATION_PLANNED.write(actor, **migration.about(reason=reason))
    return migration


def actions(migration: StoreMigration, user: User) -> list[str]:
    offered = STEPS.actions(migration, user)
    return [action for action in offered if action != "approve" or user != migration.planned_by]


def decide(migration: StoreMigration, action: str, actor: User, comment: str = "") -> None:
    """`action` is approve, reject or withdraw."""
    with exclusive():
        STEPS.advance(migration, action, actor)
        if action == "approve" and actor == migration.planned_by:
            raise NotAllowed(_("Another person must approve your own plan."))
        if action == "withdraw" and migration.target in (vault.store_address(), vault.store().algorithm):
            raise Refused(_("The store has already changed over. Run the migration to its end."))
        if action != "withdraw":
            migration.decided_by, migration.decided_at, migration.comment = actor, timezone.now(), comment
            migration.save()
        events.MIGRATION_DECIDED.write(actor, **migration.about(decision=action, comment=comment))
    if action == "withdraw" and migration.kind == MigrationKind.STORAGE:
        with writing_to(migration.target):
            storage.clear_target(migration)


def carry_out(migration: StoreMigration, actor: User | None, progress: Progress = unwatched) -> None:
    """Goes on from where an earlier try stopped."""
    require_role(actor, None, Role.ADMIN)
    migration.refresh_from_db()
    if migration.switched_at:
        return
    if migration.state != State.APPROVED:
        raise Refused(_("This migration has not been approved."))

    def conclude() -> None:
        migration.problem, migration.switched_at = "", timezone.now()
        migration.save(update_fields=["problem", "switched_at", "old_store", *migration.PROGRESS])
        STEPS.advance(migration, "switch" if migration.old_store else "finish", None)
        verified = {"objects": migration.verified_objects, "bytes": migration.verified_size}
        events.MIGRATED.write(actor, **migration.about(**verified))

    try:
        if migration.kind == MigrationKind.STORAGE:
            storage.move(migration, progress, conclude)
        else:
            digests.change_over(migration, actor, progress, conclude)
    except (OSError, Refused) as error:
        StoreMigration.objects.filter(pk=migration.pk).update(problem=(reason := reason_for(error)))
        events.MIGRATED.write(actor, failed=True, **migration.about(reason=reason))
        message = _("The migration stopped, and goes on from there when run again. %(reason)s")
        raise Refused(message % {"reason": reason}) from error
    write_checkpoint()


def remove_old_store(migration: StoreMigration, actor: User | None) -> None:
    require_role(actor, None, Role.ADMIN)
    migration.refresh_from_db()
    if migration.state == State.SWITCHED:
        storage.remove_old(migration)
    with exclusive():
        STEPS.advance(migration, "remove_old", actor)
        events.OLD_STORE_REMOVED.write(actor, **migration.about(old_store=migration.old_store))
