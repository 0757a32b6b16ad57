"""One transfer's pages: where it stands, its records, its readiness, its self-check, and its files."""

from functools import partial
from typing import Any
from uuid import UUID

from django.db.models import F, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from archives.models import Record, Role
from archives.records.exports import log_export
from archives.records.masking import Masking
from archives.records.views.requests import user_of
from infopack.profiles import get_profile
from infopack.retention import retention_label
from pagekit.display import Tab
from pagekit.downloads import download_response
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.pages import in_route
from pagekit.paging import paginate
from pagekit.rules import for_roles
from transfers.carriers.bundles import bundle
from transfers.carriers.kinds import is_disc
from transfers.models import Transfer, TransferState
from transfers.office import drafting, readiness, scope
from transfers.office.building import built_folder
from transfers.office.later_changes import later_changes
from transfers.papers import log_download
from transfers.views.office.forms import CategoryForm, ReasonForm
from transfers.views.office.planning import LIST_TITLE
from transfers.views.office.steps import grounds_of, step_links
from transfers.views.shared import (
    findings_of,
    own_transfer,
    paper_links,
    paper_response,
    story_of,
    visible_transfer,
)

_STAGES = {
    _("Preparation"): ("draft", "returned"),
    _("Office approval"): ("submitted",),
    _("Building and self-check"): ("approved", "building"),
    _("Handover"): ("built", "sending"),
    _("The repository's checks"): ("sent", "received"),
    _("Acceptance"): ("checked",),
}


def _is_officer(request: HttpRequest, transfer: Transfer) -> bool:
    return user_of(request).has_role(Role.OFFICER, fonds=transfer.fonds)


def _frame(request: HttpRequest, transfer: Transfer, current: str) -> dict[str, Any]:
    tabs = {"transfer": _("Where it stands"), "records": _("Records in it")}
    if _is_officer(request, transfer) and transfer.state in (TransferState.DRAFT, TransferState.RETURNED):
        tabs |= {"readiness": _("Readiness"), "left_behind": _("Due, but not in this transfer")}
    if _is_officer(request, transfer) and transfer.has_report:
        tabs["self_check"] = _("Self-check")
    return story_of(transfer, whole=_is_officer(request, transfer)) | {
        "title": transfer.number,
        "breadcrumbs": [(LIST_TITLE, reverse("transfers:list"))],
        "actions": step_links(transfer, user_of(request)),
        "page_tabs": [
            Tab(label, reverse(f"transfers:{name}", args=[transfer.uuid]), name == current)
            for name, label in tabs.items()
        ],
    }


@for_roles(Role.OFFICER, Role.APPROVER)
def transfer_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    transfer = visible_transfer(request, uuid)
    profile, cover, is_officer = get_profile(transfer.profile), transfer.cover, _is_officer(request, transfer)
    stages = [number for number, states in enumerate(_STAGES.values(), 1) if transfer.state in states]
    read = {(one["label"], one["copy"]): one for one in transfer.read_backs}
    volume_count = transfer.records.exclude(volume=None).order_by().values("volume").distinct().count()
    context = {
        "volume_count": volume_count,
        "stages": [] if transfer.state == TransferState.CANCELLED else list(_STAGES),
        "stage": stages[0] if stages else len(_STAGES) + 1,
        "facts": [
            (_("Fonds"), transfer.fonds),
            (_("Year"), "、".join(map(str, transfer.years))),
            (_("Number of volumes"), volume_count or None),
            (_("Items"), transfer.items.count()),
            (_("Registered backup"), transfer.backup or None),
            (_("Structure"), profile.title),
            (_("Carrier"), transfer.get_carrier_display()),
            (_("Sets of carriers"), transfer.copies),
            *grounds_of(transfer, user_of(request)),
        ],
    }
    if is_officer:
        changed = transfer.records.filter(uuid__in=later_changes(transfer).values("record_uuid"))
        context |= {
            "changed": paginate(request, changed.visible_to(request.user).order_by("sort_key")),
            "papers": paper_links(request, transfer, "transfers:paper"),
            "returned": transfer.items.exclude(reason="").select_related("record")[:200],
            "is_disc": is_disc(transfer.carrier),
            "shares": [
                (share, [(copy, read.get((share.label, copy))) for copy in range(1, transfer.copies + 1)])
                for share in (cover.shares if cover else [])
            ],
        }
    return render(request, "transfers/transfer.html", _frame(request, transfer, "transfer") | context)


@for_roles(Role.OFFICER)
def readiness_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    transfer = own_transfer(request, uuid)
    found = [(one.record.code, one.message, one.blocks, one.mend) for one in readiness.obstacles(transfer)]
    found.sort(key=lambda row: (not row[2], row[3] is None))
    context = {
        "page": paginate(request, found),
        "blocking": sum(row[2] for row in found),
        "left_behind": readiness.left_behind(transfer).count(),
        "named": readiness.name_left_behind(transfer),
        "without_text": readiness.without_text(transfer),
        "unanswered": [
            question.label
            for question in scope.questions_of(get_profile(transfer.profile))
            if not transfer.answers.get(question.key)
        ],
    }
    return render(request, "transfers/readiness.html", _frame(request, transfer, "readiness") | context)


