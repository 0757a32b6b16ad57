"""Batches on their way in, and what the checks said of their packages."""

from functools import cached_property
from pathlib import Path
from typing import Any, Self
from uuid import uuid4

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models.offices import Fonds
from archives.core.models.people import KEEPERS, Role, User
from infopack.model import Package
from infopack.report import RecordResult, Report


class BatchState(models.TextChoices):
    RECEIVING = "receiving", _("Receiving")
    CHECKING = "checking", _("Checking")
    PASSED = "passed", _("Passed, awaiting filing")
    FAILED = "failed", _("Failed the checks")
    RETURNED = "returned", _("Sent back")
    FILING = "filing", _("Being filed")
    FILED = "filed", _("Filed")
    REGISTERED = "registered", _("Registered")


class Channel(models.TextChoices):
    UPLOAD = "upload", _("Uploaded in the browser")
    API = "api", _("Sent by an OA system")
    COMMAND = "command", _("Command line")
    FOLDER = "folder", _("Watched folder")
    PREFILING = "prefiling", _("Pre-filing")
    TRANSFER = "transfer", _("Transfer")


class BatchQuerySet(models.QuerySet["Batch"]):
    def visible_to(self, user: Any) -> Self:
        """Keepers see their fonds' batches, and a clerk those that he or she sent."""
        if not user.is_authenticated:
            return self.none()
        sent = Q(fonds__in=user.fonds_with(Role.CLERK), submitted_by=user)
        return self.filter(Q(fonds__in=user.fonds_with(*KEEPERS)) | sent)


class Batch(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="batches")
    state = models.CharField(_("state"), max_length=16, choices=BatchState, default=BatchState.RECEIVING)
    channel = models.CharField(_("channel"), max_length=16, choices=Channel)
    offline = models.BooleanField(_("came on a carrier"), default=False)
    name = models.CharField(_("name"), max_length=255, blank=True)
    number = models.CharField(_("batch number"), max_length=100, blank=True)
    profile = models.CharField(max_length=32, blank=True)
    outside_path = models.TextField(blank=True)  # where it is read from, if it was not copied to the inbox
    split_from = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="remainders")
    registered_count = models.PositiveIntegerField(_("records on the form"), null=True, blank=True)
    registered_bytes = models.PositiveBigIntegerField(_("bytes on the form"), null=True, blank=True)

    submitted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField(_("received at"), auto_now_add=True)
    checked_at = models.DateTimeField(null=True, blank=True)
    package_count = models.PositiveIntegerField(_("packages"), default=0)
    failed_count = models.PositiveIntegerField(_("failed"), default=0)
    size = models.PositiveBigIntegerField(_("size"), default=0)
    summary_json = models.TextField(blank=True)

    decided_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    decided_at = models.DateTimeField(null=True, blank=True)
    comment = models.TextField(_("reasons"), blank=True)
    scan_attestation = models.TextField(_("outside virus scan"), blank=True)
    filed_at = models.DateTimeField(_("filed at"), null=True, blank=True)
    registration = models.JSONField(default=dict, blank=True)  # see `filing.Registration`

    objects = BatchQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.number or self.name or str(self.uuid)[:8]

    def get_absolute_url(self) -> str:
        return reverse("archives:batch", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"urn:lantai:batch:{self.uuid}"

    @property
    def inbox(self) -> Path:
        """The batch's own folder, which is emptied once it is filed or sent back."""
        return settings.LANTAI_HOME / "inbox" / str(self.uuid)

    @property
    def summary(self) -> Report | None:
        """The report without its records; None until the batch is checked."""
        return msgspec.json.decode(self.summary_json, type=Report) if self.summary_json else None

    def report(self) -> Report | None:
        report = self.summary
        if report:
            report.records = [package.result for package in self.packages.defer("package_json")]
        return report


class BatchPackage(models.Model):
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="packages")
    position = models.PositiveIntegerField()
    code = models.TextField(_("archival code"), blank=True)
    passed = models.BooleanField()
    record_uuid = models.UUIDField(null=True)  # once it is filed
    result_json = models.TextField()
    package_json = models.TextField(blank=True)  # only while the package may still be filed

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["batch", "position"], name="one_package_a_position")]

    def __str__(self) -> str:
        return self.code

    @cached_property
    def result(self) -> RecordResult:
        return msgspec.json.decode(self.result_json, type=RecordResult)

    @cached_property
    def package(self) -> Package:
        return msgspec.json.decode(self.package_json, type=Package)
