import io
import json
from pathlib import Path

import pytest
from django.core.management import call_command
from django.urls import reverse

from archives.core import events
from archives.core.jobs import Cancelled
from archives.core.refusals import NotAllowed, Refused
from archives.keeping.conversion import running
from archives.keeping.conversion.copies import existing_copy
from archives.keeping.conversion.models import Item, Plan
from archives.keeping.conversion.planning import PLAN_STATES, make_plan, take_step
from archives.keeping.conversion.register import register_pdf
from archives.keeping.conversion.tasks import start_run
from archives.keeping.preservation.rebuilding import rebuild
from archives.models import Event
from archives.records.contents import source_of
from archives.records.revisions import leave_tombstone
from infopack.converting import NotConverted, Target
from tests.builders.files import image_bytes, zip_bytes
from tests.builders.ofd import ofd_bytes
from tests.builders.seals import sealed_ofd
from tests.pdfs import pdf_text

LINKED = '<html><p>领导批示<img src="signature.png"></p></html>'.encode()


def test_the_census_names_formats_by_content_and_weighs_their_risks(
    client, record_with, officer, other_fonds
):
    files = {"图.jpg": image_bytes("png", dpi=None), "扫描.pdf": image_bytes("pdf"), "批复.ofd": sealed_ofd()}
    record_with(files | {"包.zip": zip_bytes({"a.txt": "文字"})})
    record_with({"外单位.gif": image_bytes("gif")}, fonds=other_fonds)
    call_command("census", "--fonds", "J183", "--json", stdout=(out := io.StringIO()))
    rows = json.loads(out.getvalue())["formats"]
    found = {(row["format"], row["needs_ocr"]): (row["puid"], row["count"], row["risk"]) for row in rows}
    assert found["png", False] == ("fmt/11", 1, "low") and found["zip", False] == ("x-fmt/263", 1, "high")
    assert found["docx", False] == ("fmt/412", 1, "medium") and found["pdf", False][0] == "fmt/19"
    assert ("pdf", True) in found
    assert Event.objects.get(kind="formats.identified").agent.startswith("Siegfried ")
    call_command("census", "--fonds", "J200", stdout=out)
    client.force_login(officer)
    page = client.get(reverse("conversion:census")).text
    assert "fmt/412" in page and "GIF" not in page
    assert "target=unsealed&amp;formats=ofd" in page and "target=searchable&amp;formats=pdf" in page
    assert b"fmt/412" in client.get(reverse("conversion:census"), {"export": "csv"}).getvalue()


def test_a_plan_from_the_form_to_the_register(client, record_with, officer, make_user, fonds):
    record = record_with({"图.png": image_bytes("png"), "批示.html": LINKED})
    approver = make_user("approver")
    client.force_login(officer)
    answers = {"fonds": fonds.pk, "target": "tiff", "formats": ["png", "html"], "reason": "便于长期保存"}
    assert "HTML" in client.post(reverse("conversion:new"), answers).context["form"].errors["formats"][0]
    client.post(reverse("conversion:new"), answers | {"target": "pdf"})
    plan = Plan.objects.get()

    def step(user, action):
        client.force_login(user)
        name, more = ("start", []) if action == "start" else ("decide", [action])
        client.post(reverse(f"conversion:{name}", args=[plan.uuid, *more]), {"comment": "同意办理"})
        plan.refresh_from_db()
        return plan.state

    assert step(officer, "start") == step(officer, "approve") == "submitted"
    assert step(approver, "approve") == step(approver, "start") == "approved"
    assert record.code not in client.get(plan.get_absolute_url()).text
    assert step(officer, "start") == step(officer, "conclude") == "converted"
    items = {item.file.name: item for item in plan.items.all()}
    outcomes = {name: (item.outcome, item.review) for name, item in items.items()}
    assert outcomes == {
        "拟办单.HTML": ("matches", "due"),
        "图.png": ("matches", "due"),
        "批示.html": ("differs", "due"),
    }

    urls = {
        name: reverse("conversion:compare", args=[plan.uuid, item.position]) for name, item in items.items()
    }
    assert client.get(urls["图.png"]).text.count("data:image/jpeg") == 2
    assert "领导批示" in client.get(urls["批示.html"], {"page": "9"}).text
    assert client.post(urls["批示.html"], {"verdict": "unfaithful"}).context["form"].errors
    client.post(urls.pop("批示.html"), {"verdict": "unfaithful", "comment": "缺签名图片"})
    for url in urls.values():
        client.post(url, {"verdict": "faithful"})
    assert existing_copy(items["批示.html"].file) is None and record.files.get(name="（抽检不合格）批示.pdf")
    assert step(officer, "conclude") == "concluded"
    assert (
        "图.png" in client.get(plan.get_absolute_url()).text
        and plan.number in client.get("/conversions/").text
    )
    form = pdf_text(client.get(reverse("conversion:register", args=[plan.uuid])).getvalue())
    for said in [
        "格式转换登记表",
        "生成副本3个",
        "一致2个，有差异1个",
        "合格2个，不合格1个",
        "WeasyPrint",
        record.code,
    ]:
        assert said in form

    columns = [field.attname for field in Item._meta.fields if field.name not in ("id", "plan")]
    before = list(Item.objects.values(*columns))
    Plan.objects.all().delete()
    rebuild()
    assert list(Item.objects.values(*columns)) == before and Plan.objects.get().steps == plan.steps
    assert [
        item.file.name for item in make_plan(fonds, officer, Target.PDF, ["png", "html"], "再转").items.all()
    ] == ["批示.html"]


