import pytest
from django.urls import reverse
from django.utils import timezone

from archives.core.jobs.models import Job
from archives.keeping.preservation.models import (
    Audit,
    Carrier,
    CopyPolicy,
    Location,
    SampleCheck,
    StoreMigration,
)
from archives.models import Event
from tests.builders.damage import flip_byte
from tests.pdfs import pdf_text


@pytest.fixture
def visit(client):
    """`visit(user, route, *arguments)` gets a page, and with `data` posts to it."""

    def go(user, route, *arguments, data=None, status=200):
        client.force_login(user)
        url = reverse(f"preservation:{route}", args=arguments)
        response = client.get(url, follow=True) if data is None else client.post(url, data, follow=True)
        assert response.status_code == status
        return b"".join(response.streaming_content) if response.streaming else response.text

    return go


def test_a_folder_that_is_a_location_already_is_not_renamed_by_adding_it(fonds, admin, visit, tmp_path):
    answers = {"name": "硬盘甲", "kind": "online", "path": str(tmp_path / "disk"), "daily": "on"}
    visit(admin, "new_location", data=answers)
    second = {"name": "硬盘乙", "kind": "offline", "path": f"{tmp_path}/disk/"}
    assert "硬盘甲" in visit(admin, "new_location", data=second)
    assert list(Location.objects.values_list("name", "kind", "daily")) == [("硬盘甲", "online", True)]
    (tmp_path / "disk").rename(tmp_path / "taken away")
    visit(admin, "new_location", data=second)
    assert Location.objects.count() == 2


def test_backups_from_location_to_register(records, admin, officer, visit, client, tmp_path):
    answers = {"name": "离线硬盘甲", "kind": "offline", "path": "relative"}
    assert "完整路径" in visit(admin, "new_location", data=answers)
    visit(officer, "new_location", status=403)
    visit(admin, "new_location", data=answers | {"path": str(tmp_path / "disk")})
    location = Location.objects.get()
    assert "未发现问题" in visit(officer, "back_up", location.uuid, data={})
    policy = {"offline": 1, "offsite": 0, "nearline": 0, "online": 0, "days": 30, "audit_days": 7}
    assert "应有 1 套" in visit(admin, "policy", data=policy)
    assert CopyPolicy.current().audit_days == 7
    carrier = {"label": "YP-1", "kind": "disk", "location": location.pk, "shelf": "2号柜", "state": "sound"}
    assert "将来" in visit(officer, "new_carrier", data=carrier | {"made_on": "2999-01-01"})
    assert "2026-02-28" in visit(officer, "new_carrier", data=carrier | {"made_on": "2024-02-29"})
    assert "2号柜" in visit(officer, "carrier", Carrier.objects.get().uuid)
    assert "备份登记表" in visit(officer, "backups")
    register = pdf_text(visit(officer, "backup_register", timezone.localdate().year))
    assert all(word in register for word in ("电子档案备份登记表", "离线硬盘甲", "YP-1", "未演练"))
    assert "离线硬盘甲" in client.get(records[0].get_absolute_url()).text
    assert "年度技术检测" in client.get("/").text
    assert "没有待核对" in visit(officer, "restored")
    (tmp_path / "disk").rename(tmp_path / "shelf")
    client.post(reverse("preservation:drill", args=[location.uuid]))
    assert not Job.objects.filter(name="preservation.drill").exists()


def test_an_audit_names_records_only_to_their_keepers(
    records, location, admin, officer, make_user, other_fonds, visit, pdf_of
):
    record, stranger = records[1], make_user("officer", fonds=other_fonds)
    flip_byte(pdf_of(record))
    assert record.code in visit(officer, "new_audit", data={})
    uuid = Audit.objects.get().uuid
    for user in (admin, stranger):
        page = visit(user, "audit", uuid)
        assert (record.code in page, "正文.pdf" in page, str(record.uuid) in page) == (
            False,
            False,
            user == admin,
        )
    visit(make_user("requester"), "audits", status=403)
    printed = pdf_text(visit(officer, "audit_record", uuid))
    assert all(word in printed for word in ("技术检测记录", "正文.pdf", "有1处问题尚未修复"))
    assert location.name in visit(officer, "repair")
    assert "问题已修复" in visit(officer, "repair", data={})
    assert "检测并修复" in visit(officer, "audits")


def test_a_sample_from_draw_to_record(fonds, location, officer, make_user, other_fonds, visit, pdf_of):
    answers = {"fonds": fonds.pk, "location": location.pk, "percent": 10, "seed": "seed-7"}
    assert "摘要一致" in visit(officer, "new_sample", data=answers)
    sample = SampleCheck.objects.get()
    record = sample.items.get().record
    file = record.files.get(name="正文.pdf")
    assert visit(officer, "sample_file", sample.uuid, file.uuid) == pdf_of(record).read_bytes()
    assert Event.objects.last().record_uuid == record.uuid
    visit(make_user("officer", fonds=other_fonds), "sample_file", sample.uuid, file.uuid, status=404)
    visit(officer, "conclude_sample", sample.uuid, data={"passed": "yes", "conclusion": "均可正常阅读"})
    assert "合格" in visit(officer, "samples")
    printed = pdf_text(visit(officer, "sample_record", sample.uuid))
    assert all(word in printed for word in ("人工抽检记录", "seed-7", "均可正常阅读", record.title))


def test_a_migration_from_plan_to_register(records, admin, officer, visit, tmp_path):
    answers = {"kind": "storage", "target": str(tmp_path / "new"), "reason": "更换阵列"}
    assert "批准方案" not in visit(admin, "new_migration", data=answers)
    uuid = StoreMigration.objects.get().uuid
    assert "他人审批" in visit(admin, "approve", uuid, data={})
    assert "已批准" in visit(officer, "approve", uuid, data={"comment": "同意迁移"})
    visit(officer, "run_migration", uuid, data={}, status=403)
    assert "已切换" in visit(admin, "run_migration", uuid, data={})
    assert "已完成" in visit(admin, "remove_old", uuid, data={})
    assert "已完成" in visit(officer, "migrations")
    printed = pdf_text(visit(officer, "migration_register", uuid))
    assert all(word in printed for word in ("迁移登记表", "更换阵列", "同意迁移", "全部一致"))
