"""One transaction over the database and the store.

Versions are staged and flushed, renamed into the store, and only then is the database committed, with a
row that names the change. After a crash, a published change without that row is undone.
"""

import logging
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.db import Error, transaction

from archives.core import chain, checkpoints, vault
from archives.core.models import StoreCommit, User, WaitingEvent
from archives.core.store import Change, StagedVersion, StoreConflict
from archives.core.turns import writers_turn
from infopack.sources import Source
from pagekit.versions import check_again

logger = logging.getLogger(__name__)
_thread = threading.local()

Files = Mapping[str, Source | bytes]


def actor_name(actor: User | None) -> str:
    """No user stands behind a command or a scheduled job."""
    return actor.username if actor else "system"


@dataclass
class Transaction:
    """The store's side of the running transaction. What it stages appears when the transaction commits."""

    changes: list[Change] = field(default_factory=list)
    writes: int = 0
    spoilt: bool = False
    _open: Change | None = None
    _staged: set[str] = field(default_factory=set)

    def stage(
        self,
        object_id: str,
        files: Files,
        *,
        message: str,
        actor: User | None,
        remove: Iterable[str] = (),
        expect: Mapping[str, str] | None = None,
        after: int | None = None,
    ) -> StagedVersion:
        """Add a version to an object, on top of version `after` or else of whatever is its head."""
        change = self._change_for(object_id)
        head = vault.store().head(object_id) if after is None else after
        return change.stage(
            object_id,
            files,
            after=head,
            remove=remove,
            expect=expect or {},
            message=message,
            user=actor_name(actor),
        )

    def replace(self, object_id: str, files: Files, *, message: str, actor: User | None) -> StagedVersion:
        """Remove an object with all its versions, and put a new one in its place."""
        change = self._change_for(object_id)
        return change.stage_replacement(object_id, files, message=message, user=actor_name(actor))

    def adopt(self, change: Change) -> None:
        """Take over a change that was staged before the transaction began, as large ones must be."""
        self._begin(change)

    def _change_for(self, object_id: str) -> Change:
        if self._open is None or object_id in self._staged:
            self._begin(vault.store().begin())
        assert self._open
        self._staged.add(object_id)
        self.writes += 1
        return self._open

    def _begin(self, change: Change) -> None:
        self.changes.append(change)
        if change.storage.address != vault.store().storage.address:
            raise StoreConflict("the store was migrated after this change began")
        if len(self.changes) == 1:
            _settle_leftovers()
        self._publish()
        self._open = change
        self.writes += 1

    def _publish(self) -> None:
        if self._open:
            self._open.flush()
            self._open.publish()
            StoreCommit.objects.create(change=self._open.id)
        self._open, self._staged = None, set()

    def _close(self) -> None:
        if self.spoilt:
            raise RuntimeError("A step that had written to the store failed, and its error was swallowed.")
        if self._open:
            checkpoints.stage_checkpoint(self._open)
            self._publish()


def in_turn() -> bool:
    return getattr(_thread, "transaction", None) is not None


@contextmanager
def exclusive() -> Iterator[Transaction]:
    """The only way to change anything that is logged. It nests, and replaces `transaction.atomic`."""
    if running := getattr(_thread, "transaction", None):
        with _nested(running):
            yield running
        return
    current = Transaction()
    try:
        with writers_turn():
            _thread.transaction = current
            try:
                chain.link_waiting()
                check_again()
                yield current
                current._close()
            finally:
                _thread.transaction = None
    except BaseException:
        _settle_after_failure(current.changes)
        raise
    finally:
        chain.link_waiting_if_free()
    for change in current.changes:
        change.finish()


@contextmanager
def _nested(running: Transaction) -> Iterator[None]:
    writes = running.writes
    try:
        with transaction.atomic():
            yield
    except BaseException:
        running.spoilt |= running.writes != writes  # the store has no savepoints
        raise


def recover() -> None:
    """Finish or undo whatever a process that died had half done in the store."""
    if vault.store().unfinished():
        with writers_turn():
            _settle_leftovers()


def write_checkpoint() -> None:
    """Put the events that only the database has yet into the store. Every change to the store does so too."""
    if WaitingEvent.objects.exists() or checkpoints.pending_events().exists():
        with exclusive() as current:
            current.adopt(vault.store().begin())


def _settle(changes: list[Change]) -> None:
    committed = set(StoreCommit.objects.filter(pk__in=[c.id for c in changes]).values_list("pk", flat=True))
    for change in reversed(changes):
        if change.id in committed:
            change.finish()
        else:
            change.undo()


def _settle_leftovers() -> None:
    # It is this writer's turn, so whoever left an unfinished change has either committed or died.
    _settle(vault.store().unfinished())
    StoreCommit.objects.all().delete()


def _settle_after_failure(changes: list[Change]) -> None:
    if not changes:
        return
    try:
        with writers_turn():
            _settle(changes)
    except Error:
        logger.exception("The database is out of reach; the next writer will settle the store.")
