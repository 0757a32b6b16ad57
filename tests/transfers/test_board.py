from datetime import timedelta
from pathlib import Path

from django.utils import timezone

from archives.core.offices import add_fonds
from tests.builders.holdings import file_records
from tests.builders.transfers import built, concluded, pdf_record, taken_in
from transfers.grades import Grade
from transfers.repository import senders


def test_a_returned_year_is_shown_and_overdue_until_it_comes_again(fonds, transfer, staff, client, tmp_path):
    concluded(taken_in(Path(transfer.built_in)), Grade.FAIL, comment="重做")
    (row,) = senders.board(staff)
    assert (row.returned, row.overdue[0]) == ([2014], 2014)
    taken_in(Path(built(fonds, tmp_path).built_in))
    (row,) = senders.board(staff)
    assert (row.returned, row.waiting, row.overdue[0]) == ([], [2014], 2015)


def test_an_office_without_a_first_year_falls_overdue(staff, monkeypatch):
    senders.register_office(staff, "J200", "示例省水利厅", "zhejiang")
    first, later = timezone.localdate().year - 5, timezone.now() + timedelta(days=366)
    (row,) = senders.board(staff)
    assert (row.assumed_first_year, row.due, row.overdue) == (first, [first], [])
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert senders.board(staff)[0].overdue[0] == first


def test_an_empty_year_is_not_overdue(fonds, staff, client, tmp_path):
    file_records(fonds, pdf_record(year=2012), pdf_record(year=2014), pdf_record(year=2013, retention="D10"))
    there = concluded(taken_in(Path(built(fonds, tmp_path, 2012).built_in))).fonds
    (row,) = senders.board(staff)
    assert (row.accepted, row.overdue, row.empty[:2]) == ([2012], [2014], [2013, 2015])
    client.force_login(staff)
    url, office = f"/acceptance/offices/{there.uuid}/", {"name": there.name, "region": "zhejiang"}
    assert "20x4" in str(client.post(url, office | {"empty_years": "20x4"}).context["form"].errors)
    client.post(url, office | {"empty_years": "2013、2014"})
    assert senders.board(staff)[0].overdue[0] == 2015
    concluded(taken_in(Path(built(fonds, tmp_path, 2014).built_in)))
    assert senders.board(staff)[0].overdue[0] == 2015


def test_the_repository_is_not_among_those_that_send_to_it(staff):
    add_fonds("J001", "示例省档案馆", seat="repository")
    assert senders.board(staff) == []
