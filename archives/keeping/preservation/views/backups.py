"""Storage locations, their backups and drills, and the copy policy."""

from typing import Any
from uuid import UUID

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from archives.core.models import KEEPERS, Event, Role
from archives.core.refusals import Refused
from archives.core.store.places import normal_address
from archives.keeping.preservation import destruction, forms, locations, registers, tasks
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.decisions import drills_by_backup
from archives.keeping.preservation.models import Backup, CopyPolicy, Location
from archives.keeping.preservation.oversight import OPERATORS, OVERSEERS
from archives.keeping.preservation.views import parts
from archives.keeping.preservation.views.parts import url
from archives.records.models import Record
from pagekit.lists import BulkAction, Column
from pagekit.pages import FormPage
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Backups")
CRUMBS = parts.crumb(TITLE, "locations")


def _drills(backup: Backup) -> str:
    verdicts = {True: _("Drill passed"), False: _("Drill failed")}
    drills: list[Event] = vars(backup)["drills"]
    return " · ".join(f"{timezone.localdate(one.at)} {verdicts[one.detail['passed']]}" for one in drills)


class BackupRows(parts.RunList):
    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        drills = drills_by_backup()
        for backup in rows:
            backup.drills = drills[str(backup.uuid)]
        return super().prepare_rows(rows)


def _connection(location: Location) -> Any:
    if location.retired:
        return _("Withdrawn")
    return _("Connected") if BackupSet.connected(location) else _("Not connected")


def _tone(location: Any) -> str:
    return "" if location.retired else "bad" if location.shortcoming else "good"


STARTED = Column(_("Started at"), "started_at", sort="started_at", style="nowrap")
BACKUP_COLUMNS = [
    Column(_("Backup method"), "method"),
    *parts.RUN_COLUMNS,
    Column(_("Restore drill"), _drills, tone=lambda backup: "good" if backup.drill_passed else "bad"),
]


@for_roles(*OVERSEERS)
class LocationList(parts.KeepingList):
    title, tabs = TITLE, parts.BACKUP_TABS
    template_name = "preservation/locations.html"
    actions = [
        Link(_("Add a location"), reverse_lazy("preservation:new_location"), primary=True),
        Link(_("Copy policy"), reverse_lazy("preservation:policy")),
    ]
    export_formats = ()
    empty_title = _("There is no backup yet")
    empty_hint = _("The administrator adds each backup disk, folder or bucket as a location.")
    columns = [
        Column(_("Storage location"), "name", link=True),
        Column(_("Kind of storage"), "kind"),
        Column(_("State"), lambda one: one.shortcoming or _("Sound and up to date"), tone=_tone),
        Column(_("Connection"), _connection),
        Column(_("Last backup"), "backed_up_at", sort="backed_up_at", style="nowrap"),
        Column(_("Last read back in full"), "verified_at", style="nowrap"),
        Column(_("Daily backup"), "daily"),
    ]

    def get_queryset(self) -> QuerySet[Location]:
        return Location.objects.all()

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        for location in rows:
            location.shortcoming = locations.shortcoming(location)
        return rows

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        wanted = [one for one in locations.requirements() if one.wanted or one.current]
        return super().get_context_data(requirements=wanted, policy=CopyPolicy.current(), **kwargs)


@for_roles(*OVERSEERS)
class LocationPage(BackupRows):
    template_name = "preservation/subject.html"
    breadcrumbs, columns = CRUMBS, [STARTED, *BACKUP_COLUMNS]
    empty_title = _("There is no backup yet")

    @cached_property
    def location(self) -> Location:
        return get_object_or_404(Location, uuid=self.kwargs["uuid"])

    def get_title(self) -> str:
        return self.location.name

    def get_queryset(self) -> QuerySet[Backup]:
        return self.location.backups.select_related("started_by")

    def get_actions(self) -> list[Link]:
        uuid, links = self.location.uuid, []
        if not self.location.retired:
            links.append(Link(_("Back up now"), url("back_up", uuid), primary=True, post=True))
            if self.location.backed_up_at:
                links.append(Link(_("Restore drill"), url("drill", uuid), post=True))
        return parts.open_links(self.request, *links, Link(_("Edit"), url("edit_location", uuid)))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        location, last = self.location, self.location.backups.first()
        carriers = (f"{one} ({one.shelf}, {one.get_state_display()})" for one in location.carriers.all())
        facts = [
            (_("Kind of storage"), location.get_kind_display()),
            (_("State"), locations.shortcoming(location) or _("Sound and up to date")),
            (_("Folder or bucket"), location.path),
            (_("Connection"), _connection(location)),
            (_("Daily backup"), location.daily),
            (_("Last read back in full"), location.verified_at),
            (_("Offline carriers"), " · ".join(carriers)),
        ]
        problem: Any = last.problem if last else ""
        if last and last.outcome == "damaged":
            problem = _(
                "Some records were damaged in the store. Run an audit with repair, then back up again."
            )
        elif not problem and locations.undestroyed_copies().filter(location=location).exists():
            problem = _("This set still holds records that were destroyed. Connect it and back up.")
        return super().get_context_data(
            facts=facts, problem=problem, job=tasks.running_for(location), **kwargs
        )


