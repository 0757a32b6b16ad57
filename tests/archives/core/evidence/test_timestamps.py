import base64
import subprocess
import sys

import pytest

from archives.core.evidence import (
    AuthorityUnavailable,
    InvalidEvidence,
    Keyring,
    request_timestamp,
    stamp_locally,
    verify_timestamp,
)
from tests.builders.timestamp_authority import timestamp_authority
from tests.builders.tls import office_authority

DIGEST = "ab" * 32


def test_an_authority_that_signs_with_sha1_is_refused_for_that(tmp_path):
    with (
        timestamp_authority(tmp_path, digest="sha1") as authority,
        pytest.raises(AuthorityUnavailable, match=r"signs with SHA-1.*use SHA-256"),
    ):
        request_timestamp(DIGEST, authority.url)


def test_an_authority_under_the_offices_own_ca(tmp_path, monkeypatch):
    tls = office_authority(tmp_path)
    with timestamp_authority(tmp_path, tls) as authority:
        with pytest.raises(AuthorityUnavailable, match=r"TLS: .*LANTAI_CA_FILE"):
            request_timestamp(DIGEST, authority.url)
        monkeypatch.setenv("LANTAI_CA_FILE", tls.authority)
        stamp = request_timestamp(DIGEST, authority.url)
    assert stamp.authority == "Test TSA"
    with pytest.raises(InvalidEvidence, match="签名不符"):
        verify_timestamp(stamp.response.replace(bytes.fromhex(DIGEST), bytes(32)), "00" * 32)


def test_a_local_stamp_is_what_it_says_and_is_checked_without_the_slow_libraries(tmp_path):
    stamp = stamp_locally(DIGEST, Keyring(tmp_path))
    assert verify_timestamp(stamp.response, DIGEST) == stamp
    with pytest.raises(InvalidEvidence, match="签名不符"):
        verify_timestamp(stamp.response.replace(bytes.fromhex(DIGEST), bytes(32)), "00" * 32)
    program = (
        "import sys; from archives.core.evidence import command, verify_timestamp;"
        f"verify_timestamp(sys.stdin.buffer.read(), '{DIGEST}');"
        "assert not {'django.db', 'pyhanko.sign', 'requests'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], input=stamp.response, check=True)


def test_a_timestamp_of_the_first_release_verifies():
    response = base64.b64decode(
        "MIIEczADAgEAMIIEagYJKoZIhvcNAQcCoIIEWzCCBFcCAQMxDzANBglghkgBZQMEAgEFADCBgQYLKoZIhvcNAQkQAQSgcgRwMG"
        "4CAQEGE2n495Pw5fDSoOejlbWW46z5hUEwMTANBglghkgBZQMEAgEFAAQg7ynxJS4I+NSpJdNiaTgmgOYdev0IorLiQLPp1pL1"
        "4IgCEF0l6hXGGWLQz/2kqz9PTBYYDzIwMjYxMjI0MTgzNTI1WqCCAkUwggJBMIIB6KADAgECAhQ5s6uJRxOk+LIkQ1hvPzpAaV"
        "O9YzAKBggqhkjOPQQDAjBjMTcwNQYDVQQKDC5MYW50YWkgbG9jYWwga2V5IChub3QgYW4gYWNjcmVkaXRlZCBhdXRob3JpdHkp"
        "MSgwJgYDVQQDDB9MYW50YWkgbG9jYWwgYXV0aG9yaXR5IDg1NWM1YTNlMCAXDTI2MTIyMzE4MzUyNVoYDzIxMjYxMjI1MTgzNT"
        "I1WjBjMTcwNQYDVQQKDC5MYW50YWkgbG9jYWwga2V5IChub3QgYW4gYWNjcmVkaXRlZCBhdXRob3JpdHkpMSgwJgYDVQQDDB9M"
        "YW50YWkgbG9jYWwgdGltZXN0YW1wIGVkMzlkZTgxMFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAE31lhq3SSIxCHCzoJQP/wiv"
        "20KPoC/IUF4s1d85WxanvcVdUTUw1Y0ObfeaYwwY+LcbnBNE7cHxls6YStBXuEiKN4MHYwDAYDVR0TAQH/BAIwADAOBgNVHQ8B"
        "Af8EBAMCBsAwHQYDVR0OBBYEFO053oF0dMM5tiPJw32FYIK38J+IMB8GA1UdIwQYMBaAFIVcWj7t/9iQ9F9U42YzNF4eZmv7MB"
        "YGA1UdJQEB/wQMMAoGCCsGAQUFBwMIMAoGCCqGSM49BAMCA0cAMEQCIAl95JrOnlgZzms1jP3IHMU1bZiXKRBaTRaKOIwSVSdG"
        "AiBoMhpaNyrwvn6BmUOFx4WD22WLid6vT+AyRFS+CADGuDGCAXIwggFuAgEBMHswYzE3MDUGA1UECgwuTGFudGFpIGxvY2FsIG"
        "tleSAobm90IGFuIGFjY3JlZGl0ZWQgYXV0aG9yaXR5KTEoMCYGA1UEAwwfTGFudGFpIGxvY2FsIGF1dGhvcml0eSA4NTVjNWEz"
        "ZQIUObOriUcTpPiyJENYbz86QGlTvWMwDQYJYIZIAWUDBAIBBQCggYYwGgYJKoZIhvcNAQkDMQ0GCyqGSIb3DQEJEAEEMC8GCS"
        "qGSIb3DQEJBDEiBCBIqbJhted2hLBn+ADAs2QgZRq8J4EDRe0Hy9OCx1E0yDA3BgsqhkiG9w0BCRACLzEoMCYwJDAiBCBsHs+4"
        "+crHv/TZ0OAD9tDrGMJn+L2INC8OOktPhdsarDAKBggqhkjOPQQDAgRIMEYCIQDfwYc/fyoia8hGJFSGMW+bWTehB8soi4OK6O"
        "1sl79UUgIhANz9QU948JeqwARMylyzMOByxJq6BYFVQmXGkFpyNbvW"
    )
    digest = "ef29f1252e08f8d4a925d36269382680e61d7afd08a2b2e240b3e9d692f5e088"
    for strict in (False, True):
        assert verify_timestamp(response, digest, strict).authority == "Lantai local timestamp ed39de81"
