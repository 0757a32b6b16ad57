import re

import pytest
from django.urls import reverse
from django.utils.timezone import localdate

from access.applications import deciding, loans
from access.applications.basket import basket_of
from access.applications.models import Application
from archives.core import log, vault
from archives.core.refusals import Refused
from archives.disposal import events as disposal_events
from archives.disposal.models import Appraisal
from archives.filing.purging import purge_descriptions
from archives.keeping.preservation.rebuilding import rebuild
from archives.models import Event, Hold, HoldKind, Record, Volume
from archives.records import volumes
from archives.records.gate import Action
from archives.records.revisions import leave_tombstone
from tests.builders.holdings import file_records, package
from tests.builders.lists import act
from tests.builders.volumes import list_rows, listed_volume, row

LIST = "/records/volumes/"


@pytest.fixture
def volume(fonds):
    return listed_volume(fonds, remarks="本卷共三件，末件破损", compiled_by="立卷员", kept={"件数": "叁"})


def hide(code):
    Record.objects.filter(code=code).update(level="restricted")


def figures(client, volume):
    found = client.get(f"/api/v1/volumes/{volume.uuid}/").json()
    assert found["items"] == len(found["records"])
    [listed] = client.get("/api/v1/volumes/").json()["results"]
    assert listed.items() <= found.items()
    return found["items"], found["pages"], found["dates"]


def test_dates_and_counts_follow_from_the_items(client, officer, volume):
    client.force_login(officer)
    assert figures(client, volume) == (3, 6, ["1985-01-05", "1985-03-05"])
    page = client.get(volume.get_absolute_url()).text
    assert all(text in page for text in ("1985-01-05 至 1985-03-05", "末件破损", "J183-001-0001-003", "页号"))
    assert volume.get_absolute_url() in client.get(volume.items.first().get_absolute_url()).text


def test_a_hidden_item_leaves_no_trace(client, make_user, volume):
    hide("J183-001-0001-001")
    client.force_login(make_user("requester"))
    assert figures(client, volume) == (2, 5, ["1985-02-05", "1985-03-05"])
    url, last = volume.get_absolute_url(), volume.items.last()
    response = client.get(url)
    assert [line["cells"][0].text for line in response.context["rows"]] == ["1", "2"]
    assert "共 2 件" in client.get(last.get_absolute_url()).text
    for address in (url, f"{url}?export=csv", LIST, f"{LIST}?export=csv", f"/api/v1/volumes/{volume.uuid}/"):
        shown = b"".join(client.get(address)).decode()
        assert not re.findall("0001-001|1985-01|共三件|叁|页号|立卷员", shown), address
    assert "page_number" not in client.get(f"/api/v1/records/{last.uuid}/").text
    Record.objects.update(level="restricted")
    assert client.get(url).status_code == 404


def test_a_volume_is_found_by_its_words_or_a_visible_items_but_not_by_what_is_masked(
    client, make_user, fonds
):
    listed_volume(fonds, 1, title="张某 13912345678 的申诉")
    listed_volume(fonds, 2, items=1)
    hide("J183-001-0001-003")

    def found(role, query):
        client.force_login(users[role])
        return [one["code"][-1] for one in client.get("/api/v1/volumes/", {"q": query}).json()["results"]]

    users = {role: make_user(role) for role in ("officer", "requester")}
    queries = ("水庫 报告", "第001件", "第003件", "12345678")
    assert [found("officer", query) for query in queries] == [["2"], ["1", "2"], ["1"], ["1"]]
    assert [found("requester", query) for query in queries] == [["2"], ["1", "2"], [], []]
    assert client.get("/api/v1/records/", {"volume": "J183-001-0001"}).json()["count"] == 2


def test_a_requester_applies_for_the_items_that_she_sees(client, make_user, volume):
    hide("J183-001-0001-002")
    client.force_login(requester := make_user("requester"))
    act(client, volume.get_absolute_url(), "whole-basket", all_matching=1)
    assert [one.code[-1] for one in basket_of(requester)] == ["1", "3"]
    assert act(client, volume.get_absolute_url(), "whole-hold", all_matching=1).status_code == 404


def test_volumes_are_held_granted_and_appraised_whole(client, officer, make_user, fonds, volume):
    other, requester = listed_volume(fonds, 2), make_user("requester")
    client.force_login(officer)
    act(client, LIST, "hold", selected=volume.pk, reason="诉讼")
    assert {hold.record for hold in Hold.objects.all()} == set(volume.items.all())
    terms = {"mode": "view", "scope": "standard", "until": localdate(), "reason": "编志"}
    act(client, LIST, "grant", selected=other.pk, holder=f"user-{requester.pk}", **terms)
    assert set(Record.objects.visible_to(requester, Action.VIEW)) == set(other.items.all())
    act(client, other.get_absolute_url(), "whole-appraise", all_matching=1)
    assert {item.record for item in Appraisal.objects.get().items.all()} == set(other.items.all())


def test_a_volume_is_lent_whole(client, officer, make_user, volume):
    client.force_login(officer)
    form = client.get(url := act(client, LIST, "lend", selected=volume.pk).url).context["form"]
    answers = {field.name: field.value() or "编志" for field in form if field.field.required}
    client.post(url, answers)
    deciding.approve(application := Application.objects.get(), make_user("approver"))
    assert {loan.record for loan in loans.lend(application, officer)} == set(volume.items.all())
    assert (HoldKind.LOAN.label, "3 件") in client.get(volume.get_absolute_url()).context["description"]


