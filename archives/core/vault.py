"""This installation's store and keys."""

import os
from functools import cache
from pathlib import Path

from django.conf import settings

from archives.core.evidence import Keyring
from archives.core.evidence.keyring import RESTORE_KEYS, UnusableKeys
from archives.core.models import Checkpoint
from archives.core.store import FolderStorage, Store
from archives.core.store.places import Place, normal_address
from infopack.text import Text
from infopack.trust import load_trust_roots

ADDRESS_FILE = "store-address.txt"
"""Where a migration moved the store. Writing it is the switch, for every process at once."""
KEYS_GONE = Text("{folder} 中的签名密钥不见了。{remedy}", "The signing keys are gone from {folder}. {remedy}")


@cache
def _place(address: str, home: Path) -> Place:
    return Place(address, home / "work")


def place_at(address: str) -> Place:
    return _place(address, settings.LANTAI_HOME)


def store_address() -> str:
    try:
        return (settings.LANTAI_HOME / ADDRESS_FILE).read_text("utf-8").strip()
    except FileNotFoundError:
        configured = os.environ.get("LANTAI_STORE")
        return normal_address(configured) if configured else str(settings.LANTAI_HOME)


def store() -> Store:
    return place_at(store_address()).store


def trust_roots() -> tuple[bytes, ...]:
    return load_trust_roots(settings.LANTAI_HOME)


def store_is_read_only() -> bool:
    found = store()
    folders = [found.storage.root, found.work] if isinstance(found.storage, FolderStorage) else []
    return any(folder.exists() and not os.access(folder, os.W_OK) for folder in folders)


def keys_folder() -> Path:
    return settings.LANTAI_HOME / "keys"


def keyring() -> Keyring:
    """Keys are made on first use, but never in place of those that have signed the log."""
    if not (keys_folder() / "authority").exists() and Checkpoint.objects.exists():
        raise UnusableKeys(KEYS_GONE.format(folder=keys_folder(), remedy=RESTORE_KEYS))
    return Keyring(keys_folder())
