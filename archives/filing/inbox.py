"""Where a batch's files wait until it is filed or sent back."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote_to_bytes
from uuid import uuid4

import msgspec
from django.conf import settings

from archives.records.models import Batch, BatchPackage
from infopack.model import Package
from infopack.sources import FileSource, RawPathSource, Source, ZipMember, source_at


def upload_folder(batch: Batch) -> Path:
    return batch.inbox / "upload"


def path_to_check(batch: Batch) -> Path:
    """One ZIP, or the folder with everything; a folder that merely wraps either is passed through."""
    if batch.outside_path.startswith("file://"):
        return Path(os.fsdecode(unquote_to_bytes(batch.outside_path.removeprefix("file://"))))
    if batch.outside_path:
        return Path(batch.outside_path)
    path = upload_folder(batch)
    while path.is_dir() and len(entries := list(path.iterdir())) == 1:
        path = entries[0]
    is_merged_record = path.is_file() and path.suffix.lower() == ".ofd"
    return path.parent if is_merged_record else path


def occupied() -> list[str]:
    """The ids of the batches that have a folder."""
    return [folder.name for folder in (settings.LANTAI_HOME / "inbox").glob("*-*-*-*-*")]


def storable_path(path: Path) -> str:
    """For `Batch.outside_path`. A database cannot hold a GBK name as it is, so that becomes a URL."""
    return str(path) if isinstance(source_at(path), FileSource) else path.as_uri()


def empty(batch: Batch) -> None:
    batch.packages.update(package_json="")
    remove_folder(batch)


def remove_folder(batch: Batch) -> None:
    shutil.rmtree(batch.inbox, ignore_errors=True)


def copy_into(batch: Batch, source: Source) -> FileSource:
    target = batch.inbox / "kept" / uuid4().hex
    target.parent.mkdir(parents=True, exist_ok=True)
    with source.open() as original, target.open("wb") as copy:
        shutil.copyfileobj(original, copy, 1 << 20)
        copy.flush()
        os.fsync(copy.fileno())
    return FileSource(str(target))


def with_own_copy(batch: Batch, package: Package) -> str:
    """Copy a package out of whatever it came in, and return its JSON, which then points at the copy."""
    copies = {file.source: copy_into(batch, file.source) for file in package.received if file.source}

    def moved(source: Source) -> Source:
        if source in copies:
            return copies[source]
        if isinstance(source, ZipMember):
            return ZipMember(moved(source.archive), source.position)
        return copy_into(batch, source) if isinstance(source, FileSource | RawPathSource) else source

    converted = [component.converted for component in package.components if component.converted]
    files = {id(file): file for file in (*package.received, *package.files, *converted, *package.evidence)}
    for file in files.values():
        file.source = file.source and moved(file.source)
    return msgspec.json.encode(package).decode()


def sound_packages(batch: Batch) -> Iterable[BatchPackage]:
    return batch.packages.filter(passed=True).iterator(200)
