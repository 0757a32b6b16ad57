"""The repository's inbox, and one transfer in it."""

from pathlib import Path
from typing import Any
from uuid import UUID

import django_filters
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.models import BatchPackage, Role
from archives.records.views.requests import user_of
from infopack.model import Component, Package, PackageFile
from infopack.profiles import get_profile
from pagekit.downloads import download_response
from pagekit.lists import Column, ListPage
from pagekit.pages import FormPage, in_route
from pagekit.registry import Link
from pagekit.rules import for_roles
from transfers import tasks
from transfers.carriers.kinds import Carrier
from transfers.levels import stated_level
from transfers.models import Arrival, ArrivalState
from transfers.models.handover import BULKY
from transfers.papers import log_download
from transfers.partners import partner_of
from transfers.repository import intake
from transfers.repository.senders import repository_name
from transfers.views.repository import forms
from transfers.views.shared import (
    findings_of,
    paper_links,
    paper_response,
    story_of,
    tone_of,
    visible_arrival,
)

TITLE = _("Acceptance")
_INBOX = [(TITLE, reverse_lazy("transfers:inbox"))]


class ArrivalFilter(django_filters.FilterSet):
    fonds = django_filters.ModelChoiceFilter(
        label=_("Sending office"), queryset=lambda request: request.user.fonds_with(Role.REPOSITORY)
    )
    state = django_filters.ChoiceFilter(label=_("State"), choices=ArrivalState.choices)


@for_roles(Role.REPOSITORY)
class Inbox(ListPage):
    title = TITLE
    actions = [Link(_("Take a transfer in"), reverse_lazy("transfers:take_in"), primary=True)]
    filterset_class = ArrivalFilter
    default_sort = "-created_at"
    empty_hint = _("Transfers sent online appear here by themselves.")
    columns = [
        Column(_("Transfer number"), str, sort="number", link=True, style="code"),
        Column(_("Sending office"), "fonds", sort="fonds__code", style="wide"),
        Column(_("Year"), "year", sort="year"),
        Column(_("Items"), "record_count", style="number"),
        Column(_("Came by"), "route"),
        Column(_("State"), "state", sort="state", tone=tone_of),
        Column(_("Came on"), "created_at", sort="created_at", style="nowrap"),
    ]

    def get_queryset(self) -> QuerySet[Arrival]:
        return Arrival.objects.visible_to(self.user).select_related("fonds").defer(*BULKY)


@for_roles(Role.REPOSITORY)
class TakeIn(FormPage):
    title = _("Take a transfer in")
    breadcrumbs = _INBOX
    form_class = forms.TakeInForm
    submit_label = _("Count and check")
    form_arguments = ["user"]

    def perform(self, form: Any) -> Arrival:
        user, given = self.user, form.cleaned_data
        if given["path"]:
            arrival = intake.arrive_from(Path(given["path"]), user, given["fonds"])
        else:
            arrival = intake.arrive_by_upload(
                ((file.name, file.chunks()) for file in given["uploads"]), user, given["fonds"]
            )
        tasks.start(tasks.take_in, arrival, user)
        return arrival


def _signature(arrival: Arrival) -> Any:
    if not arrival.signer:
        return _("None; other software built it")
    if arrival.fonds and partner_of(arrival.fonds).fingerprint == arrival.signer:
        return _("Valid, and by the office's known key")
    return _("Valid, but the key is new here. Confirm its fingerprint with the office: %(found)s") % {
        "found": arrival.signer.replace(":", " ")
    }


