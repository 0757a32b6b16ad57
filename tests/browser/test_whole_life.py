"""One document through all its hands, in an installation that is both office and repository."""

import hashlib
import re

import pytest
from playwright.sync_api import expect

from archives.core import offices
from archives.models import FileKind, Record, Seat
from infopack.samples import sample_packages
from tests.browser import steps
from tests.browser.steps import press
from tests.builders.files import html_bytes
from tests.builders.prefiling import schedule_in_force
from tests.pdfs import pdf_text


@pytest.fixture
def papers(tmp_path):
    """A letter's title, its file, and its handling sheet."""
    [sample] = sample_packages(1, seed=3, year=2024)
    with sample.files[0].source.open() as stream:
        (letter := tmp_path / "正文.pdf").write_bytes(stream.read())
    (sheet := tmp_path / "拟办单.html").write_bytes(html_bytes("同意印发"))
    return sample.description.title, letter, sheet


def prefile(page, letter, sheet):
    steps.begin_document(page, letter)
    press(page, "保存")
    steps.drop_component(page, "拟办单", sheet)
    steps.note_on_paper(page, "签发稿")
    steps.enter_signing(page, "2024-01-15T09:30", opinion="同意")
    steps.hand_in_document(page)


def convert_web_pages(page, sign_in, officer, approver):
    sign_in(page, officer)
    page.goto("/conversions/new/")
    page.get_by_label("HTML", exact=True).check()
    steps.fill(page, reason="网页不宜长期保存")
    with page.expect_navigation():
        press(page, "提交审批")
    sign_in(page, approver)
    page.reload()
    steps.take_step(page, "批准方案", button="确认")
    sign_in(page, officer)
    page.reload()
    press(page, "开始转换", "开始抽检", "与原件一致，合格")
    steps.take_step(page, "验收", button="确认")
    expect(page.locator(".subtitle")).to_contain_text("已验收")


def back_up(page, folder):
    page.goto("/backups/new/")
    steps.fill(page, name="备份盘甲", path=str(folder))
    page.get_by_label("存储方式").select_option(label="离线")
    press(page, "保存", "立即备份")
    page.get_by_role("cell", name="未发现问题").wait_for()


def hand_over_carrier(page, folder):
    carrier = steps.download(page, "ZIP")
    carrier.save_as(saved := folder / carrier.suggested_filename)
    press(page, "登记载体已送出")
    page.get_by_label("合格", exact=True).check()
    with page.expect_navigation():
        press(page, "登记载体已送出")
    return saved


def accept(page, carrier):
    """The receipt's file, and the fingerprint as the printed form gives it."""
    page.goto("/acceptance/new/")
    page.get_by_label("上传载体数据").set_input_files(carrier)
    press(page, "清点并检测")
    steps.conclude_arrival(page, "合格", scan_attestation=steps.SCAN, repository="示例省档案馆")
    form = pdf_text(steps.download(page, "登记表").path().read_bytes())
    fingerprints = re.findall(r"(?:[0-9A-F]{2}:){7,}[0-9A-F]{2}", "".join(form.split()))
    return steps.download(page, "接收回执").path(), fingerprints[-1]


def digests(record):
    return set(
        record.files.filter(kind__in=[FileKind.COMPONENT, FileKind.DERIVED]).values_list("sha256", flat=True)
    )


def test_a_record_lives_its_whole_life(page, sign_in, fonds, officer, make_user, papers, tmp_path):
    page.context.set_default_timeout(45_000)
    schedule_in_force(fonds)
    offices.update_fonds(fonds, None, departments={"BGS": "办公室"})
    title, letter, sheet = papers
    requester, approver = make_user("requester"), make_user("approver")

    sign_in(page, make_user("clerk", department=fonds.departments.get()))
    prefile(page, letter, sheet)
    sign_in(page, officer)
    steps.arrange_document(page, title, item="1.1")
    steps.file_batch(page)
    record = Record.objects.get()

    sign_in(page, requester)
    steps.find_record(page, title, record)
    steps.fill_application(page)
    with page.expect_navigation():
        press(page, "提交申请")
    sign_in(page, approver)
    steps.approve_application(page)
    sign_in(page, requester)
    steps.read_approved(page, record)

    convert_web_pages(page, sign_in, officer, approver)
    sign_in(page, make_user("admin", fonds=None))
    back_up(page, tmp_path / "disk")
    backed_up = (path.read_bytes() for path in (tmp_path / "disk").rglob("*") if path.is_file())
    assert letter.read_bytes() in backed_up

    sign_in(page, officer)
    page.goto("/transfers/due/")
    steps.draft_transfer(page, "jiangxi-2020")
    steps.approve_and_build_transfer(page, sign_in, officer, approver)
    carrier, transfer_url = hand_over_carrier(page, tmp_path), page.url
    sign_in(page, make_user("repository", fonds=None))
    receipt, fingerprint = accept(page, carrier)
    sign_in(page, officer)
    page.goto(transfer_url)
    press(page, "登记接收回执")
    page.locator("[name=receipt]").set_input_files(receipt)
    steps.fill(page, fingerprint=fingerprint)
    press(page, "验证并登记")
    page.get_by_text("验收结论：合格").wait_for()

    record.refresh_from_db()
    kept = Record.objects.get(fonds__seat=Seat.REPOSITORY)
    assert record.state == "transferred"
    assert (kept.code, kept.title) == ("J183-WS·2024-01-D30-0001", title)
    originals = {hashlib.sha256(path.read_bytes()).hexdigest() for path in (letter, sheet)}
    assert originals <= digests(kept)
    assert len(digests(kept) - originals) == 1  # the handling sheet's PDF
