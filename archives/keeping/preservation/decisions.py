"""Every drill of a backup and every decision on a migration. The log has them all, where rows have one."""

from collections import defaultdict

from archives.core.models import Event
from archives.keeping.preservation import events
from archives.keeping.preservation.models import StoreMigration


def drills_by_backup() -> dict[str, list[Event]]:
    """By the backup's uuid, the earliest first."""
    found = defaultdict(list)
    for event in Event.objects.filter(kind=events.DRILLED.name):
        found[event.detail["backup"]].append(event)
    return found


def decisions_on(migration: StoreMigration) -> dict[str, Event]:
    """By action: approve, reject or withdraw. None can be taken twice."""
    logged = Event.objects.filter(kind=events.MIGRATION_DECIDED.name, subject=migration.about()["subject"])
    return {event.detail["decision"]: event for event in logged}
