"""Single sign-on over HTTPS, with a provider that keeps the profile out of the ID token."""

import oidc_provider_mock
import pytest
import requests
from oidc_provider_mock._app import OpenIDCode

from archives.core.accounts import add_user
from tests.builders.tls import office_authority, serving_https

pytestmark = [pytest.mark.django_db, pytest.mark.filterwarnings("ignore::DeprecationWarning")]


@pytest.mark.parametrize(("subject_in_token", "admitted"), [("7", True), ("8", False)])
def test_the_name_comes_from_userinfo_about_the_same_subject(
    client, settings, tmp_path, monkeypatch, subject_in_token, admitted
):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(OpenIDCode, "generate_user_info", lambda *_: {"sub": subject_in_token})
    add_user("li")
    tls, person = (
        office_authority(tmp_path),
        oidc_provider_mock.User(sub="7", claims={"preferred_username": "li"}),
    )
    with serving_https(oidc_provider_mock.app(user_claims=[person]), tls) as address:
        settings.LANTAI_OIDC_ISSUER = address
        settings.LANTAI_OIDC_CLIENT_ID = settings.LANTAI_OIDC_CLIENT_SECRET = "lantai"
        assert client.get("/sign-in/oidc/", HTTP_HOST="localhost").url == "/sign-in/"
        monkeypatch.setenv("LANTAI_CA_FILE", tls.authority)
        there = client.get("/sign-in/oidc/", HTTP_HOST="localhost").url
        answer = requests.post(there, {"sub": "7"}, allow_redirects=False, verify=tls.authority)
        client.get(answer.headers["Location"], HTTP_HOST="localhost")
    assert (client.get("/account/").status_code == 200) == admitted
