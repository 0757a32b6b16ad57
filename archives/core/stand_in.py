"""A home that takes no writing, as on a failing disk, is backed up and audited from a scratch one."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.db import connection

from archives.core import vault

_WRITTEN_TO = ("run", "work", "logs", "broker", vault.ADDRESS_FILE)


@contextmanager
def stand_in_home() -> Iterator[None]:
    """It has a copy of a SQLite database, and links to all else. What is noted there is thrown away."""
    home, database = settings.LANTAI_HOME, connection.settings_dict["NAME"]
    with tempfile.TemporaryDirectory(prefix="lantai-") as name:
        scratch = Path(name)
        for entry in home.iterdir():
            if not (entry.name in _WRITTEN_TO or entry.name.startswith("lantai.sqlite3")):
                (scratch / entry.name).symlink_to(entry)
        (scratch / vault.ADDRESS_FILE).write_text(vault.store_address(), "utf-8")
        if connection.vendor == "sqlite":
            connection.close()
            # With its write-ahead log, and the readers' file; the shared memory's index is made anew.
            for file in Path(database).parent.glob(f"{Path(database).name}*"):
                if not file.name.endswith("-shm"):
                    shutil.copyfile(file, scratch / file.name)
            connection.settings_dict["NAME"] = scratch / Path(database).name
        settings.LANTAI_HOME = scratch
        try:
            yield
        finally:
            connection.close()
            settings.LANTAI_HOME, connection.settings_dict["NAME"] = home, database
