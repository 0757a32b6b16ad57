"""The real commands, in homes of their own, after the loss of the database or of everything."""

import json
import shutil
import sqlite3
import stat
import uuid
from contextlib import closing
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from access.permissions.grants import grant
from archives.core.store.layout import object_key
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.locations import location_at
from archives.models import Event, Record
from archives.records.listed_records import add_listed_records
from infopack.model import Description
from infopack.sources import BytesSource
from tests.builders.damage import destroy, files_below, flip_byte, open_up
from tests.builders.holdings import file_records, package

ROWS = "SELECT code, title, level, state, version, document_json FROM archives_record ORDER BY code"
LOG = "SELECT digest FROM archives_event ORDER BY sequence"
USERS = "SELECT username, password FROM archives_user ORDER BY id"
GRANTS = (
    "SELECT user_id, codename, content_object_id FROM archives_usergrant "
    "JOIN auth_permission ON auth_permission.id = permission_id"
)
EXPORT = ("export_catalog", "--fonds", "J183", "--format", "json")


def here(query):
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchall()


def there(home, query):
    with closing(sqlite3.connect(home / "lantai.sqlite3")) as database:
        return database.execute(query).fetchall()


@pytest.fixture
def run(lantai):
    def run(*arguments, status=0, **options):
        finished = lantai(*arguments, *["--json"] * (arguments[0] != "export_catalog"), **options)
        assert finished.returncode == status, finished.stdout + finished.stderr
        return json.loads(finished.stdout)

    return run


def exported_here(folder):
    call_command(*EXPORT, "--out", str(out := folder / "catalogue.json"), stdout=StringIO())
    return json.loads(out.read_bytes())


@pytest.fixture
def holdings(fonds, records, make_user, home):
    rows = [Description(code=f"J183-1998-{n}", title=f"旧目录{n}", year=1998, retention="Y") for n in (1, 2)]
    add_listed_records(fonds, rows, None, name="目录.csv", original=BytesSource(b"x"))
    open_up(records[1])
    open_up(Record.objects.get(code="J183-1998-2"))
    grant(make_user("requester"), records[1:], "download", until=timezone.now() + timedelta(days=1))
    for name in ("trust/根证书.pem", "prefiling/ab/草稿\udcff.docx", "cache/page.png"):
        (home / name).parent.mkdir(parents=True)
        (home / name).write_bytes(name[:5].encode())
    return records


def test_the_store_alone_gives_catalogue_and_log_back(holdings, home, run, tmp_path):
    destroy(holdings[0])
    new = tmp_path / "home"
    shutil.copytree(home / "store", new / "store")
    answer = run("rebuild")
    assert (answer["records"], answer["tombstones"], len(answer["earlier_authorities"])) == (3, 1, 1)
    assert there(new, ROWS) == here(ROWS)
    assert there(new, LOG)[:-1] == here(LOG)
    assert there(new, "SELECT state, package_count FROM archives_batch") == [("filed", 2)]
    assert run(*EXPORT) == exported_here(tmp_path) != []


def test_rebuild_in_place_keeps_rows_and_names_what_it_cannot_read(holdings, command, folder_of):
    before = list(Record.objects.values_list("pk", "title", "level"))
    Record.objects.exclude(pk=holdings[0].pk).update(title="x")
    flip_byte(folder_of(holdings[0]) / "v1/content/record.json")
    status, answer = command("rebuild")
    assert (status, answer["unreadable"]) == (1, [holdings[0].object_id])
    assert list(Record.objects.values_list("pk", "title", "level")) == before


