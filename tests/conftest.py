import itertools
import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from tests.programs import keep_priority

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
hypothesis_settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup):
    """Between tests Django empties every table, which the log's triggers would refuse."""
    from django.db import connection

    from tests.builders.holdings import log_unguarded

    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def flush_the_log_too(self, statements):
        with log_unguarded():
            flush(self, statements)

    operations.execute_sql_flush = flush_the_log_too


@pytest.fixture(scope="session")
def shared_keys(tmp_path_factory):
    """Making keys is slow, so all tests' homes start with the same ones."""
    folder = tmp_path_factory.mktemp("keys")
    import_module("archives.core.evidence").Keyring(folder).sign(b"")
    return folder


@pytest.fixture(autouse=True)
def home(request, settings):
    """A test with a database has a LANTAI_HOME of its own, with an empty store."""
    uses_database = {"db", "transactional_db", "live_server"} & set(request.fixturenames)
    if not (uses_database or request.node.get_closest_marker("django_db")):
        return None
    settings.LANTAI_HOME = folder = request.getfixturevalue("tmp_path_factory").mktemp("home")
    shutil.copytree(request.getfixturevalue("shared_keys"), folder / "keys")
    import_module("archives.core.vault").store().initialise()
    return folder


@pytest.fixture(autouse=True)
def jobs_start_without_a_commit(monkeypatch, settings):
    """A test's own transaction never commits, so a job that waited for that would never run."""
    from django.db import connection, transaction

    def on_commit(start):
        if settings.LANTAI_JOBS_INLINE and any(block._from_testcase for block in connection.atomic_blocks):
            start()
        else:
            transaction.on_commit(start)

    monkeypatch.setattr("archives.core.jobs.starting.transaction", SimpleNamespace(on_commit=on_commit))


@pytest.fixture(autouse=True)
def recognition_keeps_its_priority(monkeypatch):
    monkeypatch.setattr("infopack.ocr.give_way", keep_priority)


@pytest.fixture
def fonds(db, home):
    return import_module("archives.core.offices").add_fonds("J183", "示例省档案局")


@pytest.fixture
def other_fonds(db, home):
    return import_module("archives.core.offices").add_fonds("J200", "示例省水利厅")


@pytest.fixture
def make_user(fonds):
    """`make_user("clerk")`, in the fonds J183 unless `fonds=` names another."""
    from archives.core import accounts

    numbers = itertools.count(1)

    def make(role, fonds=fonds, department=None, username=None):
        user = accounts.add_user(username or f"{role}{next(numbers)}", password="test-password")
        accounts.give_role(user, role, fonds=fonds, department=department)
        return user

    return make


@pytest.fixture
def officer(make_user):
    return make_user("officer")


@pytest.fixture
def api():
    """`api(user)` is a client that sends the user's token."""
    from rest_framework.test import APIClient

    from archives.core import accounts

    return lambda user, **scope: APIClient(
        headers={"Authorization": f"Token {accounts.issue_token(user, **scope)}"}
    )


@pytest.fixture
def lantai(tmp_path):
    """Run the real command in a home of its own: `lantai("init", …)`, or with `home=` another."""

    def run(*arguments, home=tmp_path / "home", stdin=None, **environment):
        inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        return subprocess.run(
            [sys.executable, ROOT / "manage.py", *map(str, arguments)],
            env=inherited | {"LANTAI_HOME": str(home), **environment},
            input=stdin,
            capture_output=True,
            text=True,
            check=False,
        )

    return run
