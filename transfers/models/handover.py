"""What the office's and the repository's records of a transfer have in common."""

from typing import Any
from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.models import User
from transfers.carriers.cover import Cover, read_cover
from transfers.receipts import Receipt
from transfers.signing import read_signed

BULKY = ("report_json", "catalogue_json")  # what a list defers


class Handover(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    number = models.CharField(_("transfer number"), max_length=100, blank=True)
    backup = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    problem = models.TextField(blank=True)  # why the last step did not succeed
    history = models.JSONField(default=list)  # {action, at, by, name, note}
    # Both are signed documents, kept byte for byte.
    cover_json = models.TextField(blank=True)
    receipt_json = models.TextField(blank=True)
    catalogue_json = models.TextField(blank=True, default="")  # see `transfers.catalogue`

    class Meta:
        abstract = True

    @property
    def cover(self) -> Cover | None:
        return read_cover(self.cover_json.encode()).cover if self.cover_json else None

    @property
    def receipt(self) -> Receipt | None:
        return read_signed(self.receipt_json.encode(), Receipt)[0] if self.receipt_json else None

    def note_step(self, action: str, actor: User | None, note: str = "") -> None:
        at = timezone.localtime().isoformat(timespec="seconds")
        person = {"by": actor.username if actor else "", "name": str(actor or "")}
        self.history.append({"action": action, "at": at, "note": note} | person)

    def last_step(self, action: str) -> dict[str, Any]:
        return next((step for step in reversed(self.history) if step["action"] == action), {})
