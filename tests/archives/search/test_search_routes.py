"""The record list and the API: facets, ranges, order, export, and what they must not give away."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from access.applications.models import BasketItem
from access.permissions.grants import grant
from archives.models import Event, UserGrant
from archives.records.listed_records import add_listed_records
from archives.search import indexing
from archives.search.extracting import extract_pending
from infopack.model import ComponentRole, Description, ExtraField
from infopack.sources import BytesSource
from tests.builders.files import pdf_bytes
from tests.builders.holdings import component, file_records, package

PHONE = "13812345678"
URL = "/api/v1/records/"


@pytest.fixture
def records(fonds):
    first = package(1, title=f"关于{PHONE}来电的答复", text="水库移民补偿方案")
    first.components.append(component(f"名单{PHONE}.pdf", ComponentRole.ATTACHMENT, pdf_bytes("花名册")))
    filed = file_records(fonds, first, package(2, year=2015, retention="Y"), package(3, department="CWC"))
    extract_pending()
    return filed


def lend(user, record, **terms):
    grant(user, [record], "download", until=timezone.now() + timedelta(days=1), actor=None, **terms)


def test_file_text_matches_only_while_the_file_may_be_read(api, client, make_user, records):
    reader = make_user("requester")
    client.force_login(reader)

    def found(query):
        return api(reader).get(URL, {"q": query}).json()

    assert found("移民") == found("没有的词")
    assert records[0].code not in client.get("/records/", {"q": "移民", "export": "csv"}).getvalue().decode()
    assert [one["snippet"] for one in found("答复")["results"]] == [None]

    lend(reader, records[0], scope="final")
    assert found("移民")["results"][0]["snippet"] == {
        "file": "正文.pdf",
        "html": "水库<mark>移民</mark>补偿方案",
    }
    assert "水库<mark>移民</mark>" in client.get("/records/", {"q": "移民"}).text
    assert found("草稿")["count"] == 0
    assert found("花名册")["results"][0]["snippet"]["file"] == "名单138********.pdf"

    UserGrant.objects.update(ends_at=timezone.now())
    assert found("移民") == found("没有的词")


def test_masked_numbers_are_neither_found_nor_shown(api, make_user, officer, records):
    reader = make_user("requester")
    ask, detail = api(reader), f"{URL}{records[0].uuid}/"
    assert api(officer).get(URL, {"q": PHONE[2:7]}).json()["count"] == 1
    assert ask.get(detail).json()["process"] == []
    assert ask.get(URL, {"q": PHONE[2:7]}).json()["count"] == 0
    lend(reader, records[0], scope="final")  # the draft's text has the number too
    assert ask.get(URL, {"q": PHONE[2:7]}).json()["count"] == 0
    lend(reader, records[0])
    for url in (URL, detail, f"{URL}export/csv/"):
        text = ask.get(url).getvalue().decode()
        assert "138********" in text
        assert PHONE not in text
    entry = ask.get(detail).json()
    assert (entry["description"]["year"], len(entry["process"]), len(entry["components"])) == (2014, 2, 4)
    (url,) = [file["url"] for file in entry["files"] if file["role"] == "attachment"]
    assert PHONE not in ask.get(url)["Content-Disposition"]
    assert PHONE in api(officer).get(url)["Content-Disposition"]
    UserGrant.objects.all().delete()
    lend(reader, records[0], scope="final", shows_personal=True)
    assert ask.get(URL, {"q": PHONE[2:7]}).json()["count"] == 1


def test_personal_fields_are_found_by_keepers_alone(api, fonds, make_user, officer):
    row = Description(code="A1", title="答复", extra=[ExtraField(key="住址", value="梧桐巷", personal=True)])
    add_listed_records(fonds, [row], None, name="old.csv", original=BytesSource(b""))
    assert (
        api(officer).get(URL, {"q": "梧桐"}).json()["results"][0]["snippet"]["html"] == "<mark>梧桐</mark>巷"
    )
    assert api(make_user("requester")).get(URL, {"q": "梧桐"}).json()["count"] == 0


def test_facets_ranges_and_order(api, officer, records):
    ask = api(officer)

    def numbers(**question):
        return [int(one["code"][-1]) for one in ask.get(URL, question).json()["results"]]

    facets = ask.get(URL, {"q": "库房"}).json()["facets"]
    assert [(one["label"], one["name"]) for one in facets["category"]] == [("WS", "文书")]
    assert {name: {one["value"]: one["count"] for one in values} for name, values in facets.items()} == {
        "year": {2015: 1, 2014: 1},
        "retention": {"Y": 1, "D30": 1},
        "category": {"WS": 2},
        "department": {"BGS": 1, "CWC": 1},
    }
    assert numbers() == [1, 3, 2]
    assert numbers(sort="-code") == [2, 3, 1]
    assert numbers(year_min=2015) == numbers(retention="Y") == numbers(date_min="2014年6月") == [2]
    assert numbers(date_max="2014") == numbers(date_max="2014/5/19") == [1, 3]
    assert numbers(department="CWC", q="库房") == [3]
    assert numbers(page_size=2, page=2) == [2]
    assert ask.get(URL, {"page": 2}).status_code == 404


@pytest.mark.parametrize(
    "question", [{"year": "x"}, {"date_min": "2014-13"}, {"q": "档" * 201}, {"q": "a\0"}, {"batch": "1"}]
)
def test_a_bad_question_is_explained(api, client, officer, question):
    answer = api(officer).get(URL, question)
    assert (answer.status_code, answer.json().keys()) == (400, question.keys())
    client.force_login(officer)
    assert client.get("/records/", question).status_code == 200


def test_an_export_is_plain_and_logged(client, officer, records):
    client.force_login(officer)
    text = client.get("/records/", {"q": PHONE, "export": "csv"}).getvalue().decode()
    assert [record.code in text for record in records] == [True, False, False]
    assert "<" not in text
    detail = Event.objects.last().detail
    assert (detail["records"], detail["query"]["q"]) == (1, "138********")


def test_queries_do_not_grow_with_the_hits(client, make_user, records, monkeypatch):
    monkeypatch.setattr("access.signin.middleware.NOTE_EVERY_SECONDS", 3600)  # noting it is a query
    monkeypatch.setattr("archives.search.finding._SAMPLE", 10**9)  # one plan, however high the ids have run
    client.force_login(make_user("requester"))
    for url in ("/records/", URL):
        client.get(url)
        counts = []
        for query in ("答复", "关于"):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url, {"q": query}).status_code == 200
            counts.append(len(queries))
        assert counts[0] == counts[1]


def test_a_bulk_action_gets_the_found_records_and_no_others(client, make_user, records):
    reader = make_user("requester")
    client.force_login(reader)
    (action,) = client.get("/records/", {"q": "库房"}).context["bulk_actions"]
    client.post("/records/?q=库房", {"bulk_action": action.name, "selected": [one.pk for one in records]})
    assert {item.record for item in BasketItem.objects.all()} == set(records[1:])


def test_a_file_is_given_through_the_gate(api, make_user, other_fonds, records):
    reader, stranger = make_user("requester"), make_user("officer", fonds=other_fonds)
    detail = f"{URL}{records[0].uuid}/"
    url = api(reader).get(detail).json()["files"][1]["url"]
    assert [api(stranger).get(one).status_code for one in (detail, url)] == [404, 404]
    assert api(stranger).get(URL, {"q": "关于"}).json()["count"] == 0
    assert api(reader).get(url).status_code == 404
    lend(reader, records[0])
    assert api(reader).get(url).getvalue().startswith(b"%PDF")


def test_a_query_that_finds_nothing_is_offered_a_looser_one_that_does(client, make_user, fonds, records):
    entry = Description(
        code="J183-WS·1998-Y-0007",
        title="开展节能降耗工作的通知",
        document_number="示发〔1998〕10号",
        date="1998-02-11",
    )
    add_listed_records(fonds, [entry], None, name="old.csv", original=BytesSource(b""))
    client.force_login(make_user("requester"))
    typed = ["《节能降耗》", "节能，通知", "关于节能降耗的通知", "节能*", "示发[1998]第10号", "示发1998 10号"]
    for query in [*typed, "J183-WS-1998", "1998年2月11日"]:
        url = client.get("/records/", {"q": query}).context["instead"]["url"]
        assert entry.code in client.get(f"/records/{url}").text.replace("<mark>", "").replace("</mark>", "")
    for query in (
        "《水库移民》",
        f"{PHONE}，答复",
        "《》",
        "1998-13-45",
    ):  # two are hidden
        assert client.get("/records/", {"q": query}).context["instead"] is None, query


def test_the_page_says_when_text_is_still_to_be_indexed(client, fonds, other_fonds, officer, make_user):
    def warned(user):
        client.force_login(user)
        return "检索结果可能不全" in client.get("/records/", {"q": "库房"}).text

    file_records(fonds)
    extract_pending()
    assert not warned(officer)
    indexing.reindex_entries()
    assert warned(officer)
    assert not warned(make_user("officer", fonds=other_fonds))
    extract_pending()
    assert not warned(officer)
