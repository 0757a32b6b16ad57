"""Follow the manual's tutorial in Chromium on an empty home, and save its pictures in docs/pictures.

Run it with `.venv/bin/python`. It fails where a page does not offer the step that the tutorial names.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests.waiting import eventually, free_port, listens  # noqa: E402

LANTAI = Path(sys.executable).with_name("lantai")
PASSWORD = "Chun-tian-2020-ku"


@contextmanager
def serving(home: Path) -> Iterator[str]:
    port = free_port()
    environment = os.environ | {"LANTAI_HOME": str(home)}
    with subprocess.Popen([LANTAI, "serve", "--port", str(port)], env=environment) as server:
        try:
            eventually(lambda: listens(port), 300)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def picture(page: Page, name: str) -> None:
    page.wait_for_load_state("networkidle")
    taken = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    taken.quantize(256).save(ROOT / f"docs/pictures/{name}.png", optimize=True)


def press(page: Page, *names: str) -> None:
    """Each link or button in turn; one in the page comes before its namesake in the menu."""
    for name in names:
        link, button = (page.get_by_role(role, name=name, exact=True) for role in ("link", "button"))
        link.or_(button).last.click()
        page.wait_for_load_state()


def take_step(page: Page, name: str) -> None:
    """A link to a form, and then the form's button of the same name."""
    page.get_by_role("main").get_by_role("link", name=name, exact=True).click()
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def fill(page: Page, **fields: str) -> None:
    for name, value in fields.items():
        page.locator(f"main [name={name}]").fill(value)


def sign_in(page: Page, username: str, password: str = PASSWORD) -> None:
    page.context.clear_cookies()
    page.goto("/")
    fill(page, username=username, password=password)
    press(page, "登录")


def set_up(page: Page) -> str:
    """The approver's temporary password."""
    page.goto("/")
    fill(page, name="示例市档案局", code="J183")
    page.locator("[name=region]").select_option("jiangxi")
    for who, name in (("admin", "系统管理员"), ("officer", "档案员")):
        answers = {"username": who, "name": name, "password": PASSWORD, "password_again": PASSWORD}
        fill(page, **{f"{who}_{field}": value for field, value in answers.items()})
    page.evaluate("scrollTo(0, 0)")
    picture(page, "tutorial-setup")
    with page.expect_navigation():
        page.locator("main button.primary").click()
    sign_in(page, "admin")
    press(page, "账号", "新建账号")
    fill(page, username="approver", name="审批人")
    page.locator("[name=role]").select_option("approver")
    page.locator("main button.primary").click()
    return page.locator("#secret").inner_text()


def file_batch(page: Page, batch: Path) -> None:
    sign_in(page, "officer")
    press(page, "上传批次")
    page.locator("#pick-folder").set_input_files(batch)
    press(page, "上传并检测")
    page.get_by_role("link", name="接收并归档").wait_for()
    picture(page, "tutorial-report")
    press(page, "接收并归档")
    page.get_by_label("外部查毒声明").fill("样例文件，已用示例杀毒软件查毒，未见病毒")
    press(page, "接收并归档", "办理归档登记")
    page.get_by_label("移交人").fill("文书人员")
    press(page, "下一步", "办理归档登记")
    with page.expect_download():
        press(page, "下载归档登记表")


def find_and_read(page: Page) -> None:
    page.locator("#top-search").fill("通知")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    with page.expect_navigation():
        page.locator("main tbody a").first.click()
    picture(page, "tutorial-record")
    page.get_by_role("link", name="在线阅览").first.click()
    page.get_by_alt_text("文件第 1 页").wait_for()


def transfer(page: Page, temporary_password: str) -> None:
    page.goto("/")
    press(page, "应移交档案", "发起移交", "拟制并检查")
    take_step(page, "报本单位审批")
    page.get_by_text("移交数据已试检").wait_for()
    address = page.url
    sign_in(page, "approver", temporary_password)
    fill(page, current=temporary_password, new=PASSWORD, new_again=PASSWORD)
    with page.expect_navigation():
        page.locator("main button.primary").click()
    page.goto("/")
    page.locator("main li", has_text="移交").get_by_role("link").last.click()
    take_step(page, "批准移交")
    page.locator(".subtitle", has_text="已批准").wait_for()
    sign_in(page, "officer")
    page.goto(address)
    take_step(page, "制作并自检")
    page.get_by_role("link", name="登记载体已送出").wait_for()
    picture(page, "tutorial-transfer")
    with page.expect_download():
        page.get_by_role("link", name="ZIP").click()
    press(page, "登记载体已送出")
    page.get_by_label("合格", exact=True).check()
    press(page, "登记载体已送出")
    page.locator(".subtitle", has_text="已送出").wait_for()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        batch = Path(scratch, "sample-batch")
        subprocess.run([LANTAI, "demo_batch", batch, "--records", "5", "--year", "2020"], check=True)
        with serving(Path(scratch, "home")) as url:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(base_url=url, viewport={"width": 1200, "height": 720})
            page.set_default_timeout(90_000)
            temporary_password = set_up(page)
            file_batch(page, batch)
            find_and_read(page)
            transfer(page, temporary_password)


if __name__ == "__main__":
    main()
