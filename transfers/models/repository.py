"""A transfer as the repository knows it: from what was sent, and from nothing else."""

from pathlib import Path
from typing import Any, Self

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.models import Batch, Fonds, Role
from infopack.report import Report
from transfers.models.handover import Handover

ARRIVAL_PREFIX = "urn:lantai:arrival:"


class ArrivalState(models.TextChoices):
    ARRIVED = "arrived", _("Being counted")
    RECEIVED = "received", _("Received, being checked")
    CHECKED = "checked", _("Awaiting a conclusion")
    FILING = "filing", _("Being taken into the holdings")
    ACCEPTED = "accepted", _("Accepted by the repository")
    RETURNED = "returned", _("Returned by the repository")
    REFUSED = "refused", _("Refused on arrival")
    REPEATED = "repeated", _("Received before")


class Route(models.TextChoices):
    UPLOAD = "upload", _("Uploaded in the browser")
    FOLDER = "folder", _("Folder on the server")
    ONLINE = "online", _("Online")


class ArrivalQuerySet(models.QuerySet["Arrival"]):
    def visible_to(self, user: Any) -> Self:
        if not user.has_role(Role.REPOSITORY):
            return self.none()
        return self.filter(Q(fonds__in=user.fonds_with(Role.REPOSITORY)) | Q(fonds=None))

    def standing(self) -> Self:
        """Those that came whole, for the first time."""
        return self.exclude(state__in=[ArrivalState.ARRIVED, ArrivalState.REFUSED, ArrivalState.REPEATED])


class Arrival(Handover):
    # The repository's own fonds of that number; none until the cover is read.
    fonds = models.ForeignKey(Fonds, models.PROTECT, null=True, related_name="arrivals")
    year = models.PositiveSmallIntegerField(_("year"), null=True)
    state = models.CharField(_("state"), max_length=16, choices=ArrivalState, default=ArrivalState.ARRIVED)
    route = models.CharField(max_length=16, choices=Route)
    source = models.TextField(blank=True)  # where it is read from, if not from its own folder
    digest = models.CharField(max_length=64, blank=True, db_index=True)  # of the cover
    signer = models.CharField(max_length=95, blank=True)  # empty if it came without a cover
    record_count = models.PositiveIntegerField(default=0)
    batch = models.OneToOneField(Batch, models.PROTECT, null=True, related_name="arrival")
    decision = models.JSONField(default=dict)  # see `repository.deciding.Decision`
    report_json = models.TextField(blank=True)  # once concluded; until then the batch has it

    objects = ArrivalQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.number or str(self.uuid)[:8]

    def get_absolute_url(self) -> str:
        return reverse("transfers:arrival", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"{ARRIVAL_PREFIX}{self.uuid}"

    @property
    def backup_object_id(self) -> str:
        return f"urn:lantai:registered-backup:{self.uuid}"

    @property
    def folder(self) -> Path:
        """Holds `upload` until that is verified, and `unpacked` until that is filed or returned."""
        return settings.LANTAI_HOME / "inbox" / f"arrival-{self.uuid}"

    @property
    def unpacked(self) -> Path:
        return self.folder / "volumes"

    @property
    def has_report(self) -> bool:
        return bool(self.report_json or (self.batch and self.batch.checked_at))

    def report(self) -> Report | None:
        if self.report_json:
            return msgspec.json.decode(self.report_json, type=Report)
        return self.batch.report() if self.batch and self.batch.checked_at else None


class OfficeKey(models.Model):
    """Lets one office's Lantai send its transfers, and nothing else. Only the key's digest is kept."""

    fonds = models.OneToOneField(Fonds, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return self.digest[:8]
