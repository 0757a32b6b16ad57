import io
import json
import shutil
import subprocess
import zipfile
from pathlib import Path

import bagit
import lxml.html
import pytest
from django.core.management import call_command
from django.urls import reverse

from archives.core import vault
from archives.core.evidence import verify_receipt
from archives.core.refusals import Refused
from archives.keeping.preservation.rebuilding import rebuild
from archives.keeping.proof.backlog import Outcome, work_off
from archives.keeping.proof.bag import Bag
from archives.keeping.proof.bundles import write_bundle
from archives.keeping.proof.keys import rotate_keys
from archives.keeping.proof.models import AwaitedTimestamp
from archives.keeping.proof.stored_receipts import read_receipt, receipts_of
from archives.models import Event
from archives.records.contents import source_of
from archives.records.holds import lift_holds, place_holds
from tests.builders.holdings import file_records, package
from tests.builders.timestamp_authority import timestamp_authority
from tests.programs import require


@pytest.fixture
def authority(tmp_path, settings):
    with timestamp_authority(tmp_path / "tsa") as running:
        settings.LANTAI_TSA_URL = running.url
        yield running


def unpack(data, folder):
    zipfile.ZipFile(io.BytesIO(data)).extractall(folder)
    return folder / "evidence"


def bundle_of(record, folder):
    record.refresh_from_db()
    write_bundle(record, out := io.BytesIO(), None)
    return unpack(out.getvalue(), folder)


def follow_the_page(bag, skip=()):
    """Run the page's commands with no program at hand but the two that it names."""
    programs = bag.parent / "bin"
    if not programs.exists():
        programs.mkdir()
        for name in ("sha256sum", "openssl"):
            (programs / name).symlink_to(require(name))
    blocks = lxml.html.parse(str(bag / "README.html")).xpath("//pre/text()")
    script = "\n".join(line for line in "".join(blocks).splitlines() if not any(s in line for s in skip))
    return subprocess.run(
        ["/bin/sh", "-ec", script], cwd=bag, env={"PATH": str(programs)}, capture_output=True, text=True
    )


def test_a_bundle_is_a_bag_that_its_page_proves_after_a_rotation(client, fonds, officer, tmp_path):
    record = file_records(fonds, *(package(n, title='含 "引号" $(true) <b>') for n in (1, 2, 3)))[1]
    rotate_keys(None, "")
    client.force_login(officer)
    bag = unpack(client.get(reverse("lifecycle:bundle", args=[record.uuid])).getvalue(), tmp_path)
    bagit.Bag(str(bag)).validate()
    result = follow_the_page(bag)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.count("Verified OK") == 2 and result.stdout.count("Verification: OK") == 1
    assert result.stdout.count(vault.keyring().fingerprint) == 2
    logged = [json.loads(line) for line in (bag / "data/history/events.jsonl").read_text().splitlines()]
    assert "record.filed" in [event["kind"] for event in logged]
    assert Event.objects.last().kind == "record.evidence_exported"

    # Each link of the proof notices a change by itself, even if the manifest were made to agree.
    (package_file,) = (bag / "data/package/1").iterdir()
    proofs = [bag / "data/proofs/1" / name for name in ("statement.json", "signed.json")]
    for file in [package_file, *proofs, bag / "manifest-sha256.txt"]:
        intact = file.read_bytes()
        file.write_bytes(intact + b" ")
        assert follow_the_page(bag, skip=["sha256sum -c"]).returncode, file
        file.write_bytes(intact)
    (bag / "data/history/premis.xml").write_text("")
    assert "premis.xml: FAILED" in follow_the_page(bag).stdout


def test_damaged_bytes_get_no_bundle(fonds, tmp_path):
    (record,) = file_records(fonds)
    (tmp_path / "out").mkdir()
    arguments = ["export_evidence", record.code, "--fonds", "J183", "--out", tmp_path / "out"]
    call_command(*arguments)
    (written,) = (tmp_path / "out").iterdir()
    written.unlink()
    stored = Path(source_of(record, record.files.get(name="正文.pdf")).path)
    stored.chmod(0o600)
    stored.write_bytes(b"changed")
    with pytest.raises(Refused, match=r"正文\.pdf"):
        bundle_of(record, tmp_path)
    with pytest.raises(SystemExit):
        call_command(*arguments)
    assert list((tmp_path / "out").iterdir()) == []


