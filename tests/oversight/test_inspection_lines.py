"""Each line that the inspection report can mark as shown by the system can also fail."""

from datetime import timedelta
from pathlib import Path

from django.db import transaction
from django.utils import timezone, translation

from access.applications import applying, deciding
from access.applications.models import Application, Decision
from access.permissions.grants import grant
from archives.core import events, offices
from archives.filing.deciding import Registration, accept_batch, register_batch, split_off_sound
from archives.filing.storing import file_batch
from archives.keeping.preservation import sampling
from archives.keeping.preservation.audit.running import run_audit, start_audit
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.locations import location_at
from archives.keeping.preservation.models import Audit, Location, SampleCheck
from archives.models import Batch, Event, Membership, Record
from archives.schedules.models import Schedule
from archives.workbench.prefiling.models import Document
from infopack.tables.schedule import ScheduleEntry
from oversight import inspection
from oversight.inspection.report import inspect
from tests.builders.holdings import checked_batch, file_records, log_unguarded, package, write_batch
from tests.builders.prefiling import schedule_in_force
from tests.builders.transfers import built, pdf_record
from transfers.models import Transfer

LAST_YEAR = timezone.localdate().year - 1


def unlog(kind):
    with log_unguarded():
        Event.objects.filter(kind=kind.name).delete()


def make_exemplary(fonds, officer, make_user, tmp_path):
    offices.update_fonds(fonds, None, region="jiangxi")
    schedule_in_force(fonds, [ScheduleEntry(number="1", text="通知", retention="D30")])
    recent, _due = file_records(fonds, pdf_record(year=LAST_YEAR), pdf_record())
    batch = Batch.objects.get()
    register_batch(batch, officer, Registration(handed_over_by="文书", received_by="档案员"))
    events.BATCH_SCANNED.write(None, fonds=fonds, subject=batch.object_id)
    Batch.objects.update(scan_attestation="")
    built(fonds, tmp_path / "out")
    for name in "甲乙":
        back_up(location := location_at(tmp_path / name, None, name=name, kind="offline"), None)
    sample = sampling.draw(fonds, location, officer, percent=100)
    sampling.verify(sample, officer)
    sampling.conclude(sample, officer, True, "完好")
    run_audit(start_audit(None))
    asked = applying.apply(make_user("requester"), [recent], purpose="查考", mode="view", days=3)
    deciding.approve(asked, make_user("approver"))
    Record.objects.update(filed_at=timezone.now().replace(month=3, day=1))
    Record.objects.filter(year=2014).update(state="transferred")
    Transfer.objects.update(state="accepted")
    return recent


def test_every_line_that_is_shown_by_the_system_can_fail(fonds, officer, make_user, tmp_path):
    record, stranger = make_exemplary(fonds, officer, make_user, tmp_path), make_user("requester")
    approvals, tomorrow = Decision.objects.filter(action="approve"), timezone.now() + timedelta(1)
    faults = {
        "A filing scope": [lambda: Schedule.objects.update(state="superseded")],
        "Batches are counted": [
            lambda: unlog(events.BATCH_CHECKED),
            lambda: unlog(events.RECORD_FILED),
            lambda: Batch.objects.update(package_count=3),
        ],
        "Packages are scanned": [lambda: unlog(events.BATCH_SCANNED)],
        "The filing registration": [lambda: Batch.objects.update(state="filed")],
        f"The documents of {LAST_YEAR}": [lambda: Document.objects.create(fonds=fonds, year=LAST_YEAR)],
        "Each record has all": [lambda: Record.objects.update(has_gap=True)],
        "There are two or more": [lambda: Location.objects.filter(name="甲").update(kind="online")],
        "Every two years": [lambda: SampleCheck.objects.update(passed=False)],
        "Every year": [lambda: Audit.objects.update(outcome="damaged")],
        "Use is registered": [
            lambda: approvals.update(actor=Application.objects.get().applicant),
            lambda: approvals.delete(),
            lambda: Application.objects.update(state="revoked"),
            lambda: Membership.objects.filter(role="approver").delete(),
            lambda: grant(stranger, [record], "view", until=tomorrow),
        ],
        "Records go to the repository": [lambda: Record.objects.update(state="filed")],
        "The repository checks": [lambda: Transfer.objects.update(state="sent")],
        "Packages have the prescribed": [lambda: Transfer.objects.update(state="returned")],
        "Records kept permanently": [
            lambda: offices.update_fonds(fonds, None, options={"transfer_retentions": ["Y"]})
        ],
    }

    def shown():
        with translation.override("en"):
            return {str(point.asks) for point in inspect(fonds, officer).points if point.verdict == "met"}

    exemplary = shown()
    assert sorted(
        next((start for start in faults if line.startswith(start)), line) for line in exemplary
    ) == sorted(faults)
    source = "".join(path.read_text() for path in Path(inspection.__file__).parent.glob("*.py"))
    assert source.count("Verdict.MET") == len(faults), "a new line needs a fault here"
    for start, spoilers in faults.items():
        for spoil in spoilers:
            with transaction.atomic():
                transaction.get_connection().atomic_blocks[
                    -1
                ]._from_testcase = True  # a writer's may lie inside
                spoil()
                assert not any(line.startswith(start) for line in shown()), start
                transaction.set_rollback(True)


def test_a_batch_that_was_split_off_counts_as_checked(fonds, officer):
    failed = checked_batch(fonds, write_batch([package(1), package(2, title="")]))
    accept_batch(rest := split_off_sound(failed, officer), officer, "已查杀")
    file_batch(rest)
    [ninth] = [one for one in inspect(fonds, officer).chapters[0].articles if one.number == "9"]
    assert ninth.points[0].verdict == "met"
