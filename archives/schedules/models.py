"""Versions of a fonds' schedule, their items, and which item each record was filed under."""

from typing import Any, Self
from uuid import uuid4

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds, Role
from archives.records.categories import scheme_of
from archives.records.models import Record
from infopack.categories import category_name
from infopack.retention import retention_label
from infopack.tables.schedule import ScheduleEntry
from infopack.text import Text

SCHEDULE_PREFIX = "urn:lantai:schedule:"
READERS = (Role.OFFICER, Role.AUTHORITY, Role.CLERK, Role.APPROVER, Role.AUDITOR)
NOT_FILED = Text("不归档", "Not filed")


class State(models.TextChoices):
    DRAFT = "draft", _("Draft schedule")
    SUBMITTED = "submitted", _("Submitted for review")
    RETURNED = "returned", _("Returned for revision")
    APPROVED = "approved", _("Passed review")
    IN_FORCE = "in_force", _("In force")
    SUPERSEDED = "superseded", _("No longer in force")


EDITABLE = (State.DRAFT, State.RETURNED)
PUBLISHED = (State.IN_FORCE, State.SUPERSEDED)


class ScheduleQuerySet(models.QuerySet["Schedule"]):
    def visible_to(self, user: Any) -> Self:
        """Officers see every version, the authority all but drafts, and other readers those put in force."""
        return self.filter(
            Q(fonds__in=user.fonds_with(Role.OFFICER))
            | (Q(fonds__in=user.fonds_with(Role.AUTHORITY)) & ~Q(state=State.DRAFT))
            | Q(fonds__in=user.fonds_with(*READERS), state__in=PUBLISHED)
        )


class Schedule(models.Model):
    """One version."""

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="schedules")
    version = models.PositiveIntegerField()
    label = models.CharField(_("version label"), max_length=60)  # as packages name it (三合一表版本)
    title = models.CharField(_("schedule title"), max_length=200)
    state = models.CharField(_("state"), max_length=16, choices=State, default=State.DRAFT)
    # Each step taken: action, at, by (the account), name and comment.
    history = models.JSONField(default=list)

    objects = ScheduleQuerySet.as_manager()

    class Meta:
        ordering = ["fonds", "-version"]
        constraints = [
            models.UniqueConstraint(fields=["fonds", "version"], name="one_schedule_a_version"),
            models.UniqueConstraint(fields=["fonds", "label"], name="one_schedule_a_label"),
            models.UniqueConstraint(
                fields=["fonds"], condition=Q(state="in_force"), name="one_schedule_in_force"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.label} {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("schedules:schedule", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"{SCHEDULE_PREFIX}{self.uuid}"

    def last_step(self, action: str) -> dict[str, str]:
        return next((step for step in reversed(self.history) if step["action"] == action), {})


class Item(models.Model):
    """The tree is in the numbers: 8.1.2 lies under 8.1. A heading is `filed` and has no retention."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="items")
    number = models.CharField(max_length=60)
    sort_key = models.CharField(max_length=60)
    text = models.TextField()
    retention = models.CharField(max_length=8, blank=True)
    filed = models.BooleanField(default=True)
    category = models.TextField(blank=True)
    class_name = models.TextField(blank=True)
    keywords = models.JSONField(default=list)
    components = models.JSONField(default=list)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["sort_key"]
        constraints = [models.UniqueConstraint(fields=["schedule", "number"], name="one_item_a_number")]

    def __str__(self) -> str:
        return f"{self.number} {self.text}"

    @property
    def category_name(self) -> Text:
        return category_name(self.category, scheme_of(self.schedule.fonds))

    @classmethod
    def of(cls, schedule: Schedule, entry: ScheduleEntry) -> Self:
        values = {name: getattr(entry, name) for name in entry.__struct_fields__}
        sort_key = "".join(part.zfill(5) for part in entry.number.split("."))
        return cls(schedule=schedule, sort_key=sort_key, **values)

    @property
    def entry(self) -> ScheduleEntry:
        return ScheduleEntry(**{name: getattr(self, name) for name in ScheduleEntry.__struct_fields__})

    @property
    def depth(self) -> int:
        return self.number.count(".")

    @property
    def ancestor_numbers(self) -> list[str]:
        parts = self.number.split(".")
        return [".".join(parts[:length]) for length in range(1, len(parts))]

    @property
    def is_heading(self) -> bool:
        return self.filed and not self.retention

    @property
    def period(self) -> Text:
        return retention_label(self.retention) if self.filed else NOT_FILED


class Decision(models.Model):
    """The item a record was filed under. Derived from its document, for suggestions to learn from."""

    record = models.OneToOneField(Record, models.CASCADE, related_name="schedule_decision")
    scope = models.TextField()  # the item's text with its headings, which outlives renumbering
    item = models.CharField(max_length=60)

    def __str__(self) -> str:
        return self.item