def test_any_file_name_makes_a_valid_bag(tmp_path):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        bag = Bag(archive, "evidence")
        for name in ["100%0A.txt", "a\nb\\c", "../../up", "A.txt", "a.txt", " it's  $HOME "]:
            bag.add(bag.free_path(f"data/{name}"), name.encode())
        bag.close({"Source-Organization": "two\nlines"})
    folder = unpack(out.getvalue(), tmp_path)
    bagit.Bag(str(folder)).validate()
    checked = subprocess.run(
        [require("sha256sum"), "-c", "manifest-sha256.txt"], cwd=folder, capture_output=True
    )
    assert checked.stdout.count(b": OK") == 6


def test_an_outside_timestamp_at_filing_is_checked_against_its_authority(fonds, authority, tmp_path):
    (record,) = file_records(fonds)
    assert not AwaitedTimestamp.objects.exists()
    bag = bundle_of(record, tmp_path)
    shutil.copy(bag / "authority.pem", tmp_path / "tsa-root.pem")
    assert follow_the_page(bag).returncode
    shutil.copy(authority.certificate, tmp_path / "tsa-root.pem")
    assert follow_the_page(bag).returncode == 0


def test_an_outage_leaves_a_visible_backlog_that_retries_clear(client, fonds, officer, authority, tmp_path):
    answering, authority.tamper = authority.tamper, lambda body: (503, b"")
    first, second, frozen = file_records(fonds, package(1), package(2), package(3))
    place_holds([frozen], "transfer", "transfer:1", "移交")
    assert work_off(None) == work_off(None) == Outcome(0, 3, "HTTP 503")
    assert Event.objects.filter(kind="timestamps.unavailable").count() == 1
    AwaitedTimestamp.objects.all().delete()
    rebuild()
    client.force_login(officer)
    page = client.get(reverse("lifecycle:evidence"))
    assert page.context["waiting"] == 3 and "HTTP 503" in page.text
    assert reverse("lifecycle:evidence") in client.get("/").text

    authority.tamper, authority.requests = answering, 0
    client.post(reverse("lifecycle:retry"))
    assert authority.requests == 1 and [row.record for row in AwaitedTimestamp.objects.all()] == [frozen]
    lift_holds("transfer:1")
    assert work_off(None) == Outcome(1, 0) and work_off(None) == Outcome(0, 0)
    assert Event.objects.filter(kind="record.timestamped", record_uuid=first.uuid).count() == 1
    shutil.copy(authority.certificate, tmp_path / "tsa-root.pem")
    result = follow_the_page(bundle_of(second, tmp_path))
    assert (result.returncode, result.stdout.count("Verification: OK")) == (0, 2)


def test_rotation_by_page_and_command_keeps_old_receipts_valid(client, fonds, officer, make_user):
    (before,) = file_records(fonds)
    url, answers = reverse("lifecycle:rotate"), {"reason": "管理员离任", "generation": 1}
    client.force_login(officer)
    assert client.post(url, answers).status_code == 403
    client.force_login(make_user("admin"))
    assert [client.post(url, answers).status_code for _twice in range(2)] == [302, 200]
    call_command("rotate_keys", "--json", stdout=(out := io.StringIO()))
    assert json.loads(out.getvalue())["generation"] == 3
    assert [event.detail["generation"] for event in Event.objects.filter(kind="keys.rotated")] == [2, 3]
    (after,) = file_records(fonds, package(2))
    old, new = (read_receipt(record, receipts_of(record)[0]) for record in (before, after))
    assert old.document.certificate != new.document.certificate
    assert client.get(reverse("lifecycle:authority")).getvalue().decode() == vault.keyring().authority.pem
    assert verify_receipt(vault.store().read(before.object_id, receipts_of(before)[0].path), vault.keyring())
    assert rebuild().unreadable == []
