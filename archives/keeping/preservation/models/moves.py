"""Moving the store to other storage, or to another digest algorithm."""

from typing import Any
from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models import User


class MigrationKind(models.TextChoices):
    STORAGE = "storage", _("To other storage")
    DIGEST = "digest", _("To another digest algorithm")


class MigrationState(models.TextChoices):
    PLANNED = "planned", _("Awaiting approval")
    REJECTED = "rejected", _("Rejected or withdrawn")
    APPROVED = "approved", _("Approved, not finished")
    SWITCHED = "switched", _("Switched, old store still kept")
    DONE = "done", _("Completed")


class StoreMigration(models.Model):
    fonds = None  # it concerns the whole installation
    PROGRESS = ("cursor", "verified_objects", "verified_size")

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    kind = models.CharField(max_length=16, choices=MigrationKind)
    state = models.CharField(max_length=16, choices=MigrationState, default=MigrationState.PLANNED)
    origin = models.TextField()
    target = models.TextField()
    reason = models.TextField()
    planned_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    planned_at = models.DateTimeField(default=timezone.now)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    comment = models.TextField(blank=True)
    cursor = models.TextField(blank=True)  # the folder of the last object that is copied and read back
    verified_objects = models.PositiveBigIntegerField(default=0)
    verified_size = models.PositiveBigIntegerField(default=0)
    problem = models.TextField(blank=True)
    switched_at = models.DateTimeField(null=True)
    old_store = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.origin} → {self.target}"

    def get_absolute_url(self) -> str:
        return reverse("preservation:migration", args=[self.uuid])

    def about(self, **detail: Any) -> dict[str, Any]:
        """For an event."""
        terms = {"kind": self.kind, "from": self.origin, "to": self.target}
        return {"subject": f"migration:{self.uuid}", "detail": terms | detail}
