"""Confirming which item a filed record belongs under."""

from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from archives.core.models import Role
from archives.records.views.requests import kept_record
from archives.schedules.filed_under import confirm_item, remembered
from archives.schedules.forms import ItemChoiceForm
from archives.schedules.in_force import items_in_force
from archives.schedules.suggesting import Suggestion, suggest
from infopack.retention import retention_label
from pagekit.display import as_text
from pagekit.pages import Facts, FormPage, in_route
from pagekit.rules import for_roles


@for_roles(Role.OFFICER)
class ConfirmItem(FormPage):
    title = _("Confirm the schedule item")
    template_name = "schedules/confirm_item.html"
    form_class = ItemChoiceForm
    intro = _("The record's retention stays as it is. To lengthen it, appraise the record.")
    leads_back_to = "record"
    record = in_route(kept_record)

    @cached_property
    def suggestions(self) -> list[Suggestion]:
        return suggest(self.record.fonds, self.record.title, user=self.user)

    def get_facts(self) -> Facts:
        return [
            (_("Title"), self.record.title),
            (_("Retention"), as_text(retention_label(self.record.retention))),
        ]

    def get_initial(self) -> dict[str, Any]:
        proposed = self.suggestions[0].item.number if self.suggestions else ""
        return {"item": remembered(self.record).get("item", proposed)}

    def get_form_kwargs(self) -> dict[str, Any]:
        items = [item for item in items_in_force(self.record.fonds) if item.filed]
        return super().get_form_kwargs() | {
            "choices": [(i.number, f"{i}（{as_text(i.period)}）") for i in items]
        }

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(suggestions=self.suggestions, **kwargs)

    def perform(self, form: ItemChoiceForm) -> None:
        confirm_item(self.record, form.cleaned_data["item"], self.user)
