"""The routes that others script against."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from archives.models import Event
from archives.records.holds import standing_holds
from tests.builders.files import pdf_bytes, program_bytes
from tests.builders.holdings import file_records, package
from tests.pdfs import pdf_text

ROOT = "/api/v1/applications/"


@pytest.fixture
def record(fonds):
    return file_records(fonds)[0]


def apply(client, record, **terms):
    terms = {"records": [str(record.uuid)], "purpose": "工作查考", "mode": "download", "days": 3} | terms
    return client.post(ROOT, terms, format="json")


def step(client, answer, action, **terms):
    return client.post(f"{ROOT}{answer.data['id']}/{action}/", terms, format="json")


def downloads(client, record):
    files = client.get(f"/api/v1/records/{record.uuid}/").data["files"]
    return {client.get(file["url"]).status_code for file in files}


def test_one_approval_opens_a_record_until_it_expires(record, api, make_user):
    requester, approver = api(make_user("requester")), api(make_user("approver"))
    assert downloads(requester, record) == {404}
    made = apply(requester, record)
    assert (made.status_code, made.data["state"]) == (201, "pending")
    assert downloads(requester, record) == {404}
    assert approver.get(ROOT, {"box": "inbox"}).data["count"] == 1
    assert step(approver, made, "approve", comment="同意").data["state"] == "approved"
    assert downloads(requester, record) == {200}
    assert downloads(api(make_user("requester")), record) == downloads(approver, record) == {404}
    assert standing_holds().count() == 1
    with patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(days=3, seconds=1)):
        assert downloads(requester, record) == {404}
        assert requester.get(ROOT).data["results"][0]["expired"]
        assert not standing_holds()


def test_revoking_ends_the_use_on_the_next_request(record, api, make_user):
    requester, approver = api(make_user("requester")), api(make_user("approver"))
    made = apply(requester, record)
    step(approver, made, "approve")
    assert step(requester, made, "revoke").status_code == 403
    assert step(approver, made, "revoke", comment="用途不符").data["state"] == "revoked"
    assert downloads(requester, record) == {404}
    assert not standing_holds()
    assert step(approver, made, "approve").status_code == 409
    kinds = Event.objects.filter(kind__regex="^(access|application)").order_by("sequence")
    assert [event.kind.split(".")[1] for event in kinds] == [
        "submitted",
        "approved",
        "granted",
        "revoked",
        "revoked",
    ]


@pytest.mark.parametrize(
    ("mode", "action"), [("view", "approve"), ("certified_copy", "approve"), ("download", "reject")]
)
def test_nothing_else_gives_the_file(record, api, make_user, mode, action):
    requester = api(make_user("requester"))
    assert step(api(make_user("approver")), apply(requester, record, mode=mode), action).status_code == 200
    assert downloads(requester, record) == {404}


def test_who_may_not_approve(record, api, make_user, other_fonds):
    applicant = api(make_user("approver"))
    made = apply(applicant, record)
    assert step(applicant, made, "approve").status_code == 403
    assert step(api(make_user("officer")), made, "approve").status_code == 403
    assert step(api(make_user("admin")), made, "approve").status_code == 403
    assert step(api(make_user("requester")), made, "approve").status_code == 404
    assert step(api(make_user("approver", fonds=other_fonds)), made, "approve").status_code == 404
    assert step(api(make_user("approver"), fonds=other_fonds), made, "approve").status_code == 403
    assert downloads(applicant, record) == {404}


def test_bad_applications_are_refused_by_field(record, api, make_user, other_fonds):
    client = api(make_user("requester"))
    [foreign] = file_records(other_fonds)
    for field, value in [
        ("days", 0),
        ("days", 10**12),
        ("mode", "edit"),
        ("purpose", " "),
        ("records", ["x"]),
        ("records", [str(foreign.uuid)]),
    ]:
        answer = apply(client, record, **{field: value})
        assert (answer.status_code, list(answer.data)) == (400, [field])
    assert apply(client, record, records=[]).status_code == 400
    assert client.get(ROOT).data["count"] == 0


def test_a_request_in_words_with_a_letter_is_returned_resolved_and_partly_approved(
    fonds, api, make_user, officer
):
    first, second = file_records(fonds, package(1), package(2))
    requester, keeper, approver = api(make_user("requester")), api(officer), api(make_user("approver"))
    terms, letter = (
        {"wanted": "库房检查", "purpose": "编志", "mode": "download", "days": 9},
        pdf_bytes("介绍信"),
    )
    assert (
        requester.post(ROOT, terms | {"letter": SimpleUploadedFile("信.pdf", program_bytes())}).status_code
        == 409
    )
    made = requester.post(ROOT, terms | {"letter": SimpleUploadedFile("信.pdf", letter)})
    assert (made.data["state"], made.data["number"][-4:]) == ("resolving", "0001")
    assert b"".join(keeper.get(f"{ROOT}{made.data['id']}/letter/")) == letter
    assert step(keeper, made, "return", comment="请写明年度").data["state"] == "returned"
    assert step(requester, made, "resubmit", wanted="2014年库房检查").data["state"] == "resolving"
    assert step(keeper, made, "resolve", records=[first.uuid, second.uuid]).data["state"] == "pending"
    assert step(approver, made, "approve", days=10).status_code == 409
    answer = step(approver, made, "approve", records=[first.uuid], days=2, final_only=True, comment="限正文")
    assert [item["outcome"] for item in answer.data["records"]] == ["approved", "refused"]
    assert (downloads(requester, first), downloads(requester, second)) == ({200, 404}, {404})
    form = pdf_text(b"".join(requester.get(f"{ROOT}{made.data['id']}/form/")))
    assert all(part in form for part in ("利用申请审批单", "限正文", second.code, "2天"))
    today = timezone.localdate()
    register = keeper.get(
        "/api/v1/register-of-use/", {"fonds": "J183", "first_day": today, "last_day": today}
    )
    text = pdf_text(b"".join(register))
    assert first.code in text and second.code not in text


def test_basket_rules_deputies_and_notices(record, api, make_user, officer):
    requester, approver, clerk = api(make_user("requester")), api(make_user("approver")), make_user("clerk")
    assert requester.post("/api/v1/basket/", {"records": [record.uuid]}).status_code == 204
    assert requester.get("/api/v1/basket/").data["count"] == 1
    rule = {"fonds": "J183", "requester": "outside", "stages": ["head", "officer"]}
    assert api(officer).post("/api/v1/approval-rules/", rule, format="json").status_code == 204
    assert api(officer).get("/api/v1/approval-rules/").data["results"][1]["stages"] == ["officer", "head"]
    made, today = apply(requester, record), timezone.localdate()
    assert requester.get("/api/v1/basket/").data["count"] == 0
    terms = {"fonds": "J183", "deputy": clerk.username, "first_day": today, "last_day": today}
    delegation = approver.post("/api/v1/delegations/", terms)
    assert step(api(officer), made, "approve").data["stage"] == "head"
    assert step(api(clerk), made, "approve").data["decisions"][-1]["on_behalf_of"].startswith("approver")
    assert approver.delete(f"/api/v1/delegations/{delegation.data['id']}/").status_code == 204
    requester.post("/api/v1/notices/read/")
    assert [(n["kind"], n["read"]) for n in requester.get("/api/v1/notices/").data["results"]] == [
        ("approved", True)
    ]
