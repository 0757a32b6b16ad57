"""Readers' events: durable at once, and in the chain exactly once."""

from unittest import mock

import pytest
from django.db import connection
from django.urls import reverse

from archives.core import chain, events, transactions
from archives.core.models import Event, WaitingEvent
from archives.core.transactions import exclusive
from archives.keeping.proof.premis import premis_xml
from tests.builders.holdings import file_records, log_unguarded
from tests.builders.turns import another_writer
from tests.faults.installation import command

pytestmark = pytest.mark.django_db(transaction=True)


def views():
    return [event.detail["n"] for event in Event.objects.filter(kind=events.RECORD_VIEWED.name)]


def leave_waiting(count, record=None):
    """As when the writer dies at the end of its turn."""
    with mock.patch.object(chain, "link_waiting_if_free"), another_writer():
        for number in range(count):
            events.RECORD_VIEWED.write(None, record=record, detail={"n": number})
    assert (views(), WaitingEvent.objects.count()) == ([], count)


def test_a_later_reader_does_not_overtake_those_that_wait(fonds):
    leave_waiting(2)
    events.RECORD_VIEWED.write(None, detail={"n": 2})
    assert (views(), WaitingEvent.objects.count()) == ([0, 1, 2], 0)


def test_they_outlast_a_turn_that_fails(fonds):
    leave_waiting(2)
    with mock.patch.object(chain, "link_waiting_if_free"), pytest.raises(ZeroDivisionError), exclusive():
        assert views() == [0, 1]
        raise ZeroDivisionError
    assert views() == []
    transactions.write_checkpoint()
    assert views() == [0, 1]


def test_they_are_not_linked_again_after_a_death_just_behind_the_commit(fonds):
    leave_waiting(2)
    with mock.patch("django.db.transaction.on_commit"), exclusive():
        pass
    assert WaitingEvent.objects.count() == (2 if connection.vendor == "sqlite" else 0)
    transactions.write_checkpoint()
    assert (views(), WaitingEvent.objects.count()) == ([0, 1], 0)


@pytest.mark.parametrize("reader", ["backup", "audit", "premis", "archives:record_log", "lifecycle:log"])
def test_whoever_reads_the_log_misses_none(fonds, officer, client, tmp_path, reader):
    (record,) = file_records(fonds)
    client.force_login(officer)
    leave_waiting(1, record)
    if reader == "premis":
        assert b"displaying" in premis_xml(record)
    elif ":" in reader:
        page = client.get(reverse(reader, args=[record.uuid] * reader.startswith("archives")))
        assert events.RECORD_VIEWED.name in [event.kind for event in page.context["page"].items]
    else:
        command(reader, *[tmp_path / "set"] * (reader == "backup"))
        kinds = list(Event.objects.values_list("kind", flat=True))
        assert events.RECORD_VIEWED.name in kinds[:-1]


def test_the_audit_shows_one_that_was_removed(fonds):
    leave_waiting(3)
    assert command("audit")["findings"] == []
    with log_unguarded():
        Event.objects.filter(detail_json='{"n":1}').delete()
    with pytest.raises(SystemExit) as failed:
        command("audit")
    assert "log_deleted" in failed.value.__notes__[0]
