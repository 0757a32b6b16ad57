import time
from datetime import timedelta

import pytest
from django.contrib.auth.hashers import make_password
from django.urls import reverse
from django.utils import timezone

from access.permissions.grants import grant
from access.signin import totp
from archives.models import Event
from tests.builders.holdings import file_records
from tests.builders.turns import another_writer
from tests.faults.installation import command

pytestmark = pytest.mark.django_db(transaction=True)


def sign_in(client, user, password="test-password"):
    client.post("/sign-in/", {"username": user.username, "password": password})
    return is_in(client)


def is_in(client):
    return client.get("/account/").status_code == 200


def test_reading_while_a_writer_has_its_turn(fonds, officer, client, api):
    (record,) = file_records(fonds)
    file, program = record.files.get(name="正文.pdf"), api(officer)
    pages = [
        *("/healthz", "/", "/records/?q=库房", record.get_absolute_url()),
        reverse("reading:room", args=[file.uuid]),
        reverse("reading:page", args=[file.uuid, 1]),
        reverse("archives:file", args=[file.uuid]),
    ]
    with another_writer():
        before = Event.objects.count()
        assert not sign_in(client, officer, "wrong") and sign_in(client, officer)
        assert [client.get(page).status_code for page in pages] == [200] * len(pages)
        assert program.get("/api/v1/records/?q=库房").json()["count"] == 1
        assert program.get(f"/api/v1/records/{record.uuid}/").status_code == 200
        client.post("/sign-out/")
        assert Event.objects.count() == before

    writers, *readers = Event.objects.all()[before:]
    assert [event.kind for event in readers] == [
        *("signin.failed", "signin.succeeded", "record.viewed", "record.viewed", "record.page_read"),
        *("record.downloaded", "record.viewed", "signin.signed_out"),
    ]
    assert readers[0].previous == writers.digest
    officer.refresh_from_db()
    assert officer.last_login == readers[1].at
    assert command("audit")["findings"] == []


def test_a_requester_reads_by_a_grant_meanwhile(fonds, make_user, client):
    (record,), reader = file_records(fonds), make_user("requester")
    grant(reader, [record], "download", until=timezone.now() + timedelta(days=1))
    uuid = record.files.get(name="正文.pdf").uuid
    pages = ["/", "/records/?q=库房", record.get_absolute_url(), reverse("reading:page", args=[uuid, 1])]
    with another_writer():
        assert sign_in(client, reader)
        for page in [*pages, reverse("reading:room", args=[uuid]), reverse("archives:file", args=[uuid])]:
            assert client.get(page).status_code == 200


def test_wrong_passwords_are_counted_meanwhile(officer, client, settings):
    with another_writer():
        for _try in range(settings.LANTAI_LOCKOUT_ATTEMPTS):
            sign_in(client, officer, "wrong")
        assert not sign_in(client, officer)


def test_a_code_works_once_meanwhile(officer, client):
    secret = totp.new_secret()
    first, second = (totp.generator(secret).generate(time.time() + ahead).decode() for ahead in (0, 30))
    assert totp.enable(officer, secret, first)
    with another_writer():
        for admitted in (True, False):
            client.post("/sign-out/")
            assert not sign_in(client, officer)
            client.post("/sign-in/code/", {"code": second})
            assert is_in(client) == admitted


def test_an_outdated_hash_is_renewed_once_the_turn_is_free(officer, client, settings):
    officer.password = outdated = make_password("test-password", salt="short")
    officer.save()
    with another_writer():
        assert sign_in(client, officer)
    client.post("/sign-out/")
    assert sign_in(client, officer)
    officer.refresh_from_db()
    assert officer.password != outdated and officer.check_password("test-password")
