"""Shenzhen's packages and government-service cases, from the upload to the record's page."""

import os

import pytest
from django.core.management import call_command

from archives.core import offices
from archives.core.evidence import command as verify
from archives.core.refusals import Refused
from archives.filing import checking, deciding, receiving, storing
from archives.filing.registration_form import registration_form_pdf
from archives.models import FileKind, Record
from archives.records import contents
from archives.records.masking import HIDDEN, mask_fields
from tests.builders import seals, services
from tests.builders.holdings import checked_batch, file_path
from tests.builders.packages import zipped
from tests.builders.prefiling import schedule_in_force
from tests.builders.reports import content, errors
from tests.builders.services import VendorCase, amendment, pdf, with_gap, write_cases
from tests.builders.shenzhen import (
    IDENTIFIER,
    VendorRecord,
    embedded,
    second,
    shenzhen_files,
    write_files,
    write_shenzhen,
)
from tests.pdfs import pdf_text


@pytest.fixture
def shenzhen(db, home):
    return offices.add_fonds("C15", "示例局", region="shenzhen")


def uncoded(number, date, **changes):
    values = {"成文日期": date, "标题": f"第 {number} 份文件"} | changes.pop("values", {})
    return VendorRecord(identifier=f"{IDENTIFIER[:-1]}{number}", code="", values=values, **changes)


def receipt_of(record, folder):
    [receipt] = [file for file in contents.as_package(record).evidence if file.name == "receipt.json"][-1:]
    return str(write_files(folder, {"receipt.json": content(receipt)}))


def test_codes_are_given_by_date_after_those_that_records_bring(shenzhen, tmp_path):
    path = write_shenzhen(tmp_path, uncoded(3, "2024-05-01"), uncoded(4, "2024-02-01"), second())
    batch = file_path(shenzhen, path)

    codes = {record.identifier[-1]: record.code for record in Record.objects.all()}
    assert codes == {"2": "C15-WS·2024-Y-0002", "4": "C15-WS·2024-Y-0003", "3": "C15-WS·2024-Y-0004"}
    assert {result.code for result in batch.report().records} == set(codes.values())
    assert "C15-WS·2024-Y-0004" in pdf_text(registration_form_pdf(batch))

    again = checked_batch(shenzhen, path)
    assert again.failed_count == 3
    assert "公文标识" in errors(again.report(), "SZ-4")


def test_a_halted_filing_leaves_no_gap(shenzhen, tmp_path):
    batch = checked_batch(shenzhen, write_shenzhen(tmp_path / "a", uncoded(1, "2024-02-01")))
    next((tmp_path / "a").rglob("函.OFD")).write_bytes(b"changed")
    deciding.accept_batch(batch, None, "scanned")
    with pytest.raises(Refused):
        storing.file_batch(batch)
    file_path(shenzhen, write_shenzhen(tmp_path / "b", uncoded(2, "2024-03-01")))
    assert Record.objects.get().code == "C15-WS·2024-Y-0001"


def test_a_missing_retention_comes_from_the_schedule_or_fails(shenzhen, tmp_path):
    record = uncoded(1, "2024-02-01", values={"归档范围层次号": "1.1"}, parts={"保管期限": ""})
    path = write_shenzhen(tmp_path, record)
    assert "保管期限" in errors(checked_batch(shenzhen, path).report(), "SZ-5")
    retention = schedule_in_force(shenzhen).items.get(number="1.1").retention
    file_path(shenzhen, path)
    assert Record.objects.get().code == f"C15-WS·2024-{retention}-0001"


def test_a_folder_with_gbk_names_is_filed(shenzhen, tmp_path):
    files = {
        os.fsdecode(f"批次/{p}".encode("gbk")): data for p, data in shenzhen_files(VendorRecord()).items()
    }
    [path] = write_files(tmp_path, files).iterdir()
    assert file_path(shenzhen, path).name == "批次"
    assert Record.objects.get().files.components().first().name == "函.OFD"


@pytest.mark.parametrize("make", [VendorRecord, embedded])
def test_a_receipt_verifies_against_the_record_or_its_whole_batch(shenzhen, tmp_path, make):
    path = write_shenzhen(tmp_path / "batch", make(), second())
    (tmp_path / "batch.zip").write_bytes(zipped(shenzhen_files(make(), second()).items()))
    file_path(shenzhen, tmp_path / "batch.zip")
    receipt = receipt_of(Record.objects.get(identifier=IDENTIFIER), tmp_path)
    folder = path / "C15/2024" / IDENTIFIER

    assert [verify.main([receipt, str(each)]) for each in (folder, path, tmp_path / "batch.zip")] == [0, 0, 0]
    assert verify.main([receipt, str(folder.with_name(second().identifier))]) == 1
    next(folder.rglob("*.OFD")).write_bytes(b"changed")
    assert verify.main([receipt, str(path)]) == 1


