"""The files that speak for a whole batch, and the checks on them that several regulations share."""

from collections.abc import Collection, Iterable, Iterator
from functools import partial
from typing import Any

from msgspec import Struct

from infopack.checks.rules import NOT_RUN, Fault, Faults, error
from infopack.containers import Entry
from infopack.containers.listing import unreadable
from infopack.digests import digest_stream
from infopack.fields import Table, Values
from infopack.formats.programs import program_format
from infopack.formats.specimen import HEAD
from infopack.model import PackageFile
from infopack.options import Options
from infopack.profiles.base import Batch
from infopack.text import InputError, Text
from infopack.xml import Element, read_xml

_ABSENT = Text("缺少“{name}”。请随信息包一并提交", "There is no “{name}”. Send it with the packages")
_SECOND = Text(
    "一个批次只能有一份此文件，而这里还有 {other}。请分批提交",
    "A batch has one such file, but there is also {other}. Send each batch by itself",
)
_FORM = Text("登记表登记的总件数", "The registration form's count")
_COUNT_DIFFERS = Text(
    "{source}为 {declared} 件，实际收到 {found} 件。请核对是否漏交或多交",
    "{source} is {declared}, but {found} records arrived. Check what is missing or extra",
)
_BYTES_DIFFER = Text(
    "登记表登记的总字节数为 {declared}，实际收到 {found}。请核对登记表和信息包",
    "The registration form says {declared} bytes, but {found} arrived. Check the form and the packages",
)
_PROGRAM = Text(
    "文件内容是可执行程序，不能随批次保存。请删去",
    "The content is a program, which cannot be kept with the batch. Remove it",
)


class BatchFile(Struct, kw_only=True):
    """A manifest or its like. `root` and `values` are None if it is absent or cannot be read."""

    name: str
    entries: list[Entry]
    root: Element | None = None
    values: Values | None = None
    problem: Text | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """The tree serves the survey alone, and stays in its worker."""
        return partial(
            BatchFile, name=self.name, entries=self.entries, values=self.values, problem=self.problem
        ), ()

    @property
    def where(self) -> str:
        return self.entries[0].path if self.entries else self.name

    def faults(self) -> Iterator[Fault]:
        if not self.entries:
            yield error(self.name, _ABSENT, name=self.name)
        if self.problem:
            yield error(self.where, self.problem)
        for other in self.entries[1:]:
            yield error(self.where, _SECOND, other=other.path)
        if self.values:
            yield from self.values.missing(self.where)
            yield from self.values.malformed(self.where)


def read_batch_file(
    name: str, entries: list[Entry], fields: Table, options: Options, *, rows: str = ""
) -> BatchFile:
    """Read the first of `entries`. `values` are the fields outside the elements named `rows`."""
    file = BatchFile(name=name, entries=entries)
    try:
        if entries:
            file.root = read_xml(entries[0], options.limits)
            file.values = Values(file.root, fields, skip={rows})
    except InputError as problem:
        file.problem = problem.text
    return file


def kept_with_batch(entries: Iterable[Entry]) -> list[PackageFile]:
    """For `Manifest.files`. A file that cannot be read is left out, and `kept_file_faults` says so."""
    files = []
    for entry in entries:
        try:
            with entry.open() as stream:
                sha256 = digest_stream(stream)["sha256"]
        except OSError:
            continue
        files.append(
            PackageFile(name=entry.name, source=entry.source, path=entry.path, size=entry.size, sha256=sha256)
        )
    return files


def kept_file_faults(entries: Iterable[Entry]) -> Iterator[Fault]:
    """These files are no records and may be of any format, but they must be whole and no programs."""
    for entry in entries:
        try:
            with entry.open() as stream:
                head = stream.read(HEAD)
                digest_stream(stream, ())
        except OSError as problem:
            yield error(entry.path, unreadable(problem).text)
        else:
            if program_format(head):
                yield error(entry.path, _PROGRAM)


def count_faults(batch: Batch, tag: str, *files: BatchFile) -> Faults:
    """Compare the number of records with the registration form's, and with `tag` in each of the files."""
    counts = [(batch.name, _FORM, batch.options.registered_count)]
    counts += [
        (f.where, f.values.table[tag].label, f.values[tag])
        for f in files
        if f.values and tag in f.values.table
    ]
    if all(count is None for _, _, count in counts):
        yield NOT_RUN
    for where, source, count in counts:
        if count not in (None, len(batch.parcels)):
            yield error(where, _COUNT_DIFFERS, source=source, declared=count, found=len(batch.parcels))


def registered_bytes_faults(batch: Batch, totals: Collection[int]) -> Iterator[Fault]:
    """`totals` are the ways to sum the batch, the usual one first."""
    declared = batch.options.registered_bytes
    if declared is not None and declared not in totals:
        yield error(batch.name, _BYTES_DIFFER, declared=declared, found=next(iter(totals)))
