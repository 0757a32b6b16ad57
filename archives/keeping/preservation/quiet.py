"""A moment at which the store and the database agree."""

from collections.abc import Iterator
from contextlib import contextmanager

from archives.core import vault
from archives.core.transactions import exclusive


@contextmanager
def settled() -> Iterator[None]:
    """The writer's turn, with whatever a process that died had half done finished or undone."""
    with exclusive() as transaction:
        if not transaction.changes and vault.store().unfinished():
            transaction.adopt(vault.store().begin())  # a transaction's first change settles all others
        yield
