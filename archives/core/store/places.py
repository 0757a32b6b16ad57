"""A place is a folder, or `s3://bucket/prefix`, that has a storage root named `store` in it."""

from pathlib import Path

from archives.core.store.bucket_storage import SCHEME, BucketStorage
from archives.core.store.root import Store
from archives.core.store.storage import FolderStorage, Storage

# What a freshly formatted or once-opened disk holds.
_LITTER = {"lost+found", "System Volume Information", "$RECYCLE.BIN", "Thumbs.db", "desktop.ini"}


def is_bucket(address: str) -> bool:
    return address.startswith(SCHEME)


def normal_address(typed: str) -> str:
    typed = typed.strip()
    if typed.lower().startswith(SCHEME):
        return SCHEME + "/".join(filter(None, typed[len(SCHEME) :].split("/")))
    return str(Path(typed).expanduser().resolve())


def storage_at(address: str) -> Storage:
    return BucketStorage(address) if is_bucket(address) else FolderStorage(Path(address))


def overlap(one: str, other: str) -> bool:
    return Path(one).is_relative_to(other) or Path(other).is_relative_to(one)


class Place:
    """`local_work` is where files are prepared for a bucket; a folder has a work folder of its own."""

    def __init__(self, address: str, local_work: Path) -> None:
        self.address = address
        work = local_work if is_bucket(address) else Path(address, "work")
        self.store = Store(storage_at(f"{address}/store"), work)
        self.files = storage_at(address)
        self.put = Store(self.files, work).put

    def is_blank(self) -> bool:
        folders, files = self.files.children("")
        if "work" in folders and all(name.endswith(".part") for name in self.files.walk("work")):
            folders.remove("work")  # all that a first `put` left when it was cut off
        return all(name in _LITTER or name.startswith(".") for name in (*folders, *files))

    def create(self) -> None:
        if not is_bucket(self.address):
            Path(self.address).mkdir(mode=0o700, parents=True, exist_ok=True)
