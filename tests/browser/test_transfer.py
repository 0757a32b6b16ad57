"""An office and a repository, each a real installation, with a connection between them that breaks once."""

import json
import os
import re
import socket
import socketserver
import subprocess
import sys
import threading
from contextlib import suppress
from select import select

import pytest
import requests

from tests.browser import steps
from tests.browser.steps import press
from tests.builders.holdings import file_records
from tests.builders.transfers import pdf_record
from tests.conftest import ROOT
from tests.waiting import eventually, free_port, listens
from transfers.protocol import CHUNK_BYTES

PASSWORD = "Qiu-tian-2014-ku"


@pytest.fixture
def repository(lantai, tmp_path):
    """The port of a `lantai serve` of its own, and its member of staff's token."""
    made = lantai("adduser", "keeper", "--role", "repository", "--password", "--json", stdin=PASSWORD)
    assert made.returncode == 0, made.stderr
    port = free_port()
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, ROOT / "manage.py", "serve", "--port", str(port)]
    with subprocess.Popen(command, env=environment | {"LANTAI_HOME": str(tmp_path / "home")}) as server:
        try:
            eventually(lambda: listens(port))
            yield port, json.loads(made.stdout)["token"]
        finally:
            server.terminate()


class Wire(socketserver.BaseRequestHandler):
    def handle(self):
        line = self.server
        with socket.create_connection(("127.0.0.1", line.target)) as far, suppress(ConnectionError):
            while data := (side := select([self.request, far], [], [])[0][0]).recv(1 << 16):
                if side is self.request:
                    line.carried += len(data)
                    line.offsets += map(int, re.findall(rb"^PUT \S+/chunks/(\d+)/", data))
                    if line.cut_at and line.carried > line.cut_at:
                        line.cut_at = None
                        return
                (far if side is self.request else self.request).sendall(data)


@pytest.fixture
def line(repository):
    """Leads to the repository, and breaks in the middle of the second chunk."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Wire) as server:
        server.daemon_threads = True
        server.target, server.carried, server.offsets, server.cut_at = (
            repository[0],
            0,
            [],
            CHUNK_BYTES + 200_000,
        )
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_send_return_resend_accept(
    page, sign_in, assert_accessible, fonds, officer, make_user, repository, line
):
    page.context.set_default_timeout(90_000)
    first, _second = file_records(fonds, pdf_record(1), pdf_record(2, padding=CHUNK_BYTES + 600_000))
    approver, there = make_user("approver"), f"http://127.0.0.1:{repository[0]}"
    desk = page.context.new_page()  # under another host's name, so with cookies of its own
    desk.goto(f"{there}/sign-in/?next=/acceptance/offices/new/", timeout=120_000)
    desk.locator("[name=username]").fill("keeper")
    desk.locator("[name=password]").fill(PASSWORD)
    desk.keyboard.press("Enter")
    desk.get_by_label("全宗号").fill("J183")
    desk.locator("[name=name]").fill("示例省档案局")
    press(desk, "保存")
    assert_accessible(desk)
    for _link_and_button in range(2):
        press(desk, "发放连接码")
    code = desk.locator("#connection-code").inner_text()

    sign_in(page, officer)
    page.goto("/transfers/due/")
    press(page, "移交设置")
    page.locator("[name=url]").fill(f"http://127.0.0.1:{line.server_address[1]}")
    page.locator("[name=code]").fill(code)
    press(page, "保存")
    steps.draft_transfer(page, "jiangxi-2020")

    def send_and_conclude(conclusion, **fields):
        steps.approve_and_build_transfer(page, sign_in, officer, approver)
        steps.take_step(page, "在线发送")
        desk.goto(f"{there}/acceptance/")
        desk.locator("tbody a").first.click()
        steps.conclude_arrival(desk, conclusion, **fields)
        press(page, "查询档案馆办理进度")

    send_and_conclude("不合格", reasons="J183-WS·2014-01-D30-0001 题名缺少年度", repository="示例省档案馆")
    assert line.offsets == [0, CHUNK_BYTES, CHUNK_BYTES]
    page.get_by_text("题名缺少年度").wait_for()
    assert_accessible(page)
    transfer_url = page.url
    page.goto(f"{first.get_absolute_url()}correct/")
    page.locator("[name=title]").fill("关于开展2014年库房检查的通知")
    page.locator("[name=reason]").fill("档案馆退回")
    press(page, "保存")
    page.wait_for_url(f"**{first.get_absolute_url()}")
    page.goto(transfer_url)

    send_and_conclude("合格", scan_attestation="示例杀毒软件，未发现病毒")
    page.get_by_text("验收结论：合格").wait_for()
    assert {record.state for record in fonds.records.all()} == {"transferred"}
    kept = requests.get(
        f"{there}/api/v1/records/", headers={"Authorization": f"Token {repository[1]}"}
    ).json()
    assert kept["count"] == 2
    assert "关于开展2014年库房检查的通知" in [record["title"] for record in kept["results"]]
