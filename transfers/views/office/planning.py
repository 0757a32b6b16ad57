"""What is due, the list of transfers, a new one, and the settings."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.core import offices, vault
from archives.core.transactions import exclusive
from archives.models import Role
from archives.records.views.requests import own_fonds, user_of
from infopack.profiles import get_profile
from pagekit.lists import Column, ListPage
from pagekit.pages import Facts, FormPage, in_route
from pagekit.registry import Link
from pagekit.rules import for_roles
from transfers.models import Transfer, TransferState
from transfers.models.handover import BULKY
from transfers.office import drafting, scope
from transfers.office.connection import connect, connection_of
from transfers.office.departments import fix_department_numbers
from transfers.office.due import due_years
from transfers.partners import partner_of, update_partner
from transfers.signing import parse_fingerprint
from transfers.views.deferrals import deferral_rows
from transfers.views.office import forms
from transfers.views.shared import own_transfer, tone_of

DUE_TITLE, LIST_TITLE = _("Due for transfer"), _("Transfers")
URGENCIES = {
    "overdue": (_("Overdue"), "bad"),
    "due": (_("Due"), "warn"),
    "soon": (_("Due soon"), "info"),
    "later": (_("Not yet due"), ""),
}


@for_roles(Role.OFFICER)
def due_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    years = due_years(user)
    context = {
        "title": DUE_TITLE,
        "subtitle": _("Electronic records go to the repository within five years of their date."),
        "offices": [
            (
                fonds,
                [(due, *URGENCIES[due.state]) for due in years if due.fonds == fonds],
                deferral_rows(fonds),
                connection_of(fonds),
            )
            for fonds in user.fonds_with(Role.OFFICER)
        ],
    }
    return render(request, "transfers/due.html", context)


class TransferFilter(django_filters.FilterSet):
    year = django_filters.NumberFilter(label=_("Year"), min_value=1, max_value=9999)
    state = django_filters.ChoiceFilter(label=_("State"), choices=TransferState.choices)


@for_roles(Role.OFFICER, Role.APPROVER)
class TransferList(ListPage):
    title = LIST_TITLE
    filterset_class = TransferFilter
    default_sort = "-created_at"
    empty_hint = _("A records officer begins a transfer from the list of what is due.")
    columns = [
        Column(_("Transfer number"), "number", sort="number", link=True, style="code"),
        Column(_("Fonds"), "fonds"),
        Column(_("Year"), "year", sort="year"),
        Column(_("Items"), "count", style="number"),
        Column(_("Carrier"), "carrier"),
        Column(_("State"), "state", sort="state", tone=tone_of),
        Column(_("Begun"), "created_at", sort="created_at", style="nowrap"),
    ]

    def get_actions(self) -> Sequence[Link]:
        begin = Link(_("Begin a transfer"), reverse("transfers:due"), primary=True)
        return [begin] if self.user.has_role(Role.OFFICER) else []

    def get_queryset(self) -> QuerySet[Transfer]:
        transfers = Transfer.objects.visible_to(self.user).select_related("fonds")
        return transfers.defer(*BULKY).annotate(count=Count("items"))


class _FondsPage(FormPage):
    breadcrumbs = [(DUE_TITLE, reverse_lazy("transfers:due"))]
    fonds = in_route(own_fonds, Role.OFFICER)

    def get_subtitle(self) -> str:
        return str(self.fonds)


@for_roles(Role.OFFICER)
class NewTransfer(_FondsPage):
    title = _("Begin a transfer")
    form_class = forms.PlanForm
    submit_label = _("Draft it and check readiness")

    def get_initial(self) -> dict[str, Any]:
        online = {"carrier": "online"} if connection_of(self.fonds) else {}
        return {"year": self.request.GET.get("year"), "profile": scope.usual_profile(self.fonds)} | online

    def perform(self, form: Any) -> Any:
        transfer = drafting.draft_transfer(self.fonds, self.user, form.plan())
        return after_choosing_profile(transfer)


def after_choosing_profile(transfer: Transfer) -> str:
    asks = scope.questions_of(get_profile(transfer.profile))
    return reverse("transfers:questions" if asks else "transfers:readiness", args=[transfer.uuid])


@for_roles(Role.OFFICER)
class EditTransfer(FormPage):
    title = _("Change the transfer")
    intro = _("Saving chooses the year's records afresh, also those that were taken out.")
    form_class = forms.PlanForm
    transfer = in_route(own_transfer)
    leads_back_to = "transfer"

    def get_form(self, form_class: Any = None) -> Any:
        transfer = self.transfer
        initial = {
            name: getattr(transfer, name) for name in ("year", "profile", "carrier", "copies", "backup")
        }
        initial["capacity"] = transfer.capacity and Decimal(transfer.capacity) / forms.GIGABYTE
        initial |= {f"answer_{key}": answer for key, answer in transfer.answers.items()}
        form = forms.PlanForm(
            **self.get_form_kwargs() | {"initial": initial},
            questions=scope.questions_of(get_profile(transfer.profile)),
        )
        form.fields["year"].disabled = True
        return form

    def perform(self, form: Any) -> Any:
        drafting.replan(self.transfer, self.user, form.plan())
        return after_choosing_profile(self.transfer) if "profile" in form.changed_data else self.transfer


@for_roles(Role.OFFICER)
class Settings(_FondsPage):
    title = _("Transfer settings")
    form_class = forms.SettingsForm
    success_message = _("The transfer settings are saved.")

    def get_facts(self) -> Facts:
        return [(_("This installation's fingerprint"), vault.keyring().fingerprint.replace(":", " "))]

    def get_form_kwargs(self) -> dict[str, Any]:
        connection = connection_of(self.fonds)
        initial = {
            "retentions": scope.retentions_that_go(self.fonds),
            "url": connection.url if connection else "",
            "fingerprint": partner_of(self.fonds).fingerprint,
        }
        return super().get_form_kwargs() | {"fonds": self.fonds, "initial": initial}

    def perform(self, form: Any) -> None:
        user, given = self.user, form.cleaned_data
        fingerprint = parse_fingerprint(given["fingerprint"])
        with exclusive():
            fix_department_numbers(self.fonds, user, form.numbers())
            if "retentions" in form.changed_data:
                offices.update_fonds(self.fonds, user, options={scope.RETENTIONS_OPTION: given["retentions"]})
            update_partner(self.fonds, user, fingerprint=fingerprint)
            if given["code"]:
                connect(self.fonds, user, given["url"], given["code"])
