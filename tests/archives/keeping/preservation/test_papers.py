"""What the papers and the home page say, against counts and decisions that the tests make themselves."""

import re
from datetime import timedelta

import pytest
from django.core.exceptions import NON_FIELD_ERRORS
from django.forms import ModelForm
from django.urls import get_resolver, reverse
from django.utils import timezone, translation

from archives.core.refusals import Refused
from archives.keeping.preservation import locations, sampling
from archives.keeping.preservation.audit import run_audit, start_audit
from archives.keeping.preservation.backup import drills
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.duties import duties_of
from archives.keeping.preservation.models import Carrier, MigrationState
from archives.keeping.preservation.moving import plans
from archives.records.revisions import revise
from archives.workbench.mending.events import CORRECTED
from oversight.inspection import keeping
from oversight.inspection.points import Office
from tests.builders.damage import destroy, flip_byte
from tests.builders.holdings import file_records, package
from tests.pdfs import pdf_text
from transfers.views.office.forms import PlanForm


@pytest.fixture
def paper(client, officer):
    def text(route, *arguments):
        client.force_login(officer)
        response = client.get(reverse(f"preservation:{route}", args=arguments))
        return re.sub(r"\s", "", pdf_text(b"".join(response.streaming_content)))

    return text


def add_carrier(location, label, state="sound"):
    carrier = Carrier(label=label, kind="disk", shelf="一号柜", state=state, location=location)
    carrier.made_on = timezone.localdate() - timedelta(days=1)
    locations.save_carrier(carrier, None)
    return carrier


def duties(user):
    with translation.override("en"):
        return {str(duty.title): duty for duty in duties_of(user)}


def test_an_audit_counts_lost_records_and_no_destroyed_ones(fonds, records, paper, pdf_of, folder_of):
    kept = [records[1], *file_records(fonds, package(3), package(4))]
    destroy(records[0])
    flip_byte(pdf_of(kept[1]))
    folder_of(kept[2]).rename(folder_of(kept[2]).parents[3] / "elsewhere")
    audit = run_audit(start_audit(None))
    assert audit.totals() == (3, sum(record.size for record in kept))
    text = paper("audit_record", audit.uuid)
    assert "检测数量3件" in text
    assert "有2处问题尚未修复" in text


def test_a_sample_record_says_what_was_so_then(fonds, records, location, officer, paper):
    read = add_carrier(location, "HD-READ")
    add_carrier(location, "HD-OLD", "retired")
    add_carrier(location, "HD-BAD", "faulty")
    sample = sampling.draw(fonds, location, officer, 100)
    sampling.verify(sample, officer)
    add_carrier(location, "HD-LATE")
    sampling.conclude(sample, officer, True, "可读")
    assert list(Carrier.objects.exclude(checked_on=None)) == [read]
    before = paper("sample_record", sample.uuid)
    assert re.findall("HD-[A-Z]+", before) == ["HD-READ"]
    assert "档案总量2件抽检数量2件（100.0%）" in before
    read.state, location.name = "retired", "另一个名字"
    read.save()
    location.save()
    with revise(records[1], CORRECTED, officer, "更正") as draft:
        draft.document.description.title = "更正后的题名"
    assert paper("sample_record", sample.uuid) == before


def test_the_backup_register_keeps_every_drill_and_the_carriers_of_the_day(
    records, location, paper, monkeypatch, client
):
    carrier = add_carrier(location, "HD-FIRST")
    for answer in ({"error": "读不出"}, {"damaged": [], "verdict": "pass"}):
        monkeypatch.setattr(drills, "_lantai", lambda *call, answer=answer: answer)
        drills.drill(BackupSet.of(location), None)
    carrier.state = "retired"
    locations.save_carrier(carrier, None)
    add_carrier(location, "HD-NEXT")
    destroy(records[0])
    back_up(location, None)
    text = paper("backup_register", timezone.localdate().year)
    assert re.findall("HD-[A-Z]+", text) == ["HD-FIRST", "HD-NEXT"]
    assert re.findall("未通过|通过|未演练", text) == ["未通过", "通过", "未演练"]
    assert re.findall(r"(?:全量|增量)(\d)", text) == ["2", "1"]
    page = client.get(location.get_absolute_url()).content.decode()
    assert re.search("演练未通过.*演练通过", page)