def test_a_stopped_run_goes_on_and_survives_damage_and_destruction(record_with, officer, make_user, fonds):
    records = [record_with({"图.png": image_bytes("png", size=(9, n))}, n) for n in (1, 2, 3)]
    plan = make_plan(fonds, officer, Target.TIFF, ["png"], "长期保存")
    take_step(plan, "approve", make_user("officer"))
    take_step(plan, "start", officer)

    def stop_after_one(done, total):
        if done:
            raise Cancelled

    with pytest.raises(Cancelled):
        running.run_plan(plan, officer, stop_after_one)
    running.halt(plan)
    stored = Path(source_of(records[1], records[1].files.get(format="png")).path)
    intact = stored.read_bytes()
    stored.chmod(0o600)
    stored.write_bytes(intact[:-1])
    leave_tombstone(records[2], events.CLASSIFIED_REFUSED, officer, "到期", {})
    start_run(plan, officer)
    assert [item.outcome for item in plan.items.all()] == ["matches", "failed", "failed"]
    stored.write_bytes(intact)
    start_run(plan, officer)
    assert [item.outcome for item in plan.items.all()] == ["matches", "matches", "failed"]
    assert Event.objects.filter(kind="record.converted").count() == 2


def test_what_a_plan_refuses(client, record_with, officer, make_user, fonds, other_fonds, monkeypatch):
    record_with({"批复.ofd": sealed_ofd(), "未盖章.ofd": ofd_bytes()})
    plan = make_plan(fonds, officer, Target.UNSEALED, ["ofd", "pdf"], "第十二条")
    assert [item.file.name for item in plan.items.all()] == ["批复.ofd"]
    with pytest.raises(Refused):
        make_plan(fonds, officer, Target.UNSEALED, ["ofd"], "重复")
    with pytest.raises(Refused):
        make_plan(fonds, officer, Target.PDF, ["ofd"], "别的年度", year=2015)
    stranger = make_user("officer", other_fonds)
    with pytest.raises(NotAllowed):
        take_step(plan, "approve", stranger)
    client.force_login(stranger)
    assert client.get(plan.get_absolute_url()).status_code == 404
    monkeypatch.setenv("PATH", "")
    with pytest.raises(NotConverted, match="LibreOffice"):
        make_plan(fonds, officer, Target.PDF, ["docx"], "没有软件")
    assert Plan.objects.count() == 1


def test_a_later_step_is_added_to_the_register_and_replaces_none(record_with, officer, make_user, fonds):
    record_with({"图.png": image_bytes("png")})
    plan = make_plan(fonds, officer, Target.TIFF, ["png"], "长期保存")
    take_step(plan, "approve", make_user("approver"), "准予转换")
    for user, name in ((officer, "先来"), (make_user("officer"), "后到")):
        user.name = name
        take_step(plan, "start", user)
        take_step(plan, "halt", None)
    take_step(plan, "withdraw", officer, "改用别的格式")
    text = "".join(pdf_text(register_pdf(plan, officer)).split())
    assert [text.count(words) for words in ("准予转换", "改用别的格式", "先来", "后到")] == [1, 1, 3, 1]
    assert "档案数量1件文件数量1个" in text


def test_each_waiting_plan_is_on_a_home_page(client, record_with, officer, make_user, fonds):
    record_with({"图.png": image_bytes("png")})
    plan, approver = make_plan(fonds, officer, Target.TIFF, ["png"], "长期保存"), make_user("approver")
    for step in PLAN_STATES.steps:
        if step.roles:
            Plan.objects.update(state=step.state)
            client.force_login(approver if step.state == "submitted" else officer)
            assert plan.get_absolute_url() in client.get("/").text, step.state
