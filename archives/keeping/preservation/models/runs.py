"""What audits and backups have in common: they cover the whole installation, and are shown fonds by fonds."""

from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models import User


class Outcome(models.TextChoices):
    RUNNING = "running", _("Not finished")
    SOUND = "sound", _("No faults")
    REPAIRED = "repaired", _("Faults repaired")
    DAMAGED = "damaged", _("Faults found")
    FAILED = "failed", _("Could not be completed")


class Run(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(_("started at"), default=timezone.now)
    finished_at = models.DateTimeField(_("finished at"), null=True)
    outcome = models.CharField(_("result"), max_length=16, choices=Outcome, default=Outcome.RUNNING)
    counts = models.JSONField(default=dict)  # by the uuid of a fonds: [records, bytes]

    class Meta:
        abstract = True
        ordering = ["-pk"]

    def count(self, fonds_uuid: object, size: int) -> None:
        records, total = self.counts.get(str(fonds_uuid), (0, 0))
        self.counts[str(fonds_uuid)] = [records + 1, total + size]

    def totals(self, fonds_uuids: set[str] | None = None) -> tuple[int, int]:
        """Records and bytes, of these fonds or of all."""
        counts = [pair for uuid, pair in self.counts.items() if fonds_uuids is None or uuid in fonds_uuids]
        return sum(records for records, _size in counts), sum(size for _records, size in counts)
