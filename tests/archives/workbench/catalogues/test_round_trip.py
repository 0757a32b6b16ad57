import errno
import os
from pathlib import Path

import pytest
from django.core.management import call_command

from archives.core.refusals import Refused
from archives.models import Record
from archives.records import numbering
from archives.workbench.boxes.finding_aids import print_finding_aid
from archives.workbench.catalogues import uploads
from archives.workbench.catalogues.importing import carry_out, plan_import
from archives.workbench.mending.corrections import correct
from archives.workbench.mending.paper import note_paper_twin
from infopack.tables.catalogue import read_catalogue
from tests.builders.files import image_bytes
from tests.builders.holdings import file_records, package
from tests.builders.tables import save_csv
from tests.pdfs import pdf_text

CODE = "J183-WS·2012-D10-BGS-0001"
CELLS = {
    **{
        "档号": CODE,
        "题名": "通知",
        "日期": "20120500",
        "保管期限": "10年",
        "机构": "办公室",
        "备注": "有破损",
    },
    **{"主送": "各处室", "抄送": "省政府", "附件": "名单", "参见号": "纸-1"},
    **{"盒号": "7", "箱号": "甲", "存放位置": "3号柜"},
}


@pytest.fixture
def table(tmp_path):
    save_csv(path := tmp_path / "目录.csv", [list(CELLS), list(CELLS.values())], "utf-8")
    return path


def plan(fonds, path, scans=None):
    return plan_import(fonds, path, path.name, None, scans)


@pytest.mark.parametrize("format", ["xlsx", "csv", "dbf"])
def test_an_export_imports_again_with_every_column(fonds, table, tmp_path, format):
    carry_out(plan(fonds, table), None)
    correct(imported := Record.objects.get(), None, "鉴定", {"retention": "永久"})
    (filed,) = file_records(fonds, package())
    note_paper_twin(filed, None, "纸-2", "5号柜")
    call_command("export_catalog", fonds="J183", out=(out := tmp_path / f"out.{format}"))

    first, second = (entry.description for entry in read_catalogue(out, "J183").entries)
    held = imported.document.description
    assert {extra.value for extra in first.extra} == {"办公室", "7", "甲", "3号柜"}
    if format == "dbf":
        first.extra = held.extra
    assert first == held
    assert (second.pages, second.paper_code, second.extra[0].value) == (filed.document.pages, "纸-2", "5号柜")
    assert second.pages
    assert (plan(fonds, out).problems, plan(fonds, out).new) == ([], [])


def test_the_printed_catalogue_has_the_note_and_eight_digits(fonds, officer, table):
    carry_out(plan(fonds, table), None)
    printed = pdf_text(print_finding_aid(Record.objects.all(), "catalogue", officer))
    assert "20120500" in printed
    assert "有破损" in printed


def test_a_claimed_code_is_refused_in_the_preview_and_afterwards(fonds, table):
    early = plan(fonds, table)
    numbering.claim_codes(fonds, {"x": numbering.Place(year=2012, retention="D10", department="BGS")})
    assert [CODE in note.message.zh for note in plan(fonds, table).problems] == [True]
    with pytest.raises(Refused):
        carry_out(early, None)


def test_two_imports_at_once_attach_each_scan_once(fonds, table, tmp_path):
    carry_out(plan(fonds, table), None)
    (scans := tmp_path / "scans").mkdir()
    for page in (1, 2):  # two blank pages are alike
        (scans / f"{CODE}_{page}.jpg").write_bytes(image_bytes())
    for each in [plan(fonds, table, scans) for _ in range(2)]:
        carry_out(each, None, None, "scanned")
    assert (Record.objects.get().file_count, each.scan_count) == (2, 0)


def no_room(*_arguments):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_scans_that_fill_the_disk_are_refused_and_removed(fonds, officer, home):
    with pytest.raises(Refused, match="磁盘已满"):
        uploads.receive(fonds, officer, "目录.csv", [b"x"], (chunk or no_room() for chunk in (b"PK", b"")))
    assert list(Path(home, "imports").iterdir()) == []


def test_an_export_to_a_full_disk_leaves_the_earlier_file(fonds, tmp_path, monkeypatch, capsys):
    (out := tmp_path / "out.csv").write_text("earlier")
    monkeypatch.setattr(os, "fsync", no_room)
    with pytest.raises(SystemExit):
        call_command("export_catalog", fonds="J183", out=out)
    assert ([path.name for path in tmp_path.iterdir()], out.read_text()) == (["out.csv"], "earlier")
    assert "磁盘已满" in capsys.readouterr().err