def test_an_uploaded_folder_is_filed_and_its_fields_are_shown(shenzhen, make_user, client):
    officer = make_user("officer", fonds=shenzhen)
    batch = receiving.open_batch(shenzhen, officer, "upload")
    for path, data in shenzhen_files(VendorRecord(values={"办文编号": "B2024-77"})).items():
        receiving.add_upload(batch, f"归档信息包/{path}", [data], officer)
    receiving.submit_batch(batch, officer)
    checking.check_batch(batch, jobs=1)
    deciding.accept_batch(batch, officer, "scanned")
    storing.file_batch(batch)
    client.force_login(officer)
    assert "B2024-77" in client.get(Record.objects.get().get_absolute_url()).text
    assert "C15-2024-0001" in client.get(batch.get_absolute_url()).text


def test_a_case_with_a_gap_is_filed_and_amended(fonds, tmp_path):
    files = services.usual_files() | {"01 行政许可决定书/许可决定书-副本.pdf": pdf("副本")}
    first = write_cases(tmp_path / "first", with_gap(files=files))
    file_path(fonds, first)
    record = Record.objects.get()
    assert (record.code, record.has_gap, record.year) == (services.NUMBER, True, 2023)
    assert "DocumentNumber" in errors(checked_batch(fonds, first).report(), "GS-4")
    stranger = write_cases(tmp_path / "stranger", amendment(VendorCase(), {}))
    assert "原始信息包" in errors(checked_batch(fonds, stranger).report(), "GS-4")

    later = write_cases(tmp_path / "later", amendment(with_gap(files=files), {services.FORM: pdf("补")}))
    file_path(fonds, later)
    record = Record.objects.get()
    assert (record.version, record.has_gap, record.file_count) == (2, False, 4)
    assert not record.files.filter(kind=FileKind.SUPERSEDED).exists()
    assert verify.main([receipt_of(record, tmp_path), str(later / f"{services.NUMBER}.zip")]) == 0


def test_an_applicants_details_are_masked(fonds, tmp_path):
    call_command("ingest", write_cases(tmp_path), fonds="J183", attest_scan="scanned", jobs=1)
    shown = {
        field.label: field.value for field in mask_fields(Record.objects.get().document.description).extra
    }
    assert [shown[f"行政相对人{label}"] for label in ("名称", "手机", "地址")] == [HIDDEN] * 3
    assert shown["事项名称"] == "排水许可"


def test_a_cases_receipt_verifies_against_its_batch_but_not_its_amendment(fonds, tmp_path):
    batch = write_cases(tmp_path / "batch")
    file_path(fonds, batch)
    receipt, sent = receipt_of(Record.objects.get(), tmp_path), batch / f"{services.NUMBER}.zip"
    (tmp_path / "batch.zip").write_bytes(zipped((path.name, path.read_bytes()) for path in batch.iterdir()))
    (tmp_path / "later.zip").write_bytes(zipped([(sent.name, sent.read_bytes()), ("基本信息.XML", b"<a/>")]))
    results = [verify.main([receipt, str(tmp_path / name)]) for name in ("batch", "batch.zip", "later.zip")]
    assert results == [0, 0, 1]
    sent.write_bytes(sent.read_bytes() + b" ")
    assert verify.main([receipt, str(batch)]) == 1


@pytest.mark.parametrize(("applicant", "shown"), [("王小明、李四", "王**"), ("某某排水公司", "某某排水公司")])
def test_a_persons_name_is_masked_in_the_title(fonds, officer, make_user, api, tmp_path, applicant, shown):
    name = applicant.partition("、")[0]
    title = {"ProjectName": f"关于{name}申请排水许可"}
    file_path(fonds, write_cases(tmp_path, VendorCase(basic={"ApplyName": applicant, **title}, row=title)))
    reader, keeper = api(make_user("requester")), api(officer)
    [row] = reader.get("/api/v1/records/", {"q": "排水许可"}).json()["results"]
    assert row["title"] == f"关于{shown}申请排水许可"
    assert (name in reader.get(f"/api/v1/records/{row['id']}/").text) == (name == shown)
    assert reader.get("/api/v1/records/", {"q": name}).json()["count"] == (name == shown)
    [row] = keeper.get("/api/v1/records/", {"q": name}).json()["results"]
    assert row["title"] == title["ProjectName"]


def test_the_form_does_not_call_cases_official_documents(fonds, tmp_path):
    text = "".join(pdf_text(registration_form_pdf(file_path(fonds, write_cases(tmp_path)))).split())
    assert "电子文件归档登记表" in text and "机关电子文件办理部门" in text and "公文" not in text


@pytest.mark.parametrize(
    ("is_trusted", "words"), [(True, "签章完好，颁发者可信"), (False, "签章完好，颁发者未知")]
)
def test_the_page_says_how_a_seal_stands(fonds, officer, home, client, tmp_path, is_trusted, words):
    if is_trusted:
        write_files(home, {"trust/root.cer": seals.root().certificate})
    sealed = {services.DECISION[:-3] + "ofd": seals.sealed_ofd()}
    file_path(fonds, write_cases(tmp_path / "batch", VendorCase(entries=sealed)))
    client.force_login(officer)
    assert words in client.get(Record.objects.get().get_absolute_url()).text
