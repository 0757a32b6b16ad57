import hashlib
from datetime import date

import pytest
from django.db import connection

from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import exclusive
from archives.disposal import appraising, destruction, legal_holds
from archives.disposal.models import Appraisal, Decision, State
from archives.disposal.register import register_pdf
from archives.disposal.storing import Appraisals
from archives.keeping.preservation.rebuilding import index_documents
from archives.models import Hold, HoldKind, Record
from archives.records import holds
from archives.records.revisions import leave_tombstone
from archives.workbench.mending import corrections, events
from tests.builders.holdings import file_records, package
from tests.builders.ocfl import assert_valid_ocfl
from tests.pdfs import pdf_text


@pytest.fixture
def records(fonds):
    """Two that have expired, one that has not, and a permanent one."""
    return file_records(
        fonds,
        package(1, year=2005, retention="D10", title="=1+1<b>值班表", text="仅见于正文的句子"),
        package(2, year=2005, retention="D10"),
        package(3, year=date.today().year - 1, retention="D10"),
        package(4, year=2005, retention="Y"),
    )


@pytest.fixture
def submitted(records, officer):
    """The first is to be destroyed and the second made permanent."""
    appraisal = appraising.open_appraisal(appraising.expired(officer), officer)
    for record, decision in zip(records, (Decision.DESTROY, Decision.MAKE_PERMANENT), strict=False):
        appraising.decide(appraisal, appraisal.items.filter(record=record), officer, decision, "无查考价值")
    appraising.submit(appraisal, officer)
    return appraisal


@pytest.fixture
def witnessed(submitted, make_user):
    appraising.approve(submitted, make_user("approver"))
    for name in ("first-witness", "second-witness"):
        destruction.witness(submitted, make_user("clerk", username=name))
    return submitted


def test_only_expired_records_can_be_appraised(records, officer):
    assert list(appraising.expired(officer)) == records[:2]
    for record in records[2:]:
        with pytest.raises(Refused, match=record.code):
            appraising.open_appraisal(Record.objects.filter(pk=record.pk), officer)
    with pytest.raises(Refused, match=records[3].code):
        leave_tombstone(records[3], events.CORRECTED, officer, "", {})


def test_the_home_page_announces_what_expires_this_year(fonds, officer, client):
    client.force_login(officer)
    assert "1 月 1 日起可鉴定" not in client.get("/").text
    file_records(fonds, package(1, year=date.today().year - 10, retention="D10"))
    assert "1 件自明年 1 月 1 日起可鉴定" in client.get("/").text


def test_another_person_approves_and_two_others_witness(submitted, records, officer, make_user):
    with pytest.raises(NotAllowed):
        appraising.approve(submitted, officer)
    appraising.approve(submitted, make_user("approver"))
    assert Record.objects.get(pk=records[1].pk).retention == "Y"
    clerk = make_user("clerk")
    destruction.witness(submitted, clerk)
    with pytest.raises(Refused):
        destruction.witness(submitted, clerk)
    destruction.witness(submitted, officer)
    with pytest.raises(NotAllowed):
        destruction.destroy(submitted, officer)
    assert Record.objects.kept().count() == 4


@pytest.mark.django_db(transaction=True)
def test_destruction_leaves_a_tombstone_and_no_content(witnessed, records, officer, home):
    own = {file.sha256 for file in records[0].files.all()} - {file.sha256 for file in records[1].files.all()}
    assert destruction.destroy(witnessed, officer) == 1
    tombstone = Record.objects.tombstones_for(officer).get()
    assert (tombstone.code, tombstone.files.count()) == (records[0].code, 0)
    assert tombstone not in Record.objects.visible_to(officer)
    kept = [path for folder in home.iterdir() if "batch-" not in folder.name for path in folder.rglob("*")]
    assert own
    assert not own & {hashlib.sha256(path.read_bytes()).hexdigest() for path in kept if path.is_file()}
    with connection.cursor() as cursor:
        for table in connection.introspection.django_table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            assert "仅见于正文的句子" not in str(cursor.fetchall()), table
    assert_valid_ocfl(home / "store")
    register = pdf_text(register_pdf(witnessed, officer))
    assert all(words in register for words in (tombstone.code, "=1+1<b>值班表", "second-witness"))
    assert records[1].code not in register


@pytest.mark.parametrize("kind", HoldKind.values)
def test_any_hold_blocks_destruction(witnessed, records, officer, kind):
    holds.place_holds(records[:1], kind, "reference", "正在使用")
    with pytest.raises(Refused, match="正在使用"):
        destruction.destroy(witnessed, officer)
    assert (Record.objects.kept().count(), Appraisal.objects.get().state) == (4, State.APPROVED)


def test_a_retention_lengthened_after_approval_blocks_destruction(witnessed, records, officer):
    corrections.correct(records[0], officer, "另有价值", {"retention": "永久"})
    with pytest.raises(Refused, match=records[0].code):
        destruction.destroy(witnessed, officer)


def test_holds_and_appraisals_come_back_from_the_store(witnessed, records, officer):
    legal_holds.place_hold(records[:1], officer, "诉讼未结")
    Hold.objects.all().delete()
    Appraisal.objects.all().delete()
    with exclusive():
        index_documents([records[0].document])
        Appraisals.restore_all()
    assert Appraisal.objects.get().signatures == witnessed.signatures
    assert Appraisal.objects.get().items.count() == 2
    legal_holds.lift_hold(records[0], Hold.objects.get(reason="诉讼未结").reference, officer, "已结案")
    assert not Hold.objects.exists()


def test_the_approver_is_warned_of_a_hold(submitted, records, officer, make_user, client):
    legal_holds.place_hold(records[:1], officer, "诉讼未结")
    for role, warned in (("approver", True), ("clerk", False)):
        client.force_login(make_user(role))
        assert ("诉讼未结" in client.get(submitted.get_absolute_url()).text) is warned


@pytest.mark.parametrize(("comment", "printed"), [("同意销毁", "同意销毁"), ("请监销", "同意。请监销")])
def test_the_register_agrees_once(submitted, make_user, comment, printed):
    appraising.approve(submitted, approver := make_user("officer"), comment)
    assert f"审批意见：{printed}" in pdf_text(register_pdf(submitted, approver))


def test_the_home_page_says_that_a_witness_is_wanted(submitted, make_user, client):
    appraising.approve(submitted, make_user("approver"))
    client.force_login(make_user("clerk"))
    assert "销毁需要监销人签字" in client.get("/").text
