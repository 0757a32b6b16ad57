from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

AUDITED = EventKind("store.audited", "fixity check", _("Holdings and log audited"))
DAMAGE_FOUND = EventKind("store.damage_found", "fixity check", _("Damage found"))
REPAIRED = EventKind("store.repaired", "recovery", _("Damage repaired"))
REBUILT = EventKind("store.rebuilt", "recovery", _("Catalogue rebuilt from the store"))
KEYS_REPLACED = EventKind("keys.replaced", "creation", _("Lost keys given up and replaced"))

BACKED_UP = EventKind("backup.made", "replication", _("Backup made and read back"))
RESTORED = EventKind("backup.restored", "recovery", _("Restored from a backup"))
DRILLED = EventKind("backup.drilled", "validation", _("Restore drill"))
KEPT_DESTROYED = EventKind("backup.kept_destroyed", "deletion", _("Not restored: destroyed after the backup"))
RESTORED_EXPIRED = EventKind(
    "backup.restored_expired", "recovery", _("Restored after its retention ended; it may have been destroyed")
)
RESTORE_REVIEWED = EventKind("backup.restore_reviewed", "validation", _("Confirmed as not destroyed"))
COPY_DESTROYED = EventKind("backup.copy_destroyed", "deletion", _("Backup copy destroyed"))

LOCATION_SAVED = EventKind("copies.location_saved", "policy assignment", _("Storage location saved"))
POLICY_SAVED = EventKind("copies.policy_saved", "policy assignment", _("Copy policy saved"))
CARRIER_SAVED = EventKind("copies.carrier_saved", "metadata modification", _("Offline carrier registered"))

SAMPLE_DRAWN = EventKind("sample.drawn", "creation", _("Sample drawn"))
SAMPLE_VERIFIED = EventKind("sample.verified", "fixity check", _("Copy verified in a sample check"))
SAMPLE_CONCLUDED = EventKind("sample.concluded", "validation", _("Sample check concluded"))
REGISTER_EXPORTED = EventKind("preservation.exported", "exporting", _("Preservation record exported"))

MIGRATION_PLANNED = EventKind("migration.planned", "creation", _("Migration planned"))
MIGRATION_DECIDED = EventKind("migration.decided", "policy assignment", _("Migration decided"))
MIGRATED = EventKind("migration.switched", "migration", _("Store migrated"))
OLD_STORE_REMOVED = EventKind("migration.old_store_removed", "deletion", _("Old store removed"))
REDIGESTED = EventKind("record.redigested", "message digest calculation", _("Digest algorithm changed"))
