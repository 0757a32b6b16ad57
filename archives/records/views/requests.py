"""What a request to a signed-in route is about."""

from typing import Any, cast
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from archives.core.models import Fonds, User
from archives.core.refusals import NotAllowed
from archives.records.gate import Action
from archives.records.models import Batch, Record


def user_of(request: HttpRequest) -> User:
    """The route's rule has turned away whoever is not signed in."""
    return cast(User, request.user)


def visible_batch(request: HttpRequest, uuid: UUID) -> Batch:
    batches = Batch.objects.visible_to(request.user).select_related("fonds", "submitted_by", "decided_by")
    return get_object_or_404(batches, uuid=uuid)


def own_fonds(request: HttpRequest, uuid: UUID, *roles: str) -> Fonds:
    return get_object_or_404(user_of(request).fonds_with(*roles), uuid=uuid)


def kept_record(request: HttpRequest, uuid: UUID) -> Record:
    records = Record.objects.visible_to(request.user, Action.MANAGE).select_related("fonds")
    return get_object_or_404(records, uuid=uuid)


def all_kept(request: HttpRequest, rows: QuerySet[Any]) -> QuerySet[Any]:
    """The selected records or volumes, if the user keeps every one."""
    kept = rows.model.objects.visible_to(request.user, Action.MANAGE).filter(pk__in=rows.values("pk"))
    if kept.count() != rows.count():
        raise NotAllowed(_("Some of the selected records are not in a fonds that you keep."))
    return kept
