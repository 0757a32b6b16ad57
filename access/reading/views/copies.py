"""Getting a certified copy, the register of them, and the public page that verifies one."""

from functools import cached_property
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from django_filters import CharFilter, FilterSet

from access.applications import serving
from access.applications.models import Application
from access.reading import certifying, events, forms, verifying
from access.reading.models import CertifiedCopy
from archives.core.refusals import Refused
from archives.models import KEEPERS, Fonds, Record
from archives.records.gate import READERS, Action
from archives.records.masking import Masking
from archives.records.views.requests import user_of
from pagekit.display import Tab
from pagekit.downloads import download_response
from pagekit.lists import Column, ListPage
from pagekit.pages import ConfirmPage, Facts, FormPage, in_route
from pagekit.registry import Link
from pagekit.rules import for_roles, public

users_of_records = for_roles(*KEEPERS, *READERS)
anybody = public("Whoever is handed a copy has no account. The answer names no record and no person.")


def verification_address(request: Any) -> str:
    return str(request.build_absolute_uri(reverse("reading:verify")))


def refuse_oversized(request: Any) -> None:
    """Before the upload is read, as the sender is unknown."""
    length = request.META.get("CONTENT_LENGTH", "")
    if str(length).isdecimal() and int(length) > verifying.LARGEST_COPY + (1 << 20):
        raise Refused(_("The file is larger than any copy issued here. Check that it is the right one."))


def _copy(request: HttpRequest, uuid: UUID) -> CertifiedCopy:
    return get_object_or_404(certifying.copies_visible_to(user_of(request)), uuid=uuid)


def _facts(request: HttpRequest, copy: CertifiedCopy) -> list[tuple[Any, Any]]:
    return [
        (_("Verification code"), copy.code),
        (_("Archival code"), copy.record.code),
        (_("Title"), Masking(request.user).text(copy.record, copy.record.title)),
        (_("Issued to"), copy.issued_to),
        (_("Purpose"), copy.purpose),
        (_("Pages, with the certificate"), copy.pages),
        (_("Issued at"), copy.issued_at),
        (_("Issuing account"), copy.issued_by),
        (_("Cancelled at"), copy.cancelled_at),
        (_("Reason"), copy.cancelled_because),
    ]


@users_of_records
class Issue(FormPage):
    title = _("Get a certified copy")
    intro = _(
        "The copy is one signed PDF: a certificate with a verification code and a QR code, then the files' "
        "pages. Converting a Word file can take a minute."
    )
    form_class = forms.IssueForm
    submit_label = _("Issue the copy")
    success_message = _("The certified copy is issued.")
    breadcrumbs = [(_("Records"), reverse_lazy("archives:record_list"))]
    leads_back_to = "record"
    form_arguments = ["user", "record", "application"]

    @cached_property
    def record(self) -> Record:
        records = Record.objects.visible_to(self.user, Action.CERTIFIED_COPY)
        return get_object_or_404(records, uuid=self.kwargs["uuid"])

    @cached_property
    def approvals(self) -> list[Application]:
        return list(certifying.approvals_of_copies(self.user, self.record))

    @cached_property
    def application(self) -> Application | None:
        """The one that the address names; by default, that of a visitor who is waiting for this record."""
        asked = self.request.GET.get("application")
        if asked is None:
            return next((one for one in self.approvals if not one.applicant_id), None)
        found = next((one for one in self.approvals if str(one.uuid) == asked), None)
        if asked and not found:
            raise Refused(
                _("That application does not allow a certified copy of this record, or no longer does.")
            )
        return found

    def get_tabs(self) -> list[Tab]:
        url = f"{self.request.path}?application="
        tabs = [
            Tab(f"{one.name} · {one}", f"{url}{one.uuid}", one == self.application) for one in self.approvals
        ]
        return tabs and [*tabs, Tab(_("Without an application"), url, self.application is None)]

    def get_facts(self) -> Facts:
        if not (application := self.application):
            return ()
        withheld = serving.withheld_files(application, [self.record])
        return [
            (_("Application number"), application.number),
            (_("Issued to"), application.name),
            (_("Purpose"), application.purpose),
            (_("Not to be shown or copied"), "、".join(file.name for file in withheld)),
        ]

    def get_subtitle(self) -> str:
        return Masking(self.user).text(self.record, self.record.title)

    def perform(self, form: Any) -> CertifiedCopy:
        address = verification_address(self.request)
        terms = form.cleaned_data | {"application": self.application}
        return certifying.issue(self.user, self.record, address=address, **terms)


