"""The basket, and the pages that start an application."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from access.applications import applying, basket, forms
from access.applications.authority import APPLICANTS, PARTIES
from archives.models import KEEPERS, Record, Volume
from archives.records.masking import Masking
from archives.records.volume_contents import records_in
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.pages import Facts, FormPage
from pagekit.registry import Link
from pagekit.rules import for_roles


@for_roles(*PARTIES)
@require_POST
def add_to_basket(request: Any, uuid: str) -> HttpResponse:
    record = get_object_or_404(Record.objects.visible_to(request.user), uuid=uuid)
    basket.add(request.user, Record.objects.filter(pk=record.pk))
    messages.success(request, _("It is in your basket."))
    return redirect("applications:basket")


def _take_out(request: Any, records: QuerySet[Record], answers: dict[str, Any]) -> None:
    basket.remove(request.user, records)


@for_roles(*PARTIES)
class Basket(ListPage):
    title = _("Basket")
    subtitle = _("Records you have picked. Apply for them together.")
    columns = [
        Column(_("Archival code"), "code", link=True, style="code"),
        Column(_("Title"), "title", style="wide"),
        Column(_("Access level"), "level", style="nowrap"),
    ]
    bulk_actions = [BulkAction("remove", _("Take out of the basket"), _take_out)]
    export_formats = ()
    empty_title = _("Your basket is empty")
    empty_hint = _("Search the catalogue and pick records, or ask an officer to look for them.")

    def get_queryset(self) -> QuerySet[Record]:
        return basket.basket_of(self.user)

    def prepare_rows(self, rows: list[Record]) -> list[Record]:
        return list(map(Masking(self.user).row, rows))

    def get_actions(self) -> list[Link]:
        links = [Link(_("Search the catalogue"), reverse("archives:record_list"))]
        if self.user.has_role(*APPLICANTS) and self.get_queryset().exists():
            links.append(Link(_("Apply for these"), reverse("applications:new"), primary=True))
        if self.user.has_role(*KEEPERS):
            links.append(Link(_("Register a walk-in"), reverse("applications:walk_in"), primary=True))
        if self.user.has_role(*APPLICANTS):
            links.append(Link(_("Ask an officer to look"), reverse("applications:request")))
        return links


class FondsFormPage(FormPage):
    roles: tuple[str, ...] = KEEPERS

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"fonds": self.user.fonds_with(*self.roles)}


@for_roles(*APPLICANTS)
class NewApplication(FondsFormPage):
    """For what the basket holds or, where it is empty, for what the applicant describes."""

    title = _("Apply to use records")
    breadcrumbs = [(_("Basket"), reverse_lazy("applications:basket"))]
    form_class: Any = forms.RequestForm
    submit_label = _("Submit the application")
    success_message = _("The application is submitted. You will get a notice when it is decided.")
    roles: tuple[str, ...] = APPLICANTS

    @cached_property
    def records(self) -> list[Record]:
        return list(map(Masking(self.user).row, basket.basket_of(self.user)))

    def get_initial(self) -> dict[str, Any]:
        return {"mode": self.request.GET.get("mode", "view")}

    def adapt_form(self, form: Any) -> None:
        if self.records:
            del form.fields["wanted"], form.fields["fonds"]

    def get_facts(self) -> Facts:
        return (
            [(_("Records applied for"), "\n".join(f"{r.code}　{r.title}" for r in self.records))]
            if self.records
            else []
        )

    def terms(self, answers: dict[str, Any]) -> dict[str, Any]:
        return answers

    def perform(self, form: Any) -> Any:
        terms = self.terms(dict(form.cleaned_data))
        if not self.records:
            return applying.apply(self.user, **terms)
        made = applying.apply_for_basket(self.user, **terms)
        return made[0] if len(made) == 1 else reverse("applications:mine")


@for_roles(*APPLICANTS)
class NewRequest(NewApplication):
    title = _("Ask an officer to look")
    records: Any = []


@for_roles(*KEEPERS)
class NewWalkIn(NewApplication):
    """For the volumes that the address names, if any; the basket then has no part in it."""

    title = _("Register a walk-in")
    intro = _(
        "For a visitor without an account. The records in your basket are applied for. "
        "After approval you serve the visitor at the desk."
    )
    form_class = forms.WalkInForm
    roles = KEEPERS

    @cached_property
    def volumes(self) -> list[str]:
        return self.request.GET.getlist("volume")

    @cached_property
    def records(self) -> list[Record]:
        if not self.volumes:
            return super().records
        keys = [key for key in self.volumes if key.isdecimal() and len(key) < 18]
        items = records_in(Volume.objects.filter(pk__in=keys), self.user).order_by("sort_key")
        if not (found := items[: basket.MOST_RECORDS + 1]):
            raise Http404
        return list(map(Masking(self.user).row, found))

    def get_breadcrumbs(self) -> Any:
        return [(_("Volumes"), reverse("volumes:list"))] if self.volumes else super().get_breadcrumbs()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.volumes:
            kwargs["intro"] = _("After approval, hand the volumes over from the application's page.")
        return super().get_context_data(**kwargs)

    def perform(self, form: Any) -> Any:
        if not self.volumes:
            return super().perform(form)
        return applying.apply(self.user, self.records, **self.terms(dict(form.cleaned_data)))

    def terms(self, answers: dict[str, Any]) -> dict[str, Any]:
        visitor = {name: answers.pop(name) for name in forms.VisitorForm.base_fields}
        return answers | {"walk_in": applying.WalkIn(**visitor)}
