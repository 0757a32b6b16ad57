import io
import zipfile

import openpyxl
import pytest
from django.urls import reverse

from archives.core import offices
from archives.core.refusals import NotAllowed, Refused
from archives.filing import deciding, storing
from archives.models import Batch, Event, Record
from archives.records import numbering
from archives.records.allowed_formats import allow
from archives.schedules.filed_under import remembered
from archives.schedules.in_force import item_in_force
from archives.workbench.prefiling import arranging, entering, sending, tasks
from archives.workbench.prefiling.components import lacking, slots_of
from archives.workbench.prefiling.forms import DetailsForm, StepForm
from archives.workbench.prefiling.models import Dispatch, Document
from infopack.model import Collection, ComponentRole
from infopack.validation import validate
from tests.builders.files import html_bytes, pdf_bytes, program_bytes
from tests.builders.prefiling import add, complete_document, schedule_in_force


@pytest.fixture
def clerk(fonds, make_user):
    offices.update_fonds(fonds, None, departments={"BGS": "办公室", "RSC": "人事处"})
    return make_user("clerk", department=fonds.departments.get(code="BGS"))


def states(*documents):
    return [Document.objects.get(pk=document.pk).state for document in documents]


def send(fonds, officer, *documents, export=False, **place):
    arranging.classify(documents, officer, None, "D30", **place)
    arranging.number(fonds, documents, officer)
    tasks.send(fonds, documents, officer, export=export)
    return Dispatch.objects.latest("pk")


def accept(batch, officer):
    deciding.accept_batch(batch, officer, "已查毒")
    storing.file_batch(batch)


def test_to_the_end_with_the_items_components_and_a_gap(fonds, officer, django_capture_on_commit_callbacks):
    schedule_in_force(fonds)
    document = complete_document(fonds, officer, "物业合同")
    assert arranging.confirm_suggestions(fonds, [document], officer) == 1
    assert (document.retention, lacking(document)) == ("D30", ["审批表"])
    arranging.number(fonds, [document], officer)
    with pytest.raises(Refused, match="审批表"):
        tasks.send(fonds, [document], officer)
    assert not Batch.objects.exists()
    with pytest.raises(Refused):
        entering.excuse(document, officer, slots_of(document)[-1], Collection.MISSING, " ")
    entering.excuse(document, officer, slots_of(document)[-1], Collection.MISSING, "原件遗失")
    tasks.send(fonds, [document], officer)
    with pytest.raises(Refused, match="待检测反馈"):
        add(document, officer, "attachment")
    with django_capture_on_commit_callbacks(execute=True):
        accept(Batch.objects.get(), officer)

    record = Record.objects.get()
    assert (record.code, record.profile, record.has_gap) == ("J183-WS·2024-D30-0001", "zhejiang-2019", True)
    assert remembered(record)["item"] == "1.2"
    assert [(part.name, part.reason) for part in record.document.components][-1] == ("审批表", "原件遗失")
    assert states(document) == ["filed"]
    assert not document.folder.exists()


def test_retention_is_never_shorter_than_the_item_and_only_officers_confirm(fonds, officer, make_user):
    schedule_in_force(fonds)
    document = complete_document(fonds, officer, "方案（征求意见稿）")
    assert arranging.confirm_suggestions(fonds, [document], officer) == 0
    for number, retention in (("1.1", "D10"), ("2", "Y")):
        with pytest.raises(Refused, match=number):
            arranging.classify([document], officer, item_in_force(fonds, number), retention)
    with pytest.raises(NotAllowed):
        arranging.classify([document], make_user("clerk"), None, "Y")


def test_numbering_orders_renumbers_and_refills_gaps(fonds, officer):
    documents = [complete_document(fonds, officer, day=day) for day in (9, 2, 5)]
    arranging.classify(documents, officer, None, "Y")
    for order, wanted in (("date", "312"), ("entry", "123")):
        arranging.number(fonds, documents, officer, order)
        assert "".join(document.code[-1] for document in documents) == wanted
    entering.delete(documents[0], officer)
    entering.describe(documents[1], officer, {"year": 2023})
    assert documents[1].code == ""
    arranging.number(fonds, documents[2:], officer)
    assert documents[2].code == "J183-WS·2024-Y-0001"


