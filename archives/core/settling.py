"""Whether a change that has entered the store stays there: only if the database has committed its row."""

import logging
from contextlib import AbstractContextManager

from django.db import Error

from archives.core import listing, vault
from archives.core.models import StoreCommit
from archives.core.store import Change
from archives.core.store.change import Plan
from archives.core.turns import lock_if_free, writers_turn

logger = logging.getLogger(__name__)


def confirm(change: Change, plans: list[Plan]) -> None:
    StoreCommit.objects.create(change=change.id)
    listing.note({plan.object_id: plan.version for plan in plans})


def lock_of(change: Change) -> AbstractContextManager[bool]:
    return lock_if_free(f"changes/{change.id}")


def _committed(changes: list[Change]) -> set[str]:
    return set(StoreCommit.objects.filter(pk__in=[c.id for c in changes]).values_list("pk", flat=True))


def _settle(changes: list[Change], committed: set[str]) -> None:
    for change in reversed(changes):
        if change.id in committed:
            change.finish()
        else:
            change.undo()


def settle_leftovers() -> set[str]:
    """Returns the objects of the large changes that are under way."""
    # It is this writer's turn, so whoever else left a change and holds no lock has committed or died.
    living: list[Change] = []
    left: list[Change] = []
    for change in vault.store().unfinished():
        with lock_of(change) as free:
            (left if free else living).append(change)
    committed = _committed(left + living)
    staying = living + left if left and vault.store_is_read_only() else living
    _settle([change for change in left if change not in staying], committed)
    StoreCommit.objects.exclude(pk__in=[change.id for change in staying]).delete()
    return {one for change in living if change.id not in committed for one in change.object_ids()}


def settle_after_failure(changes: list[Change], *, in_own_turn: bool) -> None:
    if not changes:
        return
    try:
        with writers_turn():
            committed = _committed(changes)
            if in_own_turn:
                _settle(changes, committed)
    except Error:
        logger.exception("The database is out of reach; the next writer will settle the store.")
    else:
        if not in_own_turn:
            _settle(changes, committed)
