import pytest
from django.urls import reverse

from archives.core import transactions
from archives.workbench.mending import corrections, views
from tests.builders.holdings import file_records


@pytest.fixture
def record(fonds, officer, client):
    client.force_login(officer)
    return file_records(fonds)[0]


def opened(client, record, page=None):
    """The address of the correction form, and what a browser would send from it untouched."""
    url = reverse("upkeep:correct", args=[record.uuid])
    context = (page or client.get(url)).context
    values = {field.name: "" if field.value() is None else field.value() for field in context["form"]}
    return url, values | dict(context["carried"]) | {"reason": "核对原件"}


def description_of(record):
    return type(record).objects.get(pk=record.pk).document.description


def test_a_second_tab_keeps_its_own_entry_and_the_other_tabs(client, record):
    url, shown = opened(client, record)
    assert client.post(url, shown | {"title": "新题名"}).status_code == 302
    page = client.post(url, shown | {"note": "另一页的附注"})
    assert (description_of(record).title, description_of(record).note) == ("新题名", "")
    assert list(page.context["form"].errors) == ["__all__", "title"]
    assert client.post(*opened(client, record, page)).status_code == 302
    assert (description_of(record).title, description_of(record).note) == ("新题名", "另一页的附注")


def test_a_field_changed_in_both_tabs_shows_both_values(client, record):
    url, shown = opened(client, record)
    client.post(url, shown | {"title": "先改的题名"})
    form = client.post(url, shown | {"title": "后改的题名"}).context["form"]
    assert form["title"].value() == "后改的题名"
    assert "先改的题名" in form.errors["title"][0]
    assert description_of(record).title == "先改的题名"


def test_a_change_while_the_form_waits_for_its_turn_is_kept(client, record, officer, monkeypatch):
    url, shown = opened(client, record)
    perform = views.Correct.perform

    def overtaken(view, form):
        with monkeypatch.context() as patch:
            patch.setattr(transactions, "check_again", lambda: None)
            corrections.correct(type(record).objects.get(), officer, "抢先", {"title": "抢先的题名"})
        return perform(view, form)

    monkeypatch.setattr(views.Correct, "perform", overtaken)
    assert "未保存" in client.post(url, shown | {"note": "附注"}).text
    assert description_of(record).title == "抢先的题名"


@pytest.mark.parametrize("version", ["", "[", "7"])
def test_a_garbled_version_saves_nothing(client, record, version):
    url, shown = opened(client, record)
    assert "未保存" in client.post(url, shown | {"title": "新题名", "shown_version": version}).text
    assert description_of(record).title != "新题名"
