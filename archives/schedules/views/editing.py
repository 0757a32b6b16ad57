"""Starting a draft, editing it, and the steps of its review."""

from functools import cached_property
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from archives.core.models import Role
from archives.schedules import drafting, forms
from archives.schedules.importing import import_upload
from archives.schedules.models import Item, Schedule
from archives.schedules.review import take_step
from archives.schedules.views.versions import ACTION_LABELS, HOME, visible_schedule
from infopack.tables.schedule_columns import join_list
from pagekit.display import as_text
from pagekit.pages import ConfirmPage, Crumbs, Facts, FormPage, in_route
from pagekit.rules import for_roles

_NOTICES_SHOWN = 40
_WARNINGS = {
    "submit": _("While the archives authority reviews it, the schedule cannot be edited."),
    "approve": _("An approved version can never be changed."),
    "put_in_force": _(
        "It replaces the version now in force. Filed records keep their version and retention."
    ),
}


class _Starting(FormPage):
    breadcrumbs = HOME

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"choices": self.user.fonds_with(Role.OFFICER)}


@for_roles(Role.OFFICER)
class ImportSchedule(_Starting):
    title = _("Import a schedule")
    template_name = "schedules/import.html"
    form_class = forms.ImportForm
    submit_label = _("Import as a draft")

    def perform(self, form: forms.ImportForm) -> Any:
        file = form.cleaned_data["file"]
        outcome = import_upload(form.cleaned_data["fonds"], file.chunks(), file.name, self.user)
        if outcome.schedule is None:
            form.add_error(
                "file", _("Nothing was imported. Correct these rows of %(name)s.") % {"name": file.name}
            )
            problems = [note.as_json(get_language()) for note in outcome.problems + outcome.notices]
            return self.render_to_response(self.get_context_data(form=form, problems=problems))
        messages.success(
            self.request, _("%(count)d items imported as a draft.") % {"count": len(outcome.entries)}
        )
        if notices := [as_text(note.text) for note in outcome.notices]:
            more = [f"… {_NOTICES_SHOWN} / {len(notices)}"] if len(notices) > _NOTICES_SHOWN else []
            messages.warning(self.request, " ".join(notices[:_NOTICES_SHOWN] + more))
        return outcome.schedule


@for_roles(Role.OFFICER)
class NewSchedule(_Starting):
    title = _("New schedule")
    form_class = forms.NewScheduleForm
    submit_label = _("Create the draft")

    def perform(self, form: forms.NewScheduleForm) -> Schedule:
        start = form.cleaned_data["start"]
        entries = (
            [] if start == "empty" else drafting.starter_entries(government_services=start == "services")
        )
        return drafting.create_draft(form.cleaned_data["fonds"], self.user, entries)


@for_roles(Role.OFFICER)
@require_POST
def copy(request: Any, uuid: UUID) -> HttpResponse:
    return redirect(drafting.copy_as_draft(visible_schedule(request, uuid), request.user))


class _OfSchedule(FormPage):
    schedule = in_route(visible_schedule)

    @cached_property
    def item(self) -> Item | None:
        """By key rather than number, so that a page left open never acts on a renumbered item."""
        return (
            get_object_or_404(self.schedule.items, pk=self.kwargs["item"]) if "item" in self.kwargs else None
        )

    def get_breadcrumbs(self) -> Crumbs:
        return [*HOME, (self.schedule.label, self.schedule.get_absolute_url())]


@for_roles(Role.OFFICER)
class Rename(_OfSchedule):
    title = _("Name and label")
    form_class = forms.NameForm

    def get_initial(self) -> dict[str, Any]:
        return {"title": self.schedule.title, "label": self.schedule.label}

    def perform(self, form: forms.NameForm) -> None:
        drafting.rename(self.schedule, self.user, **form.cleaned_data)


@for_roles(Role.OFFICER)
class EditItem(_OfSchedule):
    form_class = forms.ItemForm

    def get_title(self) -> Any:
        return _("Edit the item") if self.item else _("Add an item")

    def get_initial(self) -> dict[str, Any]:
        if (item := self.item) is None:
            return {
                "number": drafting.next_number(
                    self.schedule, self.request.GET.get("under", "").replace("\0", "")
                )
            }
        listed = item.retention in forms.PERIODS
        return {
            name: getattr(item, name) for name in ("number", "text", "category", "class_name", "note")
        } | {
            "period": (item.retention if listed else forms.OTHER_TERM) if item.filed else forms.NOT_FILED,
            "years": None if listed else item.retention[1:],
            "keywords": join_list(item.keywords),
            "components": join_list(item.components),
        }

    def perform(self, form: forms.ItemForm) -> str:
        replacing = self.item.number if self.item else ""
        item = drafting.save_item(self.schedule, self.user, form.entry(), replacing=replacing)
        return f"{self.schedule.get_absolute_url()}#item-{item.number}"


@for_roles(Role.OFFICER)
class Remove(_OfSchedule, ConfirmPage):
    """An item with those below it or, without one, the whole draft."""

    danger = True
    warning = _("This cannot be undone.")

    def get_title(self) -> Any:
        return _("Remove the item") if self.item else _("Delete the draft")

    def get_facts(self) -> Facts:
        if self.item is None:
            return [(self.schedule.label, self.schedule.title)]
        return [(item.number, item.text) for item in drafting.branch(self.schedule, self.item.number)]

    def perform(self, form: Any) -> Any:
        if self.item:
            drafting.remove_item(self.schedule, self.user, self.item.number)
            return self.schedule
        drafting.delete_draft(self.schedule, self.user)
        return "schedules:list"


@for_roles(Role.OFFICER, Role.AUTHORITY)
class TakeStep(_OfSchedule):
    form_class = forms.StepForm

    def get_title(self) -> Any:
        return ACTION_LABELS[self.kwargs["action"]]

    def get_initial(self) -> dict[str, Any]:
        return {"steps_seen": len(self.schedule.history)}

    def get_facts(self) -> Facts:
        return [(_("Fonds"), self.schedule.fonds), (_("Name of the schedule"), self.schedule)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        wording = {"warning": _WARNINGS.get(self.kwargs["action"], ""), "submit_label": self.get_title()}
        return super().get_context_data(**wording | kwargs)

    def perform(self, form: forms.StepForm) -> None:
        take_step(self.schedule, self.kwargs["action"], self.user, **form.cleaned_data)