def test_a_loan_takes_nothing_from_the_basket_or_an_abandoned_loan(client, officer, fonds, volume):
    picked, abandoned = listed_volume(fonds, 2), listed_volume(fonds, 3)
    client.force_login(officer)
    act(client, LIST, "basket", selected=picked.pk)
    client.get(act(client, LIST, "lend", selected=abandoned.pk).url)
    url = act(client, LIST, "lend", selected=volume.pk).url
    client.post(
        url, {"name": "孙工", "identity_document": "1", "purpose": "编志", "mode": "paper", "days": 3}
    )
    assert {item.record for item in Application.objects.get().items.all()} == set(volume.items.all())
    assert set(basket_of(officer)) == set(picked.items.all())


def test_a_loan_names_no_volume_of_another_fonds(client, make_user, other_fonds, volume):
    client.force_login(make_user("officer", fonds=other_fonds))
    for key in (volume.pk, "卷", "9" * 30):
        assert client.get(reverse("applications:walk_in"), {"volume": key}).status_code == 404


def test_a_keeper_sees_which_items_are_restricted_or_not_scanned(client, officer, volume):
    hide("J183-001-0001-002")
    client.force_login(officer)
    lines = client.get(volume.get_absolute_url(), {"export": "csv"}).getvalue().decode().splitlines()
    assert [line.split(",")[-2:] for line in lines[:3]] == [
        ["文件数", "利用级别"],
        ["0", "控制"],
        ["0", "限制"],
    ]


def test_a_transfer_takes_the_chosen_volume_and_no_other(client, officer, fonds):
    chosen, _other = (listed_volume(fonds, number, items=0) for number in (1, 2))
    first, _second = file_records(fonds, package(1, retention="Y"), package(2, retention="Y"))
    volumes.put_in(chosen, fonds.records.filter(pk=first.pk), officer)
    client.force_login(officer)
    act(client, LIST, "transfer", selected=chosen.pk, profile="zhejiang-2018", carrier="disk", copies=1)
    transfer = fonds.transfers.get()
    assert (transfer.year, list(transfer.records)) == (2014, [first])


def test_each_change_is_a_version_and_an_event_and_outlives_a_rebuild(client, officer, fonds):
    list_rows(fonds, row("7-1"), row("7-2"), row("7-3"))
    client.force_login(officer)
    client.post(reverse("volumes:new"), {"code": "7", "title": "错题", "retention": "永久"})
    volume = Volume.objects.get()
    correction = {
        "code": "7",
        "title": "河道",
        "retention": "Y",
        "compiled_on": "1986年3月",
        "reason": "笔误",
    }
    client.post(reverse("volumes:correct", args=[volume.uuid]), correction)
    add = reverse("volumes:add", args=[volume.uuid])
    assert "7-9" in client.post(add, {"codes": "7-1\r\n7-9"}).context["form"].errors["__all__"][0]
    client.post(add, {"codes": "7-2\r\n7-1"})
    act(client, "/records/", "into_volume", selected=Record.objects.get(code="7-3").pk, volume="7")
    act(client, volume.get_absolute_url(), "take_out", selected=volume.items.first().pk, reason="误入")
    Record.objects.update(volume=None)
    Volume.objects.all().delete()
    rebuild()
    volume = Volume.objects.get()
    kinds = [
        f"volume.{kind}" for kind in ("made", "corrected", "items_put_in", "items_put_in", "items_taken_out")
    ]
    assert [one["kind"] for one in volume.revisions] == kinds
    log.catch_up()
    assert [event.kind for event in Event.objects.filter(subject=volume.object_id)] == kinds
    assert (volume.title, volume.description.compiled_on) == ("河道", "1986-03")
    assert [item.code for item in volume.items.all()] == ["7-2", "7-3"]


def test_no_item_is_drawn_out_of_another_volume_nor_a_code_changed_under_its_items(fonds, volume):
    other = listed_volume(fonds, 2, items=0)
    with pytest.raises(Refused, match=volume.code):
        volumes.put_in(other, volume.items.all(), None)
    for changed, code in ((volume, "9"), (other, volume.code)):
        with pytest.raises(Refused):
            volumes.correct_volume(changed, None, "笔误", {"code": code})
    volumes.correct_volume(other, None, "笔误", {"code": "9"})
    assert (other.code, volume.items.count()) == ("9", 3)


def test_with_its_last_item_a_volume_becomes_a_tombstone(client, officer, make_user, fonds, volume):
    def is_stored(text):
        return any(text.encode() in path.read_bytes() for path in vault.store().storage.root.rglob("*.json"))

    for item in volume.items.all():
        assert is_stored("末件破损")
        leave_tombstone(item, disposal_events.DESTROYED, None, "到期", {})
        purge_descriptions(fonds, None)
    assert not is_stored("末件破损")
    rebuild()
    volume.refresh_from_db()
    assert (volume.title, volume.description.remarks, len(volume.revisions)) == ("第1号水库的报告", "", 1)
    assert not Volume.objects.visible_to(make_user("requester"))
    client.force_login(officer)
    assert client.get(volume.get_absolute_url()).context["contents"].destroyed
    with pytest.raises(Refused):
        volumes.correct_volume(volume, None, "补记", {"remarks": "又写上"})
