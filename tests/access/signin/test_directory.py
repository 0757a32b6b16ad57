"""Sign-in against a real slapd."""

import subprocess
from types import SimpleNamespace

import pytest

from access.signin.models import FailedAttempts
from archives.core.accounts import add_user
from tests.builders.tls import office_authority
from tests.programs import require
from tests.waiting import eventually, free_port, listens

pytestmark = [pytest.mark.django_db, pytest.mark.filterwarnings("ignore::DeprecationWarning")]
PERSON = "objectClass: account\nobjectClass: simpleSecurityObject\nuserPassword: pw\n"


@pytest.fixture(scope="module")
def slapd(tmp_path_factory):
    """It lets anybody search, and takes passwords only over TLS."""
    program, folder = require("slapd"), tmp_path_factory.mktemp("slapd")
    tls, config = office_authority(folder), folder / "slapd.conf"
    config.write_text(
        "include /etc/ldap/schema/core.schema\ninclude /etc/ldap/schema/cosine.schema\n"
        f"TLSCertificateFile {tls.certificate}\nTLSCertificateKeyFile {tls.key}\nsecurity simple_bind=128\n"
        f"modulepath /usr/lib/ldap\nmoduleload back_mdb\ndatabase mdb\nsuffix o=test\ndirectory {folder}\n"
    )
    entries = (
        f"dn: o=test\nobjectClass: organization\no: test\n\ndn: uid=li,o=test\nuid: li\n{PERSON}\n"
        f"dn: uid=a,o=test\nuid: a\nuid: twin\n{PERSON}\ndn: uid=b,o=test\nuid: b\nuid: twin\n{PERSON}"
    )
    subprocess.run([program, "-T", "add", "-f", config], input=entries.encode(), check=True)
    plain, secure = free_port(), free_port()
    addresses = f"ldap://127.0.0.1:{plain} ldaps://127.0.0.1:{secure}"
    with subprocess.Popen([program, "-d", "0", "-f", config, "-h", addresses]) as server:
        try:
            eventually(lambda: listens(plain) and listens(secure), 20)
            yield SimpleNamespace(authority=tls.authority, plain=plain, secure=secure)
        finally:
            server.kill()


@pytest.fixture
def sign_in(client, settings, slapd):
    def run(scheme, password="pw", username="li", host="127.0.0.1"):
        settings.LANTAI_LDAP_URL = f"{scheme}://{host}:{slapd.secure if scheme == 'ldaps' else slapd.plain}"
        return client.post("/sign-in/", {"username": username, "password": password})

    settings.LANTAI_LDAP_BASE = "o=test"
    add_user("li")
    return run


def counted():
    return sum(row.count for row in FailedAttempts.objects.all())


@pytest.mark.parametrize("scheme", ["ldaps", "ldap+starttls"])
def test_tls_to_an_address_under_the_offices_own_ca(sign_in, slapd, monkeypatch, scheme):
    assert "没有响应" in sign_in(scheme).text
    monkeypatch.setenv("LANTAI_CA_FILE", slapd.authority)
    assert "没有响应" in sign_in(scheme, host="localhost").text  # not a name in the certificate
    assert counted() == 0
    assert "不正确" in sign_in(scheme, "wrong").text and counted() == 1
    assert sign_in(scheme).status_code == 302


def test_what_is_no_wrong_password_counts_towards_no_lock(sign_in, slapd, settings):
    settings.LANTAI_LDAP_CA_FILE = slapd.authority
    add_user("twin")
    for _ in range(settings.LANTAI_LOCKOUT_ATTEMPTS + 1):
        assert "confidentialityRequired" in sign_in("ldap").text
    assert "finds 2 entries" in sign_in("ldaps", username="twin").text
    assert counted() == 0 and sign_in("ldaps").status_code == 302
