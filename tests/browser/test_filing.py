import shutil

from playwright.sync_api import expect

from archives.filing import checking, receiving, tasks
from archives.models import Batch, Record
from infopack.samples import write_faulty_batch, write_sample_batch
from tests.browser import steps
from tests.builders.holdings import package, write_batch
from tests.pdfs import pdf_text


def test_an_officer_files_a_batch(page, officer, fonds, tmp_path, assert_accessible):
    faulty = write_faulty_batch(tmp_path / "有问题", 3, fonds=fonds.code, office=fonds.name)
    good = write_sample_batch(tmp_path / "good", 2, fonds=fonds.code, office=fonds.name)
    main = page.get_by_role("main")

    page.goto("/")
    page.get_by_label("用户名").fill(officer.username)
    page.get_by_label("密码").fill("test-password")
    page.get_by_role("button", name="登录").click()
    steps.press(page, "上传批次")
    page.locator("#pick-folder").set_input_files(faulty)
    expect(page.get_by_text("已选择 4 个文件")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="上传并检测").click()
    page.get_by_text("该批次暂不能归档").wait_for()
    expect(page.get_by_text("数字摘要不符").first).to_be_visible()
    assert_accessible(page)
    main.get_by_role("link", name="退回", exact=True).click()
    page.get_by_role("button", name="退回").click()
    page.get_by_role("heading", name="已退回").wait_for()
    assert not Record.objects.exists()

    page.goto("/batches/upload/")
    page.locator("#pick-files").set_input_files(shutil.make_archive(tmp_path / "批次", "zip", good))
    page.get_by_role("button", name="上传并检测").click()
    steps.file_batch(page)
    main.get_by_role("link", name="办理归档登记").click()
    page.get_by_label("移交人").fill("张三")
    page.get_by_role("button", name="下一步").click()
    page.get_by_role("button", name="办理归档登记").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="下载归档登记表").click()
    assert download.value.suggested_filename.startswith("电子公文归档登记表")
    form = pdf_text(download.value.path().read_bytes())
    assert "移交人：张三" in form
    assert [record.code in form for record in Record.objects.all()] == [True, True]

    main.get_by_role("link", name=Record.objects.first().title).click()
    page.get_by_role("heading", name="办理过程").wait_for()
    assert_accessible(page)


def test_a_large_dropped_folder_arrives_whole_after_an_interruption(
    page, sign_in, officer, tmp_path, monkeypatch
):
    monkeypatch.setattr(tasks, "submit_and_check", lambda batch, user: None)
    names = {f"包{number}.zip" for number in range(230)}
    (folder := tmp_path / "批次").mkdir()
    for name in names:
        (folder / name).write_text(name, encoding="utf-8")
    requests = []

    def fail_the_second_group(route):
        requests.append(route.request)
        return route.fulfill(status=408) if 2 <= len(requests) <= 4 else route.continue_()

    sign_in(page, officer)
    page.route("**/files/", fail_the_second_group)
    page.goto("/batches/upload/")
    steps.drop(page, folder, x=500, y=260)
    page.get_by_text("已选择 230 个文件").wait_for()
    page.get_by_role("button", name="上传并检测").click()
    page.get_by_text("上传中断").wait_for()
    with page.expect_navigation():
        page.get_by_role("button", name="上传并检测").click()

    arrived = Batch.objects.get().inbox / "upload" / "批次"
    assert {file.name: file.read_text(encoding="utf-8") for file in arrived.iterdir()} == {
        n: n for n in names
    }
    assert len(requests) == 5 + 3


def test_the_page_follows_a_running_check(page, sign_in, officer, fonds):
    batch = receiving.receive_path(fonds, write_batch([package()]), officer)
    sign_in(page, officer)
    page.goto(batch.get_absolute_url())
    expect(page.get_by_role("progressbar")).to_be_visible()
    checking.check_batch(batch, jobs=1)
    page.get_by_role("heading", name="信息包全部合格").wait_for()
