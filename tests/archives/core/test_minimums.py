import ctypes
import json
import os
import sqlite3
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from django.core.management import call_command
from django.db import connection

from archives.core import minimums
from archives.core.models import Fonds
from lantai import doctor
from lantai.sources import ROOT

pytestmark = pytest.mark.django_db


def only_on(vendor):
    return pytest.mark.skipif(connection.vendor != vendor, reason=f"concerns {vendor}")


def use_pango(monkeypatch, number):
    library = SimpleNamespace(pango_version=lambda: number)
    monkeypatch.setattr(minimums, "ctypes", SimpleNamespace(CDLL=lambda name: library))


def refusal(capsys, check):
    """What `init` is refused with. `doctor` says the same under that check."""
    with pytest.raises(SystemExit) as ending:
        call_command("init", "--fonds", "Z999", "--name", "示例局", "--json", "--language", "en")
    message = json.loads(capsys.readouterr().out)["error"]
    assert ending.value.code == 1 and not Fonds.objects.filter(code="Z999").exists()
    assert doctor._outcome(check, doctor.CHECKS[check]) == {
        "check": check,
        "status": "error",
        "message": message,
    }
    return message


def test_an_old_pango_is_refused_by_commands_and_workers(monkeypatch, capsys):
    use_pango(monkeypatch, 14203)
    message = refusal(capsys, "font")
    assert "Pango is at version 1.42.3, and Lantai needs 1.44" in message and "offline bundle" in message
    with pytest.raises(SystemExit):
        minimums.require_libraries()
    assert "Pango 的版本是 1.42.3" in capsys.readouterr().err


def test_the_oldest_pango_is_taken(monkeypatch):
    use_pango(monkeypatch, 14400)
    minimums.check_machine()


def test_a_missing_pango_stops_only_printing(monkeypatch):
    monkeypatch.setattr(minimums, "ctypes", SimpleNamespace(CDLL=lambda name: ctypes.CDLL(f"no-{name}")))
    minimums.check_machine()


@only_on("sqlite")
def test_an_old_sqlite_is_refused(monkeypatch, capsys):
    monkeypatch.setattr(sqlite3.dbapi2, "sqlite_version_info", (3, 26, 0))
    assert "SQLite is at version 3.26.0, and Lantai needs 3.31" in refusal(capsys, "database")


@only_on("sqlite")
@pytest.mark.parametrize(("part", "name"), [("FTS5", "fts5"), ("JSON", "json_each")])
def test_a_sqlite_without_a_part_is_refused(monkeypatch, capsys, part, name):
    class Lacking(sqlite3.Connection):
        def execute(self, statement):
            return super().execute(statement.replace(name, "absent"))

    monkeypatch.setattr(sqlite3, "connect", Lacking)
    assert f"built without {part}" in refusal(capsys, "database")


@only_on("sqlite")
def test_a_python_that_cannot_load_sqlite_is_refused(lantai, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['_sqlite3'] = None")
    result = lantai("prepare", PYTHONPATH=str(tmp_path))
    assert (
        result.returncode == 2 and "cannot load SQLite" in result.stderr and "Traceback" not in result.stderr
    )


@only_on("postgresql")
def test_an_old_postgresql_is_refused(monkeypatch, capsys):
    monkeypatch.setattr(connection, "pg_version", 100023)
    assert "PostgreSQL is at version 10.23, and Lantai needs 14" in refusal(capsys, "database")


@only_on("postgresql")
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(
    ("encoding", "command", "status"),
    [
        ("SQL_ASCII", ["init", "--fonds", "J183", "--name", "示例局"], 1),
        ("EUC_CN", ["serve", "--port", "0"], 2),
    ],
)
def test_a_database_in_another_encoding_is_refused(lantai, encoding, command, status):
    name = f"{connection.settings_dict['NAME']}_encoded"
    url = urlsplit(os.environ["LANTAI_TEST_DATABASE_URL"])._replace(path=f"/{name}").geturl()
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE \"{name}\" ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
        try:
            result = lantai(*command, LANTAI_DATABASE_URL=url)
        finally:
            cursor.execute(f'DROP DATABASE "{name}" WITH (FORCE)')
    assert result.returncode == status and "Traceback" not in result.stderr
    assert encoding in result.stderr and "createdb --encoding=UTF8" in result.stderr


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_manual_states_the_minimums(language):
    manual = (ROOT / "docs" / language / "install.md").read_text("utf-8")
    for name, version in [
        ("Pango", minimums.OLDEST_PANGO),
        (connection.display_name, connection.features.minimum_database_version),
    ]:
        assert f"| {name} | {'.'.join(map(str, version))}" in manual
