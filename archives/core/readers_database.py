"""On SQLite a writer's turn locks the whole file, so the few tables that readers write lie in a second one.

Nothing in it lasts: sessions, counts of wrong passwords, and events on their way into the chain.
"""

import os
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections

from archives.core.turns import file_lock

FILE = "lantai.sqlite3-readers"
_ALIAS = "readers"


class Router:
    """A model joins with `written_by_readers = True`. It cannot refer to other tables."""

    def db_for_read(self, model: Any, **hints: Any) -> str | None:
        return _connect() if _belongs(model) and connection.vendor == "sqlite" else None

    db_for_write = db_for_read


def _belongs(model: Any) -> bool:
    return getattr(model, "written_by_readers", False) or model._meta.app_label == "sessions"


def _identity(path: Path) -> tuple[Path, int, int | None]:
    """A connection serves one process, and one file for as long as it is not replaced."""
    return path, os.getpid(), path.stat().st_ino if path.exists() else None


def _connect() -> str:
    path = settings.LANTAI_HOME / FILE
    earlier: Any = getattr(connections._connections, _ALIAS, None)  # type: ignore[attr-defined]
    if earlier and earlier.identity == _identity(path):
        return _ALIAS
    if earlier:
        earlier.close()
    main: Any = connections[DEFAULT_DB_ALIAS]
    connections[_ALIAS] = own = type(main)(main.settings_dict | {"NAME": path}, _ALIAS)
    own.identity = None
    with file_lock(_ALIAS):
        _make_tables(own)
        own.identity = _identity(path)
    return _ALIAS


def _make_tables(own: Any) -> None:
    """In place of migrations: a table whose columns have changed begins anew."""
    for model in filter(_belongs, apps.get_models()):
        with own.cursor() as cursor:
            cursor.execute("SELECT name FROM pragma_table_info(%s)", [model._meta.db_table])
            found = {name for (name,) in cursor.fetchall()}
        if found != {field.column for field in model._meta.concrete_fields}:
            with own.schema_editor() as editor:
                if found:
                    editor.delete_model(model)
                editor.create_model(model)
