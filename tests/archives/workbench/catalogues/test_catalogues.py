import io
import json

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from archives.core.refusals import Refused
from archives.models import Event, Record
from archives.workbench.catalogues.events import SCANS_ATTACHED
from archives.workbench.catalogues.exporting import export_catalogue
from archives.workbench.catalogues.importing import carry_out, plan_import
from archives.workbench.catalogues.models import CatalogueImport
from tests.builders.files import image_bytes, program_bytes, zip_bytes
from tests.builders.tables import save_csv

HEADER = ["档号", "题名", "日期", "保管期限", "密级"]
ROWS = [["12-1-10", "=1+1", "19980500", "长期", ""], ["12-1-9", "<b>粗</b>", "1998.3.2", "永久", ""]]


@pytest.fixture
def plan(fonds, officer, tmp_path):
    def make(rows, scans=None):
        save_csv(path := tmp_path / "目录.csv", [HEADER, *rows], "gbk")
        return plan_import(fonds, path, path.name, officer, scans)

    return make


def test_importing_twice_adds_nothing_and_a_contradiction_is_refused(plan, officer):
    carry_out(plan(ROWS), officer)
    assert (plan(ROWS).new, plan(ROWS).problems) == ([], [])
    for bad in (["12-1-9", "另一题名", "", "", ""], ["12-1-8", "日期有误", "19980230", "永久", ""]):
        faulty = plan([["12-2-1", "好的一行", "19990101", "永久", ""], bad])
        assert [("3" in note.place.zh) for note in faulty.problems] == [True]
        with pytest.raises(Refused):
            carry_out(faulty, officer)
    assert list(Record.objects.values_list("code", "date")) == [
        ("12-1-9", "1998-03-02"),
        ("12-1-10", "1998-05"),
    ]


def test_a_classified_row_is_refused_and_logged_without_its_title(plan):
    [problem] = plan([["12-1-1", "不可见", "19980101", "永久", "机密"]]).problems
    assert (
        "不可见" not in problem.text.zh + Event.objects.get(kind="catalogue.classified_refused").detail_json
    )


@pytest.mark.parametrize("format", ["xlsx", "csv", "dbf"])
def test_an_export_keeps_text_as_text_and_imports_again(plan, fonds, officer, tmp_path, format):
    carry_out(plan(ROWS), officer)
    with (path := tmp_path / f"out.{format}").open("wb") as stream:
        assert export_catalogue(fonds, format, stream, officer) == 2
    again = plan_import(fonds, path, path.name, officer)
    assert ([entry.description.title for entry in again.catalogue.entries], again.problems) == (
        ["<b>粗</b>", "=1+1"],
        [],
    )
    if format == "xlsx":
        assert openpyxl.load_workbook(path).active["D3"].data_type == "s"
    if format == "csv":
        assert "'=1+1" in path.read_text("utf-8-sig")


def test_scans_are_attached_by_code_once(plan, officer, tmp_path):
    (scans := tmp_path / "scans" / "12-1-9").mkdir(parents=True)
    for page in (2, 10):
        (scans / f"{page}.jpg").write_bytes(image_bytes(size=(100 + page, 160)))
    (scans.parent / "无主.jpg").write_bytes(image_bytes())
    (bad := scans.parent / "12-1-10.pdf").write_bytes(program_bytes())
    assert [note.place.zh for note in plan(ROWS, scans.parent).problems] == [bad.name]
    bad.unlink()
    first = plan(ROWS, scans.parent)
    assert "无主.jpg" in [note.place.zh for note in first.notices]
    with pytest.raises(Refused):
        carry_out(first, officer, scan_attestation=" ")
    assert not Record.objects.exists()
    carry_out(first, officer, scan_attestation="已查毒")
    files = Record.objects.get(code="12-1-9").files.components()
    assert [(file.name, file.format) for file in files] == [("2.jpg", "jpeg"), ("10.jpg", "jpeg")]
    assert plan(ROWS, scans.parent).scan_count == 0


def test_the_page_previews_and_then_imports(fonds, other_fonds, officer, make_user, client, capsys):
    table = "\n".join(",".join(row) for row in [HEADER, *ROWS]).encode()
    files = {
        "file": SimpleUploadedFile("目录.csv", table),
        "scans_zip": SimpleUploadedFile("扫描.zip", zip_bytes({"12-1-9.jpg": image_bytes()})),
    }
    client.force_login(officer)
    preview = client.post("/catalogues/import/", files, follow=True).text
    assert ("&lt;b&gt;粗" in preview, "<b>粗" in preview, Record.objects.count()) == (True, False, 0)
    upload = CatalogueImport.objects.get()
    confirm = f"{upload.get_absolute_url()}confirm/"
    assert ("外部查毒" in client.post(confirm).text, Record.objects.count()) == (True, 0)
    assert "目录已导入" in client.post(confirm, {"scan_attestation": "已查毒"}, follow=True).text
    assert "已查毒" in Event.objects.get(kind=SCANS_ATTACHED.name).detail_json
    assert not upload.folder.exists()
    exported = json.load(io.BytesIO(client.post("/catalogues/export/", {"format": "json"}).getvalue()))
    assert [(row["title"], row["files"]) for row in exported] == [("<b>粗</b>", 1), ("=1+1", 0)]
    call_command("export_catalog", "--fonds", "J183", "--format", "json")
    assert json.loads(capsys.readouterr().out) == exported
    client.force_login(make_user("officer", fonds=other_fonds))
    assert client.get(upload.get_absolute_url()).status_code == 404


def test_the_command_answers_in_a_locale_without_chinese(lantai, tmp_path):
    save_csv(path := tmp_path / "catalogue.csv", [HEADER, *ROWS])
    lantai("init", "--fonds", "J183", "--name", "示例")
    done = lantai("import_catalog", path, "--fonds", "J183", "--json", PYTHONIOENCODING="ascii")
    assert [row["retention"] for row in json.loads(done.stdout)["records"]] == ["长期", "Y"]
