"""Many records change together, while other writers go on and readers see all of it or none."""

import os
from unittest import mock

import pytest

from archives.core import checkpoints, events, transactions, vault
from archives.core.refusals import Refused
from archives.core.store import Change
from archives.core.transactions import exclusive, in_turn
from archives.models import Checkpoint, Event, HoldKind, Record
from archives.records import contents, holds, large_changes
from archives.records.large_changes import large_change
from archives.records.revisions import revise
from tests.builders.holdings import file_records, package
from tests.builders.ocfl import assert_valid_ocfl
from tests.builders.turns import in_thread
from tests.faults.installation import command
from tests.faults.trials import start_child, status_of

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.filterwarnings("ignore:.*fork")]
KIND = events.FONDS_CHANGED


@pytest.fixture
def records(fonds, monkeypatch):
    """Each is a part of its own, and all but the first wait compressed."""
    monkeypatch.setattr(large_changes, "CHUNK", 1)
    monkeypatch.setattr(large_changes, "READY_PARTS", 1)
    return file_records(fonds, package(1), package(2), package(3))


def retitle(record, draft):
    draft.document.description.title = "新题名"


def retitle_all(records, meanwhile=lambda: None):
    with large_change(None) as change:
        change.revise([record.pk for record in records], KIND, retitle)
        meanwhile()
        change.commit()


def after_moving_in(then):
    """Once the large change is in the store, and before its turn."""
    move_in = Change.move_in

    def moved(self, plans):
        move_in(self, plans)
        if not in_turn():
            then()

    return mock.patch.object(Change, "move_in", moved)


def versions():
    assert vault.store().unfinished() == []
    assert all(vault.store().head(one.object_id) == one.version for one in Record.objects.all())
    return list(Record.objects.values_list("version", flat=True))


def test_it_enters_the_store_outside_any_turn_and_unseen(records):
    def work(pause):
        with after_moving_in(pause):
            retitle_all(records[:2])

    with in_thread(work):
        assert vault.store().head(records[0].object_id) == 2
        assert not Record.objects.filter(title="新题名").exists()
        assert contents.source_of(records[0], records[0].files.first())
        with revise(records[2], KIND, None):
            pass
        with pytest.raises(Refused), revise(records[0], KIND, None):
            pass
        transactions.recover()

    assert (versions(), Record.objects.filter(title="新题名").count()) == ([2, 2, 2], 2)
    assert command("audit")["findings"] == []


def test_a_backup_waits_until_it_has_committed(records, tmp_path):
    def back_up(pause):
        with mock.patch.object(transactions.time, "sleep", lambda seconds: pause()), transactions.settled():
            seen.extend(Record.objects.values_list("version", flat=True))

    seen, waiting = [], in_thread(back_up)
    with after_moving_in(waiting.__enter__):
        retitle_all(records)
    waiting.__exit__(None, None, None)
    assert seen == [2, 2, 2]


def test_a_death_before_its_turn_leaves_nothing(records):
    with after_moving_in(lambda: os._exit(9)):
        assert status_of(start_child(lambda: retitle_all(records))) == 9
    assert vault.store().head(records[0].object_id) == 2
    with revise(records[0], KIND, None):
        pass
    assert versions() == [2, 1, 1]
    assert_valid_ocfl(vault.store().storage.root)


def test_a_revision_meanwhile_is_not_overwritten(records):
    def correct():
        with revise(records[1], KIND, None):
            pass

    with pytest.raises(Refused):
        retitle_all(records, correct)
    assert versions() == [1, 2, 1]


def test_a_hold_at_the_last_moment_stops_a_destruction(records):
    lend = after_moving_in(lambda: holds.place_holds(records[2:], HoldKind.LOAN, "loan:1", "借阅"))
    with pytest.raises(Refused, match=records[2].code), lend, large_change(None) as change:
        change.destroy(records, KIND, lambda record: ("期满", {}))
        change.commit()
    assert (versions(), Record.objects.kept().count()) == ([1, 1, 1], 3)
    assert command("audit")["findings"] == []


def test_two_records_cannot_get_one_code(records):
    def recode(record, draft):
        draft.document.description.code = "J183-WS·2014-D30-BGS-0009"

    with pytest.raises(Refused, match="0009"), large_change(None) as change:
        change.revise(records, KIND, recode)
        change.commit()
    assert versions() == [1, 1, 1] and not list(vault.store().work.iterdir())


def test_inside_a_turn_it_builds_on_that_turn_and_falls_with_it(records):
    with pytest.raises(ZeroDivisionError), exclusive():
        with revise(records[0], KIND, None):
            pass
        retitle_all(records)
        assert list(Record.objects.values_list("version", flat=True)) == [3, 2, 2]
        raise ZeroDivisionError
    assert versions() == [1, 1, 1]


def test_its_events_are_signed_in_short_stretches(records, monkeypatch):
    monkeypatch.setattr(checkpoints, "LONGEST_STRETCH", 2)
    signed = Checkpoint.objects.count()
    retitle_all(records)
    assert Checkpoint.objects.count() == signed + 2
    assert Checkpoint.objects.latest("last").last == Event.objects.last().sequence
