"""This installation's store and keys."""

import os
from functools import cache
from pathlib import Path

from django.conf import settings

from archives.core.evidence import Keyring
from archives.core.store import Store
from archives.core.store.places import Place, normal_address
from infopack.trust import load_trust_roots

ADDRESS_FILE = "store-address.txt"
"""Where a migration moved the store. Writing it is the switch, for every process at once."""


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


def keyring() -> Keyring:
    return Keyring(settings.LANTAI_HOME / "keys")
