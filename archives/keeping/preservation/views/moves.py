"""Planning, approving and running a migration."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import filesizeformat
from django.urls import reverse_lazy
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from archives.core import vault
from archives.core.models import Role
from archives.core.store.inventory import ALGORITHMS
from archives.keeping.preservation import forms, registers, tasks
from archives.keeping.preservation.decisions import decisions_on
from archives.keeping.preservation.models import MigrationState as State
from archives.keeping.preservation.models import StoreMigration
from archives.keeping.preservation.moving import plans
from archives.keeping.preservation.oversight import OPERATORS, OVERSEERS
from archives.keeping.preservation.views import parts
from archives.keeping.preservation.views.parts import url
from pagekit.display import as_text
from pagekit.lists import Column
from pagekit.pages import ConfirmPage, Crumbs, Facts, FormPage
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Migrations")
CRUMBS = parts.crumb(TITLE, "migrations")
TONES = {State.PLANNED: "warn", State.APPROVED: "info", State.SWITCHED: "info", State.DONE: "good"}
STEPS = [_("Draw up the plan"), _("Approval"), _("Copy, verify and switch"), _("Clear up")]
STEP_OF = {State.PLANNED: 2, State.APPROVED: 3, State.SWITCHED: 4, State.DONE: 5}
DECIDED = {"approve": _("Approved by"), "reject": _("Turned down by"), "withdraw": _("Withdrawn by")}
ACTIONS = {
    "approve": _("Approve the plan"),
    "reject": _("Reject the plan"),
    "withdraw": _("Withdraw the migration"),
    "remove_old": _("Remove the old store"),
}


def _facts(migration: StoreMigration) -> list[tuple[Any, Any]]:
    begun = migration.verified_objects > 0
    return [
        (_("State"), migration.get_state_display()),
        (_("Before the migration"), migration.origin),
        (_("After the migration"), migration.target),
        (_("Reason for the migration"), migration.reason),
        (_("Planned by"), migration.planned_by),
        *(
            (DECIDED[action], f"{one.actor_name or one.actor}　{as_text(one.at)}　{one.detail['comment']}")
            for action, one in decisions_on(migration).items()
        ),
        (_("Stored objects verified"), migration.verified_objects if begun else None),
        (_("Data size"), filesizeformat(migration.verified_size) if begun else None),
        (_("Switched at"), migration.switched_at),
        (_("Old store"), migration.old_store if migration.state == State.SWITCHED else None),
    ]


@for_roles(*OVERSEERS)
class MigrationList(parts.KeepingList):
    title = TITLE
    subtitle = _("The store moves to other storage, or to another digest algorithm, while it stays readable.")
    actions = [Link(_("Plan a migration"), reverse_lazy("preservation:new_migration"), primary=True)]
    empty_title = _("There has been no migration")
    empty_hint = _("The administrator plans one, and another person approves it.")
    columns = [
        Column(_("Planned at"), "planned_at", link=True, style="nowrap"),
        Column(_("Kind of migration"), "kind"),
        Column(_("Before the migration"), "origin"),
        Column(_("After the migration"), "target"),
        Column(_("State"), "state", tone=lambda migration: TONES.get(migration.state, "")),
    ]

    def get_queryset(self) -> QuerySet[StoreMigration]:
        return StoreMigration.objects.all()


@for_roles(Role.ADMIN)
class NewMigration(FormPage):
    title, breadcrumbs, form_class = _("Plan a migration"), CRUMBS, forms.MigrationForm
    submit_label = _("Submit for approval")

    def get_facts(self) -> Facts:
        return [
            (_("Storage now"), vault.store_address()),
            (_("Digest algorithm now"), vault.store().algorithm),
        ]

    def perform(self, form: Any) -> StoreMigration:
        answers = form.cleaned_data
        other = next(name for name in ALGORITHMS if name != vault.store().algorithm)
        return plans.plan(answers["kind"], answers["target"] or other, answers["reason"], self.user)


@for_roles(*OVERSEERS)
def migration_page(request: Any, uuid: UUID) -> HttpResponse:
    migration = get_object_or_404(StoreMigration, uuid=uuid)
    job = tasks.running_for(migration)
    links = [
        Link(ACTIONS[action], url(action, uuid), primary=action == "approve")
        for action in ([] if job else plans.actions(migration, request.user))
    ]
    if migration.state == State.APPROVED and not job:
        label = _("Go on from where it stopped") if migration.cursor else _("Start the migration")
        links.insert(0, Link(label, url("run_migration", uuid), primary=True, post=True))
    links.append(Link(_("Print the migration register"), url("migration_register", uuid)))
    context = {
        "title": migration.get_kind_display(),
        "breadcrumbs": CRUMBS,
        "actions": parts.open_links(request, *links),
        "facts": _facts(migration),
        "problem": migration.problem,
        "job": job,
        "step_labels": STEPS,
        "step": STEP_OF.get(State(migration.state)),
    }
    return render(request, "preservation/migration.html", context)


@for_roles(*OPERATORS)
class Decide(ConfirmPage):
    form_class: Any = forms.DecisionForm
    action = ""

    @cached_property
    def migration(self) -> StoreMigration:
        return get_object_or_404(StoreMigration, uuid=self.kwargs["uuid"])

    def get_title(self) -> Any:
        return ACTIONS[self.action]

    def get_breadcrumbs(self) -> Crumbs:
        return [*CRUMBS, (self.migration.get_kind_display(), self.migration.get_absolute_url())]

    def get_facts(self) -> Facts:
        return _facts(self.migration)

    def perform(self, form: Any) -> Any:
        plans.decide(self.migration, self.action, self.user, form.cleaned_data["comment"])


@for_roles(Role.ADMIN)
class RemoveOld(Decide):
    form_class, action, danger = ConfirmPage.form_class, "remove_old", True
    warning = _("This cannot be undone. Audit the new store and back it up first.")

    def perform(self, form: Any) -> Any:
        return tasks.start(tasks.remove_old_store, self.migration, self.user)


@for_roles(Role.ADMIN)
@require_POST
def run_migration(request: Any, uuid: UUID) -> HttpResponse:
    return redirect(tasks.start(tasks.migrate, get_object_or_404(StoreMigration, uuid=uuid), request.user))


@for_roles(*OVERSEERS)
def migration_register(request: Any, uuid: UUID) -> HttpResponseBase:
    return registers.migration_register(get_object_or_404(StoreMigration, uuid=uuid), request.user)