class CopyFilter(FilterSet):
    find = CharFilter(label=_("Verification code, archival code or recipient"), method="matching")

    def matching(self, copies: QuerySet[CertifiedCopy], name: str, words: str) -> QuerySet[CertifiedCopy]:
        code = Q(code=verifying.normal_code(words))
        return copies.filter(code | Q(record__code__icontains=words) | Q(issued_to__icontains=words))


@users_of_records
class Copies(ListPage):
    title = _("Certified copies")
    actions = [Link(_("Verify a copy"), reverse_lazy("reading:verify"))]
    columns = [
        Column(_("Verification code"), "code", link=True, style="code"),
        Column(_("State"), "status", tone=lambda copy: copy.tone),
        Column(_("Archival code"), "record.code", style="code"),
        Column(_("Issued to"), "issued_to"),
        Column(_("Purpose"), "purpose", style="wide"),
        Column(_("Issued at"), "issued_at", sort="issued_at", style="nowrap"),
    ]
    filterset_class = CopyFilter
    default_sort = "-issued_at"
    empty_hint = _(
        "Apply for a certified copy of a record. Once that is approved, get it from the record's page."
    )

    def get_queryset(self) -> QuerySet[CertifiedCopy]:
        return certifying.copies_visible_to(self.user)

    def on_export(self, rows: Any, format: str) -> None:
        for fonds in Fonds.objects.filter(pk__in=rows.values("record__fonds")):
            events.COPIES_EXPORTED.write(self.user, fonds=fonds, detail={"format": format})


@users_of_records
@require_safe
def copy_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    copy, user = _copy(request, uuid), user_of(request)
    withheld, actions = certifying.why_not_released(copy, user), []
    if not withheld:
        actions.append(Link(_("Download the PDF"), reverse("reading:copy_pdf", args=[uuid]), primary=True))
    if not copy.cancelled_at and user.has_role(*KEEPERS, fonds=copy.record.fonds):
        actions.append(Link(_("Cancel the copy"), reverse("reading:cancel", args=[uuid]), danger=True))
    context = {
        "title": _("Certified copy %(code)s") % {"code": copy.code},
        "breadcrumbs": [(_("Certified copies"), reverse("reading:copies"))],
        "actions": actions,
        "copy": copy,
        "withheld": withheld,
        "particulars": _facts(request, copy),
    }
    return render(request, "reading/copy.html", context)


@users_of_records
@require_safe
def copy_pdf(request: HttpRequest, uuid: UUID) -> StreamingHttpResponse:
    return download_response(*certifying.release(_copy(request, uuid), user_of(request)))


@for_roles(*KEEPERS)
class Cancel(ConfirmPage):
    title = submit_label = _("Cancel the copy")
    warning = _("Whoever verifies this copy will be told that it is cancelled. This cannot be undone.")
    danger = True
    form_class = forms.CancelForm
    copy = in_route(_copy)
    breadcrumbs = [(_("Certified copies"), reverse_lazy("reading:copies"))]
    leads_back_to = "copy"

    def get_facts(self) -> Facts:
        return _facts(self.request, self.copy)

    def perform(self, form: Any) -> None:
        certifying.cancel(self.copy, self.user, form.cleaned_data["reason"])


@anybody
@csrf_exempt  # it changes nothing
def verify(request: HttpRequest) -> HttpResponse:
    refuse_oversized(request)
    form = forms.VerifyForm(request.POST, request.FILES) if request.method == "POST" else None
    form = form or forms.VerifyForm(request.GET if "code" in request.GET else None)
    context: dict[str, Any] = {"title": _("Verify a certified copy"), "form": form}
    if form.is_valid():
        file = form.cleaned_data["file"]
        found = verifying.verify(form.cleaned_data["code"], file.chunks() if file else None)
        facts = [
            (_("Issuing office"), found.office),
            (_("Date of issue"), found.issued_on),
            (_("Pages, with the certificate"), found.pages),
        ]
        context |= {"verdict": found.verdict.value, "particulars": facts if found.office else []}
    return render(request, "reading/verify.html", context)
