import hashlib
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from archives.core.api import throttling
from archives.models import Batch


@pytest.fixture
def sender(api, make_user):
    return api(make_user("clerk"))


def send(client, data, key):
    given = {"fonds": "J183", "file": SimpleUploadedFile("批次.zip", data)}
    return client.post("/api/v1/batches/", given, headers={"Idempotency-Key": key})


def begin(client, data, **changes):
    given = {
        "fonds": "J183",
        "name": "批次.zip",
        "size": len(data),
        "sha256": hashlib.sha256(data).hexdigest(),
    }
    return client.post("/api/v1/uploads/", given | changes, format="json", headers={"Idempotency-Key": "1"})


def append(client, upload, offset, data):
    url = f"/api/v1/uploads/{upload['id']}/?offset={offset}"
    return client.patch(url, data, content_type="application/octet-stream")


def test_a_key_makes_one_batch_for_each_sender(sender, api, officer, batch_zip):
    first = send(sender, batch_zip, "a").json()
    assert send(sender, batch_zip, "a").json()["id"] == first["id"]
    assert send(sender, batch_zip + b"\0", "a").status_code == 409
    assert send(api(officer), batch_zip, "a").json()["id"] != first["id"]
    assert Batch.objects.count() == 2


def test_an_upload_goes_on_where_it_stopped(sender, api, officer, batch_zip):
    upload = begin(sender, batch_zip).json()
    assert append(sender, upload, 0, batch_zip[:1000]).json()["offset"] == 1000
    assert begin(sender, batch_zip).json() == upload | {"offset": 1000}
    assert "1000" in append(sender, upload, 0, batch_zip[:1000]).json()["detail"]
    assert append(sender, upload, 1000, batch_zip[1000:] + b"more").status_code == 409
    assert append(api(officer), upload, 1000, b"x").status_code == 404
    for _answer_was_lost in range(2):
        assert append(sender, upload, 1000, batch_zip[1000:]).json()["offset"] == len(batch_zip)
    assert sender.get(f"/api/v1/batches/{upload['id']}/").json()["state"] == "passed"


def test_an_upload_that_arrived_changed_starts_again(sender, batch_zip):
    upload = begin(sender, batch_zip).json()
    assert upload["sha256"] in append(sender, upload, 0, b"x" + batch_zip[1:]).json()["detail"]
    assert sender.get(f"/api/v1/uploads/{upload['id']}/").json()["offset"] == 0
    assert append(sender, upload, 0, batch_zip).json()["state"] != "receiving"


def test_too_large_an_upload_is_refused_by_name_before_it_is_sent(sender):
    assert "batch_bytes" in begin(sender, b"x", size=2**50).json()["detail"]
    assert not Batch.objects.exists()


def test_the_sender_fetches_receipts_that_verify(
    sender, api, officer, make_user, batch_zip, batch_folder, lantai, tmp_path
):
    url = f"/api/v1/batches/{send(sender, batch_zip, '').json()['id']}/"
    assert sender.get(f"{url}receipts/").json()["count"] == 0
    api(officer).post(f"{url}accept/", {"scan_attestation": "已查毒"})
    assert api(make_user("clerk")).get(f"{url}receipts/").status_code == 404
    first, _second = sender.get(f"{url}receipts/").json()["results"]
    (tmp_path / "receipt.json").write_text(first["receipt"])
    assert lantai("verify", tmp_path / "receipt.json", batch_folder / f"{first['code']}.zip").returncode == 0


def test_too_many_requests_are_refused_by_name(sender, api, officer, settings, monkeypatch):
    settings.LANTAI_REQUESTS_PER_MINUTE = 2
    monkeypatch.setattr(throttling, "time", SimpleNamespace(time=lambda: 20))
    answers = [sender.get("/api/v1/batches/") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert "requests_per_minute" in answers[2].json()["detail"]
    assert answers[2]["Retry-After"] == "40"
    assert api(officer).get("/api/v1/batches/").status_code == 200


def test_too_many_files_in_one_request_are_refused_by_name(sender):
    files = [SimpleUploadedFile(f"{n}.zip", b"x") for n in range(101)]
    assert "files_per_request" in sender.post("/api/v1/batches/", {"fonds": "J183", "file": files}).text
