"""The watched folder: one subfolder a fonds, from which a batch is taken once its copy has ended."""

import json
import logging
import os
import shutil
import time
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings

from archives.core.models import Fonds, Seat
from archives.core.refusals import Refused
from archives.filing import receiving, tasks
from archives.filing.channels.submitting import alone_with, announce, blocks_of
from archives.filing.withholding import Withholding
from archives.records.models import Batch, Channel
from infopack.containers.names import readable_name

logger = logging.getLogger(__name__)

QUIET_SECONDS = 55  # a little under the interval between two looks
# A ZIP without its end looks like a stalled copy. After this long it is taken, so that its sender learns why.
STALLED_SECONDS = 3600
ANSWERS = "answers"
_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".uploading")
_LITTER = ("thumbs.db", "desktop.ini")

Listing = list[list[str | int]]


@dataclass(frozen=True)
class Arrival:
    """Entries of a fonds' folder that make one batch."""

    name: str
    entries: list[Path]

    def files(self) -> Iterator[tuple[str, Path]]:
        """Each file's name in the batch, and its path. Links are left out: they could lead anywhere."""
        for entry in self.entries:
            for path in sorted(entry.rglob("*")) if entry.is_dir() else [entry]:
                if path.is_file() and not path.is_symlink():
                    yield readable_name(str(path.relative_to(entry.parent))), path

    def listing(self) -> Listing:
        stats = ((name, path.stat()) for name, path in self.files())
        return [[name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns] for name, stat in stats]

    def looks_unfinished(self) -> bool:
        return any(
            name.lower().endswith(_UNFINISHED)
            or (name.lower().endswith(".zip") and not zipfile.is_zipfile(path))
            for name, path in self.files()
        )


def take_arrivals(now: float | None = None) -> list[Batch]:
    """Look once. An arrival is taken when it is as an earlier look found it."""
    now, memory = now or time.time(), settings.LANTAI_HOME / "run" / "watched.json"
    before = json.loads(memory.read_text()) if memory.exists() else {}
    seen, taken = {}, []
    for fonds in Fonds.objects.filter(seat=Seat.OFFICE):
        for arrival in _arrivals(settings.LANTAI_WATCH_FOLDER / fonds.code):
            key = f"{fonds.code}/{arrival.name}"
            try:
                listing = arrival.listing()
                since = before[key]["since"] if key in before and before[key]["listing"] == listing else now
                seen[key] = {"listing": listing, "since": since}
                wait = STALLED_SECONDS if arrival.looks_unfinished() else QUIET_SECONDS
                if listing and now - since >= wait:
                    taken.append(_take(fonds, arrival, listing))
            except (OSError, Refused) as problem:
                logger.warning("%s stays in the watched folder: %s", key, problem)
    memory.parent.mkdir(parents=True, exist_ok=True)
    _write_whole(memory, json.dumps(seen))
    return taken


def write_answer(batch: Batch) -> None:
    """Tell the sender, in `answers/<name>.json`, how the batch stands."""
    report = Withholding.for_folder(batch).report() if batch.checked_at else None
    answer = {"id": str(batch.uuid), "state": batch.state, "comment": batch.comment}
    text = json.dumps(answer | {"report": report and report.as_json("zh")}, ensure_ascii=False, indent=1)
    remainder = ".rest" if batch.split_from_id else ""
    path = settings.LANTAI_WATCH_FOLDER / batch.fonds.code / ANSWERS / f"{batch.name}{remainder}.json"
    path.parent.mkdir(exist_ok=True)
    _write_whole(path, text)


def _arrivals(folder: Path) -> list[Arrival]:
    """Each folder is a batch. Loose files are one batch if a manifest is among them, or else one each."""
    folder.mkdir(parents=True, exist_ok=True)
    entries = [
        entry
        for entry in sorted(folder.iterdir())
        if not (entry.name.startswith(".") or entry.name.lower() in (ANSWERS, *_LITTER) or entry.is_symlink())
    ]
    loose = [entry for entry in entries if not entry.is_dir()]
    manifests = [entry for entry in loose if entry.suffix.lower() == ".xml"]
    if any(entry.name.lower().endswith(_UNFINISHED) for entry in loose):
        loose = []  # the file that is still being copied may be their manifest
    alone = [entry for entry in entries if entry.is_dir()] + ([] if manifests else loose)
    together = [Arrival(readable_name(manifests[0].name), loose)] if manifests and loose else []
    return [Arrival(readable_name(entry.name), [entry]) for entry in alone] + together


def _take(fonds: Fonds, arrival: Arrival, listing: Listing) -> Batch:
    # The listing is the key, so that a crash before the originals are removed makes no second batch.
    key = json.dumps([fonds.code, listing])
    batch = announce(fonds, None, Channel.FOLDER, key, [], name=arrival.name).batch
    with alone_with(batch) as is_open:
        if is_open:
            for name, path in arrival.files():
                with path.open("rb") as stream:
                    receiving.add_upload(batch, name, blocks_of(stream), None)
            if arrival.listing() != listing:
                raise OSError("it changed while it was being taken")
            tasks.submit_and_check(batch, None)
    for entry in arrival.entries:
        if entry.is_dir():
            shutil.rmtree(entry)
        else:
            entry.unlink()
    return batch


def _write_whole(path: Path, text: str) -> None:
    partial = path.with_name(f".{os.getpid()}.part")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
