"""Walks every workflow's table of states. It finds the tables itself, and fails on one not in WORKFLOWS."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client

from access.applications import applying, deciding
from access.applications import states as application_states
from access.applications.models import Application
from archives.core.jobs.models import Job
from archives.core.workflow import StateTable, Step
from archives.disposal import appraising
from archives.disposal.models import Appraisal
from archives.disposal.states import APPRAISAL_STATES
from archives.filing import receiving
from archives.filing.states import BATCH_STATES
from archives.keeping.conversion.models import Plan
from archives.keeping.conversion.planning import PLAN_STATES, make_plan
from archives.keeping.preservation.models import Carrier, StoreMigration
from archives.keeping.preservation.moving import plans
from archives.models import Batch, Record, Role
from archives.schedules import drafting as schedules
from archives.schedules.models import Schedule
from archives.schedules.review import SCHEDULE_STATES, take_step
from archives.workbench.catalogues import uploads
from archives.workbench.catalogues.models import CatalogueImport
from archives.workbench.prefiling.models import Document
from archives.workbench.prefiling.states import DOCUMENT_STATES
from infopack.converting import Target
from infopack.tables.schedule import ScheduleEntry
from tests.builders.holdings import file_records, package, write_batch
from tests.builders.prefiling import complete_document
from tests.builders.transfers import built, pdf_record, taken_in
from tests.conftest import ROOT
from transfers.models import Arrival, Transfer
from transfers.office.states import TRANSFER_STATES
from transfers.repository.states import ARRIVAL_STATES


def a_batch(fonds, people, folder):
    return receiving.receive_path(fonds, write_batch([package()], folder), people["clerk"])


def a_document(fonds, people, folder):
    return complete_document(fonds, people["officer"])


def a_schedule(fonds, people, folder):
    entries = [ScheduleEntry(number="1", text="检查", retention="Y")]
    take_step(schedule := schedules.create_draft(fonds, people["officer"], entries), "submit", None)
    return schedule


def an_import(fonds, people, folder):
    table = "档号,题名,日期,保管期限\n12-1-1,值班表,19980501,永久\n".encode()
    uploads.prepare_preview(upload := uploads.receive(fonds, people["officer"], "目录.csv", [table]), None)
    return upload


def an_appraisal(fonds, people, folder):
    file_records(fonds, package(year=2005, retention="D10"))
    appraisal = appraising.open_appraisal(appraising.expired(people["officer"]), people["officer"])
    appraising.decide(appraisal, appraisal.items.all(), people["officer"], "destroy", "无查考价值")
    return appraisal


def a_conversion(fonds, people, folder):
    file_records(fonds)
    return make_plan(fonds, people["officer"], Target.PDF, ["html"], "长期保存")


def a_migration(fonds, people, folder):
    return plans.plan("storage", str(folder / "new"), "更换磁盘", people["admin"])


def a_transfer(fonds, people, folder):
    file_records(fonds, pdf_record())
    return built(fonds, folder)


def an_arrival(fonds, people, folder):
    return taken_in(folder / a_transfer(fonds, people, folder).built_in)


def an_application(fonds, people, folder):
    return applying.apply(people["requester"], file_records(fonds), purpose="编志", mode="view", days=3)


class ApplicationTable(StateTable):
    """Its table does not say where an action leads. The last test checks those that end it."""

    LEADS_TO = {
        "resolve": "pending",
        "approve": "approved",
        "return": "returned",
        "reject": "rejected",
        "resubmit": "pending",
        "withdraw": "withdrawn",
        "close": "rejected",
        "lend": "approved",
        "renew": "approved",
        "revoke": "revoked",
    }

    def __init__(self):
        rows = application_states.TABLE.items()
        super().__init__(
            *(
                Step(one, action, (who,), self.LEADS_TO[action])
                for action, (who, states) in rows
                for one in states
            )
        )

    def actions(self, subject, user):
        return application_states.actions(subject, user)


@dataclass(frozen=True)
class Workflow:
    """Each state is an end, or waits for a person, or has one of Lantai's own jobs at work on it."""

    model: type
    table: StateTable
    make: Callable
    ends: str
    waiting: str
    at_work: str = ""

    @property
    def states(self):
        return {value for value, _ in self.model._meta.get_field("state").choices}

    @property
    def own_steps(self):
        """Where no job of ours is at work, a step without a role is another office's, or a side effect."""
        return [step for step in self.table.steps if step.roles or step.state in self.at_work.split()]


