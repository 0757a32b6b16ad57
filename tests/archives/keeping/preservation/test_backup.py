import errno
import shutil

import pytest

from archives.core.refusals import Refused
from archives.core.store import FolderStorage
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.models import Outcome
from archives.models import Checkpoint, Event
from tests.builders.damage import flip_byte, open_up
from tests.builders.ocfl import assert_valid_ocfl


def test_a_later_backup_copies_only_what_changed(records, location, command, tmp_path):
    first = location.backups.get()
    open_up(records[1])
    status, answer = command("backup", tmp_path / "backup", "--quick")
    assert (status, answer["incremental"], answer["records"]) == (0, True, 2)
    assert 0 < answer["copied_bytes"] < first.copied_size / 2
    assert sorted(location.copies.values_list("version", flat=True)) == [1, 2]
    assert len(list((tmp_path / "backup").glob("snapshot-*"))) == 1
    assert_valid_ocfl(tmp_path / "backup/store")


def test_the_backup_heals_itself_and_keeps_damage_out(records, location, pdf_of, tmp_path):
    sound = [pdf_of(record).read_bytes() for record in records]
    flip_byte(pdf_of(records[0], tmp_path / "backup"))
    flip_byte(pdf_of(records[1]))
    assert back_up(location, None).damaged == []
    assert [pdf_of(record, tmp_path / "backup").read_bytes() for record in records] == sound


def test_an_object_that_the_store_lost_stays_in_the_backup(records, location, folder_of, tmp_path):
    shutil.rmtree(folder_of(records[1]))
    assert back_up(location, None).damaged == [records[1].code]
    assert_valid_ocfl(tmp_path / "backup/store")
    assert folder_of(records[1], tmp_path / "backup").exists()


def test_a_first_backup_of_a_damaged_record_says_so(records, command, pdf_of, tmp_path):
    flip_byte(pdf_of(records[1]))
    status, answer = command("backup", tmp_path / "b")
    assert (status, answer["verified"], answer["damaged"]) == (1, False, [records[1].code])


def test_a_full_disk_leaves_the_last_backup_whole(records, location, monkeypatch, tmp_path):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    backup_set = BackupSet(tmp_path / "backup")
    before = backup_set.manifest()
    open_up(records[1])
    with monkeypatch.context() as patch:
        patch.setattr(FolderStorage, "flush_content", full)
        with pytest.raises(Refused, match="No space"):
            back_up(location, None)
    assert (backup_set.manifest(), location.backups.first().outcome) == (before, Outcome.FAILED)
    backup_set.verify_snapshot(before)
    assert Event.objects.filter(kind="backup.made").last().outcome == "failure"
    assert back_up(location, None, quick=True).damaged == []


def test_unfit_destinations_are_refused(records, command, home, tmp_path):
    (tmp_path / "used").mkdir()
    (tmp_path / "used/letter.txt").write_text("x")
    (tmp_path / "foreign").mkdir()
    (tmp_path / "foreign/location.json").write_text('{"uuid": "1", "installation": "other"}')
    for folder in (
        "used",
        "used/letter.txt",
        "used/letter.txt/below",
        "foreign",
        home / "store/b",
        home.parent,
    ):
        status, answer = command("backup", tmp_path / folder)
        assert status == 2
        assert str(tmp_path / folder) in answer["error"]


def test_a_backup_of_a_later_history_is_not_overwritten(location):
    Checkpoint.objects.filter(first__gt=1).delete()
    with pytest.raises(Refused, match="lantai audit"):
        back_up(location, None)


def test_one_backup_at_a_time_and_only_to_the_right_disk(location, tmp_path):
    with BackupSet(tmp_path / "backup").locked(writing=False), pytest.raises(Refused):
        back_up(location, None)
    (tmp_path / "backup").rename(tmp_path / "unplugged")
    with pytest.raises(Refused, match="离线硬盘甲"):
        back_up(location, None)
    assert not (tmp_path / "backup").exists()
