"""What the officer is told before approval, and that no transfer or deferral is left without an end."""

from datetime import timedelta
from pathlib import Path

import msgspec
import pytest
from django.test import Client
from django.utils import timezone

from access.permissions.levels import review
from archives.core import vault
from archives.core.refusals import Refused
from archives.records.revisions import revise
from archives.workbench.mending.corrections import correct
from infopack.model import ComponentRole, Direction
from tests.builders.files import docx_bytes
from tests.builders.holdings import component, file_records, package
from tests.builders.transfers import built, concluded, pdf_record, taken_in
from tests.pdfs import pdf_text
from tests.programs import require
from transfers import deferrals, events, printing, tasks
from transfers.actions import ACTIONS
from transfers.catalogue import recorded_rows
from transfers.models import Arrival, ArrivalState, Transfer, TransferState
from transfers.office import drafting, readiness, sending
from transfers.office.answers import enter_receipt
from transfers.office.connection import connect
from transfers.office.states import move
from transfers.repository import senders


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def accept(transfer, arrival):
    enter_receipt(transfer, None, arrival.receipt_json.encode(), vault.keyring().fingerprint)


@pytest.fixture
def there(fonds, officer, staff, monkeypatch):
    """The repository's fonds, connected through the test client."""
    there = senders.register_office(staff, "J183", fonds.name, "zhejiang")
    connect(fonds, officer, "http://testserver", senders.issue_connection_code(there, staff))

    def request(method, url, headers, json=None, **_more):
        body = msgspec.json.encode(json) if json else b""
        response = Client().generic(method, url, body, "application/json", headers=headers)
        return type("Reply", (), {"json": staticmethod(response.json), "status_code": response.status_code})

    monkeypatch.setattr("requests.request", request)
    return there


@pytest.mark.parametrize("recorded", [True, False], ids=["recorded", "from the records' versions"])
def test_a_later_correction_changes_neither_catalogue(fonds, tmp_path, recorded, monkeypatch):
    records = file_records(
        fonds, pdf_record(1), pdf_record(2, department="RSC"), pdf_record(3, retention="Y")
    )
    transfer = built(fonds, tmp_path)
    accept(transfer, arrival := concluded(taken_in(Path(transfer.built_in))))
    before = recorded_rows(transfer)
    assert [row.code for row in before] == sorted(transfer.items.values_list("code", flat=True))
    later = timezone.now() + timedelta(minutes=1)
    monkeypatch.setattr(timezone, "now", lambda: later)
    for record in (records[0], arrival.fonds.records.first()):
        correct(record, None, "更正", {"title": "后来的题名"})
    for side in (transfer, arrival):
        side.catalogue_json = side.catalogue_json if recorded else ""
        assert [(row.code, row.title) for row in recorded_rows(side)] == [(r.code, r.title) for r in before]
    if recorded:
        assert pdf_text(printing.catalogue(transfer)) == pdf_text(printing.catalogue(arrival))


def test_the_approver_is_told_of_what_she_cannot_see_and_of_the_warnings(fonds, records, officer, make_user):
    review(records[:1], None, "审核", level="restricted")
    office, approver = signed_in(officer), signed_in(make_user("approver"))
    plan = {"year": 2014, "profile": "zhejiang-2018", "carrier": "disk", "copies": 1, "capacity": "0.01"}
    asked = office.post(f"/transfers/fonds/{fonds.uuid}/new/", plan).url
    assert {"馆编档案类型", "移交人"} == {field.label for field in office.get(asked).context["form"]}
    assert asked in office.post(asked, {"answer_移交人": "李四"}, follow=True).text
    transfer = Transfer.objects.get()
    url = transfer.get_absolute_url()
    office.post(f"{url}steps/submit/")
    transfer.refresh_from_db()
    assert (transfer.state, len(transfer.report().records), list(transfer.own_folder.iterdir())) == (
        "submitted",
        2,
        [],
    )
    listed, deciding = approver.get(f"{url}records/").text, approver.get(f"{url}steps/approve/")
    assert "另有 1 件" in listed and records[0].code not in listed + deciding.text
    facts = {str(label): value for label, value in deciding.context["view"].get_facts()}
    assert (facts["移交人"], facts["限制级，未向您列出"], str(facts["审批前试检"])) == ("李四", 1, "合格")
    assert [str(value) for label, value in facts.items() if label.startswith("ZD-10")] == ["未检测"]


