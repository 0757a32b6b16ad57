import hashlib
import json
import random
import stat
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from archives.core.evidence import (
    InvalidEvidence,
    Keyring,
    ReceiptEntry,
    UntrustedSigner,
    issue_receipts,
    sign_document,
    verify_document,
    verify_receipt,
)
from archives.core.evidence.command import main
from tests.builders.timestamp_authority import openssl, timestamp_authority


@pytest.fixture
def keyring(tmp_path):
    return Keyring(tmp_path / "keys")


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    with (
        pytest.MonkeyPatch.context() as patch,
        timestamp_authority(tmp_path_factory.mktemp("tsa")) as running,
    ):
        patch.setenv("no_proxy", "127.0.0.1")
        yield running


def entry(number=1, files=None):
    digests = [(n, hashlib.sha256(b).hexdigest()) for n, b in (files or {"a.zip": b"package"}).items()]
    code = f"J183-WS·2014-D30-BGS-{number:04}"
    return ReceiptEntry(
        code, "关于{x}的通知", "J183", "示例局", "B1", 1, datetime.now(UTC), "档案员", digests
    )


def save(files, folder):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def openssl_accepts(folder, digest, certificate="authority.pem"):
    command = ["ts", "-verify", "-digest", digest, "-in", "timestamp.tsr", "-CAfile", certificate]
    return openssl(*command, cwd=folder).returncode == 0


@pytest.mark.parametrize("count", [0, 1, 2, 3, 7, 8])
def test_every_receipt_of_a_batch_leads_to_one_timestamp(keyring, count):
    entries = [entry(n) for n in range(count)]
    verified = [verify_receipt(r.files["receipt.json"], keyring) for r in issue_receipts(entries, keyring)]
    assert [receipt.entry.code for receipt in verified] == [e.code for e in entries]
    assert len({receipt.timestamp.response for receipt in verified}) == min(count, 1)


def test_openssl_accepts_the_local_timestamp_before_and_after_rotation(keyring, tmp_path):
    (old,) = issue_receipts([entry()], keyring)
    assert keyring.rotate().number == 2
    (new,) = issue_receipts([entry()], keyring)
    signers = {verify_receipt(r.files["receipt.json"], keyring).document.signer for r in (old, new)}
    assert len(signers) == 2
    for receipt in (old, new):
        assert openssl_accepts(save(receipt.files, tmp_path / "r"), receipt.root)
    assert not openssl_accepts(tmp_path / "r", "0" * 64)


def test_the_outside_authority_is_asked_once_a_batch(keyring, authority, tmp_path):
    before = authority.requests
    receipt, _ = issue_receipts([entry(1), entry(2)], keyring, tsa_url=authority.url)
    assert (authority.requests - before, receipt.outside_pending) == (1, False)
    assert verify_receipt(receipt.files["receipt.json"]).timestamp.authority == "Test TSA"
    assert openssl_accepts(save(receipt.files, tmp_path / "r"), receipt.root, authority.certificate)


@pytest.mark.parametrize(
    "tamper",
    [
        lambda body: (503, b""),
        lambda body: (200, b"<html>"),
        lambda body: (200, bytes.fromhex("30053003020102")),
        lambda body: (200, body[:-1] + bytes([body[-1] ^ 1])),
    ],
    ids=["down", "not a reply", "refusal", "wrong signature"],
)
def test_without_a_sound_outside_reply_the_stamp_is_local(keyring, authority, monkeypatch, tamper):
    monkeypatch.setattr(authority, "tamper", tamper)
    (receipt,) = issue_receipts([entry()], keyring, tsa_url=authority.url)
    assert receipt.outside_pending
    assert verify_receipt(receipt.files["receipt.json"]).stamped_locally


