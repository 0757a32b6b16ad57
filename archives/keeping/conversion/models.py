"""The format census, and plans to convert."""

import uuid
from typing import Any, Self

import msgspec
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from archives.core.models import KEEPERS, Fonds, Role
from archives.records.models import RecordFile
from infopack.converting import Conversion, Target
from infopack.text import Text

PLAN_PREFIX = "urn:lantai:conversion:"
PARTICIPANTS = (*KEEPERS, Role.APPROVER)
TARGETS = {
    Target.PDF.value: "PDF/A",
    Target.TIFF.value: "TIFF",
    Target.SEARCHABLE.value: _("Searchable two-layer PDF"),
    Target.UNSEALED.value: _("Seal's picture without its signature"),
}


class FileFormat(models.Model):
    """What the census found. It can be taken again from the store at any time."""

    file = models.OneToOneField(RecordFile, models.CASCADE, primary_key=True, related_name="census")
    puid = models.CharField(max_length=32, blank=True)
    name = models.TextField(blank=True)
    version = models.TextField(blank=True)
    needs_ocr = models.BooleanField()
    signed = models.BooleanField()

    def __str__(self) -> str:
        return self.puid


class State(models.TextChoices):
    SUBMITTED = "submitted", pgettext_lazy("conversion", "Awaiting approval")
    APPROVED = "approved", pgettext_lazy("conversion", "Ready to run")
    RUNNING = "running", pgettext_lazy("conversion", "Converting")
    CONVERTED = "converted", pgettext_lazy("conversion", "Awaiting the sample check")
    CONCLUDED = "concluded", pgettext_lazy("conversion", "Signed off")
    REJECTED = "rejected", pgettext_lazy("conversion", "Turned down")
    WITHDRAWN = "withdrawn", pgettext_lazy("conversion", "Withdrawn")


class PlanQuerySet(models.QuerySet["Plan"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(fonds__in=user.fonds_with(*PARTICIPANTS))


class Plan(models.Model):
    """`steps` holds, for each action, who first took it, when and why; later times are in `again`."""

    uuid = models.UUIDField(unique=True, default=uuid.uuid4)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="+")
    number = models.CharField(max_length=32)
    target = models.CharField(max_length=16, choices=TARGETS)
    reason = models.TextField()
    state = models.CharField(max_length=16, choices=State, default=State.SUBMITTED)
    steps = models.JSONField(default=dict)

    objects = PlanQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fonds", "number"], name="one_plan_a_number")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("conversion:plan", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"{PLAN_PREFIX}{self.uuid}"

    @property
    def planner(self) -> str:
        return str(self.steps["plan"]["username"])


class Outcome(models.TextChoices):
    WAITING = "waiting", pgettext_lazy("conversion", "Not yet converted")
    MATCHES = "matches", pgettext_lazy("conversion", "Matches its source")
    DIFFERS = "differs", pgettext_lazy("conversion", "Differs from its source")
    NOT_COMPARED = "not_compared", pgettext_lazy("conversion", "Nothing to compare")
    FAILED = "failed", pgettext_lazy("conversion", "Not converted")


class Review(models.TextChoices):
    DUE = "due", pgettext_lazy("conversion", "To be looked at")
    FAITHFUL = "faithful", pgettext_lazy("conversion", "Faithful")
    UNFAITHFUL = "unfaithful", pgettext_lazy("conversion", "Not faithful")


class Item(models.Model):
    """One file of a plan. It names no file, so that it may outlast a record's destruction."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="items")
    file = models.ForeignKey(RecordFile, models.SET_NULL, null=True, related_name="+")
    copy = models.ForeignKey(RecordFile, models.SET_NULL, null=True, related_name="+")
    position = models.PositiveIntegerField()
    code = models.CharField(max_length=200)
    source_format = models.CharField(max_length=16)
    source_sha256 = models.CharField(max_length=64)
    copy_sha256 = models.CharField(max_length=64, blank=True)
    outcome = models.CharField(max_length=16, choices=Outcome, default=Outcome.WAITING)
    result = models.JSONField(null=True)  # a `Conversion`, or for a failure its `Text`
    review = models.CharField(max_length=16, choices=Review, blank=True)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["plan", "position"], name="one_item_a_position")]

    def __str__(self) -> str:
        return self.code

    @property
    def conversion(self) -> Conversion | None:
        return msgspec.convert(self.result, Conversion) if self.copy_sha256 else None

    @property
    def problem(self) -> Text | None:
        return Text(**self.result) if self.outcome == Outcome.FAILED and self.result else None
