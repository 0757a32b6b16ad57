import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from archives.core import vault
from archives.core.refusals import Refused
from archives.models import Event, Record
from archives.records import contents
from archives.records.documents import DOCUMENT_PATH, decode_document
from archives.records.listed_records import add_listed_records
from archives.workbench.mending import corrections, late_components, paper
from infopack.model import Collection, Component, ComponentRole, Description
from infopack.sources import FileSource
from tests.builders.files import pdf_bytes
from tests.builders.holdings import file_records, package
from tests.builders.ocfl import assert_valid_ocfl


@pytest.fixture
def record(fonds):
    return file_records(fonds, package(title="关于库房检杳的通知"))[0]


@pytest.fixture
def with_gap(fonds):
    incomplete = package()
    incomplete.components[2] = Component(
        name="拟办单", role=ComponentRole.HANDLING, collection=Collection.MISSING, reason="系统故障"
    )
    return file_records(fonds, incomplete)[0]


def test_a_correction_is_a_new_version_that_keeps_the_old_value(record, officer, home):
    corrections.correct(record, officer, "错字", {"title": "关于库房检查的通知", "date": "2014年5月20日"})
    assert (record.title, record.date, record.version) == ("关于库房检查的通知", "2014-05-20", 2)
    with vault.store().source(record.object_id, DOCUMENT_PATH, 1).open() as first:
        assert decode_document(first.read()).description.title == "关于库房检杳的通知"
    changes = {(old, new) for _event, _label, old, new in corrections.corrections_of(record)}
    assert changes == {("关于库房检杳的通知", "关于库房检查的通知"), ("2014-05-19", "2014-05-20")}
    assert_valid_ocfl(home / "store")


@pytest.mark.parametrize(
    ("reason", "values"),
    [
        (" ", {"title": "新题名"}),
        ("原因", {"title": ""}),
        ("原因", {"retention": "10年"}),
        ("原因", {"retention": "30年"}),
        ("原因", {"code": "J183-WS·2014-D30-BGS-0002"}),
    ],
)
def test_unfit_corrections_change_nothing(record, officer, reason, values):
    with pytest.raises(Refused):
        corrections.correct(record, officer, reason, values)
    assert Record.objects.get().version == 1


def test_the_correction_page_keeps_what_was_typed_after_an_impossible_date(record, officer, client):
    client.force_login(officer)
    url = reverse("upkeep:correct", args=[record.uuid])
    answers = {name: value or "" for name, value in client.get(url).context["form"].initial.items()}
    refused = client.post(url, answers | {"date": "2014-02-30", "reason": "<b>笔误"})
    assert "2014-02-30" in refused.text
    assert "&lt;b&gt;笔误" in refused.text
    shown = client.post(url, answers | {"title": "<b>=1+1", "reason": "笔误"}, follow=True)
    assert "&lt;b&gt;=1+1" in shown.text
    assert "关于库房检杳的通知" in shown.text


def test_another_offices_officer_finds_no_record_to_correct(record, make_user, other_fonds, client):
    client.force_login(make_user("officer", fonds=other_fonds))
    assert client.post(reverse("upkeep:correct", args=[record.uuid]), {}).status_code == 404


def test_a_paper_twin_is_noted_and_removed(record, officer):
    paper.note_paper_twin(record, officer, "J183-2014-12", "一号库 3 柜")
    assert (record.has_paper, record.document.paper_location) == (True, "一号库 3 柜")
    paper.note_paper_twin(record, officer, "", "")
    assert not record.has_paper


def test_filing_without_paper_needs_all_four_conditions(fonds, officer):
    evidence = dict.fromkeys(paper.CONDITIONS, "见测评报告")
    paper.declare_conditions(fonds, officer, evidence | {"tested_system": " "})
    assert not paper.may_file_without_paper(fonds)
    paper.declare_conditions(fonds, officer, evidence)
    assert paper.may_file_without_paper(fonds)
    assert "见测评报告" in str(Event.objects.last().detail)


def test_a_late_component_closes_the_gap_with_a_receipt(with_gap, officer, client):
    client.force_login(officer)
    assert "系统故障" in client.get(reverse("upkeep:gaps")).text
    (position,) = late_components.gaps_in(with_gap.document)
    receipts, data = len(with_gap.document.evidence), pdf_bytes("同意印发")

    def supply(content):
        answers = {"position": position, "reason": "已恢复", "scan_attestation": "已查毒"}
        url = reverse("upkeep:supply", args=[with_gap.uuid])
        response = client.post(url, answers | {"file": SimpleUploadedFile("拟办单.pdf", content)})
        with_gap.refresh_from_db()
        return response

    assert "拟办单.pdf" in supply(b"%PDF-1.4 cut short").text
    assert (with_gap.has_gap, with_gap.version) == (True, 1)
    supply(data)
    assert (with_gap.has_gap, with_gap.version) == (False, 2)
    with contents.source_of(with_gap, with_gap.document.components[position].file).open() as stream:
        assert stream.read() == data
    assert len(with_gap.document.evidence) > receipts


def listed(fonds, tmp_path, *rows):
    (path := tmp_path / "目录.csv").write_text("档号,题名")
    add_listed_records(fonds, rows, None, name=path.name, original=FileSource(str(path)))


def test_a_date_starts_the_retention_of_an_undated_record_and_never_moves_it(fonds, officer, tmp_path):
    listed(fonds, tmp_path, Description(code="1-1", title="通知", retention="D10"))
    for typed in ("2005-03-01", "1990-03-01"):
        corrections.correct(Record.objects.get(), officer, "查明日期", {"date": typed})
        assert str(Record.objects.get().expires_on) == "2015-12-31"


def test_a_correction_refuses_a_day_that_has_not_come(fonds, officer):
    (record,) = file_records(fonds)
    with pytest.raises(Refused, match="2999-01-01"):
        corrections.correct(record, officer, "核对", {"date": "2999-01-01"})


def test_a_lengthened_retention_is_listed_in_words(fonds, officer):
    (record,) = file_records(fonds, package(retention="D10"))
    corrections.correct(record, officer, "延长", {"retention": "永久"})
    assert [change[2:] for change in corrections.corrections_of(record)] == [("定期10年", "永久")]
