"""Grants: django-guardian's object permissions, with a direct key to the record and an end."""

from typing import Any
from uuid import uuid4

from django.db import models
from django.utils import timezone
from guardian.models import GroupObjectPermissionBase, UserObjectPermissionBase

from archives.core.models.people import User
from archives.records.gate import Mode, Scope


def running() -> models.Q:
    """Grants expire when read: no job has to run."""
    return models.Q(revoked_at=None, ends_at__gt=timezone.now())


class GrantTerms(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    scope = models.CharField(max_length=16, choices=Scope, default=Scope.STANDARD)
    shows_personal = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    reference = models.CharField(max_length=100, blank=True, db_index=True)  # such as `application:<uuid>`
    granted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    granted_at = models.DateTimeField(auto_now_add=True)
    ends_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)

    permission: Any
    content_object: Any

    class Meta:
        abstract = True

    @property
    def record(self) -> Any:
        return self.content_object

    @property
    def mode(self) -> Mode:
        return Mode(self.permission.codename.removesuffix("_record"))


# Unlike guardian's own tables these allow repeats: two grants of one thing end and are revoked apart.
class UserGrant(UserObjectPermissionBase, GrantTerms):
    content_object = models.ForeignKey("archives.Record", models.CASCADE, related_name="user_grants")

    class Meta:
        indexes = [models.Index(fields=["user", "ends_at"], name="user_grant_running")]

    def __str__(self) -> str:
        return f"{self.record} · {self.holder}"

    @property
    def holder(self) -> Any:
        return self.user


class GroupGrant(GroupObjectPermissionBase, GrantTerms):
    content_object = models.ForeignKey("archives.Record", models.CASCADE, related_name="group_grants")

    class Meta:
        indexes = [models.Index(fields=["group", "ends_at"], name="group_grant_running")]

    def __str__(self) -> str:
        return f"{self.record} · {self.holder}"

    @property
    def holder(self) -> Any:
        return self.group
