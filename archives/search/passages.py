"""Writes passages together with their tokens. All but `scrub` run in `exclusive()`."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db import connection
from django.db.models import QuerySet

from archives.core.transactions import exclusive
from archives.search.folding import Piece, fold, fonds_token, tokens_of
from archives.search.models import Origin, Passage, PendingScrub

_BATCH = 500
_PASSAGES = "search_passage (id, record_id, fonds_id, file_id, origin, folded, text)"
_LEARN = "INSERT INTO search_tokens (rowid, tokens) VALUES (%s, %s)"
_FORGET = "INSERT INTO search_tokens (search_tokens, rowid, tokens) VALUES ('delete', %s, %s)"
_COMMAND = "INSERT INTO search_tokens (search_tokens) VALUES (%s)"


class NewPassage(NamedTuple):
    record_id: int
    fonds_id: int
    file_id: int | None
    origin: Origin
    piece: Piece


def _on_sqlite() -> bool:
    return connection.vendor == "sqlite"


def add(new: Iterable[NewPassage]) -> None:
    waiting = list(new)
    for start in range(0, len(waiting), _BATCH):
        _insert(waiting[start : start + _BATCH])


def _insert(batch: list[NewPassage]) -> None:
    """In SQL, for the speed of a catalogue import. Writers take turns, so the next ids are free."""
    rows = [(*new[:4], new.piece.folded, new.piece.text) for new in batch]
    tokens = [f"{new.piece.tokens} {fonds_token(new.fonds_id)}" for new in batch]
    with connection.cursor() as cursor:
        cursor.execute("SELECT coalesce(max(id), 0) + 1 FROM search_passage")
        ids = range(first := cursor.fetchone()[0], first + len(batch))
        numbered = [(pk, *row) for pk, row in zip(ids, rows, strict=True)]
        if _on_sqlite():
            cursor.executemany(f"INSERT INTO {_PASSAGES} VALUES (%s, %s, %s, %s, %s, %s, %s)", numbered)
            pairs = list(zip(ids, tokens, strict=True))
            cursor.executemany(_LEARN, pairs)
        else:
            with connection.wrap_database_errors, cursor.copy(f"COPY {_PASSAGES} FROM STDIN") as copy:
                for row in numbered:
                    copy.write_row(row)
            cursor.execute(
                "INSERT INTO search_tokens "
                "SELECT %s + number, array_to_tsvector(string_to_array(tokens, ' ')) "
                "FROM unnest(string_to_array(%s, chr(10))) WITH ORDINALITY AS new (tokens, number) "
                "ON CONFLICT (rowid) DO UPDATE SET search_tokens = excluded.search_tokens",
                [first - 1, "\n".join(tokens)],
            )


def remove(passages: QuerySet[Passage]) -> None:
    with connection.cursor() as cursor:
        while batch := list(passages.values_list("pk", "folded", "fonds")[:_BATCH]):
            ids = [row[0] for row in batch]
            if _on_sqlite():
                cursor.executemany(
                    _FORGET,
                    [(pk, f"{tokens_of(folded)} {fonds_token(fonds)}") for pk, folded, fonds in batch],
                )
            else:
                cursor.execute("DELETE FROM search_tokens WHERE rowid = ANY(%s)", [ids])
            Passage.objects.filter(pk__in=ids).delete()


def refold() -> None:
    """Fold the stored text by today's rules. In SQL, so that a migration of any age may call it."""
    last = 0
    with connection.cursor() as cursor:
        while True:
            cursor.execute(
                "SELECT id, fonds_id, folded, text FROM search_passage WHERE id > %s ORDER BY id LIMIT %s",
                [last, _BATCH],
            )
            if not (rows := cursor.fetchall()):
                return
            last = rows[-1][0]
            for pk, fonds, old, text in rows:
                if (new := fold(text)) == old:
                    continue
                before, after = (f"{tokens_of(folded)} {fonds_token(fonds)}" for folded in (old, new))
                cursor.execute("UPDATE search_passage SET folded = %s WHERE id = %s", [new, pk])
                if _on_sqlite():
                    cursor.execute(_FORGET, [pk, before])
                    cursor.execute(_LEARN, [pk, after])
                else:
                    cursor.execute(
                        "UPDATE search_tokens "
                        "SET search_tokens = array_to_tsvector(string_to_array(%s, ' ')) WHERE rowid = %s",
                        [after, pk],
                    )


def clear() -> None:
    with connection.cursor() as cursor:
        if _on_sqlite():
            cursor.execute(_COMMAND, ["delete-all"])
        else:
            cursor.execute("DELETE FROM search_tokens")
    Passage.objects.all().delete()


def scrub() -> bool:
    """After a destruction, have the database drop the entries that it had only marked as deleted."""
    owed = PendingScrub.objects.order_by("pk").last()
    if owed is None:
        return False
    with connection.cursor() as cursor:
        if _on_sqlite():
            with exclusive():
                cursor.execute(_COMMAND, ["optimize"])
            if cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                return False  # a reader was in the way
        else:
            cursor.execute("VACUUM (INDEX_CLEANUP ON) search_passage, search_tokens, search_recognisedpage")
    PendingScrub.objects.filter(pk__lte=owed.pk).delete()
    return True
