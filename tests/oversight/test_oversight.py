import hashlib
from datetime import date, datetime, timedelta
from io import BytesIO
from types import SimpleNamespace

import pytest
from django.utils import timezone, translation
from openpyxl import load_workbook

from access.applications import applying, deciding
from access.signin.events import LOCKED
from archives.core import offices
from archives.core.events import FILE_DOWNLOADED
from archives.core.refusals import Refused
from archives.filing.deciding import send_back
from archives.keeping.preservation.models import Audit, CopyPolicy, Location, SampleCheck
from archives.models import Event, Fonds, Record, Role
from archives.workbench.mending import paper
from archives.workbench.prefiling.models import Document
from oversight import duties
from oversight.declarations import declarations_of, declare
from oversight.inspection.report import inspect
from oversight.statistics import SUBJECTS, Scope
from oversight.topics import statements
from tests.builders.holdings import checked_batch, file_records, package, write_batch
from tests.builders.transfers import built, pdf_record
from tests.pdfs import pdf_text

LAST_YEAR = timezone.localdate().year - 1


@pytest.fixture(autouse=True)
def english():
    with translation.override("en"):
        yield


def at(*moment):
    return datetime(*moment, tzinfo=timezone.get_default_timezone())


def article(fonds, officer, number, chapter=0):
    return next(a.points for a in inspect(fonds, officer).chapters[chapter].articles if a.number == number)


def verdicts(*where):
    return [point.verdict for point in article(*where)]


def test_the_filing_duty_ends_only_with_the_offices_word(fonds, officer, monkeypatch):
    def on(month, day):
        monkeypatch.setattr(timezone, "now", lambda: at(LAST_YEAR + 1, month, day, 23, 59))
        [duty] = duties.yearly_filing(officer)
        return duty

    assert [on(1, 5).state, on(6, 30).state, on(7, 1).state] == ["soon", "due", "overdue"]
    assert on(7, 1).due == date(LAST_YEAR + 1, 6, 30)
    monkeypatch.undo()
    file_records(fonds, package(year=LAST_YEAR))
    assert (on(7, 1).state, on(7, 1).link.label) == ("due", "Confirm the year")
    declare(fonds, officer, f"filed_{LAST_YEAR}", "已与发文登记簿核对")
    assert on(7, 1).state == "met"
    Document.objects.create(fonds=fonds, year=LAST_YEAR - 1)
    assert (on(1, 5).state, on(1, 5).due) == ("overdue", date(LAST_YEAR, 6, 30))


def test_every_role_has_a_home_with_buttons_that_it_may_use(fonds, make_user, client):
    file_records(fonds)
    users = {
        role: make_user(role, None if role in ("admin", "auditor") else fonds) for role in Role.values[:4]
    }
    users |= {role: make_user(role, None) for role in Role.values[4:]}
    send_back(checked_batch(fonds, write_batch([package(2)]), users["clerk"]), None, "缺少附件")
    LOCKED.write(None)
    shown, client.cookies["django_language"] = {}, "en"
    for role, user in users.items():
        client.force_login(user)
        page = client.get("/").context
        states = [duty.state for duty, *_ in page["duties"]]
        assert states == sorted(states, key=["overdue", "due", "soon"].index)
        shown[role] = [duty for duty, *_ in page["duties"] + page["met"]]
        assert {client.get(duty.link.url).status_code for duty in shown[role]} <= {200}
    cited = {
        role: {str(duty.article).split()[-1] for duty in own if duty.article} for role, own in shown.items()
    }
    assert cited["officer"] >= {"11", "12", "20", "21", "24", "26"}
    assert (cited["clerk"], cited["auditor"]) == ({"9"}, {"17", "21"})
    assert shown["auditor"][0].state == "due"


@pytest.mark.parametrize(("free", "state"), [(9, "due"), (10, "met")])
def test_the_administrator_is_warned_of_a_full_disk(make_user, monkeypatch, free, state):
    monkeypatch.setattr("shutil.disk_usage", lambda path: SimpleNamespace(free=free, total=100))
    assert [duty.state for duty in duties.disk_space(make_user("admin", None))] == [state]


