import hashlib

import pytest

from archives.models import Event
from tests.builders.holdings import file_records, package

PHONE = "13800000000"


@pytest.fixture
def record(fonds):
    return file_records(fonds, package(title=f"<b>关于{PHONE}来电的答复"))[0]


def test_a_keeper_sees_and_downloads_everything(client, officer, record):
    client.force_login(officer)
    text = client.get(record.get_absolute_url()).text
    assert f"&lt;b&gt;关于{PHONE}" in text
    assert "办理过程" in text
    for file in record.files.all():
        assert f"/files/{file.uuid}/" in text
        assert hashlib.sha256(client.get(f"/files/{file.uuid}/").getvalue()).hexdigest() == file.sha256
    assert Event.objects.filter(kind="record.downloaded").count() == record.files.count() > 4
    assert "查看目录" in client.get(f"{record.get_absolute_url()}log/").text


def test_a_requester_gets_the_masked_entry_only(client, make_user, record):
    client.force_login(make_user("requester"))
    for url in ("/", "/records/", "/records/?export=csv", record.get_absolute_url()):
        text = client.get(url).getvalue().decode()
        assert "138********" in text
        assert PHONE not in text
    assert "张三" not in text
    assert record.code not in client.get(f"/records/?q={PHONE}").text
    assert {client.get(f"/files/{file.uuid}/").status_code for file in record.files.all()} == {404}


def test_another_fonds_sees_nothing(client, make_user, other_fonds, record):
    client.force_login(make_user("officer", other_fonds))
    for url in (record.get_absolute_url(), f"{record.get_absolute_url()}log/"):
        assert client.get(url).status_code == 404
    assert record.code not in client.get("/records/").text + client.get("/").text


def test_an_office_without_records_can_add_departments(client, officer, fonds):
    client.force_login(officer)
    for code, name in (("ｂgs ", "办公室"), ("BGS", "重复"), ("人事", "人事处"), ("", "无代码")):
        answers = {"name": fonds.name, "new_code": code, "new_name": name}
        client.post(f"/fonds-settings/{fonds.uuid}/names/", answers)
    assert list(fonds.departments.values_list("code", "name")) == [("BGS", "办公室")]


def test_departments_can_be_named(client, officer, record):
    client.force_login(officer)
    answers = {"name": record.fonds.name, f"department{record.department_id}": "综合处"}
    assert "综合处" in client.post(f"/fonds-settings/{record.fonds.uuid}/names/", answers, follow=True).text
