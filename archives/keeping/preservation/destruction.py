"""What is destroyed goes from every copy too, and what a restore may have revived is put before a keeper."""

import logging

from django.db.models import Q, QuerySet

from archives.core import log
from archives.core.models import KEEPERS, Event, Fonds, User
from archives.core.refusals import Refused
from archives.core.store import FolderStorage, Storage
from archives.core.store.expectation import sound_inventory
from archives.core.store.layout import object_key
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.filing.purging import logged_as_purged, purges
from archives.keeping.preservation import events
from archives.keeping.preservation.audit.repairs import quarantine
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.locations import undestroyed_copies
from archives.keeping.preservation.models import Location, MigrationKind, StoreMigration
from archives.keeping.preservation.moving.plans import OPEN
from archives.keeping.preservation.moving.storage import spare_root
from archives.keeping.preservation.record_objects import is_tombstone, purged_of
from archives.records.documents import RecordState
from archives.records.gate import Action
from archives.records.models import Record

logger = logging.getLogger(__name__)


def destroy_copies() -> None:
    """A set that is away keeps its place among `undestroyed_copies` until it is connected."""
    stale = Q(pk__in=undestroyed_copies().values("location"))
    if purge := purges().last():  # a row of an import has no copy of its own
        stale |= Q(retired=False, backed_up_at__lt=purge.at)
    for location in Location.objects.filter(stale):
        if BackupSet.connected(location):
            try:
                # Only a new backup also takes the record's description out of the set's database dump.
                back_up(location, None, quick=True)
            except Refused as refusal:
                logger.warning("Destroyed records are still in %s: %s", location, refusal)
    migrations = StoreMigration.objects.filter(kind=MigrationKind.STORAGE, state__in=OPEN)
    for root in (*map(FolderStorage, quarantine().glob("*")), *filter(None, map(spare_root, migrations))):
        _clear(root)


def _clear(root: Storage) -> None:
    for object_id in set(purges().values_list("subject", flat=True)):
        key = object_key(object_id)
        if root.exists(key) and len(purged_of(root, sound_inventory(root, key))) < logged_as_purged(
            object_id
        ):
            root.remove(key)
    destroyed = Record.objects.filter(state=RecordState.DESTROYED).select_related("fonds")
    for record in destroyed.defer("document_json"):
        if root.exists(key := object_key(record.object_id)):
            head = sound_inventory(root, key)
            if not (head and is_tombstone(root, head)):
                root.remove(key)
                events.COPY_DESTROYED.write(None, record=record, detail={"location": root.address})


def unreviewed_after_restore(user: User) -> QuerySet[Record]:
    """Records that came back past their retention, of which no keeper has said yet that they should stay."""
    records = Record.objects.visible_to(user, Action.MANAGE)
    restores = Event.objects.filter(kind=events.RESTORED.name).order_by("sequence")
    if not restores.exists():
        return records.none()
    flagged = Event.objects.filter(kind=events.RESTORED_EXPIRED.name)
    since = restores.values_list("sequence", flat=True).last()
    reviewed = Event.objects.filter(kind=events.RESTORE_REVIEWED.name, sequence__gt=since)
    return records.filter(uuid__in=flagged.values("record_uuid")).exclude(
        uuid__in=reviewed.values("record_uuid")
    )


def confirm_not_destroyed(records: QuerySet[Record], actor: User) -> int:
    with exclusive():
        for fonds in Fonds.objects.filter(pk__in=records.values("fonds")):
            require_role(actor, fonds, *KEEPERS)
        confirmed = [
            events.RESTORE_REVIEWED.event(actor, record=record) for record in records.select_related("fonds")
        ]
        log.append(confirmed)
    return len(confirmed)
