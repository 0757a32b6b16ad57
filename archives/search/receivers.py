from typing import Any

from django.db.backends.signals import connection_created
from django.dispatch import receiver

from archives.core.signals import (
    category_changed,
    rebuild_started,
    records_destroyed,
    records_indexed,
    rows_prepared,
)
from archives.records.models import Record
from archives.search import indexing


@receiver(rows_prepared)
def prepare(records: list[Record], **_: Any) -> None:
    indexing.prepare(records)


@receiver(records_indexed)
def index(records: list[Record], **_: Any) -> None:
    indexing.index(records)


@receiver(category_changed)
def follow_category(fonds: Any, old: Any, new: Any, **_: Any) -> None:
    indexing.follow_category(fonds, old, new)


@receiver(records_destroyed)
def drop(records: list[Record], **_: Any) -> None:
    indexing.drop(records)


@receiver(rebuild_started)
def clear(**_: Any) -> None:
    indexing.clear()


@receiver(connection_created)
def overwrite_what_is_deleted(connection: Any, **_: Any) -> None:
    """A destroyed file's recognised text goes with its row, before `drop` is called."""
    if connection.vendor == "sqlite":
        connection.connection.execute("PRAGMA secure_delete = ON")


@receiver(connection_created)
def forgo_compiling(connection: Any, **_: Any) -> None:
    """PostgreSQL would compile a search to machine code, which takes longer than running it."""
    if connection.vendor == "postgresql":
        connection.connection.execute("SET jit = off")
