"""Bringing the database's tables up to date, at a cost that every command can bear."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection, migrations
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.operations.base import Operation
from django.db.migrations.recorder import MigrationRecorder

from archives.core.turns import await_turn


def migrate_if_needed() -> None:
    if known_migrations() <= set(MigrationRecorder(connection).applied_migrations()):
        return
    if not create_tables():
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def known_migrations() -> set[tuple[str, str]]:
    """By their files' names, without importing them."""
    found = set()
    for app in apps.get_app_configs():
        package, _explicit = MigrationLoader.migrations_module(app.label)
        if package and (spec := find_spec(package)):
            modules = pkgutil.iter_modules(spec.submodule_search_locations or [])
            found |= {(app.label, one.name) for one in modules if not one.ispkg and one.name[0] not in "_~"}
    return found


def create_tables() -> bool:
    """Give an empty database today's tables, all or none. False if it is not empty.

    Replaying the migrations would rebuild every model after each of their steps, which takes many seconds.
    """
    recorder = MigrationRecorder(connection)
    if recorder.has_table():
        return False
    with connection.schema_editor() as editor:
        await_turn()
        if recorder.migration_qs.model._meta.db_table in connection.introspection.table_names():
            return False  # another process came first
        models: list[Any] = [recorder.Migration, *apps.get_models()]
        for model in models:
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        while editor.deferred_sql:
            editor.execute(editor.deferred_sql.pop(0), None)
        for step in _steps_beyond_models():
            if isinstance(step, migrations.RunPython):
                step.code(apps, editor)  # type: ignore[arg-type]
            else:
                step.database_forwards("", editor, None, None)  # type: ignore[arg-type]
        recorder.migration_qs.bulk_create(
            recorder.Migration(app=app, name=name) for app, name in sorted(known_migrations())
        )
        emit_post_migrate_signal(0, False, connection.alias)
    return True


def _steps_beyond_models() -> Iterator[Operation]:
    """Such as the log's triggers. They must therefore also run on today's models and empty tables."""
    for label, name in sorted(known_migrations()):
        if (app := apps.get_app_config(label).name) in settings.LANTAI_APPS:
            for step in import_module(f"{app}.migrations.{name}").Migration.operations:
                if isinstance(step, migrations.RunPython | migrations.RunSQL):
                    yield step
