import errno
import hashlib
import shutil
import subprocess
from pathlib import Path

import pytest
from django.utils import timezone

from archives.core import vault
from archives.core.refusals import Refused
from archives.filing.deciding import accept_batch
from archives.models import Record
from tests.builders.holdings import file_records, write_batch
from tests.builders.transfers import built, concluded, pdf_record, taken_in
from tests.programs import require
from transfers.carriers.bundles import bundle
from transfers.models import Arrival
from transfers.office.reading_back import read_back
from transfers.repository import deciding, senders


def in_repository():
    return Record.objects.filter(fonds__seat="repository")


def test_carriers_and_what_can_go_wrong_with_them(fonds, tmp_path):
    file_records(fonds, *(pdf_record(number, padding=900_000) for number in (1, 2, 3)))
    with pytest.raises(Refused, match="BGS-0001"):
        built(fonds, tmp_path, carrier="dvd", capacity=2_000_000)
    transfer = built(fonds, tmp_path, carrier="dvd", capacity=3_600_000, copies=2)
    folder = Path(transfer.built_in)
    assert [(v.label, v.records) for v in transfer.cover.shares] == [("J183-G-001", 2), ("J183-G-002", 1)]
    assert all(image.stat().st_size <= 3_600_000 for image in folder.glob("*.iso"))
    assert read_back(transfer, None, folder / "J183-G-002.iso", 2) == ["J183-G-002"]

    def cut(path):
        path.write_bytes(path.read_bytes()[:-1000])

    attachment = next(folder.glob("J183-G-002/*/*/*.TXT")).relative_to(folder)
    harms = {
        attachment.name: [lambda copy: cut(copy / attachment), lambda copy: (copy / attachment).unlink()],
        "J183-G-002": [lambda copy: shutil.rmtree(copy / "J183-G-002")],
        "多余.txt": [lambda copy: (copy / "J183-G-001" / "多余.txt").write_text("x")],
        "SHA256SUMS": [lambda copy: cut(copy / "J183-G-001" / "SHA256SUMS")],
        "transfer.json": [
            lambda copy: cut(copy / "J183-G-001" / "transfer.json"),
            lambda copy: [path.unlink() for path in copy.glob("*/transfer.json")],
        ],
    }
    for named, ways in harms.items():
        for harm in ways:
            shutil.rmtree(tmp_path / "copy", ignore_errors=True)
            harm(shutil.copytree(folder, tmp_path / "copy"))
            arrival = taken_in(tmp_path / "copy")
            assert (arrival.state, named in arrival.problem, arrival.folder.exists()) == (
                "refused",
                True,
                False,
            )
    cut(shutil.copytree(folder, tmp_path / "burnt") / attachment)
    with pytest.raises(Refused, match=attachment.name):
        read_back(transfer, None, tmp_path / "burnt" / "J183-G-002")
    assert [bool(one["problem"]) for one in transfer.read_backs] == [False, True]

    (mixed := tmp_path / "mixed").mkdir()
    shutil.copy(folder / "J183-G-001.iso", mixed)
    whole, image = b"".join(bundle([folder / "J183-G-002"])), (folder / "J183-G-002.iso").read_bytes()
    for name, data in (("2.zip", whole), ("2.iso", image)):
        (mixed / name).write_bytes(data[: len(data) // 2])
        assert name in taken_in(mixed).problem
        (mixed / name).unlink()
    assert not in_repository().exists()
    (mixed / "2.zip").write_bytes(whole)
    assert concluded(taken_in(mixed)).state == "accepted"
    assert taken_in(folder).state == "repeated"
    assert in_repository().count() == 3


def test_another_program_reads_the_chinese_names_of_an_image(fonds, records, tmp_path):
    program = require("7zz", "7z")
    folder = Path(built(fonds, tmp_path, profile="shenzhen-transfer", carrier="dvd").built_in)
    subprocess.run(
        [program, "x", f"-o{tmp_path}/read", folder / "J183-G-001.iso"], check=True, capture_output=True
    )

    def contents(root):
        return {path.relative_to(root): path.is_file() and path.read_bytes() for path in root.rglob("*")}

    assert contents(tmp_path / "read") == contents(folder / "J183-G-001")


def test_filing_is_all_or_nothing_and_only_by_a_conclusion(transfer, staff, monkeypatch):
    arrival = taken_in(Path(transfer.built_in))
    with pytest.raises(Refused, match="接收进馆"):
        accept_batch(arrival.batch, staff, "已查杀")
    with pytest.raises(Refused):
        concluded(arrival, carrier="fail")

    def full(payload):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(Refused, match="No space"):
        patch.setattr(deciding, "sign", full)
        concluded(arrival)
    arrival.refresh_from_db()
    assert (arrival.state, arrival.receipt, in_repository().count()) == ("checked", None, 0)
    assert concluded(arrival, sampled=1, sampling="pass").receipt.grades["sampling"] == "pass"
    assert in_repository().count() == 2


def test_an_unknown_key_is_refused(transfer):
    senders.register_office(None, "J183", "示例省档案局", "zhejiang", fingerprint="ab" * 32)
    assert vault.keyring().fingerprint in taken_in(Path(transfer.built_in)).problem


def test_a_transfer_from_other_software(staff):
    path = write_batch([pdf_record(fonds="J200")])
    assert "transfer.json" in taken_in(path).problem
    office = senders.register_office(staff, "J200", "示例省水利厅", "zhejiang", first_year=2013)
    arrival = concluded(taken_in(path, office))
    assert (arrival.year, arrival.signer, office.records.count()) == (2014, "", 1)
    assert taken_in(path, office).state == "repeated"
    (row,) = senders.board(staff)
    due = timezone.localdate().year - 5
    assert (row.accepted, row.overdue, row.due) == ([2014], [2013, *range(2015, due)], [due])


def test_a_registered_backup_is_kept_and_not_catalogued(fonds, tmp_path):
    from transfers.office.answers import enter_receipt

    (record,) = file_records(fonds, pdf_record(retention="D10"))
    transfer = built(fonds, tmp_path, profile="zhejiang-2018", backup=True)
    (sent,) = Path(transfer.built_in).rglob("*.zip")
    arrival = concluded(taken_in(Path(transfer.built_in)))
    kept = vault.store().read(arrival.backup_object_id, f"backup/{sent.relative_to(transfer.built_in)}")
    assert (kept, in_repository().count()) == (sent.read_bytes(), 0)
    enter_receipt(transfer, None, arrival.receipt_json.encode(), vault.keyring().fingerprint)
    record.refresh_from_db()
    assert (transfer.state, record.state, record.holds.count()) == ("accepted", "filed", 0)


def test_the_online_intake(transfer, staff, client, api):
    def key_of(code):
        office = senders.register_office(staff, code, "示例单位", "zhejiang")
        return {"Authorization": f"Transfer {senders.issue_connection_code(office, staff).split('.')[0]}"}

    own, other = key_of("J183"), key_of("J200")
    data = b"".join(bundle(Path(transfer.built_in).iterdir()))
    url = f"/api/v1/intake/transfers/{hashlib.sha256(transfer.cover_json.encode()).hexdigest()}/"

    def put(start, end, key=own, digest=None):
        headers = key | {"X-Chunk-SHA256": digest or hashlib.sha256(data[start:end]).hexdigest()}
        return client.put(
            f"{url}chunks/{start}/", data[start:end], "application/octet-stream", headers=headers
        )

    assert [client.get(url).status_code, api(staff).get(url).status_code] == [401, 401]
    assert client.get("/api/v1/arrivals/", headers=own).status_code == 401
    assert [put(0, 100, digest="0" * 64).status_code, put(50, 100).status_code] == [409, 409]
    assert [put(0, 100).json()["received"], put(0, 100).json()["received"]] == [100, 100]
    assert client.get(url, headers=other).json()["received"] == 0
    put(0, len(data), other)
    assert client.post(f"{url}finish/", headers=other).json()["state"] == "refused"
    put(50, len(data))
    assert [client.post(f"{url}finish/", headers=own).json()["state"] for _twice in range(2)] == [
        "checked"
    ] * 2
    assert Arrival.objects.standing().count() == 1
