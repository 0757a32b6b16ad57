import errno
from datetime import date, timedelta
from pathlib import Path

import msgspec
import pytest
from django.test import Client
from django.utils import timezone

from archives.core import vault
from archives.core.evidence import InvalidEvidence, Keyring, sign_document
from archives.core.refusals import NotAllowed, Refused
from archives.keeping.preservation.rebuilding import rebuild
from archives.models import Hold, Record
from archives.records.holds import standing_holds
from archives.records.revisions import revise
from archives.workbench.mending.corrections import correct
from tests.builders.holdings import file_records
from tests.builders.transfers import built, concluded, pdf_record, taken_in
from transfers import deferrals, events, tasks
from transfers.grades import Grade
from transfers.models import Arrival, Transfer
from transfers.office import answers, building, drafting, readiness
from transfers.office.connection import connect
from transfers.office.departments import department_numbers, fix_department_numbers
from transfers.office.due import deadline_of, due_years
from transfers.repository import senders


@pytest.mark.parametrize(
    ("first", "deadline"),
    [("2016-02-29", "2021-02-28"), ("2016-05", "2021-05-31"), ("2016", "2021-12-31"), (None, "2021-12-31")],
)
def test_deadline(first, deadline):
    assert deadline_of(2016, first).isoformat() == deadline


def test_what_is_due_and_a_deferral(fonds, officer):
    file_records(fonds, pdf_record(1), pdf_record(2, retention="D10"))
    (due,) = due_years(officer)
    assert (due.year, due.records, due.deadline, due.state) == (2014, 1, date(2019, 5, 19), "overdue")
    until = timezone.localdate() + timedelta(days=300)
    with pytest.raises(Refused):
        deferrals.request_deferral(fonds, officer, deferrals.Deferral(year=2014, until=until, reason=" "))
    asked = deferrals.request_deferral(
        fonds, officer, deferrals.Deferral(year=2014, until=until, reason="在用")
    )
    assert due_years(officer)[0].state == "overdue"
    deferrals.answer_deferral(fonds, officer, asked.id, granted=True, answer="示档函〔2026〕1号")
    assert (due_years(officer)[0].deadline, due_years(officer)[0].state) == (until, "soon")


def test_department_numbers_fill_themselves_and_stay(fonds):
    for code in ("RSC", "02"):
        fonds.departments.create(code=code)
    assert fix_department_numbers(fonds, None) == {"02": 2, "RSC": 1}
    fonds.departments.create(code="BGS")
    assert department_numbers(fonds) == {"02": 2, "RSC": 1, "BGS": 3}
    with pytest.raises(Refused, match="02"):
        fix_department_numbers(fonds, None, {"BGS": 2})


def test_readiness_approval_and_freezing(fonds, records, officer, make_user):
    from archives.core.accounts import give_role

    with revise(records[0], events.SUPPLIED, None) as draft:
        draft.document.description.author = ""
    transfer = drafting.draft_transfer(fonds, officer, drafting.Plan(2014, "jiangxi-2020"))
    (obstacle,) = readiness.obstacles(transfer)
    assert obstacle.mend.url == f"/records/{records[0].uuid}/correct/"
    with pytest.raises(Refused, match="责任者"):
        drafting.submit(transfer, officer)
    correct(records[0], officer, "补著录", {"author": "示例省档案局"})
    drafting.submit(transfer, officer)
    with pytest.raises(Refused, match=transfer.number):
        correct(records[0], officer, "改", {"title": "新题名"})
    give_role(officer, "approver", fonds=fonds)
    with pytest.raises(NotAllowed):
        drafting.approve(transfer, officer)
    with pytest.raises(Refused):
        building.begin_build(transfer, officer)
    drafting.reject(transfer, make_user("approver"), "缓办")
    assert (transfer.state, Hold.objects.count()) == ("draft", 0)


