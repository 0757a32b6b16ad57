"""One transaction over the database and the store.

Versions are staged and flushed, renamed into the store, and only then is the database committed, with a
row that names the change. After a crash, a published change without that row is undone.

A large change is renamed into the store before its turn. Readers do not see it, as they follow the database's
versions; its journal keeps other writers off its objects, and its lock tells them that it has not died.
"""

import logging
import threading
import time
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.db import Error, transaction
from django.utils.translation import gettext as _

from archives.core import chain, checkpoints, settling, vault
from archives.core.models import User, WaitingEvent
from archives.core.refusals import Refused
from archives.core.store import Change, StagedVersion, StoreConflict, StoreError
from archives.core.turns import writers_turn
from infopack.sources import Source
from pagekit.versions import check_again

logger = logging.getLogger(__name__)
_thread = threading.local()
_LOOK_AGAIN_SECONDS = 0.2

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
    more_to_sign: bool = False
    _claimed: set[str] | None = None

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
        """Take over a change that was staged before the transaction began."""
        self._begin(change)

    def is_clear_of(self, object_ids: Collection[str] | None) -> bool:
        """Whether no large change has any of these objects (`None`: any at all) in the store uncommitted."""
        if self._claimed is None:
            self._claimed = settling.settle_leftovers()
        return not self._claimed or (object_ids is not None and self._claimed.isdisjoint(object_ids))

    def _require_clear_of(self, object_ids: Collection[str] | None) -> None:
        if not self.is_clear_of(object_ids):
            raise Refused(_("Many records are just being changed together. Try again in a moment."))

    def _change_for(self, object_id: str) -> Change:
        self._require_clear_of([object_id])
        if self._open is None or object_id in self._staged:
            self._begin(vault.store().begin())
        assert self._open
        self._staged.add(object_id)
        self.writes += 1
        return self._open

    def _begin(self, change: Change) -> None:
        self.changes.append(change)
        _require_same_store(change)
        self.is_clear_of(None)  # settles what is left over, before this transaction's own could pass for it
        self._publish()
        self._open = change
        self.writes += 1

    def _publish(self) -> None:
        if self._open:
            self._open.flush()
            plans = self._open.plans()
            self._require_clear_of([plan.object_id for plan in plans])
            self._open.announce(plans)
            self._open.move_in(plans)
            settling.confirm(self._open, plans)
        self._open, self._staged = None, set()

    def _close(self) -> None:
        if self.spoilt:
            raise RuntimeError("A step that had written to the store failed, and its error was swallowed.")
        if self._open:
            self.more_to_sign = checkpoints.stage_checkpoint(self._open)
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
    with _turn() as current:
        check_again()
        yield current
    try:
        while current.more_to_sign:
            with _turn() as current:
                current.adopt(vault.store().begin())
    except (Error, OSError, StoreError):
        logger.exception("The change stands, but the log is not yet signed to its end.")


@contextmanager
def exclusive_after(change: Change) -> Iterator[Transaction]:
    """`exclusive()` for a large staged change, which enters the store first and stands if the block does."""
    if in_turn():
        with exclusive() as running:
            running.adopt(change)
            running.adopt(vault.store().begin())
            yield running
        return
    with settling.lock_of(change):
        try:
            change.flush()
            plans = change.plans()
            with _turn_clear_of([plan.object_id for plan in plans]):
                _require_same_store(change)
                change.announce(plans)
            change.require_bases(plans)
            change.move_in(plans)
            with exclusive() as current:
                current.adopt(vault.store().begin())  # for the log's next stretch
                yield current
                settling.confirm(change, plans)
        except BaseException:
            settling.settle_after_failure([change], in_own_turn=False)
            raise
        change.finish()


@contextmanager
def settled() -> Iterator[None]:
    """A turn in which the store and the database agree: it waits for a large change that is under way."""
    if in_turn():
        with exclusive() as running:
            running._require_clear_of(None)
            yield
    else:
        with _turn_clear_of(None):
            yield


def publish_staged() -> None:
    """Inside a turn, let what is staged next build on what was staged so far."""
    if in_turn() and _thread.transaction._open:
        _thread.transaction.adopt(vault.store().begin())


@contextmanager
def _turn_clear_of(object_ids: Collection[str] | None) -> Iterator[None]:
    while True:
        with _turn() as current:
            if current.is_clear_of(object_ids):
                yield
                return
        time.sleep(_LOOK_AGAIN_SECONDS)


@contextmanager
def _turn() -> Iterator[Transaction]:
    current = Transaction()
    try:
        with writers_turn():
            _thread.transaction = current
            try:
                chain.link_waiting()
                yield current
                current._close()
            finally:
                _thread.transaction = None
    except BaseException:
        settling.settle_after_failure(current.changes, in_own_turn=True)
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
            settling.settle_leftovers()


def write_checkpoint() -> None:
    """Put the events that only the database has yet into the store. Every change to the store does so too."""
    if WaitingEvent.objects.exists() or checkpoints.pending_events().exists():
        with exclusive() as current:
            current.adopt(vault.store().begin())


def _require_same_store(change: Change) -> None:
    if change.storage.address != vault.store().storage.address:
        raise StoreConflict("the store was migrated after this change began")
