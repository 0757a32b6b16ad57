import ssl
from pathlib import Path

import pytest
from moto.server import create_backend_app

from infopack import buckets, trust
from lantai import doctor
from tests.builders.tls import office_authority, serving_https


@pytest.fixture
def tls(tmp_path):
    return office_authority(tmp_path)


def trusted(instead=""):
    return {each["subject"][-1][0][1] for each in trust.server_context(instead).get_ca_certs()}


def test_the_systems_store_counts_beside_the_setting(tls, tmp_path, monkeypatch):
    usual = trusted()
    assert usual and "ca" not in usual
    assert trusted(tls.authority) == {"ca"}
    (tmp_path / "ca.cer").write_bytes(ssl.PEM_cert_to_DER_cert(Path(tls.authority).read_text()))
    monkeypatch.setenv("LANTAI_CA_FILE", str(tmp_path / "ca.cer"))
    Path(trust.server_authorities()).unlink()
    assert trusted() == usual | {"ca"}
    monkeypatch.delenv("LANTAI_CA_FILE")
    monkeypatch.setattr(trust, "_SYSTEM_STORES", [tls.authority])
    assert "ca" in trusted()


@pytest.mark.parametrize("name", ["absent.pem", "ca.key"])
def test_a_file_that_is_no_certificate_is_named(tls, tmp_path, monkeypatch, name):
    monkeypatch.setenv("LANTAI_CA_FILE", str(tmp_path / name))
    with pytest.raises(trust.UnusableAuthority, match=f"{name}.*LANTAI_CA_FILE"):
        trust.server_authorities()
    assert doctor._outcome("", doctor.CHECKS["authorities"])["status"] == "error"


def test_s3_under_the_offices_own_ca(tls, monkeypatch):
    with serving_https(create_backend_app("s3"), tls) as address:
        for name, value in {"ENDPOINT": address, "ACCESS_KEY": "test", "SECRET_KEY": "test"}.items():
            monkeypatch.setenv(f"LANTAI_S3_{name}", value)
        with pytest.raises(OSError, match="CERTIFICATE_VERIFY_FAILED"), buckets.request("kept", "") as server:
            server.create_bucket(Bucket="kept")
        monkeypatch.setenv("LANTAI_CA_FILE", tls.authority)
        assert buckets.client().create_bucket(Bucket="kept")["ResponseMetadata"]["HTTPStatusCode"] == 200
