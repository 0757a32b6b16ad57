"""Each thing that can be wrong with an installation is named with its remedy, and makes nothing worse."""

import json
import shutil
import sqlite3
from datetime import datetime, timedelta
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.db import OperationalError

from archives.core import ailments, offices, vault
from archives.core.evidence import Keyring, keyring
from archives.core.evidence.keyring import UnusableKeys
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.locations import location_at
from archives.models import Event, Fonds
from lantai import doctor
from tests.builders.holdings import file_records, package

INIT = ("init", "--fonds", "J999", "--name", "另一局")


def command(*arguments):
    out, status = StringIO(), 0
    try:
        call_command(*arguments, "--json", "--language=en", stdout=out, stderr=StringIO())
    except SystemExit as stop:
        status = stop.code
    return status, json.loads(out.getvalue())


def health(client):
    answer = client.get("/healthz")
    return answer.status_code, answer.json()["status"]


def diagnosis(name):
    return doctor._outcome(name, doctor.CHECKS[name])["message"]


@pytest.fixture
def free_space(monkeypatch):
    rooms = {}
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=rooms.get(path, 2**40)))
    return rooms


def test_lost_keys_are_never_replaced_silently(fonds, home, client, tmp_path):
    shutil.move(home / "keys", tmp_path / "keys")
    for call in (INIT, ("rebuild",), ("audit",)):
        status, answer = command(*call)
        assert (status, "snapshot-*/keys" in answer["error"]) == (1, True)
    with pytest.raises(UnusableKeys):
        offices.add_fonds("J999", "另一局")
    assert (Fonds.objects.count(), (home / "keys").exists()) == (1, False)
    assert health(client) == (200, "degraded")
    Keyring(home / "keys").check()
    assert "not this installation's" in command(*INIT)[1]["error"]
    shutil.copytree(tmp_path / "keys", home / "keys", dirs_exist_ok=True)
    assert (command("audit")[1]["findings"], health(client)) == ([], (200, "ok"))


def test_keys_lost_for_good_are_given_up_in_the_log(fonds, home):
    assert "in order" in command("replace_keys", "--reason=试试")[1]["error"]
    old, signed = vault.keyring().fingerprint, Event.objects.count()
    shutil.rmtree(home / "keys")
    assert command("replace_keys", "--reason=硬盘损毁")[1]["given_up"] == [old]
    assert Event.objects.get(kind="keys.replaced").detail["reason"] == "硬盘损毁"
    file_records(fonds, package(1))
    status, answer = command("audit")
    assert (status, [(one["first"], one["fingerprint"], one["current"]) for one in answer["signers"]]) == (
        0,
        [(1, old, False), (signed + 1, vault.keyring().fingerprint, True)],
    )
    call_command("audit", "--language=en", stdout=(out := StringIO()), stderr=StringIO())
    assert f"1 to {signed} match the signature of keys that were given up as lost, {old}" in out.getvalue()


def test_keys_that_a_connected_backup_has_are_not_given_up(fonds, home, tmp_path):
    back_up(location_at(tmp_path / "backup", None), None)
    shutil.rmtree(home / "keys")
    (kept,) = (tmp_path / "backup").glob("snapshot-*/keys")
    assert str(kept) in command("replace_keys", "--reason=丢了")[1]["error"]


@pytest.mark.parametrize("name", ["0001/signing.key", "0001/timestamp.key", "authority/authority.key"])
def test_an_empty_key_file_is_named_and_can_be_replaced(fonds, home, name):
    before = vault.keyring().fingerprint
    (home / "keys" / name).write_bytes(b"")
    assert name in command(*INIT)[1]["error"] == diagnosis("keys")
    assert command("replace_keys", "--reason=空文件")[0] == command(*INIT)[0] == command("audit")[0] == 0
    assert (vault.keyring().fingerprint == before) == name.startswith("0001")


def test_a_clock_before_the_keys_is_blamed_and_not_the_keys(fonds, monkeypatch):
    earlier = SimpleNamespace(now=lambda zone: datetime.now(zone) - timedelta(days=400))
    monkeypatch.setattr(keyring, "datetime", earlier)
    assert "Set the clock" in diagnosis("keys")
    assert all(
        "Set the clock" in command(*call)[1]["error"] for call in (INIT, ("replace_keys", "--reason=x"))
    )


def test_nothing_is_filed_where_the_store_should_be(fonds, home, tmp_path):
    shutil.move(home / "store", tmp_path / "store")
    assert "Mount its disk" in command(*INIT)[1]["error"]
    assert not (home / "store").exists()


def test_a_full_disk_fails_the_health_check(fonds, home, client, free_space):
    assert health(client) == (200, "ok")
    free_space[home] = 4096
    assert health(client) == (503, "failing")
    free_space[ailments.temporary_folder()] = 0
    assert (f"{home} is full" in diagnosis("disk"), "TMPDIR" in diagnosis("temporary")) == (True, True)


@pytest.mark.parametrize(
    ("room", "words"), [(0, "TMPDIR"), (2**30, "TMPDIR"), (2**41, "The database cannot")]
)
def test_a_full_temporary_folder_is_not_blamed_on_the_database(db, free_space, room, words):
    free_space[ailments.temporary_folder()] = room
    small = sqlite3.connect(":memory:")
    small.execute("PRAGMA max_page_count = 1")
    with pytest.raises(sqlite3.OperationalError) as full:
        small.execute("CREATE TABLE t (a)")
    small.close()
    error = OperationalError(*full.value.args)
    error.__cause__ = full.value
    assert words in ailments.cause_of(error).en


def test_a_corrupt_database_file_gets_its_remedy(lantai, tmp_path):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/lantai.sqlite3").write_bytes(b"not a database" * 1000)
    for call in (INIT, ("serve", "--port", 0), ("doctor",)):
        done = lantai(*call)
        said = done.stdout + done.stderr
        assert done.returncode and "lantai rebuild" in said and "Traceback" not in said, said
