"""The base of a form that changes one record."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from archives.core.models import User
from archives.records.gate import Action
from archives.records.models import Record
from archives.records.views.requests import user_of
from pagekit.pages import FormPage


class RecordFormPage(FormPage):
    """The route has the record's `uuid`; only its keepers get further than 404."""

    @cached_property
    def record(self) -> Record:
        records = Record.objects.visible_to(self.request.user, Action.MANAGE).select_related("fonds")
        return get_object_or_404(records, uuid=self.kwargs["uuid"])

    @property
    def user(self) -> User:
        return user_of(self.request)

    def get_facts(self) -> Sequence[tuple[Any, Any]]:
        return [(_("Archival code"), self.record.code), (_("Title"), self.record.title)]

    def get_breadcrumbs(self) -> Sequence[tuple[Any, Any]]:
        return [
            (_("Records"), reverse("archives:record_list")),
            (self.record.code, self.record.get_absolute_url()),
        ]
