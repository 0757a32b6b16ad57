import pytest
from django.urls import reverse

from archives.disposal.legal_holds import place_hold
from archives.filing import deciding, storing
from archives.models import Event
from archives.records import contents
from archives.records.revisions import revise
from archives.schedules.filed_under import confirm_item, remembered
from archives.workbench.mending.corrections import correct
from archives.workbench.mending.late_components import supply_component
from archives.workbench.mending.paper import note_paper_twin
from infopack.model import Collection, Component, ComponentRole
from infopack.profiles.zhejiang_2019 import write_package
from tests.builders.damage import CHANGED
from tests.builders.files import docx_bytes, pdf_bytes
from tests.builders.holdings import checked_batch, component, file_path, file_records, package
from tests.builders.prefiling import schedule_in_force


@pytest.fixture
def nest(tmp_path_factory):
    def write(record, later):
        record.refresh_from_db()
        original = contents.as_package(record).received[-1]
        return write_package(later, tmp_path_factory.mktemp("nested"), original=original)

    return write


def with_gap(**description):
    made = package(retention="D10", **description)
    gap = Component(name="附件", role=ComponentRole.ATTACHMENT, collection=Collection.MISSING, reason="未到")
    made.components.append(gap)
    return made


def test_what_the_office_decided_outlasts_two_refilings(fonds, officer, client, nest, tmp_path):
    schedule = schedule_in_force(fonds)
    named = {"schedule_version": schedule.label, "schedule_item": "1.2"}
    (record,) = file_records(fonds, with_gap(**named))
    (late := tmp_path / "late.pdf").write_bytes(pdf_bytes("迟到的附件"))
    supply_component(record, 3, late, "附件.pdf", officer, "补齐", "scanned")
    note_paper_twin(record, officer, "纸-1", "3号柜")
    place_hold([record], officer, "诉讼")
    confirm_item(record, "1.1", officer)
    batch = checked_batch(fonds, nest(record, with_gap(title="来包的题名", note="来包的附注", **named)))
    correct(record, officer, "核对", {"title": "更正的题名", "retention": "永久"})

    client.force_login(officer)
    for url in (batch.get_absolute_url(), reverse("archives:batch_accept", args=[batch.uuid])):
        page = client.get(url).text
        assert all(value in page for value in ("“更正的题名”", "“来包的题名”", "永久", "纸-1"))
    assert "REFILING-1" in {finding.rule for finding in batch.report().all_findings()}
    for name in ("batch", "batch_rules"):
        assert "与已归档内容比对" in client.get(reverse(f"archives:{name}", args=[batch.uuid])).text
    deciding.accept_batch(batch, officer, "scanned")
    storing.file_batch(batch)
    detail = Event.objects.get(kind="record.refiled").detail
    assert "保管期限：保留永久；信息包为定期10年" in [each["zh"] for each in detail["conflicts"]]
    assert detail["changes"]["note"] == {"old": "", "new": "来包的附注"}

    file_path(fonds, nest(record, with_gap(title="来包的题名", note="第三稿", **named)))
    record.refresh_from_db()
    document = record.document
    assert (record.title, record.retention, record.expires_on) == ("更正的题名", "Y", None)
    assert (document.description.paper_code, document.paper_location) == ("纸-1", "3号柜")
    assert (document.description.note, remembered(record)["item"]) == ("第三稿", "1.1")
    assert (record.has_gap, record.holds.count()) == (False, 1)
    assert [part.file.name for part in document.components if part.name == "附件"] == ["附件.pdf"]


def test_a_package_cannot_lift_the_internal_marking(fonds, nest):
    (record,) = file_records(fonds, package(secrecy="内部"))
    file_path(fonds, nest(record, package(title="新的题名")))
    record.refresh_from_db()
    assert (record.title, record.marked_internal) == ("新的题名", True)


@pytest.mark.parametrize("rewritten", [False, True])
def test_a_renamed_draft_stays_withheld(fonds, nest, rewritten):
    first = package()
    (record,) = file_records(fonds, first)
    with revise(record, CHANGED, None) as draft:
        draft.document.level = "open"
        next(part for part in draft.document.components if part.role == "draft").level = "restricted"
    later = package()
    with first.components[0].file.source.open() as stream:
        data = docx_bytes("改过的草稿") if rewritten else stream.read()
    later.components[0] = component("签发稿（二）.docx", ComponentRole.DRAFT, data)
    file_path(fonds, nest(record, later))
    levels = dict(record.files.components().values_list("name", "level"))
    assert (levels["签发稿（二）.docx"], levels["正文.pdf"]) == ("restricted", "")
