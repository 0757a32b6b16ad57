"""Making a backup while the system is in use."""

import shutil
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import listing, vault
from archives.core.models import Checkpoint, User
from archives.core.refusals import Refused
from archives.core.store.durability import remove_tree, sync_paths
from archives.core.store.fixity import Verifier
from archives.core.store.layout import root_files
from archives.core.store.root import ALGORITHM_FILE
from archives.core.transactions import exclusive, recover, settled
from archives.keeping.preservation import events, relisting, stored_log
from archives.keeping.preservation.backup import database, home_files
from archives.keeping.preservation.backup.mirroring import Mirror, Mirrored
from archives.keeping.preservation.backup.noting import note_copies
from archives.keeping.preservation.backup.sets import (
    DATABASE,
    FORMAT,
    HOME_FILES,
    OBJECTS,
    BackupSet,
    Entry,
    Manifest,
    has_rot,
    reason_for,
    sha256_of,
)
from archives.keeping.preservation.models import Backup, Location, Outcome
from archives.records.documents import RECORD_PREFIX, RecordState
from archives.records.models import Record
from infopack.progress import Progress, chunks, unwatched
from infopack.sources import FileSource


@dataclass
class BackupResult:
    backup: Backup
    damaged: list[str] = field(default_factory=list)
    """Codes of records, or ids of other objects, of which the backup holds no sound, current copy."""


def back_up(
    location: Location, actor: User | None, *, quick: bool = False, progress: Progress = unwatched
) -> BackupResult:
    """Whenever this stops, the set still restores to its last finished backup."""
    target = BackupSet.of(location)
    with target.locked(writing=True):
        earlier = _earlier_entries(target)
        with exclusive():
            location.backups.filter(outcome=Outcome.RUNNING).update(outcome=Outcome.FAILED)
            backup = location.backups.create(
                started_by=actor,
                incremental=bool(earlier),
                set_then=location.described(),
                read_back_all=not (quick and earlier) or has_rot(location),
            )
        result = BackupResult(backup)
        try:
            with target.pinned(), home_files.holding_folder() as holding:
                _write(target, result, earlier, holding, progress)
        except (OSError, Refused) as error:
            backup.outcome, backup.problem = Outcome.FAILED, reason_for(error)
            _conclude(result)
            message = _("The backup to %(path)s stopped: %(reason)s. Put that right and back up again.")
            raise Refused(message % {"path": location.path, "reason": backup.problem}) from error
        except BaseException:
            Backup.objects.filter(pk=backup.pk).update(outcome=Outcome.FAILED, finished_at=timezone.now())
            raise
    backup.outcome = Outcome.DAMAGED if result.damaged else Outcome.SOUND
    _conclude(result)
    return result


def _earlier_entries(target: BackupSet) -> dict[str, Entry]:
    try:
        manifest = target.manifest()
    except Refused:
        return {}  # there is none, or it is damaged: everything is read again
    if manifest.checkpoint and not Checkpoint.objects.filter(
        last=manifest.checkpoint[0], digest=manifest.checkpoint[1]
    ):
        message = _(
            "The backup in %(path)s has a later or another history than this installation, and is left as "
            "it is. Run lantai audit, or back up to an empty folder."
        )
        raise Refused(message % {"path": target.address})
    try:
        target.verify_snapshot(manifest)
    except Refused:
        return {}
    return {entry.object_id: entry for entry in target.entries(manifest)}


