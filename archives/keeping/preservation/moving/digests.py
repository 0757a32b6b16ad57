"""Changing the digest algorithm. Each object gains a version, made from files that match their old digest."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.checkpoints import LOG_PREFIX
from archives.core.models import User
from archives.core.refusals import Refused
from archives.core.store import StoreError
from archives.core.store.copying import read_back
from archives.core.store.expectation import sound_inventory
from archives.core.store.fixity import Verifier
from archives.core.store.layout import object_key
from archives.core.store.root import ALGORITHM_FILE
from archives.core.transactions import exclusive, settled
from archives.keeping.preservation import events
from archives.keeping.preservation.models import MigrationState, StoreMigration
from archives.keeping.preservation.record_objects import estimated_objects, keys_after, record_uuid
from archives.records.documents import RecordState
from archives.records.models import Record
from archives.records.revisions import revise
from infopack.progress import Progress, chunks

_IN_ONE_TURN = 20  # other writers wait while these are hashed


def change_over(
    migration: StoreMigration, actor: User | None, progress: Progress, conclude: Callable[[], None]
) -> None:
    store, total = vault.store(), estimated_objects()
    with settled():
        if not StoreMigration.objects.filter(pk=migration.pk, state=MigrationState.APPROVED).exists():
            raise Refused(_("This migration has not been approved."))
        store.put(ALGORITHM_FILE, migration.target.encode())  # from here on, whatever is written has it
    with Verifier() as verifier:
        for keys in chunks(keys_after(migration.cursor), _IN_ONE_TURN):
            progress(migration.verified_objects, max(total, migration.verified_objects + 1))
            ids = [one for one in map(store.id_at, keys) if one and not one.startswith(LOG_PREFIX)]
            with exclusive():
                sizes = {object_id: _redigest(object_id, migration, actor) for object_id in ids}
            heads = [head for one in ids if (head := sound_inventory(store.storage, object_key(one)))]
            unsound = read_back(heads, store, verifier)
            for head in heads:
                if head.key in unsound:
                    raise _damaged(head.inventory.id)
            migration.cursor = keys[-1]
            migration.verified_objects += len(heads)
            migration.verified_size += sum(sizes.values())
            migration.save(update_fields=migration.PROGRESS)
    with exclusive():
        conclude()


def _redigest(object_id: str, migration: StoreMigration, actor: User | None) -> int:
    """Returns the size of a record. A tombstone, like a signed stretch of the log, never gains a version."""
    uuid = record_uuid(object_id)
    record = Record.objects.filter(uuid=uuid).first() if uuid else None
    if record and record.state == RecordState.DESTROYED:
        return 0
    try:
        if vault.store().inventory(object_id).algorithm != migration.target:
            _add_version(object_id, record, migration, actor)
    except StoreError as error:
        raise _damaged(record.code if record else object_id) from error
    return record.size if record else 0


def _add_version(
    object_id: str, record: Record | None, migration: StoreMigration, actor: User | None
) -> None:
    if record:
        with revise(record, events.REDIGESTED, actor, even_if_frozen=True) as draft:
            draft.detail |= {"from": migration.origin, "to": migration.target}
    elif record_uuid(object_id):
        raise _damaged(object_id)  # the catalogue lacks it
    else:
        with exclusive() as transaction:
            transaction.stage(object_id, {}, message=events.REDIGESTED.name, actor=actor)


def _damaged(name: str) -> Refused:
    return Refused(_("%(object)s is damaged. Run an audit with repair first.") % {"object": name})
