"""A new installation's tables are made at once; they must be those that the migrations make."""

import json
import os
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from archives.core.schema import known_migrations
from lantai.sources import ROOT

TRIGGERS = {
    "sqlite": "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT tgname, pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal",
}
INDEXES = {
    "sqlite": "SELECT sql FROM sqlite_master WHERE type = 'index' AND sql NOT LIKE '%\\_uniq\"%' ESCAPE '\\'",
    "postgresql": "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' "
    "AND indexname !~ '_(uniq|key)$'",
}


def schema():
    look = connection.introspection
    with connection.cursor() as cursor:
        found = {
            table: [
                *(
                    (column.name, column.type_code, column.null_ok, column.default, column.collation)
                    for column in look.get_table_description(cursor, table)
                ),
                *(
                    [rule[key] for key in ("columns", "primary_key", "unique", "foreign_key", "check")]
                    for rule in look.get_constraints(cursor, table).values()
                ),
            ]
            for table in look.table_names(cursor)
            if table != "auth_group_permissions"  # unused; Django's own migration and model differ on its id
        }
        for name, query in {
            "triggers": TRIGGERS[connection.vendor],
            "indexes": INDEXES[connection.vendor],
            "migrations": "SELECT app, name FROM django_migrations",
            "permissions": "SELECT codename FROM auth_permission",
        }.items():
            cursor.execute(query)
            found[name] = cursor.fetchall()
    return {name: sorted(map(str, parts)) for name, parts in found.items()}


@pytest.fixture
def empty_database(transactional_db):
    if connection.vendor == "sqlite":
        yield {}
        return
    name = f"{connection.settings_dict['NAME']}_new"
    with connection.cursor() as cursor:
        cursor.execute(f'CREATE DATABASE "{name}"')
        url = urlsplit(os.environ["LANTAI_TEST_DATABASE_URL"])._replace(path=f"/{name}")
        yield {"LANTAI_DATABASE_URL": url.geturl()}
        cursor.execute(f'DROP DATABASE "{name}" WITH (FORCE)')


def test_new_tables_are_those_of_the_migrations(empty_database, tmp_path):
    program = (
        "import json, lantai.cli; lantai.cli.start_django()\n"
        "from archives.core.schema import create_tables; assert create_tables()\n"
        "from tests.archives.core.test_schema import schema; print(json.dumps(schema()))"
    )
    environment = {"DJANGO_SETTINGS_MODULE": "lantai.settings", "LANTAI_HOME": str(tmp_path)} | empty_database
    ran = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | environment,
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
    assert json.loads(ran.stdout) == schema()
    assert known_migrations() == set(MigrationLoader(None).disk_migrations)
