"""Writing many rows in SQL. Other writers wait while the ORM would build and compile them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import DateField, Model, UUIDField
from django.db.models.expressions import RawSQL

Row = tuple[Any, ...]


def among(values: Iterable[int | str | UUID]) -> RawSQL:
    """For `__in` with hundreds of values, which the ORM would examine one by one."""
    plain = [value.hex if isinstance(value, UUID) else value for value in values]
    return RawSQL(", ".join(["%s"] * len(plain)) or "NULL", plain)


def prepared(model: type[Model], rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> list[Row]:
    """These columns of each row, as the database takes them. For text, numbers, ids and times."""
    database = connections[DEFAULT_DB_ALIAS]
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    converted = [(n, field) for n, field in enumerate(fields) if isinstance(field, UUIDField | DateField)]
    lists = [[row[name] for name in names] for row in rows]
    for values in lists:
        for n, field in converted:
            values[n] = field.get_db_prep_save(values[n], database)
    return list(map(tuple, lists))


def insert(model: type[Model], names: Sequence[str], rows: Sequence[Row]) -> None:
    if not rows:
        return
    table = f"{model._meta.db_table} ({', '.join(map(connection.ops.quote_name, names))})"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(names))})", rows)
            return
        with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def update(model: type[Model], names: Sequence[str], rows: Sequence[Row]) -> None:
    """Each row ends with its id."""
    if not rows:
        return
    assignments = ", ".join(f"{connection.ops.quote_name(name)} = %s" for name in names)
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {model._meta.db_table} SET {assignments} WHERE id = %s", rows)
