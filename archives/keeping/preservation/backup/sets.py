"""A backup set, in a folder or a bucket.

location.json      which of the installation's locations this is
backup.json        the signed manifest; replacing it is what completes a backup
store/             an OCFL storage root
snapshot-<id>/     database.jsonl.gz, objects.jsonl (the version of each object that belongs to it),
                   files.jsonl, keys/
files/             the other files of LANTAI_HOME, each named by its SHA-256
"""

import fcntl
import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from uuid import UUID

import msgspec
from django.conf import settings
from django.utils.translation import gettext as _

from archives.core.evidence import InvalidEvidence, Keyring, sign_document, verify_document
from archives.core.refusals import Refused
from archives.core.store import Storage
from archives.core.store.durability import forget_cached
from archives.core.store.places import DiskGone, Place, is_bucket
from archives.keeping.preservation.models import Location
from infopack.digests import digest_stream
from infopack.sources import FileSource, Source

FORMAT = "lantai-backup/1"
DATABASE = "database.jsonl.gz"
OBJECTS = "objects.jsonl"
HOME_FILES = "files.jsonl"


class Entry(msgspec.Struct):
    object_id: str
    version: int
    inventory: str
    """The inventory's SHA-256; empty if no sound one was found."""
    sound: bool = True


class HomeFile(msgspec.Struct):
    path: bytes
    """Below LANTAI_HOME, in whatever encoding it has there."""
    sha256: str
    mode: int

    @property
    def name(self) -> str:
        return os.fsdecode(self.path)

    @property
    def key(self) -> str:
        return f"files/{self.sha256[:2]}/{self.sha256}"


class Manifest(msgspec.Struct):
    format: str
    backup: UUID
    taken_at: datetime
    installation: str
    """The fingerprint of its authority."""
    checkpoint: tuple[int, str] | None
    """The last signed log entry, which tells this history from any other."""
    migrations: list[tuple[str, str]]
    rows: dict[str, int]
    records: int
    files: dict[str, str]
    """The SHA-256 of each file in the snapshot's folder."""


def sha256_of(source: Source) -> str | None:
    """As the medium has it; `None` if the file is absent."""
    if isinstance(source, FileSource):
        forget_cached(Path(source.path))
    try:
        with source.open() as stream:
            return digest_stream(stream)["sha256"]
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None


class BackupSet(Place):
    def __init__(self, address: str | Path) -> None:
        self._own_name = f"backup-{hashlib.sha256(os.fsencode(address)).hexdigest()[:16]}"
        super().__init__(str(address), settings.LANTAI_HOME / "work" / self._own_name)

    @classmethod
    def connected(cls, location: Location) -> "BackupSet | None":
        """The location's set, unless its disk is away or another is in its place."""
        found = cls(location.path)
        return found if not location.retired and found.label().get("uuid") == str(location.uuid) else None

    @classmethod
    def of(cls, location: Location) -> "BackupSet":
        if found := cls.connected(location):
            return found
        message = _("“%(name)s” is not connected at %(path)s. Connect it and try again.")
        raise Refused(message % {"name": location.name, "path": location.path})

    def label(self) -> dict[str, str]:
        try:
            return dict(json.loads(self.files.read("location.json") or b""))
        except (OSError, ValueError, TypeError):
            return {}

    def claim(self, location: Location, installation: str) -> None:
        self.create()
        label = {"uuid": str(location.uuid), "name": location.name, "kind": location.kind}
        data = json.dumps(label | {"installation": installation}, ensure_ascii=False, indent=1)
        self.put("location.json", data.encode())

    def sha256_of(self, key: str) -> str | None:
        return sha256_of(self.files.source(key))

    @contextmanager
    def locked(self, *, writing: bool) -> Iterator[None]:
        """Readers share a set, and a writer has it alone. The lock ends with its process."""
        path = Path(self.address, ".lock")
        if is_bucket(self.address):
            path = settings.LANTAI_HOME / "run" / f"{self._own_name}.lock"
            path.parent.mkdir(exist_ok=True)
            path.touch()
        if not writing and not path.exists():
            yield
            return
        with path.open("ab" if writing else "rb") as lock:
            try:
                fcntl.flock(lock, (fcntl.LOCK_EX if writing else fcntl.LOCK_SH) | fcntl.LOCK_NB)
            except BlockingIOError as error:
                message = _("Another backup or restore is using %(folder)s. Wait until it ends.")
                raise Refused(message % {"folder": self.address}) from error
            yield

    def manifest(self) -> Manifest:
        signed = self.files.read("backup.json")
        if signed is None:
            message = _("%(folder)s holds no finished backup. Name the folder that has backup.json.")
            raise Refused(message % {"folder": self.address})
        try:
            manifest = msgspec.convert(verify_document(signed).payload, Manifest)
        except (InvalidEvidence, msgspec.ValidationError) as error:
            raise self._damaged("backup.json") from error
        if manifest.format != FORMAT:
            raise Refused(_("This backup was made by a newer Lantai. Upgrade first."))
        return manifest

    def snapshot(self, backup: UUID) -> str:
        return f"snapshot-{backup}"

    def in_snapshot(self, manifest: Manifest, name: str) -> Source:
        return self.files.source(f"{self.snapshot(manifest.backup)}/{name}")

    def verify_snapshot(self, manifest: Manifest) -> None:
        for name, sha256 in manifest.files.items():
            key = f"{self.snapshot(manifest.backup)}/{name}"
            if ".." in Path(name).parts or name[0] == "/" or self.sha256_of(key) != sha256:
                raise self._damaged(key)

    def entries(self, manifest: Manifest) -> Iterator[Entry]:
        with self.in_snapshot(manifest, OBJECTS).open() as lines:
            yield from map(msgspec.json.Decoder(Entry).decode, lines)

    def home_files(self, manifest: Manifest) -> Iterator[HomeFile]:
        with self.in_snapshot(manifest, HOME_FILES).open() as lines:
            yield from map(msgspec.json.Decoder(HomeFile).decode, lines)

    def complete(self, manifest: Manifest, keyring: Keyring) -> None:
        """What only earlier backups had goes, for it may belong to records destroyed since."""
        self.put("backup.json", sign_document(msgspec.to_builtins(manifest), keyring))
        for name in self.files.children("")[0]:
            if name.startswith("snapshot-") and name != self.snapshot(manifest.backup):
                self.files.remove(name)
        needed = {file.key for file in self.home_files(manifest)}
        for key in {f"files/{path}" for path in self.files.walk("files")} - needed:
            self.files.remove(key)

    def _damaged(self, key: str) -> Refused:
        message = _(
            "%(path)s is missing or damaged. Use another backup. If there is none, copy this one's "
            "store folder into LANTAI_HOME and run: lantai rebuild"
        )
        return Refused(message % {"path": f"{self.address}/{key}"})


def connected_copies() -> list[Storage]:
    """The storage roots of the backup sets in reach, the newest first."""
    locations = Location.objects.filter(backed_up_at__isnull=False).order_by("-backed_up_at")
    return [found.store.storage for location in locations if (found := BackupSet.connected(location))]


def has_rot(location: Location) -> bool:
    """A sample check may have found damage since the last backup."""
    return location.copies.filter(sound=False).exists()


def reason_for(error: Exception) -> str:
    return _("the disk was unmounted or pulled out") if isinstance(error, DiskGone) else str(error)
