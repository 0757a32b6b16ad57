"""What ends a session or a token ends it for good."""

import time

import pytest
from django.test import Client
from django.urls import reverse

from access.permissions import administration
from access.signin import passwords, totp
from archives.core import accounts
from archives.models import Event


@pytest.fixture
def admin(make_user):
    return make_user("admin", fonds=None)


def browser(user):
    client = Client()
    client.force_login(user)
    return client


def lands_on(client):
    return client.get("/account/", follow=True).request["PATH_INFO"]


def code_for(secret):
    return totp.generator(secret).generate(time.time()).decode()


def turn_codes_on(user):
    secret = totp.new_secret()
    assert totp.enable(user, secret, code_for(secret))


def close_and_reopen(admin, user):
    for is_active in (False, True):
        administration.change_account(admin, user, is_active=is_active)


@pytest.mark.parametrize(
    ("change", "session_ends", "token_ends"),
    [
        (close_and_reopen, True, True),
        (lambda admin, user: administration.reset_account(admin, user, password=True), True, True),
        (lambda admin, user: accounts.set_password(user, "Qing-song-42"), True, True),
        (lambda admin, user: administration.reset_account(admin, user, codes=True), True, False),
        (lambda admin, user: administration.require_codes(admin, [user]), True, False),
        (lambda admin, user: turn_codes_on(user), True, False),
        (administration.reset_account, False, False),
        (lambda admin, user: administration.change_account(admin, user, name="王"), False, False),
    ],
)
def test_what_ends_sessions_and_tokens(admin, officer, api, change, session_ends, token_ends):
    client, program = browser(officer), api(officer)
    change(admin, officer)
    assert lands_on(client) == ("/sign-in/" if session_ends else "/account/")
    assert program.get("/api/v1/records/").status_code == (401 if token_ends else 200)
    assert Event.objects.filter(kind="account.token_revoked").count() == token_ends


def test_a_first_password_leaves_the_token(fonds, api):
    user = accounts.add_user("oa")
    api(user)
    accounts.set_password(user, "Qing-song-42")
    assert user.tokens.get().revoked_at is None


def test_the_requirement_reaches_a_session_that_is_open(officer, settings):
    client, elsewhere = browser(officer), browser(officer)
    settings.LANTAI_REQUIRE_TOTP = True
    assert lands_on(client) == "/account/codes/on/"
    client.post("/account/codes/on/", {"code": code_for(client.session["signin.new_secret"])})
    assert (lands_on(client), lands_on(elsewhere)) == ("/account/", "/sign-in/")


def test_a_reset_of_codes_ends_a_sign_in_that_awaits_one(officer, client):
    turn_codes_on(officer)
    client.post("/sign-in/", {"username": officer.username, "password": "test-password"})
    assert client.get("/sign-in/code/").status_code == 200
    passwords.reset_sign_in(officer, codes=True)
    assert client.get("/sign-in/code/").url == "/sign-in/"


def test_the_administrator_sees_locks_and_codes_and_requires_them(admin, officer, client):
    desk, url = browser(admin), reverse("permissions:accounts")
    pages = (url, reverse("permissions:account", args=[officer.pk]))
    assert not any("已锁定" in desk.get(page).text or "已启用" in desk.get(page).text for page in pages)
    turn_codes_on(officer)
    for _ in range(5):
        client.post("/sign-in/", {"username": officer.username.upper(), "password": "wrong"})
    assert all("已锁定" in desk.get(page).text and "已启用" in desk.get(page).text for page in pages)
    assert not administration.add_account(admin, "before")[0].codes_required

    desk.post(url, {"bulk_action": "require_codes", "all_matching": 1, "confirmed_count": 3})
    assert lands_on(desk) == "/account/codes/on/"
    officer.refresh_from_db()
    assert browser(officer).get("/account/codes/off/").url == "/account/"
    assert administration.add_account(admin, "after")[0].codes_required


@pytest.mark.parametrize(
    ("name", "answers"), [("reset", {"password": "on"}), ("issue_token", {"name": "OA"})]
)
def test_reloading_the_page_of_a_secret_makes_no_other(admin, officer, name, answers):
    desk, url = browser(admin), reverse(f"permissions:{name}", args=[officer.pk])
    answers = answers | dict(desk.get(url).context["carried"])
    assert desk.post(url, answers).context["secret"]
    logged = Event.objects.count()
    assert desk.post(url, answers).context["form"].errors
    assert Event.objects.count() == logged
