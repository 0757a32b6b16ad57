import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import infopack

MODULE = """
from infopack.profiles.base import Match, Purpose
from infopack.profiles.zhejiang_2019 import Zhejiang2019
from infopack.text import Text


class Toy(Zhejiang2019):
    name, title, purpose = "toy-2026", Text("示例省移交包", "Toy transfer"), Purpose.TRANSFER
    retentions = ("Y", "D30", "D10")

    def recognise(self, delivery, options):
        return super().recognise(delivery, options) if options.profile else Match.NONE


PROFILES = [Toy()]
"""
ROW = """REGIONS = {
    "toy": RegionalRules(
        name=Text("示例省", "Toy"), profile="toy-2026", regulation=Text("示例办法", "Toy measures"),
        articles={"3": "packages", "4": "with_paper"}, code_pattern="retention",
    ),
"""
YEAR_OF_WORK = """
import contextlib, io, json
from lantai.cli import main

def lantai(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(list(arguments)) == 0
    return printed.getvalue()

lantai("demo_batch", "batch", "--records", "3")
lantai("init", "--fonds", "J183", "--name", "示例省档案局", "--region", "toy")
lantai("makemigrations", "--check", "--dry-run")
lantai("ingest", "batch", "--fonds", "J183", "--attest-scan", "已查杀")
lantai("adduser", "officer", "--role", "officer", "--fonds", "J183")

from archives.models import Fonds, Record, User
from archives.records.numbering import pattern_of
from oversight.inspection.report import inspect
from transfers.models import Transfer

fonds, year = Fonds.objects.get(), Record.objects.first().year
built = json.loads(lantai("transfer", "--fonds", "J183", "--year", str(year), "--out", "out", "--json"))
chapter = inspect(fonds, User.objects.get(username="officer")).chapters[1]
print(json.dumps([
    fonds.get_region_display(), pattern_of(fonds, "WS"), Transfer.objects.get().profile, built["records"],
    chapter.regulation, [article.points[0].verdict for article in chapter.articles],
]))
"""


def test_a_new_province_is_one_module_and_one_row(tmp_path):
    copy = shutil.copytree(Path(infopack.__file__).parent, tmp_path / "infopack")
    (copy / "profiles/toy_2026.py").write_text(MODULE)
    (copy / "regions.py").write_text((copy / "regions.py").read_text().replace("REGIONS = {\n", ROW))
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    done = subprocess.run(
        [sys.executable, "-c", YEAR_OF_WORK],
        cwd=tmp_path,  # so the copy is the infopack that is imported
        env=environment | {"LANTAI_HOME": str(tmp_path / "home")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == [
        "示例省",
        "retention",
        "toy-2026",
        3,
        "示例办法",
        ["met", "undeclared"],
    ]