@for_roles(Role.OFFICER)
def self_check_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    transfer = own_transfer(request, uuid)
    context = _frame(request, transfer, "self_check") | findings_of(request, transfer)
    return render(request, "transfers/self_check.html", context)


@for_roles(Role.OFFICER, Role.APPROVER)
class RecordsInTransfer(ListPage):
    template_name = "transfers/records.html"
    tab = "records"
    columns = [
        Column(_("Archival code"), "code", sort="sort_key", link=True, style="code"),
        Column(_("Title"), "title", style="wide"),
        Column(_("Retention"), lambda record: retention_label(record.retention), style="nowrap"),
        Column(_("Code in the repository"), "sent_as", style="code"),
        Column(_("Carrier"), "label", style="code"),
    ]
    transfer = in_route(visible_transfer)

    def get_title(self) -> str:
        return self.transfer.number

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        hidden = {"hidden": self.transfer.hidden_from(self.user)}
        return super().get_context_data(**kwargs) | _frame(self.request, self.transfer, self.tab) | hidden

    def get_queryset(self) -> QuerySet[Record]:
        records = Record.objects.visible_to(self.user).filter(transfer_items__transfer=self.transfer)
        return records.annotate(sent_as=F("transfer_items__code"), label=F("transfer_items__volume"))

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        return list(map(Masking(self.user).row, rows))

    def on_export(self, rows: QuerySet[Any], format: str) -> None:
        log_export(self.user, rows, format=format, transfer=self.transfer.number)

    def get_bulk_actions(self) -> list[BulkAction]:
        if self.transfer.state != TransferState.DRAFT or not _is_officer(self.request, self.transfer):
            return []
        return [BulkAction("leave_out", _("Take out of this transfer"), self._leave_out, form=ReasonForm)]

    def _leave_out(self, request: HttpRequest, records: QuerySet[Record], answers: dict[str, Any]) -> str:
        drafting.leave_out(self.transfer, user_of(request), records, answers["note"])
        return str(_("They are taken out, and stay on the list of what is due."))


@for_roles(Role.OFFICER)
class LeftBehind(RecordsInTransfer):
    tab = "left_behind"
    empty_hint = _("Every record of the year that is due is in the transfer.")
    columns = [*RecordsInTransfer.columns[:3], Column(_("Category"), "category"), Column(_("Reason"), "why")]
    transfer = in_route(own_transfer)

    def get_queryset(self) -> QuerySet[Record]:
        return Record.objects.visible_to(self.user).filter(pk__in=readiness.left_behind(self.transfer))

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        for record in rows:
            record.why = readiness.why_left_behind(self.transfer, record)
        return rows

    def get_bulk_actions(self) -> list[BulkAction]:
        actions = [
            BulkAction("add", _("Add to this transfer"), self._add),
            BulkAction(
                "category",
                _("Set the missing category, and add"),
                self._add,
                form=partial(CategoryForm, fonds=self.transfer.fonds),
            ),
        ]
        return actions if self.transfer.state == TransferState.DRAFT else []

    def _add(self, request: HttpRequest, records: QuerySet[Record], answers: dict[str, Any]) -> str:
        chosen = records.count()
        if answers:
            readiness.set_category(self.transfer, records, user_of(request), answers["category"])
        added = drafting.add_records(self.transfer, user_of(request), records)
        message = _("Added: %(added)d. Not carried by this structure: %(unfit)d.")
        return message % {"added": added, "unfit": chosen - added}


@for_roles(Role.OFFICER)
def download_paper(request: HttpRequest, uuid: UUID, key: str) -> StreamingHttpResponse:
    return paper_response(request, own_transfer(request, uuid), key)


@for_roles(Role.OFFICER)
def download_share(request: HttpRequest, uuid: UUID, label: str) -> StreamingHttpResponse:
    """A disc's image, or else the carrier's folder as a ZIP."""
    transfer = own_transfer(request, uuid)
    cover = transfer.cover
    if not cover or label not in [share.label for share in cover.shares]:
        raise Http404
    folder, name = built_folder(transfer), f"{label}.{'iso' if is_disc(transfer.carrier) else 'zip'}"
    log_download(transfer, user_of(request), name)
    if is_disc(transfer.carrier):
        return download_response(folder / name, name)
    headers = {
        "Content-Disposition": content_disposition_header(True, name),
        "Cache-Control": "private, no-store",
    }
    return StreamingHttpResponse(bundle([folder / label]), content_type="application/zip", headers=headers)
