"""The board of offices, and their connections."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse, reverse_lazy
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _

from archives.models import Role
from archives.records.views.requests import own_fonds
from pagekit.pages import ConfirmPage, Facts, FormPage, in_route
from pagekit.registry import Link
from pagekit.rules import for_roles
from transfers.partners import partner_of
from transfers.repository import senders
from transfers.views.deferrals import deferral_rows
from transfers.views.repository.forms import OfficeForm

TITLE = _("Sending offices")
_BOARD = [(TITLE, reverse_lazy("transfers:board"))]


@for_roles(Role.REPOSITORY)
def board(request: HttpRequest) -> HttpResponse:
    rows = senders.board(request.user)
    context = {
        "title": TITLE,
        "subtitle": _("A year is overdue here five years after its end, unless a deferral was granted."),
        "actions": [Link(_("Add an office"), reverse("transfers:new_office"), primary=True)],
        "senders": [(row, deferral_rows(row.fonds)) for row in rows],
        "late": sum(bool(row.overdue) for row in rows),
    }
    return render(request, "transfers/board.html", context)


@for_roles(Role.REPOSITORY)
class EditOffice(FormPage):
    title = _("Sending office")
    breadcrumbs = _BOARD
    form_class = OfficeForm

    def adapt_form(self, form: Any) -> None:
        if "uuid" in self.kwargs:
            fonds = own_fonds(self.request, self.kwargs["uuid"], Role.REPOSITORY)
            known = partner_of(fonds)
            form.initial = {name: getattr(fonds, name) for name in ("code", "name", "region")}
            form.initial |= {"first_year": known.first_year, "fingerprint": known.fingerprint}
            form.initial["empty_years"] = ", ".join(map(str, known.empty_years))
            form.fields["code"].disabled = True

    def perform(self, form: Any) -> None:
        senders.register_office(self.user, **form.cleaned_data, known="uuid" in self.kwargs)


@for_roles(Role.REPOSITORY)
class IssueCode(ConfirmPage):
    title = submit_label = _("Issue a connection code")
    breadcrumbs = _BOARD
    warning = _("The office's earlier code stops working.")
    fonds = in_route(own_fonds, Role.REPOSITORY)

    def get_facts(self) -> Facts:
        return [(_("Sending office"), self.fonds)]

    def perform(self, form: Any) -> HttpResponse:
        context = {
            "title": _("Connection code"),
            "subtitle": str(self.fonds),
            "breadcrumbs": _BOARD,
            "code": senders.issue_connection_code(self.fonds, self.user),
            "url": self.request.build_absolute_uri("/"),
        }
        response = render(self.request, "transfers/code.html", context)
        add_never_cache_headers(response)
        return response
