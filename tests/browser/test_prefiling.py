from playwright.sync_api import expect

from archives.core import offices
from archives.models import Record
from infopack.samples import sample_packages
from tests.browser import steps
from tests.builders.files import html_bytes
from tests.builders.prefiling import schedule_in_force
from tests.builders.tables import save_xlsx


def test_a_document_is_prefiled_to_the_end(
    page, sign_in, fonds, officer, make_user, tmp_path, assert_accessible
):
    schedule_in_force(fonds)
    offices.update_fonds(fonds, None, departments={"BGS": "办公室"})
    [sample] = sample_packages(1, seed=3, year=2024)
    wanted, main = sample.description, page.get_by_role("main")
    with sample.files[0].source.open() as stream:
        (letter := tmp_path / "正文.pdf").write_bytes(stream.read())
    (sheet := tmp_path / "拟办单.html").write_bytes(html_bytes("同意印发"))

    sign_in(page, make_user("clerk", department=fonds.departments.get()))
    steps.begin_document(page, letter)
    for name in ("title", "document_number", "author", "date"):
        expect(main.locator(f"[name={name}]")).to_have_value(getattr(wanted, name))
    page.get_by_role("button", name="保存").click()
    expect(main.locator(".notice.warn li")).to_have_text(["办理过程", "签发稿", "拟办单"])
    assert_accessible(page)

    steps.drop_component(page, "拟办单", sheet)
    steps.note_on_paper(page, "签发稿")
    steps.enter_signing(page, "2024-01-15T09:30", opinion="")
    page.get_by_text("每个环节的五项内容都须填写").wait_for()
    main.locator("[name=form-0-opinion]").fill("同意")
    page.get_by_role("button", name="保存").click()
    steps.hand_in_document(page)

    sign_in(page, officer)
    steps.arrange_document(page, wanted.title, item="1.1")
    steps.file_batch(page)
    page.goto("/prefiling/")
    expect(main.get_by_role("row", name=wanted.title)).to_contain_text("已完成归档")
    record = Record.objects.get()
    assert (record.code, record.title, record.file_count) == ("J183-WS·2024-D30-BGS-0001", wanted.title, 2)


def test_a_schedule_is_imported_approved_and_put_in_force(
    page, sign_in, fonds, officer, make_user, tmp_path, assert_accessible
):
    rows = [["序号", "归档范围", "保管期限"], ["一、", "会议文件", ""], ["（一）", "<b>纪要</b>", "永久"]]
    save_xlsx(table := tmp_path / "保管期限表.xlsx", rows)
    main = page.get_by_role("main")

    sign_in(page, officer)
    page.goto("/schedules/")
    main.get_by_role("link", name="导入保管期限表").click()
    page.get_by_label("保管期限表文件").set_input_files(table)
    page.get_by_role("button", name="导入为草稿").click()
    expect(main.get_by_role("row", name="<b>纪要</b>")).to_contain_text("1.1")
    assert_accessible(page)
    steps.take_step(page, "报送审查")

    sign_in(page, make_user("authority"))
    page.goto("/")
    main.get_by_role("link", name="打开保管期限表").click()
    steps.take_step(page, "审查同意")
    sign_in(page, officer)
    page.reload()
    steps.take_step(page, "发布施行")
    assert fonds.schedules.get().state == "in_force"
