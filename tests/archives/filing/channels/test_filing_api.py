import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from archives.models import Event
from tests.builders.holdings import file_records, package, write_batch


def send(client, path, fonds="J183"):
    files = [SimpleUploadedFile(file.name, file.read_bytes()) for file in path.iterdir()]
    return client.post("/api/v1/batches/", {"fonds": fonds, "file": files}, format="multipart")


@pytest.mark.django_db(transaction=True)
def test_a_batch_goes_from_a_clerk_to_a_downloadable_record(api, make_user, officer):
    clerk, keeper = api(make_user("clerk")), api(officer)
    sent = send(clerk, write_batch([package(title="关于库房温湿度的通知")]))
    assert sent.status_code == 202
    url = f"/api/v1/batches/{sent.json()['id']}/"
    batch = clerk.get(url).json()
    assert (batch["state"], batch["report"]["verdict"]) == ("passed", "pass")

    assert clerk.post(f"{url}accept/", {"scan_attestation": "x"}).status_code == 403
    assert keeper.post(f"{url}accept/").status_code == 409
    assert keeper.post(f"{url}accept/", {"scan_attestation": "已查杀"}).status_code == 202

    found = keeper.get("/api/v1/records/", {"q": "温湿度"}).json()
    assert (found["count"], found["next"]) == (1, None)
    files = keeper.get(f"/api/v1/records/{found['results'][0]['id']}/").json()["files"]
    assert [file["name"] for file in files] == ["签发稿.docx", "正文.pdf", "拟办单.HTML"]
    assert hashlib.sha256(keeper.get(files[1]["url"]).getvalue()).hexdigest() == files[1]["sha256"]
    assert Event.objects.last().kind == "record.downloaded"


def test_strangers_see_nothing(api, fonds, other_fonds, make_user):
    (record,) = file_records(fonds)
    stranger = api(make_user("officer", other_fonds))
    file = record.files.first()
    for url in (f"records/{record.uuid}/", f"files/{file.uuid}/", f"batches/{record.batch_uuid}/"):
        assert stranger.get(f"/api/v1/{url}").status_code == 404
        assert APIClient().get(f"/api/v1/{url}").status_code == 401
    assert stranger.get("/api/v1/records/").json()["count"] == 0
    assert send(stranger, write_batch([package(2)])).status_code == 403


def test_a_scoped_token_reaches_one_fonds(api, fonds, other_fonds, officer):
    from archives.core.accounts import give_role

    give_role(officer, "officer", fonds=other_fonds)
    file_records(fonds)
    assert api(officer).get("/api/v1/records/").json()["count"] == 1
    assert api(officer, fonds=other_fonds).get("/api/v1/records/").json()["count"] == 0


def test_the_schema_describes_the_routes(client, db):
    paths = client.get("/api/schema/", {"format": "json"}).json()["paths"]
    assert {"/api/v1/batches/", "/api/v1/records/{id}/"} <= set(paths)
