import pytest
from django.contrib.auth.models import Group
from django.urls import reverse
from rest_framework.test import APIClient

from archives.models import Event, User


@pytest.fixture
def admin(make_user):
    return make_user("admin", fonds=None)


def test_an_account_from_creation_to_closing_by_the_pages(admin, fonds, client):
    client.force_login(admin)
    client.post(reverse("permissions:new_department"), {"fonds": fonds.pk, "code": "BGS", "name": "办公室"})
    answers = {"username": "wang", "role": "clerk", "department": fonds.departments.get().pk}
    password = client.post(reverse("permissions:new_account"), answers).context["secret"]
    user = User.objects.get(username="wang")
    assert user.check_password(password)
    assert str(user.memberships.get().department) == "办公室"
    client.post(reverse("permissions:new_group"), {"name": "巡察组", "members": [user.pk]})
    assert user.groups.get().name == "巡察组"
    token = client.post(reverse("permissions:issue_token", args=[user.pk]), {"name": "OA", "fonds": fonds.pk})
    program = APIClient(headers={"Authorization": f"Token {token.context['secret']}"})
    assert program.get("/api/v1/applications/").status_code == 200
    client.post(reverse("permissions:take_role", args=[user.pk, user.memberships.get().pk]))
    assert program.get("/api/v1/applications/").status_code == 403
    client.post(reverse("permissions:revoke_token", args=[user.pk, user.tokens.get().pk]))
    assert program.get("/api/v1/applications/").status_code == 401
    client.post(reverse("permissions:change_account", args=[user.pk]), {"name": "王"})
    assert not User.objects.get(name="王").is_active
    logged = set(
        Event.objects.filter(actor=admin.username, subject="user:wang").values_list("kind", flat=True)
    )
    assert {"account.role_taken", "account.token_revoked", "account.changed"} <= logged


def test_a_refused_role_leaves_no_account(admin, client):
    client.force_login(admin)
    assert (
        client.post(reverse("permissions:new_account"), {"username": "wang", "role": "officer"})
        .context["form"]
        .errors
    )
    assert not User.objects.filter(username="wang")


def test_the_same_by_the_api(admin, api):
    client = api(admin)
    assert (
        client.post("/api/v1/departments/", {"fonds": "j183", "code": "BGS", "name": "办公室"}).status_code
        == 201
    )
    url = f"/api/v1/accounts/{client.post('/api/v1/accounts/', {'username': 'wang'}).data['id']}/"
    role = client.post(f"{url}roles/", {"role": "approver", "fonds": "J183", "department": "BGS"}).data
    assert client.post(f"{url}tokens/", {"name": "OA", "fonds": "J183"}).status_code == 201
    assert client.post("/api/v1/groups/", {"name": "组", "members": ["wang"]}).data["members"] == ["wang"]
    account = client.patch(url, {"name": "王"}).data
    assert (account["is_active"], account["roles"], account["tokens"][0]["fonds"]) == (True, [role], "J183")
    assert client.delete(f"{url}roles/{role['id']}/").status_code == 204
    assert client.delete(f"{url}tokens/{account['tokens'][0]['id']}/").status_code == 204
    password = client.post(f"{url}reset/", {"password": True}).data["secret"]
    assert User.objects.get(name="王").check_password(password)


def test_an_administrator_hands_himself_nothing(admin, api):
    client, url = api(admin), f"/api/v1/accounts/{admin.pk}/"
    assert client.post(f"{url}roles/", {"role": "officer", "fonds": "J183"}).status_code == 403
    assert client.post("/api/v1/groups/", {"name": "组", "members": [admin.username]}).status_code == 403
    assert client.delete(f"{url}roles/{admin.memberships.get().pk}/").status_code == 403
    assert client.patch(url, {"is_active": False}).status_code == 403
    assert (admin.memberships.count(), Group.objects.count()) == (1, 0)


def test_the_administrator_of_one_fonds_stays_in_it(admin, api, make_user, fonds, other_fonds):
    own, foreign = make_user("clerk"), make_user("officer", fonds=other_fonds)
    for client in (api(make_user("admin")), api(admin, fonds=fonds)):
        for user, status in ((own, 200), (foreign, 404), (admin, 404)):
            assert client.get(f"/api/v1/accounts/{user.pk}/").status_code == status
        url = f"/api/v1/accounts/{own.pk}/roles/"
        assert client.post(url, {"role": "requester"}).status_code == 403
        assert client.post(url, {"role": "repository", "fonds": "J183"}).status_code == 403
        assert client.post(url, {"role": "officer", "fonds": "J200"}).status_code == 400


@pytest.mark.parametrize(
    ("code", "name"), [("BGS", "人事处"), ("bgs", "人事处"), ("人事处", "人事处"), ("B2", "办公室")]
)
def test_a_new_department_neither_renames_nor_doubles_one(admin, fonds, client, code, name):
    client.force_login(admin)
    url = reverse("permissions:new_department")
    client.post(url, {"fonds": fonds.pk, "code": "BGS", "name": "办公室"})
    assert client.post(url, {"fonds": fonds.pk, "code": code, "name": name}).context["form"].errors
    assert list(fonds.departments.values_list("code", "name")) == [("BGS", "办公室")]
    client.post(reverse("permissions:department", args=[fonds.departments.get().pk]), {"name": "综合处"})
    assert fonds.departments.get().name == "综合处"
