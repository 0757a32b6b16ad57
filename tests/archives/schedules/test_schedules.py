import io

import openpyxl
import pytest
from django.urls import reverse

from archives.core.refusals import NotAllowed, Refused
from archives.schedules import drafting, storing
from archives.schedules.comparing import compare
from archives.schedules.exporting import export_schedule
from archives.schedules.filed_under import confirm_item, remembered
from archives.schedules.importing import import_upload
from archives.schedules.models import Schedule
from archives.schedules.review import items_without_period, take_step
from archives.schedules.suggesting import suggest
from infopack.tables.schedule import ScheduleEntry
from tests.builders.holdings import checked_batch, file_records, package, write_batch
from tests.builders.prefiling import schedule_in_force
from tests.pdfs import pdf_text


def entries(schedule):
    return [item.entry for item in schedule.items.all()]


def test_review_by_another_person_and_a_version_in_force_never_changes(fonds, officer, make_user):
    first, authority = schedule_in_force(fonds), make_user("authority")
    with pytest.raises(Refused):
        drafting.remove_item(first, officer, "1.1")
    second = drafting.copy_as_draft(first, officer)
    assert list(Schedule.objects.visible_to(make_user("clerk"))) == [first]
    take_step(second, "submit", officer)
    with pytest.raises(NotAllowed):
        take_step(second, "approve", officer)
    with pytest.raises(Refused):
        take_step(second, "return", authority)
    for action, user in (
        ("return", authority),
        ("submit", officer),
        ("approve", authority),
        ("put_in_force", officer),
    ):
        take_step(second, action, user, "意见")
    before = [(one.state, one.history, entries(one)) for one in Schedule.objects.all()]
    assert [state for state, *_rest in before] == ["in_force", "superseded"]
    Schedule.objects.all().delete()
    storing.Schedules.restore_all()
    assert [(one.state, one.history, entries(one)) for one in Schedule.objects.all()] == before


def test_inserting_renumbers_and_a_comparison_tells_that_from_a_change(fonds, officer, client):
    first = schedule_in_force(fonds)
    second = drafting.copy_as_draft(first, officer)
    drafting.save_item(second, officer, ScheduleEntry(number="1.2", text="新条款", retention="永久"))
    drafting.save_item(
        second, officer, ScheduleEntry(number="1.1", text="检查工作", retention="D10"), replacing="1.1"
    )
    drafting.remove_item(second, officer, "2")
    assert [(d.kind, d.shortens, d.is_renumbering) for d in compare(first, second)] == [
        ("changed", True, False),
        ("added", False, False),
        ("changed", False, True),
        ("removed", False, False),
    ]
    client.force_login(officer)
    assert "保管期限缩短" in client.get(reverse("schedules:compare", args=[second.uuid, first.uuid])).text


def test_the_starter_can_be_submitted_and_its_workbook_imports_again(fonds, officer):
    starter = drafting.create_draft(fonds, officer, drafting.starter_entries(government_services=True))
    assert not items_without_period(list(starter.items.all()))
    outcome = import_upload(fonds, [export_schedule(starter, "xlsx", officer)], "表.xlsx", officer)
    assert entries(outcome.schedule) == entries(starter)


def test_a_bad_row_is_named_and_nothing_is_imported(fonds, officer, api):
    file = io.BytesIO("序号,归档范围,保管期限\n1,会议,永久\n2,简报,很久\n".encode("gbk"))
    file.name = "表.csv"
    answer = api(officer).post("/api/v1/schedules/", {"fonds": "J183", "file": file})
    assert (answer.status_code, "很久" in answer.text, Schedule.objects.count()) == (400, True, 0)


def test_users_text_stays_text(fonds, officer, client):
    texts = ["=1+1", "<b>粗</b>"]
    schedule = schedule_in_force(
        fonds, [ScheduleEntry(number=str(n), text=t, retention="Y") for n, t in enumerate(texts, 1)]
    )
    client.force_login(officer)
    assert "&lt;b&gt;粗" in (page := client.get(schedule.get_absolute_url(), {"title": "<b>粗"}).text)
    assert "<b>粗" not in page
    assert all(text in pdf_text(export_schedule(schedule, "pdf", officer)) for text in texts)
    sheet = openpyxl.load_workbook(io.BytesIO(export_schedule(schedule, "xlsx", officer))).active
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [(text, "s") for text in texts]


def test_suggestions_learn_from_decisions_and_a_short_retention_is_flagged(fonds, officer):
    schedule = schedule_in_force(fonds)
    assert "合同" in suggest(fonds, "物业服务合同")[0].reason.zh
    assert suggest(fonds, "库房空调维保协议") == []
    [record] = file_records(fonds, package(title="库房空调维保协议书"))
    confirm_item(record, "1.2", officer)
    record.refresh_from_db()
    assert (remembered(record)["version"], remembered(record)["item"]) == (schedule.label, "1.2")
    [learnt] = suggest(fonds, "库房空调维保协议", user=officer)
    assert (learnt.retention, record.code in learnt.reason.zh) == ("D15", True)
    assert record.code not in suggest(fonds, "库房空调维保协议")[0].reason.zh

    packages = [package(n, retention=r, title="关于安全检查的通知") for n, r in ((2, "D10"), (3, "Y"))]
    report = checked_batch(fonds, write_batch(packages)).report()
    assert report.passed
    assert [r.retention for r in report.records if any(f.rule == "SCHEDULE-1" for f in r.findings)] == ["D10"]


def test_a_word_that_only_narrows_its_heading_suggests_nothing_alone(fonds):
    schedule_in_force(fonds, drafting.starter_entries())
    for title, expected in (
        ("关于全市节能降耗工作安排的报告", []),
        ("示例市机关事务管理局关于值班的通知", []),
        ("国务院关于加强值班工作的通知", ["11.1"]),
        ("关于重要时段值班的通知", []),
        ("关于表彰全市档案工作先进集体的决定", ["9.4.1"]),
        ("关于重大项目用地的请示", ["8.2.1"]),
    ):
        assert [found.item.number for found in suggest(fonds, title, limit=1)] == expected, title


@pytest.mark.parametrize(("action", "told"), [("return", "已被退回"), ("approve", "已通过审查")])
def test_the_officer_is_told_the_authoritys_answer(fonds, officer, client, action, told):
    schedule = drafting.create_draft(fonds, officer, [ScheduleEntry(number="1", text="检查", retention="Y")])
    take_step(schedule, "submit", officer)
    client.force_login(officer)
    assert told not in client.get("/").text
    take_step(schedule, action, None, "意见")
    assert told in client.get("/").text


def test_an_items_address_outlives_saving_and_renumbering(fonds, officer):
    entries = [ScheduleEntry(number=number, text=number, retention="Y") for number in ("1", "1.1", "2")]
    schedule = drafting.create_draft(fonds, officer, entries)
    keys = dict(schedule.items.values_list("text", "pk"))
    drafting.save_item(schedule, officer, ScheduleEntry(number="2", text="1"), replacing="1")
    assert dict(schedule.items.values_list("text", "pk")) == keys
