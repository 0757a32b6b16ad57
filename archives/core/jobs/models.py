import uuid
from typing import Any

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from archives.core.jobs.registry import declared_kinds
from archives.core.models import KEEPERS, Role
from infopack.text import Text


class State(models.TextChoices):
    QUEUED = "queued", _("Waiting to start")
    RUNNING = "running", _("In progress")
    DONE = "done", _("Finished")
    FAILED = "failed", _("Did not finish")
    CANCELLED = "cancelled", _("Cancelled")


UNFINISHED = (State.QUEUED, State.RUNNING)


class JobQuerySet(models.QuerySet["Job"]):
    def unfinished(self) -> "JobQuerySet":
        return self.filter(state__in=UNFINISHED)

    def visible_to(self, user: Any) -> "JobQuerySet":
        """A user's own jobs, those of the fonds they keep, and for administrators the scheduler's."""
        visible = Q(user=user) | Q(fonds__in=user.fonds_with(*KEEPERS))
        return self.filter(visible | Q(user=None, fonds=None) if user.has_role(Role.ADMIN) else visible)


class Job(models.Model):
    """One run of a declared job."""

    State = State

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(max_length=200)
    queue = models.CharField(max_length=10)
    params = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    fonds = models.ForeignKey("archives.Fonds", models.CASCADE, null=True, related_name="+")
    language = models.CharField(max_length=20, blank=True)
    next_url = models.TextField(blank=True)

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    done = models.BigIntegerField(default=0)
    total = models.BigIntegerField(default=0)
    cancel_requested = models.BooleanField(default=False)
    result = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    failure = models.JSONField(null=True)

    attempts = models.PositiveIntegerField(default=0)
    host = models.CharField(max_length=255, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    announced_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["state", "queue"]), models.Index(fields=["user", "-created_at"])]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs:detail", args=[self.pk])

    @property
    def title(self) -> str:
        kind = declared_kinds().get(self.name)
        return str(kind.title) if kind else self.name

    @property
    def is_finished(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def percent(self) -> int | None:
        """`None` while the size of the work is unknown."""
        if self.state == State.DONE:
            return 100
        return min(100, self.done * 100 // self.total) if self.total > 0 else None

    @property
    def status_line(self) -> str:
        stopping = self.cancel_requested and not self.is_finished
        return f"{self.title} · {_('Stopping') if stopping else self.get_state_display()}"

    @property
    def failure_text(self) -> str:
        """Why the job failed, in the reader's language."""
        return Text(**self.failure).in_language(get_language()) if self.failure else ""


class Timer(models.Model):
    """When a periodic job last started. Neither a restart nor a second scheduler repeats it."""

    name = models.CharField(max_length=200, primary_key=True)
    started_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