def test_a_full_disk_leaves_nothing(fonds, records, tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(building, "write_image", full)
    with pytest.raises(Refused, match="No space"):
        built(fonds, tmp_path, carrier="dvd")
    assert not list(tmp_path.iterdir())
    assert (Transfer.objects.get().cover, Hold.objects.count()) == (None, 0)


def test_a_damaged_original_does_not_leave(fonds, records, tmp_path):
    from archives.records.contents import source_of

    stored = Path(source_of(records[0], records[0].files.first()).path)
    stored.chmod(0o644)
    stored.write_bytes(stored.read_bytes() + b"\n")
    with pytest.raises(Refused, match="签发稿"):
        built(fonds, tmp_path)
    assert not list(tmp_path.iterdir())


def test_return_resend_accept_and_rebuild(fonds, records, transfer, tmp_path):
    own, code = vault.keyring().fingerprint, transfer.items.first().code
    returned = concluded(taken_in(Path(transfer.built_in)), Grade.FAIL, reasons={code: "题名有误"})
    receipt = returned.receipt_json.encode()
    stranger = sign_document(msgspec.to_builtins(returned.receipt), Keyring(tmp_path / "keys"))
    for data, fingerprint in ((receipt, ""), (stranger, own), (receipt.replace(b'"fail"', b'"pass"'), own)):
        with pytest.raises((Refused, InvalidEvidence)):
            answers.enter_receipt(transfer, None, data, fingerprint)
    answers.enter_receipt(transfer, None, b"\xef\xbb\xbf" + receipt.replace(b"\n", b"\r\n"), own.lower())
    assert (transfer.state, transfer.items.first().reason) == ("returned", "题名有误")
    assert [hold.record for hold in Hold.objects.all()] == [records[1]]

    correct(records[0], None, "档案馆退回", {"title": "更正后的题名"})
    transfer = built(fonds, tmp_path / "out")
    with pytest.raises(Refused):
        answers.enter_receipt(transfer, None, receipt)
    accepted = concluded(taken_in(Path(transfer.built_in)))
    for _twice in range(2):
        answers.enter_receipt(transfer, None, accepted.receipt_json.encode())
    assert accepted.fonds.records.get(code=code).title == "更正后的题名"

    def standing():
        return (
            list(
                Transfer.objects.values("uuid", "state", "cover_json", "receipt_json", "history", "attempt")
            ),
            list(Transfer.objects.get().items.values_list("record__code", "code", "volume")),
            list(Arrival.objects.values("uuid", "state", "receipt_json", "digest", "fonds")),
            sorted(standing_holds().values_list("record__code", "kind", "until")),
        )

    before = standing()
    assert {record.state for record in fonds.records.all()} == {"transferred"}
    assert {(kind, until.year) for _code, kind, until in before[3]} == {
        ("handed_over", timezone.localdate().year + 5)
    }
    for model in (Transfer, Arrival, Hold):
        model.objects.all().delete()
    rebuild()
    assert standing() == before
    assert Record.objects.count() == 4


def test_a_missing_field_is_asked_for(fonds, records, officer):
    with revise(records[0], events.SUPPLIED, None) as draft:
        draft.document.process[0].opinion = ""
    transfer = drafting.draft_transfer(fonds, officer, drafting.Plan(2014, "zhejiang-2019"))
    (obstacle,) = readiness.obstacles(transfer)
    client = Client()
    client.force_login(officer)
    (field,) = client.get(obstacle.mend.url).context["form"].fields
    assert client.post(obstacle.mend.url, {field: "同意"}).status_code == 302
    assert not list(readiness.obstacles(transfer))


def test_a_deferral_online(fonds, officer, staff, client, live_server, transactional_db):
    there = senders.register_office(staff, "J183", fonds.name, "zhejiang", first_year=2014)
    connect(fonds, officer, live_server.url, senders.issue_connection_code(there, staff))
    until = timezone.localdate() + timedelta(days=800)
    client.force_login(officer)
    client.post(f"/transfers/fonds/{fonds.uuid}/deferrals/", {"year": 2014, "until": until, "reason": "在用"})
    (row,) = senders.board(staff)
    assert row.overdue[0] == 2014
    client.force_login(staff)
    client.post(
        f"/transfers/fonds/{there.uuid}/deferrals/{row.requests[0].id}/",
        {"granted": "granted", "answer": "同意"},
    )
    tasks.ask_repositories(None)
    fonds.refresh_from_db()
    assert (deferrals.deferred_until(fonds, 2014), senders.board(staff)[0].overdue[0]) == (until, 2015)
