"""Both seats in one installation, through the pages and the API."""

import io
from pathlib import Path

from django.test import Client

from archives.core import vault
from archives.records.revisions import revise
from tests.builders.transfers import concluded, taken_in
from tests.pdfs import pdf_text
from transfers import events
from transfers.models import Arrival, Transfer
from transfers.office.drafting import Plan, draft_transfer
from transfers.one_step import build_at_once
from transfers.printing import registration_form


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def body(response):
    assert response.status_code == 200
    return b"".join(response.streaming_content)


def named(data, name):
    file = io.BytesIO(data)
    file.name = name
    return file


def test_by_carrier_from_the_due_list_to_the_receipt(fonds, records, officer, staff, make_user, other_fonds):
    office, approver, repository = signed_in(officer), signed_in(make_user("approver")), signed_in(staff)
    assert "第二十六条" in office.get("/").text
    assert "2019-05-19" in office.get("/transfers/due/").text
    settings = {"retentions": ["Y", "D30"], "department_0": 7, "department_1": 8}
    assert office.post(f"/transfers/fonds/{fonds.uuid}/settings/", settings).status_code == 302
    plan = {"year": 2014, "profile": "jiangxi-2020", "carrier": "disk", "copies": 2}
    office.post(f"/transfers/fonds/{fonds.uuid}/new/", plan, follow=True)
    url = Transfer.objects.get().get_absolute_url()
    assert office.post(f"{url}edit/", plan).status_code == 302
    office.post(f"{url}steps/submit/")
    assert "他人" in office.post(f"{url}steps/approve/").text
    assert records[0].title in approver.get(f"{url}records/").text
    approver.post(f"{url}steps/approve/")
    assert url in office.get("/").text
    office.post(f"{url}steps/build/", {"note": "已查杀"})
    assert "J183-WS·2014-07-D30-0001" in office.get(f"{url}self-check/").text
    carrier = body(office.get(f"{url}carriers/J183-Y-001/"))
    assert "已送出" in office.post(f"{url}steps/deliver/", {"note": "pass"}, follow=True).text

    stranger = signed_in(make_user("officer", fonds=other_fonds))
    for tail in (
        "",
        "records/",
        "readiness/",
        "self-check/",
        "papers/form/",
        "carriers/J183-Y-001/",
        "receipt/",
    ):
        assert (stranger.get(url + tail).status_code, repository.get(url + tail).status_code) == (404, 403)
    assert approver.get(f"{url}carriers/J183-Y-001/").status_code == 403
    assert "J183" not in repository.get("/acceptance/").text + repository.get("/acceptance/offices/").text

    page = repository.post("/acceptance/new/", {"uploads": [named(carrier, "载体.zip")]}, follow=True)
    there = Arrival.objects.get().get_absolute_url()
    assert records[0].title in page.text
    assert "JX-7 电子档案病毒检测" in page.text
    assert "正文.pdf" in repository.get(f"{there}records/0/").text
    assert body(repository.get(f"{there}records/0/0/")).startswith(b"%PDF")
    decision = {"conclusion": "adequate", "carrier": "pass", "repository": "示例省档案馆", "reviewed": 1}
    assert repository.post(f"{there}conclude/", decision).status_code == 200  # no word on viruses
    repository.post(f"{there}conclude/", decision | {"scan_attestation": "已查杀"})
    receipt = named(body(repository.get(f"{there}papers/receipt/")), "回执.json")
    page = office.post(
        f"{url}receipt/", {"receipt": receipt, "fingerprint": vault.keyring().fingerprint}, follow=True
    )
    assert "基本合格" in page.text
    assert "第九条" not in repository.get("/").text  # no filing is left to register
    assert "至少留存" in office.get(records[0].get_absolute_url()).text
    kept = Arrival.objects.get().fonds.records.first()
    assert there in repository.get(kept.get_absolute_url()).text
    assert repository.get(records[0].get_absolute_url()).status_code == 404
    assert (office.get(kept.get_absolute_url()).status_code, office.get(there).status_code) == (404, 403)


def test_a_conclusion_is_examined_before_it_is_shown_for_signing(transfer, staff):
    arrival, client = taken_in(Path(transfer.built_in)), signed_in(staff)

    def shown(**answers):
        url = f"{arrival.get_absolute_url()}conclude/"
        return client.post(url, {"repository": "示例省档案馆"} | answers).text

    reason = f"{transfer.items.first().code} 题名有误"
    assert "未经查毒" in shown(conclusion="pass")
    assert "确认并签发回执" not in shown(conclusion="fail", reasons="J183-0 题名有误")
    assert "确认并签发回执" not in shown(conclusion="fail", reasons=reason.split()[0])
    assert "{}" not in shown(conclusion="pass", scan_attestation="已查杀")
    review = shown(conclusion="fail", reasons=reason)
    assert "确认并签发回执" in review and "{&#x27;" not in review


