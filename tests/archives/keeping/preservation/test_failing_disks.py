"""Disks that go away, or take no more writing."""

import json
import os
import subprocess
import sys

import pytest

from archives.core.refusals import Refused
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.locations import location_at
from archives.keeping.preservation.moving import plans
from tests.builders.damage import files_below
from tests.conftest import ROOT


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


def test_a_read_only_store_or_home_is_backed_up_and_audited(lantai, tmp_path):
    home = tmp_path / "home"
    lantai("init", "--fonds", "J183", "--name", "示例局")
    lantai("adduser", "unsigned", "--role", "auditor")  # leaves entries of the log to be signed

    def run(*arguments):
        """Without root's right to write anywhere."""
        bound = [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override"]
        inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        call = [*bound, sys.executable, ROOT / "manage.py", *arguments, "--json", "--language=en"]
        done = subprocess.run(
            call, env=inherited | {"LANTAI_HOME": str(home)}, capture_output=True, text=True
        )
        assert done.stdout, done.stderr
        return done.returncode, json.loads(done.stdout)

    try:
        for number, frozen in enumerate((home / "store", home)):
            subprocess.run(["chmod", "-R", "a-w", frozen], check=True)
            before = files_below(frozen)
            assert run("backup", tmp_path / f"backup{number}")[1].get("verified")
            assert run("audit")[1].get("verdict") == "pass"
            assert files_below(frozen) == before
        assert "lantai backup" in run("init", "--fonds", "J184", "--name", "另一局")[1]["error"]
    finally:
        subprocess.run(["chmod", "-R", "u+w", home], check=True)
    assert lantai("restore", tmp_path / "backup1", home=tmp_path / "new").returncode == 0
