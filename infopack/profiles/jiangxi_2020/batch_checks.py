"""The checks of annex 4 that concern the transfer as a whole."""

from collections import defaultdict
from contextlib import suppress
from itertools import pairwise

from infopack.checks.rules import NOT_RUN, Faults, error, warning
from infopack.codes import CodeStyle, parts_of
from infopack.digests import digest_stream
from infopack.profiles.dossiers.reading import is_metadata, is_process
from infopack.profiles.jiangxi_2020.born_digital import is_slip
from infopack.profiles.jiangxi_2020.rules import JiangxiBatch, rule
from infopack.text import Text

_REPEATED = Text(
    "此文件与 {other} 的内容完全相同，请核实是否重复",
    "This file is byte for byte the same as {other}; check that it is not a duplicate",
)
_COUNT_DIFFERS = Text(
    "登记的电子档案数量为 {declared} 件，实际收到 {found} 件。请核对是否漏交或多交",
    "{declared} records are declared, but {found} arrived. Check what is missing or extra",
)
_BYTES_DIFFER = Text(
    "登记表登记的数据量为 {declared} 字节，实际收到 {found} 字节。请核对登记表和移交数据",
    "The registration form says {declared} bytes, but {found} arrived. Check the form and the data",
)
_NUMBERS_SKIPPED = Text(
    "此档号之前缺少编号 {numbers}。请核实是否漏交",
    "The numbering skips {numbers} before this code. Check whether they were left out",
)


@rule.batch("JX-3")
def no_content_is_repeated(batch: JiangxiBatch) -> Faults:
    """Only files of equal size are read again."""
    by_size = defaultdict(list)
    for parcel, record in zip(batch.parcels, batch.records, strict=True):
        for entry in () if record.classified else parcel.entries:
            if entry.size and not (is_slip(entry) or is_metadata(entry) or is_process(entry.name)):
                by_size[entry.size].append(entry)
    for entries in (entries for entries in by_size.values() if len(entries) > 1):
        first: dict[str, str] = {}
        for entry in entries:
            with suppress(OSError), entry.open() as stream:  # JX-15 reports what cannot be read
                other = first.setdefault(digest_stream(stream)["sha256"], entry.path)
                if other != entry.path:
                    yield warning(entry.path, _REPEATED, other=other)


@rule.batch("JX-8")
def system_is_secure(batch: JiangxiBatch) -> Faults:
    """It is a question about the sender's system, which no package answers."""
    yield NOT_RUN


@rule.batch("JX-9")
def totals_agree(batch: JiangxiBatch) -> Faults:
    counts, declared = dict(batch.counts), batch.options.registered_bytes
    if batch.options.registered_count is not None:
        counts[batch.options.registered_count] = batch.name
    if not counts and declared is None:
        yield NOT_RUN
    for count, where in counts.items():
        if count != len(batch.parcels):
            yield error(where, _COUNT_DIFFERS, declared=count, found=len(batch.parcels))
    found = sum(parcel.size for parcel in batch.parcels)
    shared = sum(file.size for file in batch.manifest.files) if batch.manifest else 0
    if declared not in (None, found, found + shared):
        yield error(batch.name, _BYTES_DIFFER, declared=declared, found=found + shared)


@rule.batch("JX-10")
def numbering_has_no_gaps(batch: JiangxiBatch) -> Faults:
    """Article 12 numbers records within a retention; where numbers repeat, each department has its own."""
    series: dict[object, list[tuple[int, str, str]]] = defaultdict(list)
    for code in {record.code for record in batch.records}:
        if (parts := parts_of(code)) and parts.item:
            is_document = parts.style in (CodeStyle.JIANGXI_DOCUMENT, CodeStyle.DOCUMENT)
            stem = code.rpartition("-")[0]
            key = (parts.fonds, parts.category, parts.year, parts.retention) if is_document else stem
            # A bound volume numbers pages, of which only each record's first appears.
            if parts.style is not CodeStyle.SPECIALISED:
                series[key].append((int(parts.item), stem, code))
    for members in sorted(map(sorted, series.values())):
        is_one_run = len({number for number, _, _ in members}) == len(members)
        runs = defaultdict(list)
        for number, stem, code in members:
            runs["" if is_one_run else stem].append((number, code))
        for run in runs.values():
            for (before, _), (number, code) in pairwise([(0, ""), *run]):
                if number > before + 1:
                    numbers = f"{before + 1}" + (f"–{number - 1}" if number > before + 2 else "")
                    yield warning(code, _NUMBERS_SKIPPED, numbers=numbers)