@pytest.mark.parametrize(("state", "reason"), [("faulty", "有载体故障"), ("retired", "载体均已停用")])
def test_a_set_without_a_readable_carrier_is_named_and_not_counted(location, officer, client, state, reason):
    def counted():
        return {one.kind: one.current for one in locations.requirements()}["offline"]

    carrier = add_carrier(location, "HD-1")
    assert counted() == 1
    carrier.state = state
    locations.save_carrier(carrier, officer)
    assert counted() == 0
    client.force_login(officer)
    assert reason in client.get(reverse("preservation:locations")).content.decode()
    assert location.name in duties(officer)["Keep backups"].summary


def test_a_sample_whose_carrier_is_dead_can_be_failed_and_is_due_at_once(fonds, location, officer, paper):
    sample = sampling.draw(fonds, location, officer)
    assert "Finish a sample check" in duties(officer)
    with pytest.raises(Refused):
        sampling.conclude(sample, officer, True, "未读")
    sampling.conclude(sample, officer, False, "硬盘不转")
    with pytest.raises(Refused):
        sampling.verify(sample, officer)
    shown = duties(officer)
    assert "Finish a sample check" not in shown
    assert shown["Two-yearly sample of offline carriers"].due == sample.next_due == timezone.localdate()
    assert locations.shortcoming(location) == "抽检不合格"
    assert "未能读完载体" in paper("sample_record", sample.uuid)


def test_an_audit_that_stopped_waits_on_the_home_page(records, officer):
    audit = start_audit(officer)
    assert duties(officer)["Finish an audit"].link.url == audit.get_absolute_url()
    run_audit(audit)
    assert "Finish an audit" not in duties(officer)


def test_each_open_state_of_a_migration_waits_on_a_home_page(records, admin, officer, tmp_path):
    migration, waited = plans.plan("storage", str(tmp_path / "new"), "换盘", admin), {}
    for user, step in (
        (officer, lambda: plans.decide(migration, "approve", officer)),
        (admin, lambda: plans.carry_out(migration, admin)),
        (admin, lambda: plans.remove_old_store(migration, admin)),
    ):
        links = [duty.link.url for duty in duties(user).values()]
        waited[migration.state] = links.count(migration.get_absolute_url())
        step()
    assert waited == dict.fromkeys(plans.OPEN, 1)
    assert migration.state == MigrationState.DONE


def test_a_withdrawal_leaves_the_approval_standing(
    records, approved, admin, officer, paper, client, tmp_path
):
    migration = approved("storage", tmp_path / "new")
    plans.decide(migration, "withdraw", admin, "新阵列未到货")
    migration.refresh_from_db()
    assert (migration.decided_by, migration.comment) == (officer, "同意")
    text = paper("migration_register", migration.uuid)
    assert re.search(f"审批意见同意撤回{admin}.*新阵列未到货.*审批人.{officer}", text)
    assert re.search("(?s)同意.*新阵列未到货", client.get(migration.get_absolute_url()).content.decode())


def test_no_form_leaves_it_to_django_to_name_a_model():
    assert get_resolver().url_patterns  # which imports every form
    forms = [form for form in ModelForm.__subclasses__() if not form.__module__.startswith("django")]
    assert forms
    for form in forms:
        own, model = form._meta.error_messages or {}, form._meta.model._meta
        for name, field in form.base_fields.items():
            assert re.search("[一-鿿]", str(field.label)), (form, name)
            assert not model.get_field(name).unique or "unique" in own.get(name, {}), (form, name)
        assert not (model.constraints or model.unique_together) or NON_FIELD_ERRORS in own, form


def test_the_api_names_no_model(api, officer):
    answer = api(officer).get("/api/v1/records/00000000-0000-0000-0000-000000000000/")
    assert (answer.status_code, re.findall("[A-Za-z]+", answer.json()["detail"])) == (404, [])


def test_the_least_capacity_that_a_form_names_is_taken():
    assert PlanForm.base_fields["capacity"].clean("0.01") * 100 == 1


def test_home_and_the_inspection_report_give_one_due_date(fonds, location, officer):
    sampling.conclude(sampling.draw(fonds, location, officer), officer, False, "硬盘不转")
    office, shown = Office(fonds, officer), duties(officer)
    for point, title in (
        (keeping.sample(office), "Two-yearly sample of offline carriers"),
        (keeping.technical_check(office), "Yearly technical check"),
    ):
        assert set(re.findall(r"\d{4}-\d\d-\d\d", repr(point))) == {str(shown[title].due)}
