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
