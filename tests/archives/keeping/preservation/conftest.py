import json
from io import StringIO

import pytest
from django.core.management import call_command

from archives.core import vault
from archives.core.store.layout import object_key
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.locations import location_at
from archives.keeping.preservation.moving import plans
from tests.builders.holdings import file_records, package


@pytest.fixture
def records(fonds):
    """The first is past its retention."""
    return file_records(fonds, package(1, year=2001, retention="D10"), package(2))


@pytest.fixture
def location(records, tmp_path):
    location = location_at(tmp_path / "backup", None, name="离线硬盘甲", kind="offline")
    assert back_up(location, None).damaged == []
    return location


@pytest.fixture
def folder_of(home):
    return lambda record, root=None: (root or home) / "store" / object_key(record.object_id)


@pytest.fixture
def pdf_of(folder_of):
    def find(record, root=None):
        path = record.files.get(name="正文.pdf").path
        return folder_of(record, root) / vault.store().files(record.object_id)[path].content_path

    return find


@pytest.fixture
def command():
    """Run a command in this process; gives its exit status and its JSON."""

    def run(*arguments):
        out, status = StringIO(), 0
        try:
            call_command(*map(str, arguments), "--json", stdout=out, stderr=StringIO())
        except SystemExit as stop:
            status = stop.code
        return status, json.loads(out.getvalue())

    return run


@pytest.fixture
def admin(make_user):
    return make_user("admin", fonds=None)


@pytest.fixture
def approved(admin, officer):
    def plan_and_approve(kind, target):
        migration = plans.plan(kind, str(target), "原磁盘阵列到期更换", admin)
        plans.decide(migration, "approve", officer, "同意")
        return migration

    return plan_and_approve