def test_no_changed_character_of_a_receipt_goes_unnoticed(keyring):
    data = next(issue_receipts([entry(1), entry(2)], keyring)).files["receipt.json"]
    chance = random.Random(1)
    for position in range(len(data)):
        changed = bytearray(data)
        changed[position] ^= 1 << chance.randrange(7)
        with pytest.raises(InvalidEvidence):
            verify_receipt(bytes(changed))
    with pytest.raises(InvalidEvidence):
        verify_receipt(data.replace(b'"code":', b'"code": "other", "code":'))


def test_a_receipt_signed_anew_is_betrayed_by_its_timestamp(keyring):
    payload = json.loads(next(issue_receipts([entry()], keyring)).files["receipt.json"])["payload"]
    payload["record"]["title"] = "另一题名"
    with pytest.raises(InvalidEvidence, match="时间戳"):
        verify_receipt(sign_document(payload, keyring))


def test_documents_are_trusted_by_their_authority(keyring, tmp_path):
    signed = sign_document({"counts": {10: 1, 9: 2}}, keyring)
    assert verify_document(signed, trusted=keyring).payload == {"counts": {"10": 1, "9": 2}}
    with pytest.raises(UntrustedSigner):
        verify_document(signed, trusted=Keyring(tmp_path / "other"))


def test_simultaneous_first_uses_agree_on_private_keys(keyring):
    with ThreadPoolExecutor(6) as pool:
        documents = list(pool.map(lambda _: sign_document({}, Keyring(keyring.folder)), range(6)))
    assert len({verify_document(document, keyring).signer for document in documents}) == 1
    assert [stat.S_IMODE(key.stat().st_mode) for key in keyring.folder.rglob("*.key")] == [0o600] * 3


class TestVerifyCommand:
    @pytest.fixture
    def verify(self, keyring, tmp_path, capsys):
        def run(received, package, *options):
            save(next(issue_receipts([entry(files=received)], keyring)).files, tmp_path / "r")
            status = main([str(tmp_path / "r/receipt.json"), str(package), "--json", *map(str, options)])
            return status, json.loads(capsys.readouterr().out)

        return run

    @pytest.mark.parametrize(("content", "status"), [(b"package", 0), (b"packagf", 1), (b"", 1)])
    def test_a_zip_is_judged_by_its_bytes(self, verify, tmp_path, content, status):
        assert verify(None, save({"renamed.zip": content}, tmp_path) / "renamed.zip")[0] == status

    def test_a_folder_names_each_difference(self, verify, tmp_path):
        received = {"正本/a.pdf": b"a", "b.xml": b"b", "c.xml": b"c"}
        assert verify(received, save(received | {"Thumbs.db": b""}, tmp_path / "same"))[0] == 0
        status, result = verify(received, save({"正本/a.pdf": b"x", "b.xml": b"b", "d": b""}, tmp_path / "p"))
        assert status == 1
        assert [problem.partition("：")[0] for problem in result["problems"]] == ["正本/a.pdf", "c.xml", "d"]

    def test_trust_is_stated_and_can_be_demanded(self, verify, keyring, tmp_path):
        package = save({"a.zip": b"package"}, tmp_path) / "a.zip"
        status, result = verify(None, package)
        assert (status, result["trusted"], result["fingerprint"]) == (0, False, keyring.fingerprint)
        status, result = verify(None, package, "--trust", keyring.authority.certificate_path)
        assert (status, result["trusted"]) == (0, True)
        assert verify(None, package, "--trust", Keyring(tmp_path / "o").authority.certificate_path)[0] == 1

    def test_wrong_calls_and_wrong_files_get_a_message(self, verify, tmp_path, capsys):
        package = save({"a.zip": b"package"}, tmp_path) / "a.zip"
        assert verify(None, tmp_path / "absent")[0] == 2
        assert verify(None, package, "--trust", package)[0] == 2
        assert main([str(package), str(package)]) == 1
        assert main([str(tmp_path / "r"), str(package), "--language", "en"]) == 0
        assert "NOT TRUSTED" in capsys.readouterr().out
