"""CMS values as OpenSSL writes them."""

import pytest

from infopack.formats.signatures.verdict import judge
from tests.builders.timestamp_authority import openssl

PSS = "-keyopt rsa_padding_mode:pss"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A root that signs with SHA-1, and an RSA and an ECDSA signer under it."""
    folder = tmp_path_factory.mktemp("cms")
    for name, options in {
        "root": "-newkey rsa:2048",
        "rsa": "-newkey rsa:2048 -CA root.pem -CAkey root.key -sha1",
        "ec": "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -CA root.pem -CAkey root.key "
        "-sigopt rsa_padding_mode:pss -sigopt rsa_mgf1_md:sha1",
    }.items():
        command = f"req -x509 -nodes -keyout {name}.key -out {name}.pem -subj /CN={name} {options}"
        openssl(*command.split(), cwd=folder).check_returncode()
    (folder / "content").write_bytes(b"content")
    return folder


@pytest.mark.parametrize(
    ("signer", "options"),
    [
        ("rsa", "-md sha1"),
        ("rsa", "-noattr"),
        ("rsa", "-nodetach"),
        ("rsa", "-nodetach -stream"),
        ("rsa", "-keyid"),
        ("rsa", PSS),
        ("rsa", f"{PSS} -keyopt rsa_mgf1_md:sha1"),
        ("rsa", f"-md sha384 {PSS} -keyopt rsa_mgf1_md:sha512"),
        ("ec", "-cades"),
    ],
)
def test_each_form_is_trusted_until_something_changes(folder, signer, options):
    command = (
        f"cms -sign -binary -in content -outform DER -out value -signer {signer}.pem -inkey {signer}.key"
    )
    openssl(*command.split(), *options.split(), cwd=folder).check_returncode()
    value, roots = (folder / "value").read_bytes(), [(folder / "root.pem").read_bytes()]
    assert judge(value, lambda: [b"content"], roots, None).state == "trusted"
    assert judge(value, lambda: [b"another"], roots, None).state == "broken"
    forged = value[:-20] + bytes([value[-20] ^ 1]) + value[-19:]
    assert judge(forged, lambda: [b"content"], roots, None).state == "broken"
