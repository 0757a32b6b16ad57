"""Annex 2, figure 2: a 数据文件夹 for each record, with its 移交接收信息 beside it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path

from msgspec import Struct, structs

from infopack.checks.rules import error, warning
from infopack.codes import normalise_code, parts_of, sort_key
from infopack.containers import Entry, name_key
from infopack.dates import CHINA_TIME, parse_date
from infopack.digests import Digest
from infopack.fields import Field, Values, parse_capitals, parse_count, table, wording
from infopack.model import Manifest, Package
from infopack.options import Options
from infopack.packing import FolderWriter, appearing_whole
from infopack.profiles.base import Delivery, Match, Parcel
from infopack.profiles.dossiers.elements import METADATA_PREFIX
from infopack.profiles.dossiers.reading import is_metadata
from infopack.profiles.dossiers.writing import numbered_places, write_dossier
from infopack.profiles.jiangxi_2020 import own_digest
from infopack.profiles.jiangxi_2020.codes import Recoder
from infopack.profiles.jiangxi_2020.rules import Claims, JiangxiBatch
from infopack.text import InputError, Text
from infopack.xml import add_extensions, new_element, parse_xml, serialise

SLIP_PREFIX = "移交接收信息"
_FOLDER_PREFIX = "数据文件夹"
_FOLDER = re.compile(rf"{_FOLDER_PREFIX}[-_]?(\d{{1,9}})")
_SLIP = table(
    Field("移交单位名称", "移交单位名称", "office", "office"),
    Field("全宗号", "全宗号", "fonds", "fonds", parse=parse_capitals),
    Field("批次号", "批次号", "batch number", "number"),
    Field("移交时间", "移交时间", "date", "date", parse=parse_date),
    Field("移交备注", "移交备注", "note", "note"),
    Field("移交电子档案数量", "移交电子档案数量", "number of records", parse=parse_count),
    Field("档号", "档号", "archival code", parse=normalise_code, repeatable=True),
    Field("数据文件夹", "数据文件夹", "folder", repeatable=True),
    Field("元数据摘要", "元数据摘要", "digest of the metadata"),
)
_SLIP_ALIASES = {"移交单位": "移交单位名称", "移交日期": "移交时间", "移交数量": "移交电子档案数量"}

SAME_CODE = Text(
    "有两件档案的移交档号都是 {code}。请核对机构代码表，或为其中一件填写“移交档号”",
    "Two records would both be transferred as {code}. "
    "Check the table of departments, or give one of them a 移交档号",
)
STRAY = Text(
    "此文件不属于任何一件档案，也不在规定的存储结构之内。请删去，或放入所属档案的文件夹",
    "This file belongs to no record and has no place in the layout. Remove it, or put it with its record",
)
_NO_SLIP = Text(
    "缺少“移交接收信息{code}.XML”。请补上，与数据文件夹并列存放",
    "There is no “移交接收信息{code}.XML”. Add it beside the record's folder",
)
_NO_FOLDER = Text(
    "有这份移交接收信息，却没有档号为 {code} 的数据文件夹。请补交",
    "The transfer has this 移交接收信息, but no folder for the code {code}. Send it",
)
_FOLDER_NAME = Text(
    "文件夹宜命名为“数据文件夹”加流水号，如“数据文件夹1”",
    "The folder should be named 数据文件夹 and a serial number, such as 数据文件夹1",
)
_FOLDER_ABSENT = Text(
    "数据文件夹的流水号不连续，缺少此文件夹。请核对是否漏交",
    "The folders' serial numbers skip this one. Check whether it was left out",
)
_OTHER_BATCH = Text(
    "{field}为“{found}”，而 {other} 中为“{expected}”。请核对是否混入了其他批次",
    "{field} is “{found}”, but “{expected}” in {other}. Check whether two batches were mixed",
)


def recoded(packages: Iterable[Package]) -> Iterator[Package]:
    """Each under its Jiangxi code. Raises InputError if two would share one."""
    recoder, seen = Recoder(), set()
    for package in packages:
        description = recoder.recoded(package.description)
        if description.code in seen:
            raise InputError(SAME_CODE.format(code=description.code))
        seen.add(description.code)
        yield structs.replace(package, description=description)


def date_of(manifest: Manifest) -> str:
    return (manifest.date or datetime.now(CHINA_TIME).date().isoformat()).replace("-", "")


def write(packages: Iterable[Package], manifest: Manifest, out: Path) -> Path:
    """Each 移交接收信息 states the number of records, so they are written last."""
    with appearing_whole(out) as partial:
        partial.mkdir()
        slips = []
        for number, package in enumerate(recoded(packages), 1):
            folder, description = (f"{_FOLDER_PREFIX}{number}",), package.description
            places = numbered_places(package, folder, description.code)
            metadata = write_dossier(FolderWriter(partial), package, places, folder, description.code)
            slips.append((description.code, folder[0], str(Digest("sha256", metadata.sha256))))
        header = (manifest.office, manifest.fonds, manifest.number, date_of(manifest), manifest.note)
        for slip in slips:
            root = new_element(SLIP_PREFIX)
            for tag, value in zip(_SLIP, (*header, str(len(slips)), *slip), strict=True):
                new_element(tag, root, value)
            add_extensions(root, manifest.extra)
            new_element(own_digest.LABEL, root, own_digest.BLANK)
            FolderWriter(partial).add_bytes(
                own_digest.with_own_digest(serialise(root)), f"{SLIP_PREFIX}{slip[0]}.XML"
            )
    return out


def is_slip(entry: Entry) -> bool:
    return entry.extension == "xml" and name_key(entry.name).startswith(SLIP_PREFIX)


def _code_after(prefix: str, entry: Entry) -> str:
    return normalise_code(entry.stem.partition(prefix)[2].strip(" -_"))


def _numbered_folder(entry: Entry) -> str:
    steps = entry.path.split("/")[:-1]
    depth = next((n for n, step in enumerate(steps, 1) if _FOLDER.fullmatch(name_key(step))), 0)
    return "/".join(steps[:depth])


def recognise(delivery: Delivery) -> Match:
    entries = delivery.listing.entries
    if any(map(is_slip, entries)):
        return Match.BATCH
    described = any(is_metadata(e) and parts_of(_code_after(METADATA_PREFIX, e)) for e in entries)
    return Match.PACKAGES if described or any(map(_numbered_folder, entries)) else Match.NONE


class _Slip(Struct):
    entry: Entry
    values: Values | None  # None if it is unreadable, which is reported with its record


def survey(delivery: Delivery, options: Options) -> JiangxiBatch:
    batch = JiangxiBatch(name=delivery.name, options=options)
    slips = [_read_slip(batch, entry) for entry in delivery.listing.entries if is_slip(entry)]
    folders = _divide(batch, [entry for entry in delivery.listing.entries if not is_slip(entry)])
    _read_header(batch, slips)
    by_code = defaultdict(list)
    for slip in slips:
        by_code[wording(_code_after(SLIP_PREFIX, slip.entry))].append(slip)
    # The figure can be read as one such file for the whole transfer, and other software may do so.
    is_shared = len(slips) == 1 and not (slips[0].values and slips[0].values["元数据摘要"])
    for folder, entries in sorted(folders.items(), key=lambda item: (sort_key(item[0]), item[0])):
        parcel = Parcel(
            name=folder or delivery.name, entries=entries, code=_code_of(entries), claims=Claims()
        )
        batch.parcels.append(parcel)
        if own := by_code[wording(parcel.code)]:
            _attach(parcel, own.pop(), is_shared and len(folders) > 1)
        elif folder:
            batch.note("JX-4", (warning if is_shared else error)(folder, _NO_SLIP, code=parcel.code))
    for slip in (slip for unused in by_code.values() for slip in unused):
        code = _code_after(SLIP_PREFIX, slip.entry)
        if is_shared and batch.parcels and not parts_of(code):
            _attach(batch.parcels[0], slip, True)
        else:
            batch.note("JX-11", error(slip.entry.path, _NO_FOLDER, code=code))
    _note_folder_names(batch, list(folders))
    return batch


def _divide(batch: JiangxiBatch, entries: list[Entry]) -> dict[str, list[Entry]]:
    unnumbered = {entry.folder for entry in entries if is_metadata(entry) and not _numbered_folder(entry)}
    if any(map(_numbered_folder, entries)):
        unnumbered.discard("")
    folders = defaultdict(list)
    for entry in entries:
        if (folder := _numbered_folder(entry)) or (folder := entry.folder) in unnumbered:
            folders[folder].append(entry)
        elif "登记表" not in entry.name:  # article 18 sends the registration form along
            batch.note("JX-4", error(entry.path, STRAY))
    return folders


def _code_of(entries: list[Entry]) -> str:
    named = (_code_after(METADATA_PREFIX, entry) for entry in entries if is_metadata(entry))
    numbered = (re.fullmatch(r"(.+)D\s*\d+", entry.stem, re.I) for entry in entries)
    return next(filter(None, named), "") or next((normalise_code(m[1]) for m in numbered if m), "")


def _read_slip(batch: JiangxiBatch, entry: Entry) -> _Slip:
    limits = batch.options.limits
    try:
        limits.enforce("xml_bytes", entry.size)
        batch.note("JX-5", *own_digest.own_digest_faults(entry.path, data := entry.read()))
        return _Slip(entry, Values(parse_xml(data, limits), _SLIP, aliases=_SLIP_ALIASES))
    except InputError:
        return _Slip(entry, None)


def _attach(parcel: Parcel, slip: _Slip, is_shared: bool) -> None:
    parcel.entries.append(slip.entry)
    if slip.values and not is_shared:
        parcel.claims.metadata_digest = slip.values.text("元数据摘要")
        parcel.claims.codes = {slip.entry.path: slip.values["档号"] or ""}


def _read_header(batch: JiangxiBatch, slips: list[_Slip]) -> None:
    readable = [(slip.entry.path, slip.values) for slip in slips if slip.values]
    if not readable:
        return
    first_path, first = readable[0]
    batch.manifest = Manifest(**first.attributes(), extra=first.extra(without={*_SLIP, own_digest.LABEL}))
    for path, values in readable:
        batch.note("JX-1", *values.malformed(path))
        count = values["移交电子档案数量"]
        # In other software's, a 1 may count only the record that the file is named after.
        if count is not None and (count != 1 or values["元数据摘要"] or len(slips) == 1):
            batch.counts.setdefault(count, path)
        for tag in ("移交单位名称", "全宗号", "批次号", "移交时间"):
            if values[tag] != first[tag]:
                fault = error if values["元数据摘要"] else warning
                differing = {"found": values.text(tag), "expected": first.text(tag), "other": first_path}
                batch.note("JX-4", fault(path, _OTHER_BATCH, field=tag, **differing))


def _note_folder_names(batch: JiangxiBatch, folders: list[str]) -> None:
    numbers = set()
    for folder in filter(None, folders):
        if match := _FOLDER.fullmatch(name_key(folder.rpartition("/")[2])):
            numbers.add(int(match[1]))
        else:
            batch.note("JX-4", warning(folder, _FOLDER_NAME))
    if numbers:
        stated = max(batch.counts, default=0)
        is_short = stated > len(folders)
        first, last = (1, max(stated, *numbers)) if is_short else (min(numbers), max(numbers))
        for number in range(first, min(last, first + len(numbers) + 1000) + 1):
            if number not in numbers:
                fault = error if is_short else warning
                batch.note("JX-9", fault(f"{_FOLDER_PREFIX}{number}", _FOLDER_ABSENT))
