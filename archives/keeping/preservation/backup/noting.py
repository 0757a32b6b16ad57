"""Noting in the catalogue which copy of each record a backup left."""

from uuid import UUID

from django.utils import timezone

from archives.core import log
from archives.core.transactions import exclusive
from archives.keeping.preservation import events
from archives.keeping.preservation.backup.mirroring import Mirrored
from archives.keeping.preservation.models import Backup, Copy
from archives.keeping.preservation.record_objects import record_uuid
from archives.records.models import Record


def note_copies(backup: Backup, mirrored: list[Mirrored]) -> list[str]:
    """Returns what is not sound."""
    location, now = backup.location, timezone.now()
    noted: dict[UUID, Mirrored] = {
        uuid: one
        for one in mirrored
        if (one.verified or not one.entry.sound) and (uuid := record_uuid(one.entry.object_id))
    }
    with exclusive():
        records = list(Record.objects.filter(uuid__in=noted).select_related("fonds").defer("document_json"))
        emptied = [record for record in records if noted[record.uuid].tombstone]
        held = set(
            location.copies.filter(record__in=emptied, tombstone=False).values_list("record", flat=True)
        )
        log.append(
            events.COPY_DESTROYED.event(backup.started_by, record=record, detail={"location": location.name})
            for record in emptied
            if record.pk in held
        )
        Copy.objects.bulk_create(
            [
                Copy(
                    location=location,
                    record=record,
                    version=noted[record.uuid].entry.version,
                    tombstone=noted[record.uuid].tombstone,
                    sound=noted[record.uuid].entry.sound,
                    verified_at=now,
                )
                for record in records
            ],
            update_conflicts=True,
            unique_fields=["record", "location"],
            update_fields=["version", "tombstone", "sound", "verified_at"],
        )
    codes = {record.object_id: record.code for record in records}
    return [codes.get(one.entry.object_id, one.entry.object_id) for one in mirrored if not one.entry.sound]
