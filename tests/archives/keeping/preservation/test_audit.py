import hashlib
import shutil

import pytest
from django.db import DatabaseError, connection, transaction

from archives.core import events, vault
from archives.core.store import fixity
from archives.core.store.layout import object_key
from archives.keeping.preservation.audit import run_audit, start_audit
from archives.keeping.preservation.models import Audit
from archives.models import Checkpoint, Event, Record, RecordFile
from archives.search.models import Extraction
from tests.builders.damage import destroy, files_below, flip_byte, open_up
from tests.builders.holdings import log_unguarded


def kinds(report):
    return sorted({finding["kind"] for finding in report["findings"]})


def sql(statement):
    with log_unguarded(), connection.cursor() as cursor:
        cursor.execute(statement)


def test_sound_holdings_pass(records, command):
    open_up(records[1])
    destroy(records[0])
    status, report = command("audit")
    assert (status, report["checked"], report["damaged"], report["findings"]) == (0, 1, [], [])
    assert Event.objects.last().kind == "store.audited"


def test_each_kind_of_file_damage_is_named_and_healed(records, location, command, folder_of, pdf_of, home):
    record = records[1]
    folder, pdf = folder_of(record), pdf_of(record)
    sound = files_below(folder)
    for damage, kind, name in [
        (lambda: flip_byte(pdf), "changed", "正文.pdf"),
        (lambda: pdf.write_bytes(pdf.read_bytes()[:10]), "changed", "正文.pdf"),
        (pdf.unlink, "missing", "正文.pdf"),
        (lambda: pdf.with_name("extra\udcff.txt").write_bytes(b"stray"), "stray", "extra"),
        (lambda: flip_byte(folder / "inventory.json"), "changed", "inventory.json"),
        (lambda: flip_byte(folder / "v1/inventory.json.sha256"), "changed", "v1/inventory.json.sha256"),
        (lambda: flip_byte(folder / "v1/content/record.json"), "changed", "record.json"),
        (lambda: [flip_byte(path) for path in folder.rglob("inventory.json")], "object_missing", ""),
        (lambda: shutil.rmtree(folder), "object_missing", ""),
    ]:
        damage()
        status, report = command("audit")
        assert (status, report["damaged"], report["repaired"], kinds(report)) == (
            1,
            [record.code],
            [],
            [kind],
        )
        assert name in report["findings"][0]["where"]
        status, report = command("audit", "--repair")
        assert (status, report["repaired"], files_below(folder)) == (0, [record.code], sound)
    assert command("audit")[0] == 0
    assert b"stray" in files_below(home / "quarantine").values()
    assert pdf.read_bytes()[:10] in files_below(home / "quarantine").values()
    assert Event.objects.filter(record_uuid=record.uuid, kind="store.repaired").count() == 9


def test_damage_outside_objects_is_healed_without_a_backup(records, command, home):
    for name in ("note.txt", "zz/note.txt", "zz/zz/folder/note.txt"):
        (home / "store" / name).parent.mkdir(parents=True, exist_ok=True)
        (home / "store" / name).write_text("stray")
    (home / "store/0=ocfl_1.1").write_text("x")
    status, report = command("audit")
    assert (status, len(report["findings"]), kinds(report)) == (1, 4, ["changed", "stray"])
    assert (command("audit", "--repair")[0], command("audit")[0]) == (0, 0)


def test_a_damaged_backup_never_replaces_anything(records, location, command, pdf_of, tmp_path):
    record = records[1]
    flip_byte(pdf_of(record))
    damaged = pdf_of(record).read_bytes()
    pdf_of(record, tmp_path / "backup").write_bytes(b"worse")
    status, report = command("audit", "--repair")
    assert (status, report["repaired"], pdf_of(record).read_bytes()) == (1, [], damaged)


def test_repair_neither_rolls_back_nor_revives(records, location, command, folder_of):
    destroy(records[0])
    open_up(records[1])
    for record in records:
        shutil.rmtree(folder_of(record))
    status, report = command("audit", "--repair")
    assert (status, len(report["damaged"]), report["repaired"]) == (1, 2, [])
    assert not any(folder_of(record).exists() for record in records)


