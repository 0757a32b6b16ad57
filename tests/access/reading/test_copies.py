from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from access.reading import cache, certifying, events, verifying
from access.reading.models import CertifiedCopy
from archives.core import vault
from archives.core.refusals import Refused
from archives.keeping.preservation.rebuilding import rebuild
from archives.models import Event, UserGrant
from archives.records.contents import source_of
from archives.records.revisions import leave_tombstone
from infopack.formats.signatures import verify_pdf
from infopack.sources import BytesSource
from tests.pdfs import pdf_pages

COPIES = "/api/v1/certified-copies/"


def verdict(pdf=None, **given):
    given |= {"file": SimpleUploadedFile("副本.pdf", pdf)} if pdf else {}
    return Client().post(COPIES + "verify/", given).json()["verdict"]


def test_a_copy_is_signed_verifiable_and_cancellable_over_the_api(record, granted, officer, api):
    holder = granted(record, "certified_copy", scope="final", reason="诉讼 <b>举证")
    client, asked = api(holder), {"record": record.uuid, "purpose": "未经批准的用途"}
    sheet = record.files.get(name="拟办单.HTML")
    assert api(granted(record, "download")).post(COPIES, asked).status_code == 404
    assert client.post(COPIES, asked | {"files": [sheet.uuid]}).status_code == 404
    assert client.post(COPIES, asked | {"issued_to": "别人"}).status_code == 403

    copy = client.post(COPIES, asked).json()
    pdf, code = b"".join(client.get(copy["url"])), copy["code"]
    certificate, page = pdf_pages(pdf)
    assert all(text in certificate for text in (code, record.title, "诉讼<b>举证", holder.username))
    assert code in page and record.title in page and copy["pages"] == 2
    [signature] = verify_pdf(BytesSource(pdf), [vault.keyring().authority.pem.encode()])
    assert signature.state == "trusted"
    assert Event.objects.filter(record_uuid=record.uuid, kind__startswith="certified_copy.").count() == 2

    assert [verdict(pdf), verdict(pdf, code=code), verdict(code=code)] == ["genuine", "genuine", "issued"]
    assert [verdict(pdf + b"\n", code=code), verdict(pdf + b"\n")] == ["altered", "unknown"]
    assert verdict(code=verifying.new_code()) == "unknown"

    assert api(granted(record, "certified_copy")).get(copy["url"]).status_code == 404
    UserGrant.objects.update(ends_at=timezone.now())
    assert client.get(copy["url"]).status_code == 403
    cancel = f"{COPIES}{copy['id']}/cancel/"
    answers = [api(user).post(cancel, {"reason": "误发"}).status_code for user in (holder, officer, officer)]
    assert answers == [403, 200, 409]
    assert verdict(pdf) == "cancelled" and api(officer).get(copy["url"]).status_code == 403


def test_an_officer_issues_one_by_the_pages_and_anybody_verifies_it(record, officer, client):
    client.force_login(officer)
    files = [record.files.get(name=name).uuid for name in ("拟办单.HTML", "正文.pdf")]
    answers = {"files": files, "issued_to": "某律师事务所", "purpose": "举证"}
    page = client.post(reverse("reading:issue", args=[record.uuid]), answers, follow=True)
    copy = CertifiedCopy.objects.get()
    assert copy.code in page.text
    pdf = b"".join(client.get(reverse("reading:copy_pdf", args=[copy.uuid])))
    assert "同意印发" in pdf_pages(pdf)[2]

    public = Client(enforce_csrf_checks=True)
    by_code = public.get("/verify/", {"code": copy.code.lower().replace("-", "　")}).text
    by_file = public.post("/verify/", {"file": SimpleUploadedFile("a.pdf", pdf)}).text
    assert "notice good" in by_file and "notice good" not in by_code
    for shown in (by_code, by_file):
        assert record.fonds.name in shown
        assert not any(text in shown for text in (record.title, record.code, "某律师事务所", "举证"))
    assert "16 位" in public.get("/verify/?code=12").text
    assert public.post("/verify/", CONTENT_LENGTH=str(1 << 40)).status_code == 409

    def queries():
        with CaptureQueriesContext(connection) as made:
            assert copy.code in client.get(reverse("reading:copies")).text
        return len(made)

    before = queries()
    certifying.issue(officer, record, purpose="另一份", address="")
    assert queries() == before
    assert client.get(reverse("reading:copies"), {"export": "csv"}).streaming
    client.post(reverse("reading:cancel", args=[copy.uuid]), {"reason": "误发"})
    assert verdict(pdf) == "cancelled"


def test_a_copy_is_still_verified_after_destruction_and_a_rebuild(record, officer):
    copy = certifying.issue(officer, record, purpose="举证", address="")
    pdf = certifying.release(copy, officer)[0].read_bytes()
    leave_tombstone(record, events.COPY_ISSUED, officer, "到期", {})
    assert not cache.path_of(record, "").exists()
    CertifiedCopy.objects.all().delete()
    rebuild()
    assert verdict(pdf, code=copy.code) == "genuine"


def test_a_changed_file_is_not_certified(record, officer):
    stored = Path(source_of(record, record.files.get(name="正文.pdf")).path)
    stored.chmod(0o600)
    stored.write_bytes(stored.read_bytes() + b"\n")
    with pytest.raises(Refused, match="正文"):
        certifying.issue(officer, record, purpose="举证", address="")
    assert not CertifiedCopy.objects.exists()


def test_a_code_is_read_however_it_is_typed():
    assert verifying.normal_code(" ａｂｃｄ—oOiL 1234－5678\n") == "ABCD-0011-1234-5678"
    assert verifying.normal_code("验证码验证码验证码验证码验证码验") == ""
