"""Disks that go away, or take no more writing."""

import os

import pytest

from archives.core.refusals import Refused
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.locations import location_at
from archives.keeping.preservation.moving import plans


@pytest.fixture
def disk(tmp_path, monkeypatch):
    """A mount point. `unmount` leaves it bare, with the disk's content under another name."""

    class Disk:
        path, shelved, mounted = tmp_path / "mnt", tmp_path / "shelf", True

        def unmount(self, *progress):
            if self.mounted:
                self.path.rename(self.shelved)
                self.path.mkdir()
                self.mounted = False

    disk = Disk()
    disk.path.mkdir()
    monkeypatch.setattr(os.path, "ismount", lambda path: str(path) in ("/", disk.mounted and str(disk.path)))
    return disk


@pytest.mark.parametrize("below", ["", "lantai/a"])
def test_a_backup_disk_unmounted_midway_leaves_its_mount_point_bare(records, disk, command, below):
    location = location_at(disk.path / below, None)
    with pytest.raises(Refused, match="磁盘已被卸载"):
        back_up(location, None, progress=disk.unmount)
    assert location.backups.get().outcome == "failed"
    status, answer = command("backup", disk.path / below)
    assert (status, str(disk.path) in answer["error"]) == (2, True)
    assert list(disk.path.iterdir()) == []
    disk.shelved.replace(disk.path)
    assert back_up(location, None).damaged == []


def test_a_migration_never_switches_to_a_bare_mount_point(records, disk, approved, admin):
    migration = approved("storage", disk.path / "lantai")
    with pytest.raises(Refused, match="磁盘已被卸载"):
        plans.carry_out(migration, admin, disk.unmount)
    assert (list(disk.path.iterdir()), migration.switched_at) == ([], None)
