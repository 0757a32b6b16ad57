from typing import Any

from django.dispatch import receiver

from access.applications import deciding
from access.permissions.grants import Grant, grants_revoked
from archives.models import User


@receiver(grants_revoked)
def end_use(grants: list[Grant], actor: User | None, reason: str, **kwargs: Any) -> None:
    deciding.follow_revocation(grants, actor, reason)
