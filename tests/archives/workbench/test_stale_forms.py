import pytest
from django.urls import reverse

from archives.schedules.drafting import create_draft
from infopack.tables.schedule import ScheduleEntry
from tests.builders.holdings import file_records
from tests.builders.prefiling import complete_document


def fields_of(page):
    form = page.context["form"]
    forms = [form.management_form, *form] if hasattr(form, "forms") else [form]
    shown = {field.html_name: field.value() for each in forms for field in each}
    assert 'name="shown_version"' in page.text
    return {name: value for name, value in shown.items() if value is not None} | dict(page.context["carried"])


@pytest.fixture
def keys(fonds, officer):
    schedule = create_draft(fonds, officer, [ScheduleEntry(number="1", text="检查", retention="Y")])
    return {
        "upkeep": lambda: [file_records(fonds)[0].uuid],
        "prefiling": lambda: [complete_document(fonds, officer).uuid],
        "archives": lambda: [fonds.uuid],
        "schedules": lambda: [schedule.uuid, schedule.items.get().pk],
    }


@pytest.mark.parametrize(
    ("route", "first", "second"),
    [
        ("upkeep:correct", {"title": "甲", "reason": "核对"}, {"note": "乙", "reason": "核对"}),
        ("upkeep:paper", {"paper_code": "甲"}, {"location": "乙"}),
        ("prefiling:details", {"title": "甲"}, {"note": "乙"}),
        ("prefiling:process", {"form-0-person": "甲"}, {"form-0-opinion": "乙"}),
        ("prefiling:arrange", {"retention": "Y"}, {"retention": "D10"}),
        ("archives:fonds_names", {"name": "甲"}, {"new_code": "B"}),
        ("schedules:edit_item", {"text": "甲"}, {"note": "乙"}),
    ],
)
def test_an_older_tab_does_not_undo_a_saved_one(keys, officer, client, route, first, second):
    client.force_login(officer)
    url = reverse(route, args=keys[route.partition(":")[0]]())
    shown = fields_of(client.get(url))
    assert client.post(url, shown | first).status_code == 302
    assert client.post(url, shown | second).status_code != 302
    name, value = next(iter(first.items()))
    assert fields_of(client.get(url))[name] == value
