"""Writes an archive of what a release stores. Run it with that release's Python, in a checkout of it:

    PYTHONPATH=. python PATH/TO/write.py version-N.tar.xz

It uses the import paths of format version 1, which every later release keeps.
"""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path


def lantai(*arguments):
    call = [sys.executable, "-m", "lantai", *map(str, arguments)]
    return subprocess.run(call, check=True, capture_output=True, text=True).stdout


def fill(folder):
    from archives.upkeep.corrections import correct

    from archives import accounts, contents
    from archives.models import Fonds, Record
    from tests.builders.everything import furnish
    from tests.builders.holdings import file_records, package
    from tests.builders.transfers import built, concluded, pdf_record, taken_in

    fonds, users = Fonds.objects.get(), {}
    for role in ("officer", "approver", "requester", "auditor"):
        users[role] = accounts.add_user(role, password="Released-1")
        accounts.give_role(users[role], role, fonds=None if role == "auditor" else fonds)
    ids = furnish(fonds, users["officer"], users["approver"], users["requester"])
    corrected, _due = file_records(fonds, package(2, year=2016, text="防汛值班"), pdf_record(year=2013))
    correct(corrected, users["officer"], "核对原件", {"title": "更正后的题名"})
    built(fonds, folder / "transfer", year=2013)
    concluded(taken_in(folder / "transfer"))
    for file in corrected.files.filter(kind__in=["received", "evidence"]):
        with contents.source_of(corrected, file).open() as stream:
            (folder / "receipt" / file.name).write_bytes(stream.read())
    return {"ids": ids, "token": accounts.issue_token(users["officer"]), "records": Record.objects.count()}


def main(out):
    folder = Path(tempfile.mkdtemp(prefix="lantai-"))
    (folder / "receipt").mkdir()
    os.environ["LANTAI_HOME"] = str(folder / "home")
    lantai("init", "--fonds", "J183", "--name", "示例省档案局")
    (folder / "目录.csv").write_text(
        "档号,题名,日期,保管期限,盒号\nJ183-001-0001-001,旧目录的题名,19850100,长期,7\n"
    )
    lantai("import_catalog", folder / "目录.csv", "--fonds", "J183")

    from django.conf import settings
    from django.db import connection

    from lantai.cli import start_django

    start_django()
    settings.LANTAI_JOBS_INLINE = True
    known = fill(folder)
    connection.close()
    known["catalogue"] = json.loads(lantai("export_catalog", "--fonds", "J183", "--format", "json"))
    lantai("backup", folder / "backup")
    (folder / "known.json").write_text(json.dumps(known, ensure_ascii=False))
    with tarfile.open(out, "w:xz") as archive:
        for name in ("home", "backup", "receipt", "known.json"):
            archive.add(folder / name, name, filter=lambda entry: None if "/cache" in entry.name else entry)


if __name__ == "__main__":
    main(sys.argv[1])
