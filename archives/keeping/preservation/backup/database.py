"""The database as JSON lines that load into SQLite and PostgreSQL alike.

A table is a line `{"table", "columns"}` and then an array for each row. Loading first migrates to exactly the
schema that was dumped, so a backup also restores into a later Lantai.
"""

import gzip
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec
from django.apps import apps
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Field, Model
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.schema import create_tables, known_migrations
from infopack.sources import Source

_SNAPSHOT = "backup-snapshot"
_LEFT_OUT = {"sessions.session", "archives.storecommit"}
_ROWS_AT_ONCE = 500


class Snapshot:
    """The database as it was at `begin`, on a connection of its own that holds up no writer."""

    def __init__(self) -> None:
        self.alias = DEFAULT_DB_ALIAS
        in_memory = connection.vendor == "sqlite" and connection.is_in_memory_db()  # type: ignore[attr-defined]
        # No other connection could see such a database, or the caller's open transaction.
        self._shared = in_memory or connection.in_atomic_block

    def begin(self) -> None:
        if self._shared:
            return
        connections[_SNAPSHOT] = own = connections.create_connection(DEFAULT_DB_ALIAS)
        self.alias = _SNAPSHOT
        with own.cursor() as cursor:
            cursor.execute("BEGIN" if own.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ")
            cursor.execute("SELECT count(*) FROM django_migrations")  # the first read fixes the moment

    def close(self) -> None:
        if self.alias == _SNAPSHOT:
            connections[_SNAPSHOT].close()
            del connections[_SNAPSHOT]
            self.alias = DEFAULT_DB_ALIAS


def applied_migrations() -> list[tuple[str, str]]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def _tables(registry: Any) -> dict[str, type[Model]]:
    """A model with `backed_up = False` is derived, and comes back through `records_indexed`."""
    return {
        model._meta.db_table: model
        for model in registry.get_models(include_auto_created=True)
        if model._meta.managed
        and not model._meta.proxy
        and model._meta.label_lower not in _LEFT_OUT
        and getattr(model, "backed_up", True)
    }


def _columns(model: type[Model]) -> dict[str, Field]:
    return {str(f.column): f for f in model._meta.local_concrete_fields if not f.generated}


def dump(snapshot: Snapshot, path: Path) -> dict[str, int]:
    """Returns the number of rows in each table."""
    counts, encoder = {}, msgspec.json.Encoder()
    path.touch(mode=0o600)
    with gzip.open(path, "wb", compresslevel=1) as out:
        for table, model in _tables(apps).items():
            columns = _columns(model)
            out.write(encoder.encode({"table": table, "columns": list(columns)}) + b"\n")
            rows = model._base_manager.using(snapshot.alias).order_by("pk")
            counts[table] = 0
            for row in rows.values_list(*(field.attname for field in columns.values())).iterator():
                out.write(encoder.encode(row) + b"\n")
                counts[table] += 1
    return counts


def count_rows(source: Source) -> dict[str, int]:
    """Reads a dump to its end, which also checks the compressed stream's own checksum."""
    counts: dict[str, int] = {}
    with _read(source) as batches:
        for table, _names, rows in batches:
            counts[table] = counts.get(table, 0) + len(rows)
    return counts


def require_loadable(migrations: Iterable[tuple[str, str]]) -> None:
    loader = MigrationExecutor(connection).loader
    installed = {app for app, _name in loader.disk_migrations}
    if any(key[0] in installed and key not in loader.disk_migrations for key in migrations):
        raise Refused(_("This backup was made by a newer Lantai. Upgrade first."))
    if set(applied_migrations()) - set(migrations):
        raise Refused(_("This database's tables are newer than the backup. Restore into one without tables."))


def load(source: Source, migrations: Collection[tuple[str, str]]) -> None:
    """All rows or none. The caller migrates forward afterwards."""
    if set(migrations) == known_migrations():
        create_tables()
    executor = MigrationExecutor(connection)
    wanted = [key for key in migrations if key in executor.loader.graph.nodes]
    if lacking := [key for key in wanted if key not in executor.loader.applied_migrations]:
        plans = (executor.loader.graph.forwards_plan(key) for key in lacking)
        steps = dict.fromkeys(step for plan in plans for step in plan if step in lacking)
        executor.migrate(lacking, [(executor.loader.graph.nodes[step], False) for step in steps])
    models = _tables(executor.loader.project_state(wanted).apps)
    quote = connection.ops.quote_name
    with transaction.atomic(), connection.cursor() as cursor, _read(source) as batches:
        emptied = set()
        for table, columns, rows in batches:
            if table not in models:
                continue  # of an optional app that is not installed here
            if table not in emptied:
                cursor.execute(f"DELETE FROM {quote(table)}")  # what migrations put there
                emptied.add(table)
            known = _columns(models[table])
            fields = [known[column] for column in columns]
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(
                f"INSERT INTO {quote(table)} ({', '.join(map(quote, columns))}) VALUES ({marks})",
                [[_prepared(field, value) for field, value in zip(fields, row, strict=True)] for row in rows],
            )
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def _prepared(field: Field, value: Any) -> Any:
    if isinstance(value, str) and connection.vendor == "postgresql":
        value = value.replace("\0", "\ufffd")  # SQLite keeps a NUL in text; PostgreSQL cannot
    return field.get_db_prep_save(None if value is None else field.to_python(value), connection)


@contextmanager
def _read(source: Source) -> Iterator[Iterator[tuple[str, list[str], list[list[Any]]]]]:
    def batches(lines: Iterable[bytes]) -> Iterator[tuple[str, list[str], list[list[Any]]]]:
        head: dict[str, Any] = {}
        rows: list[list[Any]] = []
        for value in map(msgspec.json.decode, lines):
            if head and (isinstance(value, dict) or len(rows) == _ROWS_AT_ONCE):
                yield head["table"], head["columns"], rows
                rows = []
            if isinstance(value, dict):
                head = value
            else:
                rows.append(value)
        if head:
            yield head["table"], head["columns"], rows

    with source.open() as stream, gzip.open(stream, "rb") as lines:
        yield batches(lines)
