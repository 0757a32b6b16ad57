"""Damage to an object that is no record: it is never taken for true, and it never spreads."""

import json
import re
import shutil

import pytest

from archives.core import offices, vault
from archives.core.stored import stored_kinds
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.locations import location_at
from archives.models import Batch, Record
from archives.records.listed_records import add_listed_records
from archives.schedules.models import Item, Schedule
from infopack.model import Description
from infopack.sources import BytesSource
from tests.builders.prefiling import schedule_in_force


@pytest.fixture
def schedule(fonds, records):
    offices.update_fonds(fonds, None, name="改名后的机关", departments={"RSC": "人事处"})
    row = Description(code="J183-1998-1", title="旧目录", year=1998, retention="Y")
    add_listed_records(fonds, [row], None, name="目录.csv", original=BytesSource(b"x"))
    return schedule_in_force(fonds)


@pytest.fixture
def backup(schedule, tmp_path):
    back_up(location_at(tmp_path / "backup", None), None)
    return tmp_path / "backup"


def edit(home, name, change):
    """Changes the newest file of that name in the store."""
    path = max((home / "store").rglob(name))
    path.chmod(0o600)
    assert change(path.read_bytes()) != path.read_bytes()
    path.write_bytes(change(path.read_bytes()))


def shorten(data):
    return re.sub(rb'"(Y|D30)"', b'"D10"', data)


def truncate(data):
    return data[:40]


def retentions():
    return [
        list(model.objects.order_by("retention").values_list("retention", flat=True))
        for model in (Item, Record)
    ]


def test_every_feature_has_declared_its_kind():
    names = {kind.prefix.split(":")[2] for kind in stored_kinds()}
    assert names >= {"fonds", "batch", "schedule", "appraisal", "conversion", "transfer", "certified-copy"}


@pytest.mark.parametrize(
    ("name", "change", "kind"),
    [
        ("schedule.json", shorten, "schedule"),
        ("schedule.json", truncate, "schedule"),
        ("records.jsonl", shorten, "catalogue"),
        ("packages.jsonl", lambda data: data.replace(b"J183", b"J184"), "batch"),
    ],
)
def test_a_rebuild_names_a_changed_file_and_heals_it_from_a_backup(backup, home, command, name, change, kind):
    before = retentions()
    edit(home, name, change)
    status, answer = command("rebuild")
    assert (status, [one.split(":")[2] for one in answer["unreadable"]]) == (1, [kind])
    assert retentions() == before
    status, healed = command("rebuild", "--from", backup)
    assert (status, healed["unreadable"], healed["mended"]) == (0, [], answer["unreadable"])
    assert retentions() == before
    assert command("audit")[1]["findings"] == []


def test_an_earlier_version_never_stands_in_for_a_damaged_one(schedule, backup, folder_of, command):
    newest = f"v{vault.store().head(schedule.object_id)}"
    for folder in (folder_of(schedule), folder_of(schedule) / newest):
        (folder / "inventory.json").unlink()
    assert command("rebuild")[1]["unreadable"] == [schedule.object_id]
    assert Schedule.objects.get().state == "in_force"


def test_an_audit_puts_back_rows_and_objects_of_any_kind(schedule, backup, folder_of, command):
    before = retentions()
    Item.objects.all().update(retention="D10")
    shutil.rmtree(folder_of(Batch.objects.get()))
    status, answer = command("audit", "--repair")
    assert (status, {one["kind"] for one in answer["findings"]}) == (0, {"row_differs", "object_missing"})
    assert retentions() == before
    shutil.rmtree(folder_of(schedule))
    assert [one["object_id"] for one in command("audit")[1]["findings"]] == [schedule.object_id]


@pytest.fixture
def without_database(backup, fonds, home, tmp_path):
    for name in ("store", "keys"):
        shutil.copytree(home / name, tmp_path / "home" / name)
    edit(tmp_path / "home", "fonds.json", truncate)


def test_a_damaged_fonds_costs_no_record(without_database, fonds, backup, lantai):
    rebuilt = lantai("rebuild", "--json")
    answer = json.loads(rebuilt.stdout)
    assert (rebuilt.returncode, answer["records"], answer["unreadable"]) == (1, 3, [fonds.object_id])
    # The fonds that the log gave equals the backup's in every column, so the file is the only finding.
    findings = json.loads(lantai("audit", "--repair", "--from", backup, "--json").stdout)["findings"]
    assert [(one["kind"], one["repaired"]) for one in findings] == [("changed", True)]


def test_a_repair_from_a_backup_needs_no_database(without_database, backup, lantai):
    audited = lantai("audit", "--repair", "--from", backup, "--json")
    assert (audited.returncode, json.loads(audited.stdout)["verdict"]) == (0, "pass")
