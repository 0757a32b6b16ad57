"""Making the list of the store's objects say what a walk through the store finds."""

from archives.core import listing, vault
from archives.core.models import ObjectHead
from archives.core.store import StoreError
from archives.core.store.expectation import sound_inventory
from archives.core.store.layout import object_key
from archives.core.transactions import exclusive, settled
from infopack.progress import chunks


def list_if_unlisted() -> None:
    """After an upgrade or a restore."""
    if not ObjectHead.objects.filter(pk=listing.COMPLETE).exists():
        list_again()


def list_again() -> None:
    """Writers go on during the walk. Only what differs is looked at again in a turn."""
    listed = dict(listing.heads())
    suspects = [one for one in vault.store().object_ids() if listed.pop(one, 0) != _claimed_head(one)]
    for ids in chunks([*suspects, *listed]):
        with settled():
            listing.note({object_id: _sound_head(object_id) for object_id in ids})
    with exclusive():
        listing.note({listing.COMPLETE: 1})


def _claimed_head(object_id: str) -> int | None:
    try:
        return vault.store().head(object_id) or None
    except (StoreError, OSError):
        return None


def _sound_head(object_id: str) -> int:
    """0 if the object is gone, and 1 if it is too damaged to tell."""
    storage, key = vault.store().storage, object_key(object_id)
    head = sound_inventory(storage, key)
    return head.inventory.head if head else int(storage.exists(key))