def test_an_object_rewritten_to_agree_with_itself_is_betrayed_by_the_log(
    records, location, command, folder_of
):
    record, folder = records[1], folder_of(records[1])
    sound, document = files_below(folder), folder / "v1/content/record.json"
    before = hashlib.sha256(document.read_bytes()).hexdigest()
    document.write_text(document.read_text().replace("库房", "伪造"))
    after = hashlib.sha256(document.read_bytes()).hexdigest()
    for inventory in folder.rglob("inventory.json"):
        inventory.write_text(inventory.read_text().replace(before, after))
        digest = hashlib.sha256(inventory.read_bytes()).hexdigest()
        inventory.with_suffix(".json.sha256").write_text(f"{digest} inventory.json\n")
    assert kinds(command("audit")[1]) == ["object_differs"]
    assert command("audit", "--repair")[0] == 0
    assert (files_below(folder), Record.objects.get(pk=record.pk).title) == (sound, record.title)


@pytest.mark.parametrize(
    ("statement", "where"),
    [
        ("UPDATE archives_record SET title = 'x', level = 'open'", "title, level"),
        ("UPDATE archives_recordfile SET sha256 = 'x', size = 1", "files"),
        ("DELETE FROM archives_recordfile", "files"),
        ("UPDATE archives_fonds SET name = 'x'", "name"),
    ],
)
def test_rows_that_differ_from_the_store_are_put_right(records, command, statement, where):
    with connection.cursor() as cursor:
        cursor.execute(statement)
    Extraction.objects.exclude(file__in=RecordFile.objects.all()).delete()  # as the foreign key demands
    status, report = command("audit")
    assert (status, kinds(report), report["findings"][0]["where"]) == (1, ["row_differs"], where)
    assert (command("audit", "--repair")[0], command("audit")[0]) == (0, 0)


@pytest.mark.parametrize(
    ("statement", "kind", "where"),
    [
        ("UPDATE archives_event SET actor = 'x' WHERE sequence = 3", "log_edited", "#3"),
        ("DELETE FROM archives_event WHERE sequence IN (2, 3)", "log_deleted", "#2–#3"),
        ("DELETE FROM archives_event WHERE sequence > 3", "log_cut_off", "#4–#"),
    ],
)
@pytest.mark.parametrize("hide_checkpoints", [False, True])
def test_a_tampered_log_is_named_and_put_back(records, command, statement, kind, where, hide_checkpoints):
    sound = list(Event.objects.values_list("digest", "actor"))
    sql(statement)
    if hide_checkpoints:
        Checkpoint.objects.filter(first__gt=1).delete()
    status, report = command("audit")
    assert (status, kinds(report)) == (1, [kind])
    assert report["findings"][0]["where"].startswith(where)
    assert (command("audit", "--repair")[0], command("audit")[0]) == (0, 0)
    assert list(Event.objects.values_list("digest", "actor"))[: len(sound)] == sound
    with pytest.raises(DatabaseError), transaction.atomic():
        Event.objects.filter(pk=1).update(actor="x")


def test_an_edit_with_a_fresh_digest_and_an_unsigned_edit_are_found(records, command):
    last = Event.objects.last()
    events.RECORD_VIEWED.write(None, record=records[0])
    events.RECORD_VIEWED.write(None, record=records[0])
    last.actor = "x"
    sql(f"UPDATE archives_event SET actor='x', digest='{last.computed_digest()}' WHERE sequence={last.pk}")
    sql(f"UPDATE archives_event SET actor='x' WHERE sequence={last.pk + 2}")
    assert [f["where"] for f in command("audit")[1]["findings"]] == [f"#{last.pk}", f"#{last.pk + 2}"]


def test_a_lost_stretch_of_the_signed_log_comes_back_from_the_backup(location, command, home):
    first = Checkpoint.objects.order_by("first")[1].first
    shutil.rmtree(home / "store" / object_key(f"urn:lantai:log:{first:012}"))
    assert kinds(command("audit")[1]) == ["log_unsigned", "object_missing"]
    assert (command("audit", "--repair")[0], command("audit")[0]) == (0, 0)


def test_an_interrupted_audit_goes_on_where_it_stopped(records, command, pdf_of):
    def stop(done, total):
        if done == 3:
            raise KeyboardInterrupt

    for record in records:
        flip_byte(pdf_of(record))
    objects = len(list(vault.store().object_ids()))
    with pytest.raises(KeyboardInterrupt):
        run_audit(start_audit(None), progress=stop)
    assert Audit.objects.get().objects_done == 3
    report = command("audit", "--resume")[1]
    assert (Audit.objects.get().objects_done, report["checked"], len(report["findings"])) == (objects, 2, 2)


def test_a_throttled_audit_pauses_for_the_bytes_it_reads(records, monkeypatch):
    pauses = []
    monkeypatch.setattr(fixity.time, "sleep", pauses.append)
    audit = run_audit(start_audit(None), bytes_per_second=1)
    assert max(pauses) > audit.totals()[1] - 60