def test_every_category_passes_the_checks_and_is_filed(fonds, officer):
    offices.update_fonds(fonds, None, region="jiangxi", departments={"01": "办公室"})
    numbering.set_patterns(fonds, {"KJ·JJ": "item_in_volume"}, officer)
    department = fonds.departments.get()
    categories = ("WS", "ZY", "KJ·JJ", "ZP", "LX")
    documents = [complete_document(fonds, officer, category=c, department=department) for c in categories]
    accept(send(fonds, officer, *documents, classification="A1").batch, officer)
    assert {
        (record.category, record.code[5:]) for record in Record.objects.filter(department=department)
    } == {
        ("WS", "WS·2024-01-D30-0001"),
        ("ZY", "ZY·A1·2024-001"),
        ("KJ·JJ", "KJ·JJ·A1-001-001"),
        ("ZP", "ZP·2024-D30-0001-0001"),
        ("LX", "LX·2024-D30-001"),
    }


@pytest.mark.parametrize("export", [False, True])
def test_a_failed_package_comes_back_with_its_findings(fonds, officer, export):
    good, bad = complete_document(fonds, officer), complete_document(fonds, officer)
    add(bad, officer, "attachment", "附件.pdf", pdf_bytes())
    allow(fonds, ComponentRole.ATTACHMENT, ["ofd"], officer)
    made = send(fonds, officer, good, bad, export=export)
    assert states(good, bad) == ["arranging" if export else "checking", "returned"]
    assert "ZJ-15" in {finding.rule for finding in Document.objects.get(pk=bad.pk).findings}
    assert not made.archive.exists()
    if not export:
        accept(deciding.split_off_sound(made.batch, officer), officer)
        assert states(good, bad) == ["filed", "returned"]


def test_a_batch_that_is_sent_back_returns_its_documents_with_their_codes(fonds, officer):
    document = complete_document(fonds, officer)
    deciding.send_back(send(fonds, officer, document).batch, officer, "题名有误")
    document.refresh_from_db()
    assert (document.state, document.reasons, document.code[-4:]) == ("returned", "题名有误", "0001")


def test_an_export_is_a_valid_batch(fonds, officer, client, tmp_path):
    document = complete_document(fonds, officer, category="LY")
    made = send(fonds, officer, document, export=True)
    client.force_login(officer)
    (path := tmp_path / "out.zip").write_bytes(client.post(made.get_absolute_url()).getvalue())
    report = validate(path)
    assert (report.passed, [record.code for record in report.records]) == (True, ["J183-LY·2024-D30-001"])
    assert len(zipfile.ZipFile(path).namelist()) == 2
    sending.record_outcome([document], officer, "file")
    assert states(document) == ["filed"]
    assert not Record.objects.exists()


def test_classified_and_unfit_files_leave_nothing(fonds, officer, home):
    document = Document(fonds=fonds, direction="incoming")
    for data, message in ((html_bytes("机密★5年"), "密级标志"), (program_bytes(), "可执行程序")):
        uploads = [("好.html", [html_bytes()]), ("绝不保存.html", [data])]
        with pytest.raises(Refused, match=message):
            entering.enter(document, officer, slots_of(document)[0], uploads)
    assert not Document.objects.exists()
    assert not [*home.glob("work/prefiling*"), *home.glob("prefiling/*")]
    document = complete_document(fonds, officer)
    with pytest.raises(Refused, match="密级标志"):
        entering.describe(document, officer, {"title": "绝不保存", "secrecy": "秘密"})
    assert Document.objects.get().title != "绝不保存"
    assert Event.objects.filter(kind="prefiling.classified_refused", detail_json="{}").count() == 2