@for_roles(*OPERATORS)
@require_POST
def start_on_location(request: Any, uuid: UUID, kind: Any) -> HttpResponse:
    location = get_object_or_404(Location, uuid=uuid)
    BackupSet.of(location)
    return redirect(tasks.start(kind, location, request.user))


@for_roles(Role.ADMIN)
class NewLocation(FormPage):
    title, breadcrumbs, form_class = _("Add a location"), CRUMBS, forms.NewLocationForm
    intro = _(
        "A backup holds all records, the accounts and the signing keys, unencrypted. Keep it locked away."
    )

    def perform(self, form: Any) -> Location:
        answers = dict(form.cleaned_data)
        path = answers.pop("path")
        known = Location.objects.filter(path=normal_address(path), retired=False)
        # Another disk at the same mount point is a new location; the same disk would only be renamed.
        if there := next((location for location in known if BackupSet.connected(location)), None):
            message = _("%(folder)s is already the location “%(name)s”. Choose another folder or disk.")
            raise Refused(message % {"folder": path, "name": there.name})
        return locations.location_at(path, self.user, **answers)


@for_roles(Role.ADMIN)
class EditLocation(FormPage):
    title, breadcrumbs, form_class = _("Edit the location"), CRUMBS, forms.LocationForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": get_object_or_404(Location, uuid=self.kwargs["uuid"])}

    def perform(self, form: Any) -> Location:
        locations.save_location(form.instance, self.user)
        return form.instance


@for_roles(Role.ADMIN)
class Policy(FormPage):
    title, breadcrumbs, form_class = _("Copy policy"), CRUMBS, forms.PolicyForm
    intro = _("The Zhejiang filing measures, article 20, ask for two or more sets of offline backups.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": CopyPolicy.current()}

    def perform(self, form: Any) -> None:
        locations.save_policy(form.instance, self.user)


class BackupFilter(django_filters.FilterSet):
    location = django_filters.ModelChoiceFilter(label=_("Storage location"), queryset=Location.objects.all())


@for_roles(*OVERSEERS)
class BackupList(BackupRows):
    title, tabs, filterset_class = TITLE, parts.BACKUP_TABS, BackupFilter
    empty_title = _("There is no backup yet")
    columns = [
        STARTED,
        Column(_("Storage location"), "location.name", link=lambda one: one.location.get_absolute_url()),
        *BACKUP_COLUMNS,
    ]

    def get_queryset(self) -> QuerySet[Backup]:
        return Backup.objects.select_related("location", "started_by")

    def get_actions(self) -> list[Link]:
        years = [day.year for day in Backup.objects.datetimes("started_at", "year", order="DESC")[:3]]
        label = _("Print the register for %(year)d")
        return [
            Link(
                label % {"year": year},
                url("backup_register", year),
                primary=year == timezone.localdate().year,
            )
            for year in years
        ]


@for_roles(*OVERSEERS)
def backup_register(request: Any, year: int) -> HttpResponseBase:
    return registers.backup_register(min(max(year, 1900), 9000), request.user)


def _confirm(request: Any, records: QuerySet[Record], answers: Any) -> str:
    return _("Confirmed: %(count)d") % {"count": destruction.confirm_not_destroyed(records, request.user)}


@for_roles(*KEEPERS)
class RestoredList(parts.KeepingList):
    title, breadcrumbs = _("Review what a restore brought back"), CRUMBS
    subtitle = _(
        "These were past their retention. Compare them with the signed registers of destruction: "
        "destroy again those that were destroyed after the backup, and confirm the others."
    )
    bulk_actions = [BulkAction("confirm", _("Confirm that they were not destroyed"), _confirm)]
    empty_title = _("Nothing is left to review")
    columns = [
        Column(_("Archival code"), "code", link=True, style="code"),
        Column(_("Title"), "title", style="wide"),
        Column(_("Kept until"), "expires_on", style="nowrap"),
    ]

    def get_queryset(self) -> QuerySet[Record]:
        return destruction.unreviewed_after_restore(self.user)
