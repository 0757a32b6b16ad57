"""Seeded, fictitious holdings, written straight into the tables: filing a million records would take hours.

The rows are those that filing derives from the same documents. Nothing is put into the store.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from multiprocessing import get_context
from typing import Any
from uuid import UUID

from django.contrib.auth.models import Permission
from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone

from archives.core.offices import add_fonds
from archives.models import Fonds, Mode, Record, RecordFile, User, UserGrant
from archives.records.documents import KeptComponent, KeptFile, RecordDocument
from archives.records.indexing import file_values, record_values
from archives.search import passages
from archives.search.folding import pieces_of
from archives.search.indexing import entry_passages, measure_catalogue
from archives.search.models import Origin
from benchmarks import official_text
from infopack.model import ComponentRole, Description

FONDS = 20
DEPARTMENTS = ("BGS", "CWC", "RSC", "FGC", "YWC", "XXC")
WITH_TEXT = 0.1
LEVELS = {"open": 15, "internal": 15, "controlled": 65, "restricted": 5}
_BATCH = 250
_Office = tuple[Fonds, dict[str, int]]
_Rows = list[dict[str, Any]]


def add_offices() -> list[_Office]:
    offices = [add_fonds(f"J{101 + n}", f"示例省{official_text.OFFICES[n]}") for n in range(FONDS)]
    return [(one, {code: one.departments.create(code=code).pk for code in DEPARTMENTS}) for one in offices]


def add_records(offices: list[_Office], start: int, stop: int) -> None:
    """Batches come from any fonds and year in turn. The first fonds gets about a quarter of them."""
    batches = [(offices, range(n + 1, min(n + _BATCH, stop) + 1)) for n in range(start, stop, _BATCH)]
    connection.close()
    with get_context("fork").Pool() as pool, _index_at_the_end(), transaction.atomic():
        for first in range(0, len(batches), 40):  # so many at a time, to bound the memory
            for records, files, texts in pool.imap(_batch, batches[first : first + 40]):
                _insert(Record, records)
                _insert(RecordFile, files)
                passages.add(texts)
    measure_catalogue()


def add_grants(users: Sequence[User], count: int) -> None:
    """The first user gets a hundredth of them. A third have ended."""
    chance, size, now = random.Random(count), Record.objects.count(), timezone.now()
    permission = Permission.objects.get(codename=Mode.VIEW.codename)
    grants = (
        UserGrant(
            user=chance.choice(users[1:]) if number % 100 else users[0],
            content_object_id=chance.randint(1, size),
            permission=permission,
            ends_at=now + timedelta(days=chance.randint(-15, 30)),
        )
        for number in range(count)
    )
    UserGrant.objects.bulk_create(grants, batch_size=1000)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # as autovacuum would in time


def _batch(task: tuple[list[_Office], range]) -> tuple[_Rows, _Rows, list[passages.NewPassage]]:
    offices, ids = task
    chance = random.Random(ids[0])
    fonds, departments = offices[0] if ids[0] == 1 or chance.random() < 0.2 else chance.choice(offices)
    year = chance.randint(2000, 2024)
    records: _Rows = []
    files: _Rows = []
    texts: list[passages.NewPassage] = []
    for pk in ids:
        document = _document(chance, fonds, year, pk)
        department = departments[document.description.department]
        row = record_values(document) | {"version": 1 if document.components else 0}
        records.append({"id": pk, "fonds": fonds.pk, "department": department, **row})
        texts += entry_passages(Record(pk=pk, fonds_id=fonds.pk), document.description)
        for values in file_values(document):
            files.append({"id": pk, "record": pk, **values})
            pieces = pieces_of([official_text.body(chance, document.description.title)])
            texts += (passages.NewPassage(pk, fonds.pk, pk, Origin.FILE, piece) for piece in pieces)
    return records, files, texts


def _document(chance: random.Random, fonds: Fonds, year: int, number: int) -> RecordDocument:
    retention, department = chance.choice(("Y", "D30", "D10")), chance.choice(DEPARTMENTS)
    description = Description(
        code=f"{fonds.code}-WS·{year}-{retention}-{department}-{number:04}",
        category="WS",
        year=year,
        retention=retention,
        department=department,
        title=official_text.title(chance),
        author=fonds.name,
        document_number=f"示{fonds.name[3]}发〔{year}〕{chance.randint(1, 400)}号",
        date=f"{year}-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}",
    )
    file = KeptFile(path="components/正文.pdf", name="正文.pdf", sha256="0" * 64, size=90_000, version=1)
    final = KeptComponent(name=file.name, role=ComponentRole.FINAL, file=file)
    return RecordDocument(
        format=1,
        uuid=UUID(int=chance.getrandbits(128), version=4),
        fonds=fonds.uuid,
        filed_at=f"{year + 1}-06-01T09:00:00+08:00",
        description=description,
        level=chance.choices(list(LEVELS), list(LEVELS.values()))[0],
        components=[final] if chance.random() < WITH_TEXT else [],
    )


def _insert(model: type[Model], rows: _Rows) -> None:
    if not rows:
        return
    fields: list[Any] = [model._meta.get_field(name) for name in rows[0]]
    table = f"{model._meta.db_table} ({', '.join(field.column for field in fields)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(list(row.values()))
        else:
            values = [[f.get_db_prep_save(row[f.name], cursor.db) for f in fields] for row in rows]
            cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(fields))})", values)


@contextmanager
def _index_at_the_end() -> Iterator[None]:
    """PostgreSQL builds an inverted index many times faster than it grows one."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_indexdef('search_tokens_gin'::regclass)")
        (definition,) = cursor.fetchone()
        cursor.execute("DROP INDEX search_tokens_gin")
        yield
        cursor.execute("SET maintenance_work_mem = '1GB'")
        cursor.execute(definition)
