import subprocess
import time
from datetime import timedelta

import pytest
import requests
from django.utils import timezone
from oidc_provider_mock import User as Person
from oidc_provider_mock import run_server_in_thread

from access.signin import passwords, sessions, totp
from access.signin.models import Credentials, FailedAttempts
from archives.core.accounts import add_user
from archives.models import Event, User
from tests.programs import require
from tests.waiting import eventually, free_port, listens

pytestmark = [pytest.mark.django_db, pytest.mark.filterwarnings("ignore::DeprecationWarning")]
STRONG = "Qing-song-42"


def sign_in(client, username, password="test-password", url="/sign-in/"):
    return client.post(url, {"username": username, "password": password})


def is_in(client):
    return client.get("/account/").status_code == 200


def test_first_run_sets_up_once_and_needs_the_code_from_afar(client):
    answers = {"name": "示例局", "code": "J1", "region": "zhejiang", "seat": "office"}
    for who in ("admin", "officer"):
        answers |= {f"{who}_{key}": who for key in ("username", "name")}
        answers |= {f"{who}_{key}": STRONG for key in ("password", "password_again")}
    assert client.get("/sign-in/").url == "/first-run/"
    for wrong in ({"officer_password": "weak"}, {"code": "不对"}):
        assert client.post("/first-run/", answers | wrong, HTTP_HOST="localhost").status_code == 200
    assert "setup_code" in client.post("/first-run/", answers).context["form"].errors
    assert not User.objects.exists()
    assert client.post("/first-run/", answers, HTTP_HOST="localhost").url == "/"
    assert is_in(client) and User.objects.get(username="admin").has_role("admin")
    assert client.get("/first-run/").url == "/sign-in/"


def test_signing_in_and_out_is_logged(client, officer):
    assert "default-src 'self'" in sign_in(client, officer.username, "wrong")["Content-Security-Policy"]
    assert sign_in(client, officer.username, url="/sign-in/?next=//example.invalid/").url == "/"
    assert is_in(client)
    client.post("/sign-out/")
    assert not is_in(client)
    kinds = Event.objects.filter(kind__startswith="signin.").values_list("kind", flat=True)
    assert list(kinds) == ["signin.failed", "signin.succeeded", "signin.signed_out"]


def test_five_wrong_passwords_lock_the_account_for_a_while(client, officer):
    for _ in range(5):
        sign_in(client, officer.username.upper(), "wrong")
    assert "已锁定" in sign_in(client, officer.username).text
    FailedAttempts.objects.update(last_at=timezone.now() - timedelta(minutes=16))
    assert sign_in(client, officer.username).status_code == 302


def test_polling_does_not_keep_an_idle_session_alive(client, officer, monkeypatch):
    sign_in(client, officer.username)
    start = time.time()
    for minutes, headers, status in ((20, {}, 200), (40, {"X-Background": "1"}, 200), (51, {}, 302)):
        monkeypatch.setattr(time, "time", lambda minutes=minutes: start + minutes * 60)
        assert client.get("/account/", headers=headers).status_code == status
    assert sessions.LAST_ACTIVE not in client.session


@pytest.mark.parametrize("why", ["reset", "old"])
def test_a_temporary_or_old_password_must_be_changed(client, officer, why):
    current = passwords.reset_sign_in(officer, password=True) if why == "reset" else "test-password"
    if why == "old":
        Credentials.objects.create(user=officer, password_set_at=timezone.now() - timedelta(days=91))
    sign_in(client, officer.username, current)
    for new in ("alllowercase", f"{officer.username}-A", current, STRONG):
        assert client.get("/account/").url == "/account/password/"
        client.post("/account/password/", {"current": current, "new": new, "new_again": new})
    assert is_in(client)


def test_required_codes_are_set_up_and_each_works_once(client, officer, settings):
    settings.LANTAI_REQUIRE_TOTP = True
    sign_in(client, officer.username)
    assert "data:image/svg" in client.get("/account/", follow=True).text
    codes = totp.generator(client.session["signin.new_secret"])
    first, second = (codes.generate(time.time() + ahead).decode() for ahead in (0, 30))
    client.post("/account/codes/on/", {"code": first})
    assert is_in(client)
    client.post("/sign-out/")
    assert sign_in(client, officer.username).url.startswith("/sign-in/code/")
    for code, admitted in ((first, False), (second, True)):
        client.post("/sign-in/code/", {"code": code})
        assert is_in(client) == admitted


def test_ldap(client, settings, tmp_path):
    slapd, port, config = require("slapd"), free_port(), tmp_path / "slapd.conf"
    config.write_text(
        "include /etc/ldap/schema/core.schema\ninclude /etc/ldap/schema/cosine.schema\n"
        f"modulepath /usr/lib/ldap\nmoduleload back_mdb\ndatabase mdb\nsuffix o=test\ndirectory {tmp_path}\n"
    )
    entries = (
        "dn: o=test\nobjectClass: organization\no: test\n\n"
        "dn: uid=li,o=test\nobjectClass: account\nobjectClass: simpleSecurityObject\n"
        "uid: li\nuserPassword: pw\n"
    )
    subprocess.run([slapd, "-T", "add", "-f", config], input=entries.encode(), check=True)
    settings.LANTAI_LDAP_URL, settings.LANTAI_LDAP_BASE = f"ldap://127.0.0.1:{port}", "o=test"
    with subprocess.Popen([slapd, "-d", "0", "-f", config, "-h", settings.LANTAI_LDAP_URL]) as server:
        try:
            eventually(lambda: listens(port), 20)
            assert "不正确" in sign_in(client, "li", "pw").text
            add_user("li")
            assert "不正确" in sign_in(client, "li", "wrong").text
            assert sign_in(client, "li", "pw").status_code == 302
        finally:
            server.kill()
    assert "没有响应" in sign_in(client, "li", "pw").text


def test_oidc(client, settings, officer, monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    monkeypatch.setenv("no_proxy", "*")
    add_user("li")
    names = {"first": "li", "namesake": "li", "local": officer.username, "stranger": "wang"}
    people = [Person(sub=sub, claims={"preferred_username": name}) for sub, name in names.items()]
    with run_server_in_thread(user_claims=people) as server:
        settings.LANTAI_OIDC_ISSUER = f"http://localhost:{server.server_port}"
        settings.LANTAI_OIDC_CLIENT_ID = settings.LANTAI_OIDC_CLIENT_SECRET = "lantai"
        for sub in names:
            there = client.get("/sign-in/oidc/", HTTP_HOST="localhost").url
            back = requests.post(there, {"sub": sub}, allow_redirects=False).headers["Location"]
            client.get(back, HTTP_HOST="localhost")
            assert is_in(client) == (sub == "first")
            client.post("/sign-out/")
        assert client.get("/sign-in/oidc/done/?state=unknown&code=x").url == "/sign-in/"
