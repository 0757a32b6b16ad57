"""The seeded batches and installations that the benchmarks share."""

import json
import os
import random
import shutil
import tempfile
import wave
from collections.abc import Iterator
from pathlib import Path

from benchmarks.bench import Bench, Run, in_django, lantai, peer
from infopack.limits import MIB
from infopack.model import Component, ComponentRole, Manifest, Package, PackageFile
from infopack.profiles import get_profile
from infopack.samples import sample_packages, write_sample_batch
from infopack.sources import FileSource

FONDS, YEAR = "J183", 2014
SMALL_PACKAGES, SMALL_BYTES = 2000, 100_000


def small_batch(bench: Bench, count: int, year: int = YEAR) -> Path:
    """Four files a package, about 100 kB."""
    name = f"small-{count}-{year}"
    return bench.cached(name, lambda out: write_sample_batch(out, count, year=year, size=SMALL_BYTES))


def bags(bench: Bench, count: int) -> Path:
    """The files of `small_batch`, a bag for each package."""
    return bench.cached(f"bags-{count}", lambda out: peer("make_bags", small_batch(bench, count), out))


def large_batch(bench: Bench, count: int, megabytes: int) -> Path:
    """Sample records, each with a recording of noise attached, which the writer deflates."""

    def packages() -> Iterator[Package]:
        for number, package in enumerate(sample_packages(count, year=YEAR)):
            file = _recording(bench.scratch, number, megabytes)
            package.components.append(Component(name="录音", role=ComponentRole.ATTACHMENT, file=file))
            yield package

    name = f"large-{count}x{megabytes}"
    return bench.cached(name, lambda out: get_profile("zhejiang-2019").write(packages(), Manifest(), out))


def ingest(batch: Path, home: Path, *arguments: object) -> Run:
    os.sync()  # filing flushes the file system, and should not pay for what others left unwritten
    attested = ("--attest-scan", "Made by the benchmark")
    run = lantai("ingest", batch, "--fonds", FONDS, *attested, "--json", *arguments, home=home)
    if json.loads(run.output)["filed"] != len(list(batch.glob("*.zip"))):
        raise RuntimeError(f"Not every package of {batch} was filed.")
    return run


def empty_home(bench: Bench) -> Path:
    return _working_copy(bench, bench.cached("home-empty", _initialise))


def small_records_home(bench: Bench, count: int) -> Path:
    def fill(home: Path) -> None:
        shutil.copytree(empty_home(bench), home, dirs_exist_ok=True)
        ingest(small_batch(bench, count, YEAR - 1), home)

    return _working_copy(bench, bench.cached(f"home-small-{count}", fill))


def large_records_home(bench: Bench, count: int, megabytes: int) -> Path:
    """Each record is filed small and then given its recording, which spares zipping gigabytes."""

    def fill(home: Path) -> None:
        shutil.copytree(empty_home(bench), home, dirs_exist_ok=True)
        ingest(small_batch(bench, count), home)
        in_django(home, _attach_recordings, bench.scratch, megabytes)

    return _working_copy(bench, bench.cached(f"home-large-{count}x{megabytes}", fill))


def _initialise(home: Path) -> None:
    lantai("init", "--fonds", FONDS, "--name", "示例市档案局", home=home)


def _working_copy(bench: Bench, home: Path) -> Path:
    """Stored files are never changed in place, so a link serves as their copy."""

    def copy(source: str, target: str) -> None:
        (os.link if source.startswith(f"{home}/store/") else shutil.copy2)(source, target)

    _initialise(home)  # migrates a home that an earlier version made
    return Path(shutil.copytree(home, Path(tempfile.mkdtemp(dir=bench.scratch), "home"), copy_function=copy))


def _recording(folder: Path, seed: int, megabytes: int) -> PackageFile:
    path, noise = folder / "recording.wav", random.Random(seed).randbytes(MIB)
    with wave.open(str(path), "wb") as sound:
        sound.setparams((2, 2, 44100, 0, "NONE", ""))
        for _ in range(megabytes):
            sound.writeframesraw(noise)
    return PackageFile(name="录音.wav", source=FileSource(str(path)), size=path.stat().st_size)


def _attach_recordings(scratch: Path, megabytes: int) -> None:
    from archives.core.log import EventKind
    from archives.models import Record
    from archives.records.documents import KeptComponent
    from archives.records.revisions import revise
    from infopack.formats import inspect

    attached = EventKind("benchmark.attached", "modification", "Attached")
    for number, record in enumerate(Record.objects.all()):
        file = _recording(scratch, number, megabytes)
        assert file.source
        file.facts = inspect(file.source, file.name)
        with revise(record, attached, None) as draft:
            kept = draft.keep("attached", file)
            component = KeptComponent(name="录音", role=ComponentRole.ATTACHMENT, file=kept)
            draft.document.components.append(component)