def test_a_warning_of_the_profile_is_shown_before_approval_without_names(fonds, officer, make_user, api):
    records = file_records(fonds, pdf_record(1), pdf_record(5))
    transfer = drafting.draft_transfer(fonds, officer, drafting.Plan(2014, "jiangxi-2020"))
    url, office, approver = transfer.get_absolute_url(), signed_in(officer), make_user("approver")
    office.post(f"{url}steps/try/")
    assert "JX-10" in office.get(f"{url}self-check/").text
    drafting.leave_out(transfer, officer, fonds.records.none(), "不剔除")
    assert not transfer.has_report
    office.post(f"{url}steps/submit/")
    assert "JX-10" in signed_in(approver).get(f"{url}steps/approve/").text
    drafting.approve(transfer, approver)
    move(transfer, "build", None)
    move(transfer, "fail", None, records[0].code, problem=records[0].code)
    assert records[0].code in office.get(url).text
    seen = signed_in(approver).get(url).text + api(approver).get(f"/api/v1/transfers/{transfer.uuid}/").text
    assert records[0].code not in seen


def test_a_record_that_the_profile_leaves_out_is_named_and_can_be_given_its_category(
    fonds, records, officer, api
):
    for record, category in zip(records, ("", "ZP"), strict=True):
        with revise(record, events.SUPPLIED, None) as draft:
            draft.document.description.category = category
    plan = drafting.Plan(2014, "zhejiang-2019")
    with pytest.raises(Refused, match=records[1].code):
        drafting.draft_transfer(fonds, None, plan)
    transfer = drafting.draft_transfer(fonds, officer, plan)
    url, office = transfer.get_absolute_url(), signed_in(officer)
    for page in (f"{url}readiness/", f"{url}left-behind/"):
        assert all(word in office.get(page).text for word in (records[0].code, records[1].code, "ZP"))
    assert api(officer).get(f"/api/v1/transfers/{transfer.uuid}/left_behind/").json()["count"] == 2
    chosen = {"selected": [one.pk for one in records], "confirmed_count": 2}
    office.post(f"{url}left-behind/", chosen | {"bulk_action": "category", "category": "WS"})
    assert [(one.code, one.category) for one in transfer.records] == [(records[0].code, "WS")]
    assert [one.category for one in readiness.left_behind(transfer)] == ["ZP"]


@pytest.mark.parametrize("then", ["nothing", "reopen", "cancel", "build"])
def test_a_transfer_taken_for_lost_is_ended_by_its_receipt(fonds, records, transfer, officer, tmp_path, then):
    arrival, cover = taken_in(Path(transfer.built_in)), transfer.cover_json
    for action in ("deliver", "halt"):
        ACTIONS[action](transfer, officer, "pass")
    if then == "nothing":
        assert "移交时间移交电子档案门类" in pdf_text(printing.registration_form(transfer))
    elif then == "build":
        transfer = built(fonds, tmp_path / "again", retentions=["Y"])
    else:
        ACTIONS[then](transfer, officer, "未送达")
    assert (
        f"{transfer.get_absolute_url()}receipt/" in signed_in(officer).get(transfer.get_absolute_url()).text
    )
    for _twice in range(2):
        accept(transfer, concluded(arrival) if arrival.state == "checked" else arrival)
    assert (transfer.state, transfer.cover_json, recorded_rows(transfer)) == (
        "accepted",
        cover,
        recorded_rows(arrival),
    )
    assert [record.state for record in fonds.records.all()] == ["transferred"] * 2


@pytest.mark.parametrize("action", ["halt", "reopen", "cancel"])
def test_what_the_repository_has_checked_cannot_be_taken_back(transfer, officer, there, action):
    taken_in(Path(transfer.built_in))
    if action == "halt":
        move(transfer, "deliver", officer)
    with pytest.raises(Refused):
        ACTIONS[action](transfer, officer, "未送达")
    transfer.refresh_from_db()
    assert transfer.state == "checked"
    assert f"steps/{action}/" not in signed_in(officer).get(transfer.get_absolute_url()).text
    Arrival.objects.all().delete()  # as after the repository's rebuild
    sending.follow(transfer)
    assert transfer.state == "built" and transfer.problem


def test_every_waiting_state_is_on_a_home_page(transfer, officer, staff):
    arrival, office, repository = taken_in(Path(transfer.built_in)), signed_in(officer), signed_in(staff)
    for state in TransferState:
        Transfer.objects.update(state=state)
        assert (transfer.get_absolute_url() in office.get("/").text) == (
            state not in ("accepted", "cancelled")
        )
    for state in (ArrivalState.ARRIVED, ArrivalState.RECEIVED, ArrivalState.FILING):
        Arrival.objects.update(state=state)
        assert arrival.get_absolute_url() in repository.get("/").text


