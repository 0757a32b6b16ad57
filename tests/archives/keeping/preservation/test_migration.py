import shutil

import pytest

from archives.core import vault
from archives.core.refusals import NotAllowed, Refused
from archives.core.store import StoreConflict
from archives.core.transactions import exclusive
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.destruction import destroy_copies
from archives.keeping.preservation.moving import digests, plans, storage
from archives.models import Event
from archives.records.contents import source_of
from tests.builders.damage import destroy, files_below, flip_byte, open_up
from tests.builders.ocfl import assert_valid_ocfl


def read(source):
    with source.open() as stream:
        return stream.read()


def text_of(record):
    return source_of(record, record.files.get(name="正文.pdf"))


def stop_at(count):
    def progress(done, total):
        if done >= count:
            raise KeyboardInterrupt

    return progress


def test_a_plan_needs_an_empty_target_and_another_persons_approval(location, admin, officer, home, tmp_path):
    for unfit in (home / "inside", tmp_path / "backup", tmp_path / "backup/below", tmp_path):
        with pytest.raises(Refused):
            plans.plan("storage", str(unfit), "x", admin)
    with pytest.raises(NotAllowed):
        plans.plan("digest", "sha512", "x", officer)
    migration = plans.plan("digest", "sha512", "x", admin)
    for step in (
        lambda: plans.decide(migration, "approve", admin),
        lambda: plans.carry_out(migration, admin),
        lambda: plans.plan("digest", "sha512", "x", admin),
    ):
        with pytest.raises(Refused):
            step()
    migration.refresh_from_db()
    assert (migration.state, vault.store().algorithm) == ("planned", "sha256")


def test_a_move_resumes_and_takes_along_what_changed_meanwhile(
    records, approved, admin, command, home, tmp_path, monkeypatch
):
    monkeypatch.setattr(storage, "_OBJECTS_AT_ONCE", 2)
    migration, opened_before = approved("storage", tmp_path / "new"), text_of(records[1])
    text, objects = read(opened_before), len(list(vault.store().object_keys()))
    with pytest.raises(KeyboardInterrupt):
        plans.carry_out(migration, admin, stop_at(objects - 2))
    assert (vault.store_address(), migration.verified_objects >= objects - 2) == (str(home), True)
    open_up(records[1])
    destroy(records[0])
    before, stale = files_below(home / "store"), vault.store().begin()
    assert command("migrate_store")[1]["state"] == "switched"
    assert files_below(tmp_path / "new/store").items() >= before.items()
    assert len(list((tmp_path / "new").rglob("正文.pdf"))) == 1
    assert (home / "store").resolve() == tmp_path / "new/store"
    with pytest.raises(StoreConflict), exclusive() as transaction:
        transaction.adopt(stale)
    assert len(list(home.glob("store-before-*"))) == 1
    plans.remove_old_store(migration, admin)
    assert (list(home.glob("store-before-*")), migration.state) == ([], "done")
    assert read(opened_before) == read(text_of(records[1])) == text
    open_up(records[1])
    assert command("audit")[1]["findings"] == []
    assert_valid_ocfl(tmp_path / "new/store")


def test_damage_stops_a_move_unless_a_backup_has_the_file(
    records, location, approved, pdf_of, home, tmp_path
):
    sound = pdf_of(records[1]).read_bytes()
    flip_byte(pdf_of(records[1]))
    (tmp_path / "backup").rename(tmp_path / "away")
    migration = approved("storage", tmp_path / "new")
    with pytest.raises(Refused, match=str(records[1].uuid)):
        plans.carry_out(migration, None)
    assert vault.store_address() == str(home)
    (tmp_path / "away").rename(tmp_path / "backup")
    plans.carry_out(migration, None)
    assert read(text_of(records[1])) == sound
    assert [event.outcome for event in Event.objects.filter(kind="migration.switched")] == [
        "failure",
        "success",
    ]


def test_a_move_cut_off_after_the_switch_ends_and_its_old_store_obeys_destruction(
    records, approved, admin, home, tmp_path, monkeypatch
):
    migration = approved("storage", tmp_path / "new")
    with monkeypatch.context() as patch:
        patch.setattr(storage, "_step_aside", lambda migration: stop_at(0)(0, 0))
        with pytest.raises(KeyboardInterrupt):
            plans.carry_out(migration, admin)
    with pytest.raises(Refused):
        plans.decide(migration, "withdraw", admin)
    plans.carry_out(migration, admin)
    destroy(records[0])
    destroy_copies()
    assert len(list(home.glob("store-before-*/**/正文.pdf"))) == 1
    shutil.rmtree(tmp_path / "new")
    vault.store().initialise()  # as any command would, on an empty mount point
    with pytest.raises(Refused):
        plans.remove_old_store(migration, admin)
    assert len(list(home.glob("store-before-*/**/正文.pdf"))) == 1


def test_withdrawing_clears_the_unfinished_copy(records, approved, admin, tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "_OBJECTS_AT_ONCE", 2)
    migration = approved("storage", tmp_path / "new")
    with pytest.raises(KeyboardInterrupt):
        plans.carry_out(migration, admin, stop_at(2))
    plans.decide(migration, "withdraw", admin)
    assert list((tmp_path / "new").iterdir()) == []


def test_the_digest_changes_once_and_never_blesses_damage(
    records, location, approved, admin, command, pdf_of, home, monkeypatch
):
    monkeypatch.setattr(digests, "_IN_ONE_TURN", 1)
    destroy(records[0])
    record, migration = records[1], approved("digest", "sha512")
    flip_byte(pdf_of(record))
    with pytest.raises(Refused, match=record.code):
        plans.carry_out(migration, admin)
    assert command("audit", "--repair")[0] == 0
    plans.carry_out(migration, admin)
    inventory = vault.store().inventory(record.object_id)
    assert (migration.state, inventory.algorithm, inventory.head) == ("done", "sha512", 2)
    assert vault.store().inventory(record.fonds.object_id).algorithm == "sha512"
    assert (command("audit")[0], back_up(location, None).damaged, command("rebuild")[0]) == (0, [], 0)
    assert_valid_ocfl(home / "store")
