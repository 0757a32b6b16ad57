import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from archives.core.refusals import Refused
from archives.filing import deciding
from archives.filing.registration_form import registration_form_pdf
from archives.models import Batch, Event
from infopack.samples import write_faulty_batch
from tests.builders.holdings import checked_batch, file_path, package, write_batch
from tests.pdfs import fonts_are_embedded, page_sizes, pdf_pages


@pytest.fixture
def desk(client, officer):
    client.force_login(officer)
    return client


@pytest.fixture
def faulty(fonds, officer, tmp_path):
    return checked_batch(fonds, write_faulty_batch(tmp_path, 3, fonds=fonds.code, office=fonds.name), officer)


def test_the_report_puts_failures_first_and_shows_what_was_not_run(desk, faulty):
    url = faulty.get_absolute_url()
    assert [row.passed for row, _findings in desk.get(url).context["packages"]] == [False, False, True]
    verdicts = {row[0].id: row[0].verdict for row in desk.get(f"{url}checks/").context["outcomes"]}
    assert len(verdicts) == 17
    assert (next(iter(verdicts.values())), verdicts["ZJ-6"], verdicts["ZJ-16"]) == (
        "failed",
        "failed",
        "not_run",
    )


def test_the_vendor_gets_the_findings_and_the_reasons(desk, faulty):
    url = faulty.get_absolute_url()
    assert desk.post(f"{url}send-back/", {"reasons": " "}).context["form"].errors
    desk.post(f"{url}send-back/", {"reasons": "=请改正"})
    sheet = load_workbook(io.BytesIO(desk.get(f"{url}report.xlsx").getvalue())).active
    assert (sheet["I2"].value, sheet["I2"].data_type) == ("=请改正", "s")
    assert {("错误", "ZJ-6"), ("未检测", "ZJ-16")} <= {row[3:5] for row in sheet.values}
    assert Event.objects.last().kind == "catalogue.exported"
    assert "退回批次" in desk.get(f"{url}log/").text


def test_the_sound_rest_goes_on_and_needs_an_attestation(desk, faulty):
    accept = desk.post(f"{faulty.get_absolute_url()}file-the-rest/", {"reasons": "退回两件"}).url
    assert desk.post(accept).context["form"].errors
    desk.post(accept, {"scan_attestation": "已查毒"})
    assert (faulty.remainders.get().package_count, faulty.remainders.get().scan_attestation) == (1, "已查毒")


def test_a_failed_batch_cannot_be_accepted(desk, faulty):
    desk.post(f"{faulty.get_absolute_url()}accept/", {"scan_attestation": "已查毒"})
    assert Batch.objects.get().state == "failed"
    with pytest.raises(Refused):
        registration_form_pdf(faulty)


def test_others_see_nothing_of_a_batch(client, faulty, make_user, other_fonds):
    for user in (make_user("officer", other_fonds), make_user("clerk")):
        client.force_login(user)
        for page in ("", "checks/", "log/", "progress/", "report.xlsx", "report.json", "form.pdf"):
            assert client.get(faulty.get_absolute_url() + page).status_code == 404
        assert not client.get("/batches/").context["rows"]


def test_the_home_page_leads_to_what_waits(desk, faulty):
    assert faulty.get_absolute_url() in [duty.link.url for duty, *_ in desk.get("/").context["duties"]]


def test_upload_problems_are_explained(desk, fonds, other_fonds):
    assert "全宗" in desk.post("/batches/upload/", {"fonds": other_fonds.uuid}).json()["problem"]
    urls = desk.post("/batches/upload/", {"fonds": fonds.uuid}).json()
    sent = {"path": "../a.zip", "file": SimpleUploadedFile("file", b"x")}
    assert "../a.zip" in desk.post(urls["files"], sent).json()["problem"]
    assert "没有文件" in desk.post(urls["finish"]).json()["problem"]


def test_samples_are_for_the_demo_alone(desk, settings):
    assert desk.post("/batches/samples/good/").status_code == 404
    settings.LANTAI_DEMO = True
    assert desk.post("/batches/samples/good/").url == Batch.objects.get().get_absolute_url()


def test_allowed_formats_decide_the_next_check(desk, fonds):
    url = f"/fonds-settings/{fonds.uuid}/formats/final/"
    assert desk.post(url).context["form"].errors
    for answers, state in (({"formats": ["ofd"]}, "failed"), ({"use_default": "on"}, "passed")):
        desk.post(url, answers)
        fonds.refresh_from_db()
        assert checked_batch(fonds, write_batch([package()])).state == state


def test_the_form_holds_the_real_results(fonds, officer):
    batch = file_path(fonds, write_batch([package(1, title="<b>通知"), package(2)]), officer)
    registration = deciding.Registration(handed_over_by="张三", received_by="李四", date="2024-03-05")
    deciding.register_batch(batch, officer, registration)
    pdf = registration_form_pdf(batch)
    form, sheet = pdf_pages(pdf)
    for expected in (f"2件{batch.size}字节", "☑在线归档□离线归档", "接收人：李四", "2024年3月5日"):
        assert expected in form
    assert "安全性检验已检测的1项合格未检测：" in form
    assert "Scannedforthetest" in form
    assert "J183-WS·2014-D30-BGS-0001<b>通知" in sheet
    assert page_sizes(pdf) == [(210, 297), (297, 210)]
    assert fonts_are_embedded(pdf)