WORKFLOWS = [
    Workflow(
        Batch,
        BATCH_STATES,
        a_batch,
        "registered returned",
        "receiving passed failed filed",
        "checking filing",
    ),
    Workflow(Document, DOCUMENT_STATES, a_document, "filed", "collecting arranging returned", "checking"),
    Workflow(
        Schedule, SCHEDULE_STATES, a_schedule, "superseded in_force", "draft submitted returned approved"
    ),
    Workflow(
        CatalogueImport,
        uploads.IMPORT_STATES,
        an_import,
        "imported dropped faulty",
        "ready",
        "reading importing",
    ),
    Workflow(Appraisal, APPRAISAL_STATES, an_appraisal, "completed cancelled", "draft submitted approved"),
    Workflow(
        Plan,
        PLAN_STATES,
        a_conversion,
        "concluded rejected withdrawn",
        "submitted approved converted",
        "running",
    ),
    Workflow(StoreMigration, plans.STEPS, a_migration, "done rejected", "planned approved switched"),
    Workflow(
        Transfer,
        TRANSFER_STATES,
        a_transfer,
        "accepted cancelled",
        "draft submitted approved built sent received checked returned",
        "building sending",
    ),
    Workflow(
        Arrival,
        ARRIVAL_STATES,
        an_arrival,
        "accepted returned refused repeated",
        "checked",
        "arrived received filing",
    ),
    Workflow(
        Application,
        ApplicationTable(),
        an_application,
        "rejected withdrawn revoked approved",
        "resolving pending returned",
    ),
]
# Their state is a condition, or is the job runner's.
NO_WORKFLOW = {Record, Carrier, Job}
each_workflow = pytest.mark.parametrize("workflow", WORKFLOWS, ids=lambda workflow: workflow.model.__name__)


def test_every_table_and_every_model_with_a_state_is_walked():
    packages = {
        app.name.partition(".")[0] for app in apps.get_app_configs() if app.path.startswith(str(ROOT))
    }
    sources = (path for name in packages for path in (ROOT / name).rglob("*.py"))
    found = [
        (path, value)
        for path in sources
        if "StateTable" in path.read_text()
        for value in vars(import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))).values()
        if isinstance(value, StateTable)
    ]
    known = {workflow.table for workflow in WORKFLOWS if workflow.model is not Application}
    assert {table for _, table in found} == known, [path for path, table in found if table not in known]
    with_state = {model for model in apps.get_models() if "state" in (f.name for f in model._meta.fields)}
    assert with_state == {workflow.model for workflow in WORKFLOWS} | NO_WORKFLOW


@each_workflow
def test_every_state_is_in_the_table_and_has_a_way_to_an_end(workflow):
    steps, ends = workflow.table.steps, set(workflow.ends.split())
    assert {state for step in steps for state in (step.state, step.next_state)} == workflow.states
    assert sorted(f"{workflow.ends} {workflow.waiting} {workflow.at_work}".split()) == sorted(workflow.states)
    assert [step for step in steps if step.roles and step.state in workflow.at_work.split()] == []
    while nearer := {step.state for step in workflow.own_steps if step.next_state in ends} - ends:
        ends |= nearer
    assert ends == workflow.states


@pytest.fixture
def people(make_user):
    everywhere = (Role.ADMIN, Role.REPOSITORY)
    found = {role.value: make_user(role, **{"fonds": None} if role in everywhere else {}) for role in Role}
    return found | {"second officer": make_user("officer")}


def put_in(state, subject):
    if isinstance(subject, Application) and state == "resolving":
        applying.start_approval(subject, [])
    elif isinstance(subject, Application) and state == "pending":
        applying.start_approval(subject, applying.open_records(subject))
    type(subject).objects.filter(pk=subject.pk).update(state=state)
    subject.refresh_from_db()


def duties_at_home(browser):
    rows = browser.get("/").context["duties"]
    return {(str(duty.title), str(duty.summary), str(duty.link.url)) for duty, *_ in rows}


@each_workflow
def test_each_waiting_state_shows_at_home_to_someone_who_can_act(workflow, fonds, people, tmp_path):
    """It shows if it brings a duty that is gone once the workflow has ended, with a link that opens."""
    subject, browsers, silent = workflow.make(fonds, people, tmp_path), {}, []

    def is_told(user, state):
        if user not in browsers:
            browsers[user] = Client()
            browsers[user].force_login(user)
        put_in(workflow.ends.split()[0], subject)
        afterwards = duties_at_home(browsers[user])
        put_in(state, subject)
        brought = duties_at_home(browsers[user]) - afterwards
        return brought and all(browsers[user].get(url).status_code == 200 for *_, url in brought)

    for state in workflow.waiting.split():
        put_in(state, subject)
        able = [user for user in people.values() if workflow.table.actions(subject, user)]
        if not any(is_told(user, state) for user in able):
            silent.append(state)
    assert silent == []


@pytest.mark.parametrize("action", ["approve", "return", "reject", "withdraw"])
def test_an_applications_action_leads_where_the_walk_assumes(action, fonds, people, tmp_path):
    application = an_application(fonds, people, tmp_path)
    take = {"return": deciding.send_back, "withdraw": applying.withdraw}.get(action) or getattr(
        deciding, action
    )
    take(application, people["requester" if action == "withdraw" else "approver"])
    assert Application.objects.get().state == ApplicationTable.LEADS_TO[action]
