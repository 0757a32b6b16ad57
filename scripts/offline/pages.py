"""Runs an installed Lantai's demonstration, signs in and opens the menu's pages: pages.py PATH/bin/lantai"""

import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener


def walk(url: str, name: str, password: str) -> None:
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def text(path: str, form: dict[str, str] | None = None) -> str:
        return browser.open(url + path, form and urlencode(form).encode(), timeout=300).read().decode()

    page = text("/sign-in/")
    assert "登录" in page, "the sign-in page is not in Chinese"
    token = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', page)[0]
    home = text("/sign-in/", {"csrfmiddlewaretoken": token, "username": name, "password": password})
    menu = re.findall(r'href="(/[^"]*)"', home.partition('id="side"')[2].partition("<main")[0])
    assert "/records/" in menu, "signing in did not lead to the menu"
    assets = {asset for path in menu for asset in re.findall(r'"(/static/[^"]+)"', text(path))}
    assert assets, "the pages name no static file"
    for asset in assets:
        text(asset)
    print(f"The installed Lantai serves {len(menu)} pages and their {len(assets)} static files.")


def serve_and_walk(lantai: str) -> None:
    command = [lantai, "serve", "--demo", "--port", "0", "--workers", "1"]
    environment = os.environ | {"LANTAI_HOME": str(Path("demo-home").absolute())}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            said = ""
            while not (url := re.search(r"http://127.0.0.1:\d+", said)):
                said += (line := server.stdout.readline())
                assert line, "the server ended before it was ready"
            walk(url[0], *re.findall(r"(officer) +(\S+)", said)[0])
        finally:
            server.terminate()


if __name__ == "__main__":
    serve_and_walk(sys.argv[1])
