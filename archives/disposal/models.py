"""An appraisal of expired records, from the officer's proposal to its execution."""

from typing import Any, Self
from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds, Role
from archives.records.models import Record

# Those who take part: the officer appraises, another officer or an approver approves, any two witness.
PARTICIPANTS = (Role.OFFICER, Role.APPROVER, Role.CLERK)
APPRAISAL_PREFIX = "urn:lantai:appraisal:"


class State(models.TextChoices):
    DRAFT = "draft", _("Being appraised")
    SUBMITTED = "submitted", _("Awaiting approval")
    APPROVED = "approved", _("Approved, awaiting destruction")
    COMPLETED = "completed", _("Carried out")
    CANCELLED = "cancelled", _("Cancelled")


OPEN_STATES = (State.DRAFT, State.SUBMITTED, State.APPROVED)


class Decision(models.TextChoices):
    KEEP_LONGER = "keep_longer", _("Keep longer")
    MAKE_PERMANENT = "make_permanent", _("Make permanent")
    DESTROY = "destroy", _("Destroy")


class Part(models.TextChoices):
    APPRAISER = "appraiser", _("Appraised by")
    APPROVER = "approver", _("Approved by")
    WITNESS = "witness", _("Witness")
    DESTROYER = "destroyer", _("Destroyed by")


class AppraisalQuerySet(models.QuerySet["Appraisal"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(fonds__in=user.fonds_with(*PARTICIPANTS))


class Appraisal(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="+")
    number = models.CharField(_("number"), max_length=16)
    state = models.CharField(_("state"), max_length=16, choices=State, default=State.DRAFT)
    comment = models.TextField(blank=True)  # of whoever last returned or approved it
    # Who took which part: {part, username, name, at}. By value, since it outlives the accounts.
    signatures = models.JSONField(default=list)

    objects = AppraisalQuerySet.as_manager()

    class Meta:
        ordering = ["-number", "-pk"]
        constraints = [models.UniqueConstraint(fields=["fonds", "number"], name="one_appraisal_a_number")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("disposal:appraisal", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"{APPRAISAL_PREFIX}{self.uuid}"

    def signed_as(self, part: str) -> list[dict[str, str]]:
        return [signature for signature in self.signatures if signature["part"] == part]

    def has_signed(self, user: Any, part: str) -> bool:
        return any(signature["username"] == user.username for signature in self.signed_as(part))


class Item(models.Model):
    appraisal = models.ForeignKey(Appraisal, models.CASCADE, related_name="items")
    record = models.ForeignKey(Record, models.CASCADE, related_name="appraisal_items")
    decision = models.CharField(_("decision"), max_length=16, choices=Decision, blank=True)
    old_retention = models.CharField(max_length=8)
    new_retention = models.CharField(max_length=8, blank=True)
    reason = models.TextField(_("reason"), blank=True)

    class Meta:
        ordering = ["record__sort_key"]
        constraints = [models.UniqueConstraint(fields=["appraisal", "record"], name="appraised_once")]

    def __str__(self) -> str:
        return self.record.code
