"""A transfer as the office that sends it knows it."""

import hashlib
from pathlib import Path
from typing import Any, Self

import msgspec
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.models import Fonds, Record, Role
from archives.records.models.records import RecordQuerySet
from infopack.report import Report
from transfers.carriers.kinds import Carrier
from transfers.models.handover import Handover

TRANSFER_PREFIX = "urn:lantai:transfer:"


class TransferState(models.TextChoices):
    DRAFT = "draft", _("Being prepared")
    SUBMITTED = "submitted", _("Awaiting the office's approval")
    APPROVED = "approved", _("Approved, to be built")
    BUILDING = "building", _("Being built")
    BUILT = "built", _("Built and self-checked")
    SENDING = "sending", _("Being sent")
    SENT = "sent", _("Sent to the repository")
    RECEIVED = "received", _("Received by the repository")
    CHECKED = "checked", _("Checked by the repository")
    ACCEPTED = "accepted", _("Accepted by the repository")
    RETURNED = "returned", _("Returned by the repository")
    CANCELLED = "cancelled", _("Transfer called off")


class TransferQuerySet(models.QuerySet["Transfer"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(fonds__in=user.fonds_with(Role.OFFICER, Role.APPROVER))

    def unfinished(self) -> Self:
        return self.exclude(state__in=[TransferState.ACCEPTED, TransferState.CANCELLED])


class Transfer(Handover):
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="transfers")
    year = models.PositiveSmallIntegerField(_("year"))
    state = models.CharField(_("state"), max_length=16, choices=TransferState, default=TransferState.DRAFT)
    profile = models.CharField(max_length=32)
    answers = models.JSONField(default=dict)  # to the profile's questions
    carrier = models.CharField(max_length=16, choices=Carrier, default=Carrier.DISK)
    capacity = models.PositiveBigIntegerField(null=True)
    copies = models.PositiveSmallIntegerField(default=1)
    attempt = models.PositiveIntegerField(default=0)  # how often it was built
    batch_count = models.PositiveIntegerField(default=0)  # how many batches all attempts came to
    built_in = models.TextField(blank=True)
    report_json = models.TextField(blank=True)
    read_backs = models.JSONField(default=list)  # {label, copy, at, by, problem}

    objects = TransferQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("transfers:transfer", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"{TRANSFER_PREFIX}{self.uuid}"

    @property
    def own_folder(self) -> Path:
        """Where it is built unless a command names another place. It can be made again."""
        return settings.LANTAI_HOME / "cache" / "transfers" / str(self.uuid)

    @property
    def records(self) -> RecordQuerySet:
        return Record.objects.kept().filter(transfer_items__transfer=self)

    @property
    def years(self) -> list[int]:
        """Of its records. Whole volumes bring others than the `year` under which it is numbered."""
        years = self.items.order_by("record__year").values_list("record__year", flat=True).distinct()
        return [year for year in years if year] or [self.year]

    @property
    def cover_sha256(self) -> str:
        return hashlib.sha256(self.cover_json.encode()).hexdigest()

    def hidden_from(self, user: Any) -> int:
        """How many of its records the user may not find."""
        return self.records.count() - self.records.visible_to(user).count()

    @property
    def has_report(self) -> bool:
        return bool(self.report_json)

    def report(self) -> Report | None:
        return msgspec.json.decode(self.report_json, type=Report) if self.report_json else None


class Item(models.Model):
    transfer = models.ForeignKey(Transfer, models.CASCADE, related_name="items")
    record = models.ForeignKey(Record, models.CASCADE, related_name="transfer_items")
    code = models.CharField(max_length=200, blank=True)  # as sent, in the repository's pattern
    volume = models.CharField(max_length=48, blank=True)  # the label of its carrier
    reason = models.TextField(blank=True)  # why the repository returned it

    class Meta:
        ordering = ["record__sort_key"]
        constraints = [models.UniqueConstraint(fields=["transfer", "record"], name="record_once_a_transfer")]

    def __str__(self) -> str:
        return self.code


class Connection(models.Model):
    """How an office reaches its repository's Lantai. The key is a secret, so it is not in the store."""

    fonds = models.OneToOneField(Fonds, models.CASCADE, related_name="+")
    url = models.URLField(max_length=500)
    key = models.CharField(max_length=100)

    def __str__(self) -> str:
        return self.url
