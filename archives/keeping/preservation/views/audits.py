"""Audits: the technical check of all online data, and repair."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.template.defaultfilters import filesizeformat
from django.urls import reverse, reverse_lazy
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from archives.core.jobs.models import Job
from archives.core.models import KEEPERS
from archives.core.transactions import exclusive
from archives.keeping.preservation import oversight, registers, tasks
from archives.keeping.preservation.audit import start_audit
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.models import Audit, Finding, Location, Outcome
from archives.keeping.preservation.oversight import OPERATORS, OVERSEERS
from archives.keeping.preservation.views import parts
from archives.keeping.preservation.views.parts import url
from pagekit.lists import Column
from pagekit.pages import ConfirmPage, Facts
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Audits and samples")
CRUMBS = parts.crumb(TITLE, "audits")
REPAIR = Link(_("Audit and repair"), reverse_lazy("preservation:repair"))


def _purpose(audit: Audit) -> Any:
    return REPAIR.label if audit.repair else _("Scheduled audit") if audit.scheduled else _("Audit only")


def _begin(user: Any, repair: bool) -> Job:
    with exclusive():
        return tasks.start(tasks.audit, start_audit(user, repair=repair), user)


@for_roles(*OVERSEERS)
class AuditList(parts.RunList):
    title, tabs = TITLE, parts.CHECK_TABS
    subtitle = _(
        "An audit reads every stored file, and checks the catalogue and the log. Work goes on meanwhile."
    )
    actions = [
        Link(_("Start an audit"), reverse_lazy("preservation:new_audit"), primary=True, post=True),
        REPAIR,
    ]
    empty_title = _("There has been no audit yet")
    columns = [
        Column(_("Started at"), "started_at", sort="started_at", link=True, style="nowrap"),
        Column(_("Kind of audit"), _purpose),
        *parts.RUN_COLUMNS,
    ]

    def get_queryset(self) -> QuerySet[Audit]:
        return Audit.objects.select_related("started_by")


@for_roles(*OVERSEERS)
@require_POST
def new_audit(request: Any) -> HttpResponse:
    return redirect(_begin(request.user, repair=False))


@for_roles(*OPERATORS)
@require_POST
def resume_audit(request: Any, uuid: UUID) -> HttpResponse:
    return redirect(
        tasks.start(tasks.audit, get_object_or_404(Audit, uuid=uuid, scheduled=False), request.user)
    )


@for_roles(*OPERATORS)
class Repair(ConfirmPage):
    title, breadcrumbs, submit_label = REPAIR.label, CRUMBS, _("Audit and repair")
    intro = _(
        "Damaged files are replaced from the backups that are connected, and only by bytes that match their "
        "digest. What is replaced or removed is kept aside on the server."
    )

    def get_facts(self) -> Facts:
        connected = [
            one.name for one in Location.objects.exclude(backed_up_at=None) if BackupSet.connected(one)
        ]
        return [
            (_("Connected backups"), ", ".join(connected) or _("None. Connect one to have files repaired."))
        ]

    def perform(self, form: Any) -> Job:
        return _begin(self.user, repair=True)


@for_roles(*OVERSEERS)
class AuditPage(parts.KeepingList):
    template_name, breadcrumbs = "preservation/subject.html", CRUMBS
    empty_title = _("No faults")

    @cached_property
    def audit(self) -> Audit:
        return get_object_or_404(Audit, uuid=self.kwargs["uuid"])

    def get_title(self) -> str:
        return f"{_('Technical checks')} {self.audit}"

    def get_columns(self) -> list[Column]:
        kept = oversight.fonds_uuids(self.user, *KEEPERS)

        def record_url(one: Finding) -> str:
            linked = one.record_uuid and str(one.fonds_uuid) in kept
            return reverse("archives:record", args=[one.record_uuid]) if linked else ""

        return [
            Column(_("Archival code"), "code", link=record_url, style="code"),
            Column(_("Fault found"), "kind"),
            Column(_("Where"), "place", style="wide", export=lambda one: one.where),
            Column(_("Repair"), "remedy", tone=lambda one: "good" if one.repaired else "bad"),
        ]

    def get_queryset(self) -> QuerySet[Finding]:
        return oversight.findings_for(self.audit, self.user)

    def prepare_rows(self, rows: list[Finding]) -> list[Finding]:
        return oversight.masked(rows, self.user)

    def get_actions(self) -> list[Link]:
        audit = self.audit
        links = [REPAIR] if audit.outcome == Outcome.DAMAGED else []
        if audit.finished_at:
            links.append(
                Link(_("Print the record of the check"), url("audit_record", audit.uuid), primary=True)
            )
        elif not (audit.scheduled or tasks.running_for(audit)):
            links.append(Link(_("Go on from where it stopped"), url("resume_audit", audit.uuid), post=True))
        return parts.open_links(self.request, *links)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        audit = self.audit
        records, size = audit.totals(oversight.fonds_uuids(self.user))
        facts = [
            (_("Result"), audit.get_outcome_display()),
            (_("Kind of audit"), _purpose(audit)),
            (_("Carried out by"), parts.starter(audit)),
            (_("Finished at"), audit.finished_at),
            (_("Records covered"), records),
            (_("Data size"), filesizeformat(size)),
            *((_("Signature on the log"), note) for note in audit.key_notes),
        ]
        problem: Any = ""
        if audit.outcome == Outcome.DAMAGED and not self.get_queryset().filter(repaired=False).exists():
            problem = _("The faults that are left concern other fonds.")
        elif audit.outcome == Outcome.DAMAGED and audit.repair:
            problem = _("No sound copy was in reach. Connect another backup and repair again.")
        elif audit.outcome == Outcome.DAMAGED:
            problem = _("Faults were found. Connect a backup, then choose “Audit and repair”.")
        if not audit.finished_at:
            kwargs["empty_title"] = _("No faults so far")
        return super().get_context_data(facts=facts, problem=problem, job=tasks.running_for(audit), **kwargs)


@for_roles(*OVERSEERS)
def audit_record(request: Any, uuid: UUID) -> HttpResponseBase:
    return registers.audit_record(
        get_object_or_404(Audit, uuid=uuid, finished_at__isnull=False), request.user
    )
