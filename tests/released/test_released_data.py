"""What each format version stored opens whole. `write.py` made the archives; their keys protect nothing."""

import json
import shutil
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

HERE = Path(__file__).parent
EVERY_PAGE = """
import json, sys
from lantai.cli import start_django
start_django()
from django.apps import apps
from django.test import Client
from archives.models import User

known, client = json.load(open(sys.argv[1])), Client(SERVER_NAME="127.0.0.1")
assert client.post("/sign-in/", {"username": "officer", "password": "Released-1"}).status_code == 302
urls = ["/", "/inspection/", "/records/?q=防汛"]
for model in apps.get_models():
    if hasattr(model, "get_absolute_url") and any(field.name == "uuid" for field in model._meta.fields):
        urls += [row.get_absolute_url() for row in model.objects.filter(uuid__in=known["ids"].values())]
api = Client(SERVER_NAME="127.0.0.1", headers={"Authorization": f"Token {known['token']}"})
found = api.get("/api/v1/records/", {"q": "防汛值班"}).json()["results"]
print(json.dumps([{url: client.get(url).status_code for url in urls}, [one["title"] for one in found]]))
"""


@pytest.fixture(params=sorted(HERE.glob("version-*.tar.xz")), ids=lambda path: path.name)
def released(request, tmp_path):
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path, filter="data")
    return json.loads((tmp_path / "known.json").read_text())


def log_of(home):
    with closing(sqlite3.connect(home / "lantai.sqlite3")) as database:
        return database.execute("SELECT digest FROM archives_event ORDER BY sequence").fetchall()


def assert_whole(lantai, home, released):
    exported = json.loads(lantai("export_catalog", "--fonds", "J183", "--format", "json", home=home).stdout)
    assert len(exported) == 6
    assert [
        {key: row[key] for key in old} for row, old in zip(exported, released["catalogue"], strict=True)
    ] == released["catalogue"]
    audit = lantai("audit", "--json", home=home)
    assert (audit.returncode, json.loads(audit.stdout)["damaged"]) == (0, []), audit.stdout


def test_a_home_opens_with_its_log_accounts_and_work_in_progress(released, lantai, tmp_path, monkeypatch):
    home = tmp_path / "home"
    log = log_of(home)
    assert_whole(lantai, home, released)
    assert log_of(home)[: len(log)] == log
    monkeypatch.setenv("LANTAI_HOME", str(home))
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "lantai.settings")
    call = [sys.executable, "-c", EVERY_PAGE, tmp_path / "known.json"]
    walk = subprocess.run(call, cwd=HERE.parents[1], capture_output=True, text=True)
    assert walk.returncode == 0, walk.stderr
    statuses, found = json.loads(walk.stdout)
    assert len(statuses) >= 12
    assert {url: status for url, status in statuses.items() if status != 200} == {}
    assert found == ["更正后的题名"]


def test_a_backup_is_restored(released, lantai, tmp_path):
    restored = lantai("restore", tmp_path / "backup", home=tmp_path / "restored")
    assert restored.returncode == 0, restored.stderr
    assert_whole(lantai, tmp_path / "restored", released)


def test_a_store_is_rebuilt(released, lantai, tmp_path):
    for name in ("store", "keys"):
        shutil.copytree(tmp_path / "home" / name, tmp_path / "rebuilt" / name)
    rebuilt = lantai("rebuild", home=tmp_path / "rebuilt")
    assert rebuilt.returncode == 0, rebuilt.stderr
    assert_whole(lantai, tmp_path / "rebuilt", released)


def test_a_receipt_verifies(released, lantai, tmp_path):
    [package] = (tmp_path / "receipt").glob("*.zip")
    assert lantai("verify", tmp_path / "receipt/receipt.json", package).returncode == 0
