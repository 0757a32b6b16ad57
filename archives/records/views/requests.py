"""What a request to a signed-in route is about."""

from typing import cast
from uuid import UUID

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from archives.core.models import User
from archives.records.models import Batch


def user_of(request: HttpRequest) -> User:
    """The route's rule has turned away whoever is not signed in."""
    return cast(User, request.user)


def visible_batch(request: HttpRequest, uuid: UUID) -> Batch:
    batches = Batch.objects.visible_to(request.user).select_related("fonds", "submitted_by", "decided_by")
    return get_object_or_404(batches, uuid=uuid)