def test_a_conversion_gives_the_page_count_and_is_in_the_sample(fonds, staff, tmp_path):
    require("soffice")
    source = pdf_record()
    source.description.direction = Direction.INCOMING
    source.components = [
        component("来文.docx", ComponentRole.RECEIVED, docx_bytes("来文")),
        package().components[2],
    ]
    file_records(fonds, source)
    arrival, client = (
        taken_in(Path(built(fonds, tmp_path, profile="shenzhen-transfer").built_in)),
        signed_in(staff),
    )
    *others, (_file, _component, _level, url) = client.get(f"{arrival.get_absolute_url()}records/0/").context[
        "files"
    ]
    assert (
        [row.pages for row in recorded_rows(arrival)] == [2]
        and len(others) == 3
        and b"".join(client.get(url).streaming_content).startswith(b"%PDF")
    )


def test_consent_cannot_be_entered_over_a_signed_refusal(fonds, officer, staff, request):
    until = timezone.localdate() + timedelta(days=300)
    by_letter, online = (
        deferrals.request_deferral(fonds, officer, deferrals.Deferral(year=year, until=until, reason="在用"))
        for year in (2013, 2014)
    )
    deferrals.answer_deferral(fonds, officer, by_letter.id, granted=True, answer="口头同意")
    assert "2014 年度的延期申请" in signed_in(officer).get("/").text
    there = request.getfixturevalue("there")
    tasks.ask_repositories(None)
    for asked in (by_letter, online):
        deferrals.answer_deferral(there, staff, asked.id, granted=False, answer="不同意延期")
    with pytest.raises(Refused):
        deferrals.answer_deferral(fonds, officer, online.id, granted=True, answer="同意")
    tasks.ask_repositories(None)
    fonds.refresh_from_db()
    answers = [(one.state, one.overruled) for one in deferrals.deferrals_of(fonds)]
    assert answers == [("refused", "口头同意"), ("refused", "")]
    assert signed_in(staff).get("/acceptance/offices/").text.count("不同意延期") == 2


def test_the_catalogue_prints_an_unknown_day_as_zeros(fonds, records, tmp_path):
    correct(records[0], None, "更正", {"date": "2014-05"})
    assert "20140500" in pdf_text(printing.catalogue(built(fonds, tmp_path, profile="zhejiang-2018")))


def test_a_form_from_another_tab_does_not_undo_a_change(fonds, records, officer, staff):
    url = drafting.draft_transfer(fonds, officer, drafting.Plan(2014, "zhejiang-2018")).get_absolute_url()
    there = senders.register_office(staff, "J200", "示例省水利厅", "zhejiang")
    for user, page, field, values in (
        (officer, f"{url}edit/", "copies", (2, 3)),
        (officer, f"{url}questions/", "answer_移交人", ("甲", "乙")),
        (officer, f"/transfers/fonds/{fonds.uuid}/settings/", "department_0", (7, 8)),
        (staff, f"/acceptance/offices/{there.uuid}/", "first_year", (2001, 2002)),
    ):
        client = signed_in(user)
        shown = client.get(page).context
        typed = {one.name: one.value() for one in shown["form"] if one.value()} | dict(shown["carried"])
        assert [client.post(page, typed | {field: value}).status_code for value in values] == [302, 200]


@pytest.mark.parametrize("built_again", [False, True])
def test_the_officer_is_told_what_the_accepted_build_lacks(
    fonds, records, transfer, officer, tmp_path, built_again
):
    arrival, (restricted, other) = taken_in(Path(transfer.built_in)), records
    ACTIONS["reopen"](transfer, officer, "有一件要限制")
    review([restricted], officer, "涉及个人信息", level="restricted")
    review([other], officer, "维持", level=other.level)
    if built_again:
        transfer = built(fonds, tmp_path / "again")
    accept(transfer, concluded(arrival))
    client = signed_in(officer)

    def named():
        listed = list(client.get(transfer.get_absolute_url()).context["changed"].items)
        warned = [one for one in records if "请书面告知" in client.get(one.get_absolute_url()).text]
        assert set(listed) == set(warned)
        return set(listed)

    assert named() == {restricted}
    assert restricted.code in client.get(transfer.get_absolute_url()).text
    correct(other, officer, "错字", {"title": "移交后更正的题名"})
    assert named() == {restricted, other}


def test_a_change_that_a_new_build_carried_is_not_reported(fonds, records, transfer, officer, tmp_path):
    with pytest.raises(Refused, match="撤回"):
        review(records, officer, "涉及个人信息", level="restricted")
    ACTIONS["reopen"](transfer, officer, "要限制")
    review(records, officer, "涉及个人信息", level="restricted")
    transfer = built(fonds, tmp_path / "again")
    accept(transfer, concluded(taken_in(Path(transfer.built_in))))
    assert "书面告知" not in signed_in(officer).get(transfer.get_absolute_url()).text
