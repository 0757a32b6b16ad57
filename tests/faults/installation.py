"""An installation that can be put back as it was, and what its scheduler and workers would do."""

import json
import shutil
import sqlite3
from contextlib import closing, contextmanager
from io import StringIO
from unittest import mock

from django.core.management import call_command
from django.db import connection, transaction
from django.test import override_settings

from archives.core.jobs.models import Job
from archives.core.jobs.running import run_job
from archives.core.jobs.scheduling import sweep
from archives.core.store import durability
from infopack import workers


def command(*arguments):
    """The JSON that a command answers; `SystemExit` if it fails."""
    out = StringIO()
    try:
        call_command(*map(str, arguments), "--json", "--language", "en", stdout=out, stderr=StringIO())
    except SystemExit as stop:
        stop.add_note(out.getvalue()[-600:])
        raise
    return json.loads(out.getvalue())


def work():
    """As the scheduler and a worker, until no job waits that the broker was told of."""
    sweep()
    while (
        job := Job.objects.filter(state="queued", announced_at__isnull=False).order_by("created_at").first()
    ):
        run_job(job.pk)


def _in_this_process(tasks, *, jobs, memory_bytes, setup=None):
    for task in tasks:
        yield task.function(*task.arguments)


def _no_flush(folder):
    pass


@contextmanager
def installed(folder, keys=None):
    """Starting parser processes and flushing would take most of the time, and no fault here concerns them."""
    (folder / "home").mkdir(parents=True)
    if keys:
        shutil.copytree(keys, folder / "home" / "keys")
    with (
        override_settings(LANTAI_HOME=folder / "home", LANTAI_JOBS_INLINE=False),
        mock.patch("os.fsync"),
        _body_of(workers.run_in_order, _in_this_process),
        _body_of(durability.sync_file_system, _no_flush),
    ):
        yield


@contextmanager
def _body_of(function, stand_in):
    """Unlike `mock.patch`, this also reaches the modules that imported the function by name."""
    body, function.__code__ = function.__code__, stand_in.__code__
    try:
        yield
    finally:
        function.__code__ = body


class Saved:
    """The database and a folder, as they are now."""

    def __init__(self, folder, copy):
        self.folder, self.copy = folder, copy
        shutil.copytree(folder, copy / "files", symlinks=True)
        connection.ensure_connection()
        if connection.vendor == "sqlite":
            with closing(sqlite3.connect(copy / "database")) as saved:
                connection.connection.backup(saved)
            return
        with connection.cursor() as cursor:
            self.rows = {}
            for table in map(connection.ops.quote_name, connection.introspection.table_names()):
                with cursor.copy(f"COPY {table} TO STDOUT") as rows:
                    self.rows[table] = b"".join(rows)

    def put_back(self):
        shutil.rmtree(self.folder)
        shutil.copytree(self.copy / "files", self.folder, symlinks=True)
        connection.ensure_connection()
        if connection.vendor == "sqlite":
            with closing(sqlite3.connect(self.copy / "database")) as saved:
                saved.backup(connection.connection)
            return
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL session_replication_role = replica")  # no triggers
            cursor.execute(";".join(f"DELETE FROM {table}" for table in self.rows))
            for table, rows in self.rows.items():
                if rows:
                    with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                        copy.write(rows)
