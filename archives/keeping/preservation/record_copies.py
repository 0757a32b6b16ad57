"""Where one record is kept, and when each copy was last found sound."""

from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _

from archives.keeping.preservation.models import Audit, Location, LocationKind
from archives.records.models import Record


@dataclass(frozen=True)
class KeptCopy:
    name: str
    kind: str
    state: str
    tone: str
    verified_at: datetime | None = None


def copies_of(record: Record) -> list[KeptCopy]:
    copies = {copy.location_id: copy for copy in record.backup_copies.all()}
    found = [KeptCopy(_("The store"), str(LocationKind.ONLINE.label), *_in_store(record))]
    for location in Location.objects.filter(retired=False):
        if (copy := copies.get(location.pk)) is None:
            state, tone = _("Not backed up yet"), "warn"
        elif not copy.sound:
            state, tone = _("Damaged"), "bad"
        elif copy.version != record.version:
            state, tone = _("An earlier version"), "warn"
        else:
            state, tone = _("Intact"), "good"
        verified_at = copy.verified_at if copy else None
        found.append(KeptCopy(location.name, location.get_kind_display(), state, tone, verified_at))
    return found


def _in_store(record: Record) -> tuple[str, str, datetime | None]:
    audit = Audit.objects.filter(started_at__gte=record.filed_at).exclude(finished_at=None).first()
    if audit is None:
        return _("Not audited yet"), "", None
    if audit.findings.filter(record_uuid=record.uuid, repaired=False).exists():
        return _("Damaged"), "bad", audit.finished_at
    return _("Intact"), "good", audit.finished_at
