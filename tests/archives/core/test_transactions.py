import pytest
from django.db import DatabaseError, transaction

from archives.core import checkpoints, events, offices, transactions, vault
from archives.core.evidence import verify_document
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Checkpoint, Event, HoldKind, Record, StoreCommit
from archives.records import holds
from archives.records.listed_records import add_listed_records, stored_rows
from archives.records.revisions import leave_tombstone, revise
from infopack.model import Description
from infopack.sources import BytesSource
from tests.builders.holdings import file_records, log_unguarded, package
from tests.builders.ocfl import assert_valid_ocfl

KIND = events.FONDS_CHANGED


def retitle(record, title):
    with revise(record, KIND, None, "错字") as draft:
        draft.document.description.title = title


def test_events_form_a_chain_that_the_store_holds_under_a_signature(fonds):
    KIND.write(None, fonds=fonds, detail={"text": "换行\n与\0", "number": 1.0})
    transactions.write_checkpoint()

    chain = list(Event.objects.all())
    assert [event.previous for event in chain] == ["0" * 64, chain[0].digest]
    assert all(event.digest == event.computed_digest() for event in chain)
    signed = vault.store().read(f"{checkpoints.LOG_PREFIX}{2:012}", checkpoints.CHECKPOINT_PATH)
    assert verify_document(signed, trusted=vault.keyring()).payload["digest"] == chain[-1].digest


def test_the_database_refuses_to_change_or_delete_an_event(fonds):
    for attempt in (lambda: Event.objects.update(actor="x"), Event.objects.all().delete):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            attempt()


def test_a_cut_off_tail_leaves_a_gap(fonds):
    with log_unguarded():
        Event.objects.all().delete()
    assert KIND.write(None).sequence == 2


def test_revisions_in_one_transaction_stand_or_fall_together(fonds):
    (record,) = file_records(fonds)
    before = (record.title, Event.objects.count(), Checkpoint.objects.count())

    with pytest.raises(ZeroDivisionError), exclusive():
        retitle(record, "第一次")
        retitle(record, "第二次")
        retitle(record, str(1 / 0))

    record.refresh_from_db()
    assert (record.title, Event.objects.count(), Checkpoint.objects.count()) == before
    assert vault.store().head(record.object_id) == 1
    with exclusive():
        retitle(record, "第一次")
        retitle(record, "第二次")
    assert (record.title, record.version, vault.store().head(record.object_id)) == ("第二次", 3, 3)
    assert_valid_ocfl(vault.store().storage.root)


@pytest.mark.parametrize("committed", [True, False])
def test_recovery_follows_the_database(fonds, committed):
    change = vault.store().begin()
    change.stage("urn:lantai:test:1", {"a.txt": b"a"}, after=0, message="test", user="system")
    change.flush()
    change.publish()
    if committed:
        StoreCommit.objects.create(change=change.id)

    transactions.recover()

    assert vault.store().head("urn:lantai:test:1") == committed
    assert vault.store().unfinished() == []


def test_a_record_in_a_transfer_is_frozen(fonds):
    (record,) = file_records(fonds)
    holds.place_holds([record], HoldKind.TRANSFER, "transfer:1", "2014")
    with pytest.raises(Refused):
        retitle(record, "新题名")
    holds.lift_holds("transfer:1")
    retitle(record, "新题名")
    assert record.title == "新题名"


def test_a_tombstone_replaces_every_version_but_never_a_permanent_or_held_record(fonds, officer):
    expired, permanent, held = file_records(fonds, package(1), package(2, retention="Y"), package(3))
    holds.place_holds([held], HoldKind.LEGAL, "hold:1", "诉讼")
    for protected in (permanent, held):
        with pytest.raises(Refused):
            leave_tombstone(protected, KIND, None, "期满", {})

    leave_tombstone(expired, KIND, None, "期满", {})

    assert list(vault.store().files(expired.object_id)) == ["record.json"]
    assert not expired.files.exists()
    assert set(Record.objects.visible_to(officer)) == {permanent, held}
    assert list(Record.objects.tombstones_for(officer)) == [expired]


def test_a_listed_record_gets_its_own_object_when_revised(fonds):
    rows = [
        Description(code=f"J183-1998-2-{n}", title="旧目录", year=1998, retention="长期") for n in (10, 9)
    ]
    assert add_listed_records(fonds, rows, None, name="目录.csv", original=BytesSource(b"csv")) == 2
    record = Record.objects.first()
    assert (record.code, record.version) == ("J183-1998-2-9", 0)
    assert [row.description for row in stored_rows(record.document.listed_in)] == rows

    retitle(record, "更正后")

    assert vault.store().head(record.object_id) == record.version == 1


def test_a_fonds_comes_back_from_its_object(fonds):
    offices.update_fonds(fonds, None, options={"key": 1}, departments={"BGS": "办公室"})
    fonds.departments.all().delete()
    fonds.delete()

    restored = offices.index_fonds(vault.store().read(fonds.object_id, offices.FONDS_PATH))

    assert (restored.code, restored.options, str(restored.departments.get())) == (
        "J183",
        {"key": 1},
        "办公室",
    )