def test_a_declaration_is_logged_and_is_never_a_pass(fonds, officer, other_fonds, make_user):
    for topic in statements():
        declare(fonds, officer, topic, "示档发〔2020〕1号")
    paper.declare_conditions(fonds, officer, {"prefiling": "验收报告"})
    offices.update_fonds(fonds, officer, options={"other": 1})
    assert "met" not in {point.verdict for point in inspect(fonds, officer).points}
    [point] = article(fonds, officer, "17")
    assert (point.verdict, point.events[0].detail["topic"]) == ("declared", "security")
    assert verdicts(fonds, officer, "16") == ["undeclared", "undeclared", "declared", "undeclared"]
    assert article(fonds, officer, "16")[2].events[0].sequence == Event.objects.last().sequence - 1
    declare(fonds, officer, "security", " ")
    assert verdicts(fonds, officer, "17") == ["undeclared"]
    for actor, text in ((officer, ""), (make_user("officer", other_fonds), "有")):
        with pytest.raises(Refused):
            declare(fonds, actor, "security", text)


def test_filing_is_late_from_the_first_of_july_in_china(fonds, officer):
    year = LAST_YEAR - 1
    [record] = file_records(fonds, package(year=year))
    for filed_at, verdict in ((at(year + 1, 6, 30, 23, 59), "met"), (at(year + 1, 7, 1), "lacking")):
        Record.objects.update(filed_at=filed_at)
        point = article(fonds, officer, "11")[2]
        assert (point.verdict, point.events[0].record_uuid) == (verdict, record.uuid)
    assert verdicts(fonds, officer, "9") == ["met", "declared", "open", "open"]


def test_checks_lapse_and_a_lax_policy_lowers_nothing(fonds, officer):
    file_records(fonds)
    assert verdicts(fonds, officer, "21") == ["open", "open"]
    Record.objects.update(filed_at=timezone.now() - timedelta(400))
    assert verdicts(fonds, officer, "21") == ["open", "lacking"]
    location = Location.objects.create(name="光盘", kind="offline", path="/nowhere")
    sample = SampleCheck.objects.create(fonds=fonds, location=location, percent=10, population=100, size=10)
    audit = Audit.objects.create()
    for days, outcome, size, expected in (
        (1, "sound", 10, ["met", "met"]),
        (1, "damaged", 9, ["lacking", "lacking"]),
        (400, "sound", 10, ["met", "lacking"]),
        (800, "sound", 10, ["lacking", "lacking"]),
    ):
        audit.finished_at = sample.concluded_at = timezone.now() - timedelta(days)
        audit.outcome, sample.size, sample.passed = outcome, size, True
        audit.save()
        sample.save()
        assert verdicts(fonds, officer, "21") == expected
    CopyPolicy.objects.create(online=0, nearline=0, offline=0, offsite=0)
    assert verdicts(fonds, officer, "20")[1] == "lacking"


def test_the_regions_transfer_rules_follow(fonds, officer, tmp_path):
    file_records(fonds, pdf_record())
    offices.update_fonds(fonds, None, region="shenzhen")
    assert verdicts(fonds, officer, "2", 1) == ["noted"]
    offices.update_fonds(fonds, None, region="jiangxi", options={"transfer_retentions": ["D30"]})
    assert verdicts(fonds, officer, "5", 1) + verdicts(fonds, officer, "14", 1) == ["lacking", "lacking"]
    built(fonds, tmp_path / "out")
    [point] = article(fonds, officer, "12–13", 1)
    assert (point.verdict, point.events[0].kind) == ("met", "transfer.built")
    assert verdicts(fonds, officer, "18", 1) == ["open"]


