"""A keeper's reviews, grants and questions."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.urls import reverse
from django.utils import timezone

from access.permissions import tasks
from access.permissions.levels import review
from archives.models import Event, Record, RecordFile
from archives.records.holds import standing_holds
from tests.builders.holdings import file_records, package


def test_a_review_of_one_record_is_a_logged_version(fonds, officer, client):
    [record] = file_records(fonds)
    draft = record.files.get(name="签发稿.docx")
    client.force_login(officer)
    answers = {"level": "open", "reason": "已公开", f"file-{draft.uuid}": "restricted"}
    client.post(reverse("permissions:review", args=[record.uuid]), answers)
    record.refresh_from_db()
    assert (record.level, record.version, record.files.get(pk=draft.pk).level) == ("open", 2, "restricted")
    detail = Event.objects.get(kind="access.level_reviewed").detail
    assert (detail["level"], detail["reason"]) == (["controlled", "open"], "已公开")


@pytest.mark.parametrize("at_once", [200, 1])
def test_a_review_in_bulk(fonds, officer, client, monkeypatch, at_once):
    monkeypatch.setattr(tasks, "AT_ONCE", at_once)
    file_records(fonds, package(1), package(2, secrecy="内部"))
    client.force_login(officer)
    answers = {"bulk_action": "review", "all_matching": 1, "confirmed_count": 2, "reason": "审核"}
    assert client.post(reverse("archives:record_list"), answers | {"level": "open"}).context["form"].errors
    assert {record.level for record in Record.objects.all()} == {"controlled"}
    client.post(
        reverse("archives:record_list"), answers | {"level": "internal", "withhold_working_papers": "yes"}
    )
    assert {record.level for record in Record.objects.all()} == {"internal"}
    assert RecordFile.objects.filter(level="restricted").count() == 4


def test_who_can_see_it_and_what_they_can_see(fonds, officer, make_user, api, client):
    [record], keeper = file_records(fonds), api(officer)
    member, admin, group = make_user("requester"), make_user("admin"), Group.objects.create(name="巡察组")
    group.user_set.add(member, admin)
    review = {"records": [record.uuid], "level": "restricted", "reason": "审核"}
    assert keeper.post("/api/v1/level-reviews/", review, format="json").data == {"changed": 1}
    client.force_login(officer)
    terms = {
        "mode": "download",
        "scope": "standard",
        "until": timezone.localdate() + timedelta(days=1),
        "reason": "巡察",
    }
    client.post(reverse("permissions:grant", args=[record.uuid]), terms | {"holder": f"group-{group.pk}"})
    by_role, by_grant = keeper.get(f"/api/v1/records/{record.uuid}/audience/").data["results"]
    assert (by_role["users"], by_grant["users"]) == ([officer.username], [member.username])
    assert "巡察" in by_grant["why"]
    [seen] = keeper.get(f"/api/v1/users/{member.username}/records/").data["results"]
    assert seen["actions"] == by_grant["actions"] == ["find", "view", "download"]
    assert keeper.get(f"/api/v1/users/{admin.username}/records/").data["count"] == 0
    assert standing_holds().count() == 1
    assert keeper.post(f"/api/v1/grants/{by_grant['grant']['id']}/revoke/").data["revoked_at"]
    assert (
        keeper.get(f"/api/v1/users/{member.username}/records/").data["count"] == standing_holds().count() == 0
    )
    terms |= {"records": [record.uuid], "until": timezone.now() + timedelta(days=1)}
    for user, status in ((admin, 409), (officer, 403), (member, 201)):
        assert keeper.post("/api/v1/grants/", terms | {"user": user.username}).status_code == status


def test_who_can_see_counts_an_opened_component(fonds, officer, make_user, api):
    [record], requester, keeper = file_records(fonds), make_user("requester"), api(officer)
    for level, actions in (("", ["find"]), ("open", ["find", "view", "download"])):
        review([record], officer, "审核", components={record.files.get(name="正文.pdf").path: level})
        _keepers, audience = keeper.get(f"/api/v1/records/{record.uuid}/audience/").data["results"]
        [seen] = keeper.get(f"/api/v1/users/{requester.username}/records/").data["results"]
        assert (audience["actions"], seen["actions"], audience["components"]) == (
            actions,
            actions,
            bool(level),
        )
