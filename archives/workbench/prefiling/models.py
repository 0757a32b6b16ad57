"""Documents on their way to being filed. They are not in the store until they are records."""

from pathlib import Path
from typing import Any, Self
from uuid import uuid4

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from archives.core.models import Department, Fonds, Role, User
from archives.records.categories import category_of
from archives.records.models import Batch, Record
from infopack.categories import Category
from infopack.findings import Finding
from infopack.model import Collection, Description, ExtraField, ProcessStep

_TYPED = ("title", "document_number", "author", "addressees", "copied_to", "secrecy", "note", "paper_code")
STAFF = (Role.CLERK, Role.OFFICER)
IDENTIFIER_PREFIX = "YGD-"  # 预归档; it begins the 电子文件号, by which a filed record finds its document


class State(models.TextChoices):
    """The five of article 10.5."""

    COLLECTING = "collecting", pgettext_lazy("pre-filing", "To be filed")
    ARRANGING = "arranging", pgettext_lazy("pre-filing", "To be arranged")
    CHECKING = "checking", pgettext_lazy("pre-filing", "Awaiting the checks")
    FILED = "filed", pgettext_lazy("pre-filing", "Filed")
    RETURNED = "returned", pgettext_lazy("pre-filing", "Returned unfiled")


class Dispatch(models.Model):
    """Documents that were packed together: for a batch here or, if `exported`, for another system."""

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="+")
    number = models.CharField(max_length=16)  # 批次号
    exported = models.BooleanField()
    batch = models.ForeignKey(Batch, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("prefiling:export", args=[self.uuid])

    @property
    def archive(self) -> Path:
        return settings.LANTAI_HOME / "cache" / "prefiling" / f"{self.uuid}.zip"


class DocumentQuerySet(models.QuerySet["Document"]):
    def visible_to(self, user: Any) -> Self:
        """Officers see their fonds', clerks their department's. Once it is a record, the gate decides too."""
        reach = Q(pk__in=[])
        for held in user.held_roles:
            if held.role == Role.CLERK and held.department_id:
                reach |= Q(fonds=held.fonds_id, department=held.department_id)
            elif held.role in STAFF:
                reach |= Q(fonds=held.fonds_id)
        findable = Record.objects.visible_to(user).filter(uuid=models.OuterRef("record_uuid"))
        return self.filter(reach).filter(Q(record_uuid=None) | models.Exists(findable))


class Document(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="prefiled")
    department = models.ForeignKey(Department, models.PROTECT, null=True, blank=True, related_name="+")
    state = models.CharField(max_length=16, choices=State, default=State.COLLECTING)
    entered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    category = models.CharField(max_length=32, default="WS")
    direction = models.CharField(max_length=16)  # of documents only
    title = models.TextField(blank=True)
    document_number = models.TextField(blank=True)
    author = models.TextField(blank=True)
    date = models.DateField(null=True)
    year = models.PositiveSmallIntegerField(null=True)
    addressees = models.TextField(blank=True)
    copied_to = models.TextField(blank=True)
    secrecy = models.CharField(max_length=16, blank=True)
    note = models.TextField(blank=True)
    paper_code = models.TextField(blank=True)
    extra = models.JSONField(default=list)  # the values of its category's own fields
    proposed = models.JSONField(default=list)  # the fields that were read from a file and not yet checked
    opening_text = models.TextField(blank=True)  # what schedule items are suggested from
    process = models.JSONField(default=list)

    schedule_version = models.CharField(max_length=60, blank=True)
    schedule_item = models.CharField(max_length=60, blank=True)
    required_components = models.JSONField(default=list)  # the item's, when it was confirmed
    retention = models.CharField(max_length=8, blank=True)
    classification = models.CharField(max_length=40, blank=True)
    volume = models.CharField(max_length=4, blank=True)
    position = models.PositiveIntegerField(null=True)  # an order set by hand
    code = models.CharField(max_length=200, blank=True)
    sort_key = models.CharField(max_length=200, blank=True)

    handed_over_by = models.CharField(max_length=150, blank=True)
    handed_over_at = models.DateTimeField(null=True)
    dispatch = models.ForeignKey(Dispatch, models.SET_NULL, null=True, related_name="documents")
    reasons = models.TextField(blank=True)  # why it came back
    findings_json = models.TextField(default="[]")
    record_uuid = models.UUIDField(null=True, db_index=True)

    objects = DocumentQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title or str(_("Untitled document"))

    def get_absolute_url(self) -> str:
        return reverse("prefiling:document", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"urn:lantai:prefiling:{self.uuid}"

    @property
    def identifier(self) -> str:
        return f"{IDENTIFIER_PREFIX}{self.uuid.hex.upper()}"

    @property
    def folder(self) -> Path:
        return settings.LANTAI_HOME / "prefiling" / str(self.uuid)

    @property
    def kind(self) -> Category:
        return category_of(self.fonds, self.category)

    @property
    def description(self) -> Description:
        """A copy of what has been typed."""
        return Description(
            category=self.category,
            date=self.date.isoformat() if self.date else "",
            extra=self.kind.labelled(msgspec.convert(self.extra, list[ExtraField])),
            **{name: getattr(self, name) for name in _TYPED},
        )

    @property
    def steps(self) -> list[ProcessStep]:
        return msgspec.convert(self.process, list[ProcessStep])

    @property
    def findings(self) -> list[Finding]:
        return msgspec.json.decode(self.findings_json, type=list[Finding])


class Part(models.Model):
    """A file of one component or, without a file, the statement that it is on paper or cannot be had."""

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    document = models.ForeignKey(Document, models.CASCADE, related_name="parts")
    component = models.TextField()  # a key of `components.Slot`
    collection = models.CharField(max_length=16, default=Collection.ELECTRONIC.value)
    reason = models.TextField(blank=True)
    name = models.TextField(blank=True)
    size = models.PositiveBigIntegerField(default=0)
    sha256 = models.CharField(max_length=64, blank=True)
    format = models.CharField(max_length=16, blank=True)
    added_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name or self.component

    @property
    def path(self) -> Path:
        return self.document.folder / self.uuid.hex