def test_the_pdf_quotes_the_declaration_and_its_digest_is_logged(fonds, officer, other_fonds, client):
    client.force_login(officer)
    client.cookies["django_language"] = "en"
    assert (
        client.post(f"/inspection/{fonds.uuid}/declare/security/", {"text": "<b>三级等保</b>"}).status_code
        == 302
    )
    for url in (
        f"{other_fonds.uuid}/declare/security/",
        f"{fonds.uuid}/declare/x/",
        f"?fonds={other_fonds.uuid}",
    ):
        assert client.get(f"/inspection/{url}").status_code == 404
    pdf = b"".join(client.get("/inspection/?pdf=1"))
    number = declarations_of(Fonds.objects.get(pk=fonds.pk))["security"].event
    for words in ("声明：<b>三级等保</b>", f"#{number}{timezone.localdate()}", "系统中没有现行的保管期限表"):
        assert words in pdf_text(pdf)
    assert Event.objects.last().detail["sha256"] == hashlib.sha256(pdf).hexdigest()


def test_statistics_count_what_the_gate_gives(fonds, other_fonds, officer, make_user, client):
    first, _second, _third = file_records(fonds, package(1), package(2, retention="Y"), package(3, year=2015))
    file_records(other_fonds)
    requester = make_user("requester")
    deciding.approve(
        applying.apply(requester, [first], purpose="查考", mode="view", days=3), make_user("approver")
    )
    for _time in range(2):
        FILE_DOWNLOADED.write(officer, record=first)

    def counted(*scope):
        return {table.title: table for _label, count in SUBJECTS.values() for table in count(Scope(*scope))}

    def rows(title, width=1):
        return {name: values[:width] for name, values in tables[title].rows}

    tables, year = counted(officer, fonds), str(LAST_YEAR + 1)
    assert rows("Holdings by year") == {"2014": [2], "2015": [1]}
    assert [length for _name, length, _figures in tables["Holdings by year"].bars] == ["100.0%", "50.0%"]
    assert rows("Components by format") == {"DOCX": [3], "HTML": [3], "PDF": [3]}
    assert rows("Packages filed", 2) == {year: [3, 1]}
    assert rows("Filing by the records' year", 2) == {"2014": [2, 2], "2015": [1, 1]}
    assert rows("Applications for use", 3) == {year: [1, 1, 0]}
    assert rows("Use as logged", 3) == {year: [1, 0, 2]}
    assert tables["Transfer by the records' year"].totals == [3, 0, 3]
    tables = counted(officer, fonds, LAST_YEAR + 1)
    assert rows("Packages filed") == {f"{timezone.localdate():%Y-%m}": [3]}
    assert counted(officer, fonds, LAST_YEAR)["Packages filed"].rows == []
    assert not any(table.rows for table in counted(make_user("officer", other_fonds), fonds).values())

    Record.objects.filter(pk=first.pk).update(category="=1+1")
    client.force_login(officer)
    for language in ("en", "zh-hans"):
        client.cookies["django_language"] = language
        book = load_workbook(BytesIO(b"".join(client.get("/statistics/?export=xlsx"))))
        assert len(book.worksheets) == len(tables) + 1
        cells = {(row[0].value, row[0].data_type, row[1].value) for row in book.worksheets[2].iter_rows()}
        assert ("=1+1", "s", 1) in cells
    assert Event.objects.last().kind == "statistics.exported"


def test_a_repository_has_statistics_before_and_after_its_first_fonds(make_user, client):
    client.force_login(make_user("repository", None))
    assert "暂无数据" in client.get("/statistics/").text
    offices.add_fonds("J183", "示例省档案局", seat="repository")
    assert "收到的移交" in client.get("/statistics/?subject=transfer").text


@pytest.mark.parametrize(
    ("number", "is_rest", "left"), [("001", False, 0), ("002", False, 1), ("001", True, 1)]
)
def test_a_batch_sent_back_is_mended_once_its_number_is_filed(fonds, make_user, number, is_rest, left):
    clerk = make_user("clerk")
    returned = checked_batch(fonds, write_batch([package(1)]), clerk)
    send_back(returned, None, "缺少附件")
    file_records(fonds, package(1))
    fonds.batches.filter(pk=returned.pk).update(number="001")
    fonds.batches.exclude(pk=returned.pk).update(number=number, split_from=returned if is_rest else None)
    assert len(list(duties.batches_sent_back(clerk))) == left
