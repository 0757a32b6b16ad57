"""The register of offline carriers."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.keeping.preservation.forms import CarrierForm
from archives.keeping.preservation.locations import save_carrier
from archives.keeping.preservation.models import Carrier, CarrierState
from archives.keeping.preservation.oversight import OPERATORS, OVERSEERS
from archives.keeping.preservation.views import parts
from pagekit.lists import Column
from pagekit.pages import FormPage
from pagekit.registry import Link
from pagekit.rules import for_roles

TONES = {CarrierState.SOUND: "good", CarrierState.FAULTY: "bad"}


@for_roles(*OVERSEERS)
class CarrierList(parts.KeepingList):
    title, tabs = _("Backups"), parts.BACKUP_TABS
    actions = [Link(_("Register a carrier"), reverse_lazy("preservation:new_carrier"), primary=True)]
    empty_title = _("No carrier is registered")
    empty_hint = _("Register each disc, disk and tape that holds a backup, with the shelf it lies on.")

    def get_columns(self) -> list[Column]:
        may_edit = self.user.has_role(*OPERATORS)
        return [
            Column(_("Carrier number"), "label", sort="label", link=may_edit, style="code"),
            Column(_("Kind of carrier"), "kind"),
            Column(_("Backup set"), "location.name"),
            Column(_("Shelf"), "shelf", sort="shelf"),
            Column(_("Written on"), "made_on", sort="made_on", style="nowrap"),
            Column(_("Age in years"), "age", style="number"),
            Column(_("Next check"), "next_check", tone=lambda one: "bad" if one.needs_attention else ""),
            Column(_("Carrier's condition"), "state", tone=lambda one: TONES.get(one.state, "")),
        ]

    def get_queryset(self) -> QuerySet[Carrier]:
        return Carrier.objects.select_related("location")


@for_roles(*OPERATORS)
class CarrierPage(FormPage):
    title, form_class = _("Register a carrier"), CarrierForm
    breadcrumbs = parts.crumb(_("Offline carriers"), "carriers")

    def get_form_kwargs(self) -> dict[str, Any]:
        carrier = get_object_or_404(Carrier, uuid=self.kwargs["uuid"]) if self.kwargs else None
        return super().get_form_kwargs() | {"instance": carrier}

    def perform(self, form: Any) -> None:
        save_carrier(form.instance, self.user)
