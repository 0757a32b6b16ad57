"""Digitised volumes of the office's own category, from the contractor's hand-back to the repository."""

import json
import shutil

import pypdfium2
from django.urls import reverse
from playwright.sync_api import expect

from infopack import ocr
from tests.browser import steps
from tests.browser.steps import fill, press
from tests.builders.packages import zipped
from tests.builders.scanned import scan_of
from tests.builders.shown import shown_by_volume
from tests.builders.tables import save_xlsx
from tests.programs import unavailable
from transfers.models import Transfer

FIRST, SECOND = "J183-001-0001", "J183-001-0002"
FIELDS = {"对方单位": "text", "合同金额": "number", "签订日期": "date"}
VOLUMES = [
    ["档号", "案卷题名", "年度", "保管期限"],
    [FIRST, "泵站改建合同", "1985", "永久"],
    [SECOND, "渠道维修合同", "1985", "永久"],
]
ITEMS = [
    ["档号", "题名", "日期", "页数", *FIELDS],
    [f"{FIRST}-001", "施工合同", "19850302", "2", "示例工程队", "12000", "19850301"],
    [f"{FIRST}-002", "补充协议", "19850410", "1", "示例工程队", "800", "19850409"],
    [f"{SECOND}-001", "供料合同", "19850615", "1", "示例采石场", "3500", "19850614"],
    [f"{SECOND}-002", "没有扫描的附图", "19850615", "1", "示例测绘队", "40", "19850614"],
]
PAGES = {
    f"{FIRST}-001/1.png": "工程范围",
    f"{FIRST}-001/2.png": "水泵安装",
    f"{FIRST}-002/1.png": "延长工期",
    f"{SECOND}-001/1.png": "块石数量",
}
ELSEWHERE = """
import io, json
from django.core.management import call_command
from tests.builders.shown import shown_by_volume
call_command(*{command!r}, stdout=io.StringIO())
print(json.dumps(shown_by_volume("repository")))
"""


def define_category(page):
    page.goto(reverse("categories:scheme"))
    press(page, "新增门类")
    fill(page, name="合同", code="HT")
    page.locator("[name=by_volume][value=True]").check()
    press(page, "保存")
    for label, kind in FIELDS.items():
        press(page, "新增字段")
        fill(page, label=label)
        page.locator("[name=type]").select_option(kind)
        press(page, "保存")


def import_hand_back(page, folder):
    scans = folder / "图像.zip"
    scans.write_bytes(zipped((name, scan_of(text)) for name, text in PAGES.items()))
    page.goto(reverse("catalogues:upload"))
    page.locator("[name=file]").set_input_files(save_xlsx(folder / "目录.xlsx", VOLUMES, ITEMS))
    page.locator("[name=scans_zip]").set_input_files(scans)
    page.locator("[name=category]").select_option("HT")
    press(page, "读取并预览", "全部导入")
    fill(page, scan_attestation=steps.SCAN)
    press(page, "全部导入")


def open_volume(page, code):
    page.goto(reverse("volumes:list"))
    press(page, code)


def lend_volume(page, sign_in, officer, approver):
    press(page, "加入申请篮", "来访登记")
    fill(page, name="来访者", identity_document="介绍信 12 号", purpose="核对工程款")
    page.get_by_label("借阅纸质原件").check()
    press(page, "提交申请")
    expect(page.locator(".subtitle")).to_have_text("待审批")
    application = page.url
    sign_in(page, approver)
    steps.approve_application(page)
    sign_in(page, officer)
    page.goto(application)
    steps.take_step(page, "办理借出")


def test_from_the_scheme_to_the_repository(
    page, sign_in, fonds, officer, make_user, settings, lantai, tmp_path
):
    if not ocr.is_installed():
        unavailable("the ocr extra is not installed")
    settings.LANTAI_NO_BACKGROUND_OCR = False
    page.context.set_default_timeout(120_000)  # the import's request waits for recognition
    approver, main = make_user("approver"), page.get_by_role("main")
    sign_in(page, officer)
    define_category(page)
    import_hand_back(page, tmp_path)

    open_volume(page, FIRST)
    press(page, "施工合同")
    expect(main).to_contain_text("示例工程队")
    main.get_by_role("link", name="在线阅览").first.click()
    for number in (1, 2):
        steps.expect_sheet(page, number)
        page.keyboard.press("ArrowRight")
    expect(main).to_contain_text("补充协议", timeout=30_000)
    steps.expect_sheet(page, 1)

    page.locator("#top-search").fill("水泵安装")
    page.keyboard.press("Enter")
    main.locator("a[href*='/hit/']").click()
    steps.expect_sheet(page, 2)

    open_volume(page, SECOND)
    lend_volume(page, sign_in, officer, approver)
    page.goto(reverse("applications:loans"))
    expect(main).to_contain_text(SECOND)

    open_volume(page, SECOND)
    press(page, "打印封面或目录")
    with page.expect_download() as started:
        main.get_by_role("button", name="打印封面或目录").click()
    with pypdfium2.PdfDocument(started.value.path()) as printed:
        assert "渠道维修合同" in printed[0].get_textpage().get_text_range()

    page.goto("/transfers/due/")
    steps.draft_transfer(page, "zhejiang-2018")
    fill(page, answer_馆编档案类型="合同档案")
    press(page, "保存")
    steps.approve_and_build_transfer(page, sign_in, officer, approver)
    expect(main).to_contain_text("J183-Y-001")
    transfer = Transfer.objects.get()
    assert (transfer.cover.bound_volumes, transfer.cover.records) == (2, 4)
    assert [f.message.zh for f in transfer.report().all_findings()] == []  # so each PDF has its text

    here = shown_by_volume("officer")
    assert [(one["code"], [len(item["pages"]) for item in one["items"]]) for one in here] == [
        (FIRST, [2, 1]),
        (SECOND, [1, 0]),
    ]
    assert here[0]["items"][0]["fields"] == {
        "对方单位": "示例工程队",
        "合同金额": "12000",
        "签订日期": "1985-03-01",
    }

    def shown_after(*command, home):
        ran = lantai("shell", "--no-imports", "-c", ELSEWHERE.format(command=command), home=home)
        assert ran.returncode == 0, ran.stderr
        return json.loads(ran.stdout)

    assert (
        shown_after("accept_transfer", transfer.built_in, "--attest-scan", "clean", home=tmp_path / "a")
        == here
    )
    shutil.copytree(tmp_path / "a" / "store", tmp_path / "b" / "store")
    assert shown_after("rebuild", home=tmp_path / "b") == here