def test_a_clerk_sees_and_enters_only_the_own_departments(
    fonds, other_fonds, officer, clerk, make_user, client
):
    ours, theirs = fonds.departments.all()
    own = complete_document(fonds, clerk, "本部门", department=ours)
    other = complete_document(fonds, officer, "别的部门", hand_over=False, department=theirs)
    with pytest.raises(NotAllowed):
        complete_document(fonds, clerk, department=theirs)
    with pytest.raises(NotAllowed):
        entering.hand_over([other], clerk)
    with pytest.raises(Refused, match="待整理"):
        entering.delete(own, clerk)
    client.force_login(clerk)
    for url in ("/prefiling/", "/prefiling/?export=csv", "/prefiling/statistics/"):
        text = client.get(url).getvalue().decode()
        assert ("办公室" in text, "人事处" in text) == (True, False)
    downloads = [reverse("prefiling:download", args=[d.uuid, d.parts.first().uuid]) for d in (own, other)]
    urls = [*downloads, other.get_absolute_url()]
    assert [client.get(url).status_code for url in urls] == [200, 404, 404]
    assert not Document.objects.visible_to(make_user("officer", fonds=other_fonds)).exists()


def test_bulk_actions_statistics_duty_and_users_text(fonds, officer, client):
    schedule_in_force(fonds)
    documents = [complete_document(fonds, officer, title) for title in ("=1+1", "<b>安全检查</b>")]
    client.force_login(officer)
    assert "整理预归档文件" in client.get("/").text
    for url in ("/prefiling/", documents[1].get_absolute_url()):
        assert "&lt;b&gt;安全检查" in (text := client.get(url).text)
        assert "<b>安全检查" not in text
    sheet = openpyxl.load_workbook(io.BytesIO(client.get("/prefiling/?export=xlsx").getvalue())).active
    assert (sheet["A3"].value, sheet["A3"].data_type) == ("=1+1", "s")
    for action, answers in (
        ("confirm", {}),
        ("classify", {"item": "1.1"}),
        ("number", {"order": "date"}),
        ("send", {}),
    ):
        data = {"bulk_action": action, "all_matching": "1", "confirmed_count": "2", **answers}
        assert client.post("/prefiling/", data).status_code == 302
    assert Batch.objects.get().state == "passed"
    (label, cells), _total = client.get("/prefiling/statistics/").context["tables"][0][2]
    assert (label, [count for count, _url in cells]) == ("2024", [0, 0, 2, 0, 0, 2])


def test_the_patterns_page_saves(fonds, officer, client):
    client.force_login(officer)
    form = client.get(url := reverse("prefiling:patterns")).context["form"]
    client.post(url, {name: field.choices[-1][0] for name, field in form.fields.items()})
    fonds.refresh_from_db()
    assert [numbering.pattern_of(fonds, c) for c in ("WS", "KJ·SB")] == [
        "department_retention",
        "item_in_volume",
    ]


def test_a_second_entry_is_pointed_out_and_an_emptied_step_is_removed(fonds, officer, client):
    first, second, other = (complete_document(fonds, officer, day=day) for day in (1, 1, 2))
    assert [entering.likely_twins(each, officer) for each in (second, other)] == [[first], []]
    client.force_login(officer)
    client.post(
        reverse("prefiling:process", args=[first.uuid]), {"form-TOTAL_FORMS": 2, "form-INITIAL_FORMS": 1}
    )
    first.refresh_from_db()
    assert lacking(first) == ["办理过程"]


@pytest.mark.parametrize(
    ("typed", "faulty"),
    [
        ({"date": "2952-01-15"}, ["date"]),
        ({"year": 2005}, ["year"]),
        ({"year": 2925}, ["year"]),
        ({"year": 2024}, []),
        ({"year": 2005, "category": "KJ·JJ"}, []),
    ],
)
def test_a_mistyped_year_never_reaches_the_code(fonds, officer, typed, faulty):
    usual = {
        "title": "通知",
        "author": "示例厅",
        "date": "2025-01-15",
        "direction": "incoming",
        "category": "WS",
    }
    assert list(DetailsForm(usual | typed, fonds=fonds, user=officer).errors) == faulty


def test_a_step_cannot_lie_in_the_future():
    step = {"action": "签发", "person": "张三", "department": "办公室", "opinion": "同意"}
    assert StepForm(step | {"time": "2025-01-15T09:00"}).is_valid()
    assert list(StepForm(step | {"time": "2952-01-15T09:00"}).errors) == ["time"]
