"""Destruction in copies, scheduled runs, samples and duties."""

import hashlib
from datetime import timedelta

import pytest
from django.utils import timezone, translation

from archives.core.refusals import Refused
from archives.keeping.preservation import destruction, events, sampling, scheduled
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.duties import duties_of
from archives.keeping.preservation.locations import location_at
from archives.keeping.preservation.models import Audit, Backup, Carrier
from archives.keeping.preservation.record_copies import copies_of
from archives.models import Event, Record
from tests.builders.damage import destroy, files_below, flip_byte, open_up
from tests.builders.holdings import file_records, package


def duties(user):
    with translation.override("en"):
        return {duty.title: duty.state for duty in duties_of(user)}


def test_destruction_reaches_backups_and_quarantine(
    records, location, officer, command, pdf_of, home, tmp_path, django_capture_on_commit_callbacks
):
    away = location_at(tmp_path / "away", None)
    back_up(away, None)
    (tmp_path / "away").rename(tmp_path / "shelf")
    flip_byte(pdf_of(records[0]))
    command("audit", "--repair")
    with django_capture_on_commit_callbacks(execute=True):
        destroy(records[0])
    assert len(list((tmp_path / "backup").rglob("正文.pdf"))) == 1
    assert list((home / "quarantine").rglob("正文.pdf")) == []
    assert duties(officer)["Remove destroyed records from backups"] == "due"
    (tmp_path / "shelf").rename(tmp_path / "away")
    destruction.destroy_copies()
    assert len(list((tmp_path / "away").rglob("正文.pdf"))) == 1
    assert "Remove destroyed records from backups" not in duties(officer)
    assert Event.objects.filter(kind="backup.copy_destroyed", record_uuid=records[0].uuid).count() == 3


def test_other_files_of_the_home_are_healed_in_a_set_and_leave_it_when_deleted(location, home, tmp_path):
    (home / "letter.pdf").write_bytes(b"a letter")
    back_up(location, None)
    flip_byte(next(tmp_path.glob(f"backup/files/*/{hashlib.sha256(b'a letter').hexdigest()}")))
    back_up(location, None)
    assert b"a letter" in files_below(tmp_path / "backup").values()
    (home / "letter.pdf").unlink()
    back_up(location, None)
    assert b"a letter" not in files_below(tmp_path / "backup").values()


def test_what_a_restore_may_have_revived_waits_for_a_keeper(records, officer):
    events.RESTORED_EXPIRED.write(None, record=records[0])
    events.RESTORED.write(None)
    assert duties(officer)["Review what a restore brought back"] == "overdue"
    assert destruction.confirm_not_destroyed(destruction.unreviewed_after_restore(officer), officer) == 1
    assert "Review what a restore brought back" not in duties(officer)


def test_the_scheduled_audit_goes_slice_by_slice_and_then_rests(records):
    for done in (1, 2):
        scheduled.audit_for_a_while(timedelta(0))
        assert Audit.objects.get().objects_done == done
    for _ in range(2):
        scheduled.audit_for_a_while()
    assert (Audit.objects.get().outcome, Audit.objects.get().totals()[0]) == ("sound", 2)
    Audit.objects.update(finished_at=timezone.now() - timedelta(days=31))
    scheduled.audit_for_a_while()
    assert Audit.objects.count() == 2


def test_daily_backups_run_once_a_day(location, tmp_path):
    Backup.objects.update(started_at=timezone.now() - timedelta(hours=25))
    scheduled.back_up_due()
    assert Backup.objects.count() == 1
    location_at(tmp_path / "backup", None, daily=True)
    for _ in range(2):
        scheduled.back_up_due()
    assert [backup.read_back_all for backup in Backup.objects.all()] == [False, True]


def test_a_sample_is_a_tenth_rounded_up_and_repeatable(fonds, location, officer):
    file_records(fonds, *map(package, range(3, 12)))
    sample = sampling.draw(fonds, location, officer, seed="2026")
    codes = Record.objects.values_list("code", flat=True)
    lowest = sorted(codes, key=lambda code: hashlib.sha256(f"2026:{code}".encode()).digest())[:2]
    assert {item.record.code for item in sample.items.all()} == set(lowest)
    assert Event.objects.get(kind="sample.drawn").detail["seed"] == "2026"
    with pytest.raises(Refused):
        sampling.draw(fonds, location, officer, percent=9)


def test_a_sample_reads_the_carrier_and_cannot_pass_damage(
    fonds, records, location, officer, pdf_of, tmp_path
):
    flip_byte(pdf_of(records[0], tmp_path / "backup"))
    open_up(records[1])
    (new,) = file_records(fonds, package(3))
    sample = sampling.draw(fonds, location, officer, percent=100)
    with pytest.raises(Refused):
        sampling.conclude(sample, officer, True, "x")
    sampling.verify(sample, officer)
    assert [item.result for item in sample.items.order_by("record")] == ["damaged", "outdated", "absent"]
    with translation.override("en"):
        states = [copies_of(record)[1].state for record in (*records, new)]
    assert states == ["Damaged", "An earlier version", "Not backed up yet"]
    with pytest.raises(Refused):
        sampling.conclude(sample, officer, True, "x")
    with pytest.raises(Refused):
        sampling.release_from_copy(sample, records[0].files.get(name="正文.pdf"), officer)
    back_up(location, None, quick=True)
    assert [copy.sound for copy in location.copies.all()] == [True] * 3


def test_duties_follow_what_was_done(fonds, records, location, officer, make_user, command, tmp_path):
    Record.objects.update(filed_at=timezone.now() - timedelta(days=800))
    made_on = timezone.localdate() - timedelta(days=800)
    Carrier.objects.create(label="YP-1", kind="disk", location=location, shelf="1", made_on=made_on)
    assert list(duties(officer).values()) == ["due", "overdue", "overdue", "due"]
    assert duties(make_user("requester")) == {}
    back_up(location_at(tmp_path / "second", None, kind="offline"), None)
    command("audit", "--repair")
    sample = sampling.draw(fonds, location, officer)
    sampling.verify(sample, officer)
    sampling.conclude(sample, officer, True, "正常")
    assert list(duties(officer).values()) == ["met"] * 3
