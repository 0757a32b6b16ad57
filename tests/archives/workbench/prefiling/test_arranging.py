import pytest
from django.urls import reverse

from archives.core.refusals import Refused
from archives.filing import deciding, storing
from archives.models import Record
from archives.records.revisions import revise
from archives.schedules.in_force import item_in_force
from archives.workbench.prefiling import arranging, tasks
from archives.workbench.prefiling.models import Dispatch
from infopack.tables.schedule import ScheduleEntry
from tests.builders.damage import CHANGED
from tests.builders.holdings import checked_batch, package, write_batch
from tests.builders.prefiling import complete_document, schedule_in_force


def schedule(fonds, *items):
    return schedule_in_force(fonds, [ScheduleEntry(number=n, text=t, retention=r) for n, t, r in items])


def test_classifying_in_bulk_keeps_what_is_not_given_and_shortens_nothing(fonds, officer):
    schedule(fonds, ("1", "检查", "D10"))
    under_item, by_hand = (complete_document(fonds, officer) for _ in range(2))
    arranging.classify([under_item], officer, item_in_force(fonds, "1"))
    arranging.classify([by_hand], officer, None, "Y")
    with pytest.raises(Refused, match="永久"):
        arranging.classify([under_item, by_hand], officer, None, "D10")
    arranging.classify([under_item], officer, None, "D30")
    arranging.classify([under_item, by_hand], officer, None, "", classification="A1")
    assert [(d.schedule_item, d.retention) for d in (under_item, by_hand)] == [("1", "D30"), ("", "Y")]


def test_the_retention_follows_another_item(fonds, officer, client):
    schedule(fonds, ("1", "规划", "Y"), ("2", "检查", "D10"))
    document = complete_document(fonds, officer)
    client.force_login(officer)
    url = reverse("prefiling:arrange", args=[document.uuid])
    for item, retention in (("1", "Y"), ("2", "D10"), ("1", "Y")):
        shown = {field.name: field.value() or "" for field in client.get(url).context["form"]}
        client.post(url, shown | {"item": item})
        document.refresh_from_db()
        assert (document.schedule_item, document.retention) == (item, retention)


def test_a_superseded_schedule_with_a_shorter_retention_is_not_filed_under(fonds, officer, client):
    old = schedule(fonds, ("1", "检查", "D10"), ("2", "培训", "D10"))
    lengthened, unchanged = documents = [complete_document(fonds, officer) for _ in range(2)]
    for document, number in zip(documents, "12", strict=True):
        arranging.classify([document], officer, item_in_force(fonds, number))
    arranging.number(fonds, documents, officer)
    schedule(fonds, ("1", "培训", "D10"), ("2", "检查", "Y"))

    with pytest.raises(Refused, match="永久"):
        tasks.send(fonds, [lengthened], officer)
    tasks.send(fonds, [unchanged], officer)
    client.force_login(officer)
    assert "请重新分类" in client.get(lengthened.get_absolute_url()).text
    sent = package(retention="D10", schedule_version=old.label, schedule_item="1")
    findings = checked_batch(fonds, write_batch([sent])).report().all_findings()
    assert ["永久" in one.message.zh for one in findings if one.rule == "SCHEDULE-1"] == [True]


def test_a_gap_is_named_before_sending_and_before_filing(fonds, officer, client):
    documents = [complete_document(fonds, officer, day=day) for day in (1, 2, 3, 4)]
    arranging.classify(documents, officer, None, "D30")
    arranging.number(fonds, documents, officer)
    assert arranging.gap_warning(fonds) == ""
    arranging.classify([documents.pop(1)], officer, None, "Y")

    client.force_login(officer)
    asked = {"bulk_action": "send", "selected": [document.pk for document in documents]}
    assert "J183-WS·2024-D30-0002" in client.post(reverse("prefiling:list"), asked).context["warning"]
    tasks.send(fonds, documents, officer)
    page = client.get(reverse("archives:batch_accept", args=[Dispatch.objects.get().batch.uuid]))
    assert "J183-WS·2024-D30-0002" in page.text


def test_a_package_cannot_take_a_code_given_to_a_document(fonds, officer):
    document = complete_document(fonds, officer, department=fonds.departments.create(code="BGS"))
    arranging.classify([document], officer, None, "D30")
    arranging.number(fonds, [document], officer)
    batch = checked_batch(fonds, write_batch([package(1, year=2024)]))
    assert ["预归档" in one.message.zh for one in batch.report().all_findings() if one.is_error] == [True]


def test_a_restricted_record_leaves_its_clerks_pages(fonds, officer, make_user, client):
    clerk = make_user("clerk")
    document = complete_document(fonds, clerk)
    arranging.classify([document], officer, None, "D30")
    arranging.number(fonds, [document], officer)
    tasks.send(fonds, [document], officer)
    deciding.accept_batch(batch := Dispatch.objects.get().batch, officer, "scanned")
    storing.file_batch(batch)
    twin = complete_document(fonds, clerk, hand_over=False)
    with revise(record := Record.objects.get(), CHANGED, None) as draft:
        draft.document.level = "restricted"
    client.force_login(clerk)
    assert client.get(document.get_absolute_url()).status_code == 404
    assert (
        record.code
        not in client.get(reverse("prefiling:list")).text + client.get(twin.get_absolute_url()).text
    )