def _write(
    target: BackupSet, result: BackupResult, earlier: dict[str, Entry], holding: Path, progress: Progress
) -> None:
    backup, folder = result.backup, target.store.work / "snapshot"
    remove_tree(target.store.work)
    _mirror_root_files(target)
    folder.mkdir(mode=0o700, parents=True)
    if not vault.store_is_read_only():
        recover()
    stored_log.sign_if_possible()
    relisting.list_if_unlisted()
    with closing(database.Snapshot()) as snapshot:
        with settled():
            snapshot.begin()
            taken_at, migrations = timezone.now(), database.applied_migrations()
            checkpoint = Checkpoint.objects.order_by("last").values_list("last", "digest").last()
            held = home_files.hold(holding)
        rows = database.dump(snapshot, folder / DATABASE)
        versions = dict(listing.heads().using(snapshot.alias))
        catalogue = Record.objects.using(snapshot.alias).order_by()
        for uuid, version, fonds, size, state in catalogue.values_list(
            "uuid", "version", "fonds__uuid", "size", "state"
        ).iterator():
            if version:
                versions[f"{RECORD_PREFIX}{uuid}"] = version
            if state != RecordState.DESTROYED:
                backup.count(fonds, size)
    versions = {object_id: entry.version for object_id, entry in earlier.items()} | versions
    with (folder / OBJECTS).open("wb") as lines:
        for mirrored in _mirror(target, versions, earlier, backup, progress):
            lines.write(msgspec.json.Encoder().encode_lines(one.entry for one in mirrored))
            result.damaged += note_copies(backup, mirrored)
    listed = home_files.copy_out(held, target, quick=not backup.read_back_all)
    (folder / HOME_FILES).write_bytes(msgspec.json.Encoder().encode_lines(listed))
    keyring = vault.keyring()
    installation = keyring.fingerprint
    shutil.copytree(keyring.folder, folder / "keys", ignore=shutil.ignore_patterns(".*"))
    written = sorted(folder.rglob("*"))
    sync_paths([*written, folder])
    files = {
        path.relative_to(folder).as_posix(): sha256_of(FileSource(str(path))) or ""
        for path in written
        if path.is_file()
    }
    manifest = Manifest(
        FORMAT, backup.uuid, taken_at, installation, checkpoint, migrations, rows, backup.totals()[0], files
    )
    target.files.move_in(folder, target.snapshot(backup.uuid))
    target.files.sync([target.snapshot(backup.uuid)])
    _read_back_snapshot(target, manifest, keyring.folder)
    target.complete(manifest, keyring)


def _mirror_root_files(target: BackupSet) -> None:
    algorithm = vault.store().storage.read(ALGORITHM_FILE)
    for key, data in (root_files() | ({ALGORITHM_FILE: algorithm} if algorithm else {})).items():
        if target.store.storage.read(key) != data:
            target.store.put(key, data)


def _mirror(
    target: BackupSet, versions: dict[str, int], earlier: dict[str, Entry], backup: Backup, progress: Progress
) -> Iterator[list[Mirrored]]:
    with Verifier() as verifier:
        mirror, done = Mirror(target.store, earlier, verifier, quick=not backup.read_back_all), 0
        for chunk in chunks(versions.items()):
            progress(done, len(versions))
            yield mirror.update(chunk)
            done += len(chunk)
        backup.copied_files, backup.copied_size = mirror.files, mirror.size


def _read_back_snapshot(target: BackupSet, manifest: Manifest, keys: Path) -> None:
    target.verify_snapshot(manifest)
    copied_keys = {name: sha256 for name, sha256 in manifest.files.items() if name.startswith("keys/")}
    keys_match = all(
        sha256_of(FileSource(f"{keys.parent}/{name}")) == sha256 for name, sha256 in copied_keys.items()
    )
    if not keys_match or database.count_rows(target.in_snapshot(manifest, DATABASE)) != manifest.rows:
        raise Refused(_("what was read back differs from what was written"))


def _conclude(result: BackupResult) -> None:
    backup, location = result.backup, result.backup.location
    backup.finished_at = timezone.now()
    with exclusive():
        backup.save()
        if backup.outcome != Outcome.FAILED:
            location.backed_up_at = backup.finished_at
            location.verified_at = backup.finished_at if backup.read_back_all else location.verified_at
            location.save(update_fields=["backed_up_at", "verified_at"])
        detail = {
            "location": location.name,
            "backup": backup.uuid,
            "incremental": backup.incremental,
            "read_back_all": backup.read_back_all,
            "records": backup.totals()[0],
            "copied_files": backup.copied_files,
            "copied_bytes": backup.copied_size,
            "damaged": len(result.damaged),
        } | ({"reason": backup.problem} if backup.problem else {})
        events.BACKED_UP.write(
            backup.started_by,
            subject=f"location:{location.uuid}",
            failed=backup.outcome != Outcome.SOUND,
            detail=detail,
        )
    stored_log.sign_if_possible()