@for_roles(Role.REPOSITORY)
def arrival_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    arrival = visible_arrival(request, uuid)
    facts: list[tuple[Any, Any]] = [
        (_("Sending office"), arrival.fonds),
        (_("Year"), "、".join(map(str, arrival.cover.years)) if arrival.cover else arrival.year),
        (_("Came by"), arrival.get_route_display()),
    ]
    if cover := arrival.cover:
        facts += [
            (_("Registered backup"), cover.backup or None),
            (_("Structure"), get_profile(cover.profile).title),
            (
                _("Carrier"),
                f"{Carrier(cover.carrier).label} × {len(cover.shares)}" if arrival.signer else "",
            ),
            (_("Prepared by"), cover.prepared_by),
            (_("Approved in the office by"), cover.approved_by),
            (_("The office's signature"), _signature(arrival)),
        ]
    conclude = Link(Conclude.title, reverse("transfers:conclude", args=[uuid]), primary=True)
    is_open = arrival.state == ArrivalState.CHECKED
    context = {
        "title": str(arrival),
        "breadcrumbs": _INBOX,
        "actions": [conclude] if is_open else [],
        "facts": facts,
        "first": intake.first_of(arrival),
        "papers": paper_links(request, arrival, "transfers:arrival_paper"),
        "can_sample": is_open,
    }
    return render(
        request, "transfers/arrival.html", story_of(arrival) | findings_of(request, arrival) | context
    )


@for_roles(Role.REPOSITORY)
class Conclude(FormPage):
    title = _("Conclude")
    intro = _(
        "Satisfactory or largely satisfactory files the records; unsatisfactory returns the whole transfer."
    )
    warning = _("The conclusion is signed, and cannot be changed afterwards.")
    form_class = forms.DecisionForm
    submit_label = _("Sign the conclusion")
    review = True
    breadcrumbs = _INBOX
    leads_back_to = "arrival"
    arrival = in_route(visible_arrival)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {
            "arrival": self.arrival,
            "initial": {"repository": repository_name()},
        }

    def perform(self, form: Any) -> None:
        tasks.conclude(self.arrival, self.user, form.decision())


def _samples(package: Package) -> list[tuple[PackageFile, Component]]:
    """The originals, and then their conversions."""
    pairs = ((getattr(one, kind), one) for kind in ("file", "converted") for one in package.components)
    return [(file, component) for file, component in pairs if file]


def _waiting_package(arrival: Arrival, position: int) -> BatchPackage:
    if arrival.state != ArrivalState.CHECKED:
        raise Http404
    return get_object_or_404(
        BatchPackage.objects.exclude(package_json=""), batch=arrival.batch, position=position
    )


@for_roles(Role.REPOSITORY)
def sample_page(request: HttpRequest, uuid: UUID, position: int) -> HttpResponse:
    arrival = visible_arrival(request, uuid)
    package = _waiting_package(arrival, position).package
    own = package.description
    context = {
        "title": own.title,
        "breadcrumbs": [*_INBOX, (str(arrival), arrival.get_absolute_url())],
        "facts": [
            (_("Archival code"), own.code),
            (_("Code in the office"), own.former_code),
            (_("Document number"), own.document_number),
            (_("Author"), own.author),
            (_("Date"), own.date),
            (_("Access level"), (level := stated_level(own.extra)) and level.label),
        ],
        "files": [
            (
                file,
                component,
                stated_level(component.extra),
                reverse("transfers:sample_file", args=[uuid, position, n]),
            )
            for n, (file, component) in enumerate(_samples(package))
        ],
    }
    return render(request, "transfers/sample.html", context)


@for_roles(Role.REPOSITORY)
def sample_file(request: HttpRequest, uuid: UUID, position: int, number: int) -> StreamingHttpResponse:
    arrival = visible_arrival(request, uuid)
    row = _waiting_package(arrival, position)
    for file, _component in _samples(row.package)[number : number + 1]:
        assert file.source
        log_download(arrival, user_of(request), f"{row.code}/{file.name}")
        return download_response(file.source, file.name)
    raise Http404


@for_roles(Role.REPOSITORY)
def download_paper(request: HttpRequest, uuid: UUID, key: str) -> StreamingHttpResponse:
    return paper_response(request, visible_arrival(request, uuid), key)