def test_a_backup_gives_everything_back(holdings, location, run, home, tmp_path):
    new = tmp_path / "home"
    answer = run("restore", tmp_path / "backup")
    assert (answer["records"], answer["damaged"], answer["expired"]) == (4, [], [holdings[0].code])
    assert (there(new, ROWS), there(new, USERS)) == (here(ROWS), here(USERS))
    assert there(new, GRANTS) == here(GRANTS) != []
    assert [files_below(new / name) for name in ("trust", "prefiling", "cache")] == [
        files_below(home / "trust"),
        files_below(home / "prefiling"),
        {},
    ]
    taken = here(LOG)[: Event.objects.get(kind="backup.made").sequence - 1]
    assert there(new, LOG)[: len(taken)] == taken
    assert {stat.S_IMODE(key.stat().st_mode) for key in new.rglob("*.key")} == {0o600}
    assert run("audit")["findings"] == []
    assert run(*EXPORT) == exported_here(tmp_path)


def test_a_home_with_data_is_never_restored_into(location, command, tmp_path):
    status, answer = command("restore", tmp_path / "backup")
    assert status == 1
    assert "LANTAI_HOME" in answer["error"]


def test_a_later_tombstone_keeps_a_record_destroyed(holdings, location, run, tmp_path):
    """One is in a set that the restored catalogue knows, the other in a set that it must be told of."""
    known = location_at(tmp_path / "known", None)
    (another,) = file_records(holdings[0].fonds, package(3, year=2001, retention="D10"))
    back_up(known, None)
    back_up(location, None)
    destroy(holdings[0])
    back_up(known, None)
    destroy(another)
    back_up(location_at(tmp_path / "later", None), None)
    shutil.rmtree(tmp_path / "later/store" / object_key(holdings[0].object_id))
    answer = run("restore", tmp_path / "backup", "--tombstones-from", tmp_path / "later")
    assert sorted(answer["destroyed"]) == [holdings[0].code, another.code]
    assert (answer["expired"], answer["damaged"]) == ([], [])
    assert there(tmp_path / "home", ROWS) == here(ROWS)
    assert len(list((tmp_path / "home/store").rglob("正文.pdf"))) == 1


def test_a_drill_fails_a_damaged_backup(records, location, command, pdf_of, tmp_path):
    flip_byte(pdf_of(records[1], tmp_path / "backup"))
    assert command("restore_drill", tmp_path / "backup")[0] == 1
    assert location.backups.get().drill_passed is False
    assert Event.objects.get(kind="backup.drilled").outcome == "failure"


def test_a_damaged_database_dump_restores_nothing(location, run, tmp_path):
    flip_byte(next((tmp_path / "backup").glob("snapshot-*/database.jsonl.gz")))
    assert "database.jsonl.gz" in run("restore", tmp_path / "backup", status=1)["error"]
    assert not (tmp_path / "home/store").exists()


def test_a_backup_moves_between_sqlite_and_postgresql(holdings, location, run, tmp_path):
    if connection.vendor != "postgresql":
        pytest.skip("runs when the suite is on PostgreSQL")
    import psycopg

    run("restore", tmp_path / "backup")
    run("backup", tmp_path / "from-sqlite")
    name, known = f"restore_{uuid.uuid4().hex}", connection.settings_dict
    server = f"postgres://{known['USER']}:{known['PASSWORD']}@{known['HOST']}:{known['PORT'] or 5432}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
        try:
            elsewhere = {"home": tmp_path / "pg", "LANTAI_DATABASE_URL": f"{server}/{name}"}
            run("restore", tmp_path / "from-sqlite", **elsewhere)
            assert run(*EXPORT, **elsewhere) == exported_here(tmp_path)
            with psycopg.connect(f"{server}/{name}") as restored:
                assert [restored.execute(q).fetchall() for q in (USERS, GRANTS)] == [
                    here(USERS),
                    here(GRANTS),
                ]
                assert restored.execute(LOG).fetchall()[:5] == here(LOG)[:5]
            assert run("audit", **elsewhere)["findings"] == []
            assert run("adduser", "new", "--role", "auditor", **elsewhere)["token"]
            assert run("backup", tmp_path / "from-postgresql", **elsewhere)["records"] == 4
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