def test_the_form_does_not_pass_security_without_a_scan(fonds, records, tmp_path):
    transfer = build_at_once(fonds, Plan(year=2014, profile="zhejiang-2018"), tmp_path)
    assert "可用性检验合格安全性检验载体外观检验" in pdf_text(registration_form(transfer))


def test_only_named_folders_are_read(transfer, staff, settings):
    client = signed_in(staff)
    assert client.post("/acceptance/new/", {"path": transfer.built_in}).status_code == 200
    settings.LANTAI_TRANSFER_FOLDERS = [str(Path(transfer.built_in).parent)]
    client.post("/acceptance/new/", {"path": transfer.built_in})
    assert Arrival.objects.get().state == "checked"


def test_the_api(records, officer, staff, make_user, api):
    office, repository = api(officer), api(staff)
    assert office.get("/api/v1/transfers/due/").json()["results"][0]["records"] == 2
    drafted = office.post("/api/v1/transfers/", {"fonds": "j183", "year": 2014}).json()
    url = f"/api/v1/transfers/{drafted['id']}/"
    assert office.get(f"{url}readiness/").json()["count"] == 0
    steps = (
        (office, "submit"),
        (office, "approve"),
        (api(make_user("approver")), "approve"),
        (office, "build"),
    )
    assert [who.post(f"{url}steps/", {"step": step}).status_code for who, step in steps] == [
        200,
        403,
        200,
        200,
    ]
    carrier = body(signed_in(officer).get(f"{Transfer.objects.get().get_absolute_url()}carriers/J183-Y-001/"))
    arrived = repository.post("/api/v1/arrivals/", {"file": named(carrier, "1.zip")}).json()
    there = f"/api/v1/arrivals/{arrived['id']}/"
    assert repository.get(there).json()["report"]["verdict"] == "pass"
    repository.post(
        f"{there}conclude/",
        {"conclusion": "fail", "repository": "馆", "comment": "缺全宗指南"},
        format="json",
    )
    receipt = named(repository.get(there).json()["receipt"].encode(), "receipt.json")
    assert (
        office.post(f"{url}receipt/", {"file": receipt, "fingerprint": vault.keyring().fingerprint}).json()[
            "state"
        ]
        == "returned"
    )


def test_the_papers(transfer, officer):
    from transfers.office.answers import enter_receipt

    arrival = concluded(taken_in(Path(transfer.built_in)), carrier="adequate")
    enter_receipt(transfer, None, arrival.receipt_json.encode(), vault.keyring().fingerprint)
    client = signed_in(officer)
    form, catalogue, report, labels = (
        pdf_text(body(client.get(f"{transfer.get_absolute_url()}papers/{key}/")))
        for key in ("form", "catalogue", "report", "labels")
    )
    rows = "移交年度 移交单位名称 移交时间 移交电子档案门类 移交电子档案数量"
    rows += " 涉密电子档案数量 计算机文件大小总量 检验内容 载体外观检验 病毒检验"
    rows += " 真实性检验 可靠性检验 完整性检验 可用性检验 经办人（签名） 审核人（签名） 单位（印章）"
    places = [form.index(row) for row in rows.split()]
    assert places == sorted(places)
    assert "载体外观检验□合格□基本合格□不合格□合格■基本合格□不合格" in form
    assert "接收单位JX-7、JX-8（病毒检验据：已查杀）" in form
    assert "J183-WS·2014-01-D30-0001（原J183-WS·2014-D30-BGS-0001）" in catalogue
    assert all(f"JX-{number}" in report for number in range(1, 16)) and "未检测" in report
    assert labels.startswith("J183-Y-001全宗名称：示例省档案局移交电子档案数量（简化）2件")


def test_a_field_that_the_profile_asks_for_is_supplied(fonds, records, officer):
    record = records[0]
    with revise(record, events.SUPPLIED, officer, "") as draft:
        draft.document.description.identifier = ""
    url = draft_transfer(fonds, officer, Plan(year=2014, profile="zhejiang-2019")).get_absolute_url()
    office, supply = signed_in(officer), f"{url}records/{record.uuid}/supply/"
    assert supply in office.get(f"{url}readiness/").text
    assert "至少" in office.post(supply, {"identifier": " "}).text
    assert supply not in office.post(supply, {"identifier": "OA-1"}, follow=True).text
    assert fonds.records.get(pk=record.pk).document.description.identifier == "OA-1"
    assert office.get(supply).url == f"{url}readiness/"
