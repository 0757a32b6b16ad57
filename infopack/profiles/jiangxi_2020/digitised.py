"""Annex 2, figure 1: digital copies of paper, in the folders 说明, 数字档案, 著录, 授权 and 其它."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from infopack.checks.examiner import Examined
from infopack.checks.files import digest_faults
from infopack.checks.rules import error, warning
from infopack.codes import sort_key
from infopack.containers import Entry, name_key
from infopack.containers.listing import unreadable
from infopack.dates import parse_date
from infopack.digests import Digest, digest_stream
from infopack.model import ExtraField, Manifest, Package, PackageFile
from infopack.options import Options
from infopack.packing import FolderWriter, Written, appearing_whole
from infopack.profiles.base import Delivery, Match, Parcel
from infopack.profiles.dossiers import catalogues, volume_catalogues, volume_links
from infopack.profiles.dossiers.writing import numbered_places, write_dossier
from infopack.profiles.jiangxi_2020 import own_digest
from infopack.profiles.jiangxi_2020.born_digital import STRAY, date_of, recoded
from infopack.profiles.jiangxi_2020.rules import Claims, JiangxiBatch
from infopack.text import InputError, Text
from infopack.xml import decode_xml

NOTES, CONTENT, CATALOGUE, AUTHORITY, OTHER = FOLDERS = ("说明", "数字档案", "著录", "授权", "其它")
_FOLDER_NAMES = {name: name for name in FOLDERS} | {"数据": CONTENT, "数字档案或数据": CONTENT, "其他": OTHER}
_TABLES = ("dbf", "xlsx", "xls", "et", "csv")
_HEADER = {
    "全宗号": "fonds",
    "移交单位名称": "office",
    "批次号": "number",
    "制作日期": "date",
    "备注": "note",
}
_COUNT = "电子档案数量"
_PARAMETERS = "技术参数"
_LINE = re.compile(r"^[ \t]*([^：:\r\n]+?)[ \t]*[：:][ \t]*(.*?)\s*?$", re.M)
_DIGEST_LINE = re.compile(r"^(SHA-256:\w+) +(.+?)\s*?$", re.M)

_IN_NOTE = Text("说明文件中的数字摘要", "the digest in the 说明文件")
_NO_NOTE = Text(
    "缺少说明文件。请在“说明”文件夹中放入如“20101223说明文件.txt”的文件",
    "There is no 说明文件. Put one named like “20101223说明文件.txt” into the folder 说明",
)
_NOTE_NAME = Text(
    "说明文件宜以日期加“说明文件”命名，如“20101223说明文件.txt”",
    "It should be named by its date and 说明文件, such as “20101223说明文件.txt”",
)
_NO_CATALOGUE = Text(
    "缺少目录数据库。请在“著录”文件夹中放入 DBF、XLSX、XLS 或 CSV 格式的文件级目录",
    "There is no catalogue. Put the records' catalogue into the folder 著录, as DBF, XLSX, XLS or CSV",
)
_NO_ROW = Text(
    "目录中没有与此文件对应的条目。请以档号命名文件并补入目录，或将其删去",
    "No catalogue entry corresponds to this file. Name it after its code and list it, or remove it",
)
_ABSENT = Text(
    "说明文件列有此文件，但移交数据中没有。请补上", "The 说明文件 lists this file, but it is absent"
)
_NOT_CHECKED = Text(
    "此文件不属于任何一件档案，未经格式检测和病毒检测，请人工核查",
    "This file belongs to no record, and was neither opened nor scanned for viruses; check it by hand",
)


def write(packages: Iterable[Package], manifest: Manifest, out: Path) -> Path:
    """`manifest.files` are the authorising documents. The 说明文件 vouches for them and the catalogue."""
    with appearing_whole(out) as partial:
        for folder in FOLDERS:
            (partial / folder).mkdir(parents=True)
        rows, volumes, writer = [], volume_catalogues.VolumeCatalogue(), FolderWriter(partial)
        for package in recoded(packages):
            code = package.description.code
            places = numbered_places(package, (CONTENT, code), code)
            whole = [writer.add_file(pdf, CONTENT, code, f"{code}.PDF") for pdf in [package.scans_pdf] if pdf]
            metadata = write_dossier(writer, package, places, (CATALOGUE, code), code, whole)
            rows.append(catalogues.catalogue_row(package, code, metadata))
            volumes.add(package)
        vouched = [writer.add_bytes(catalogues.dbf_of(rows), CATALOGUE, f"{manifest.fonds}文件级目录.DBF")]
        if volumes:
            vouched.append(writer.add_bytes(volumes.dbf(), CATALOGUE, f"{manifest.fonds}案卷级目录.DBF"))
        vouched += [writer.add_file(file, AUTHORITY, file.name) for file in manifest.files]
        count = f"{len(volumes)}卷{len(rows)}件".removeprefix("0卷")
        writer.add_bytes(_note(manifest, count, vouched), NOTES, f"{date_of(manifest)}说明文件.txt")
    return out


def _note(manifest: Manifest, count: str, vouched: list[Written]) -> bytes:
    values = [(label, getattr(manifest, attribute)) for label, attribute in _HEADER.items()]
    values[list(_HEADER).index("制作日期")] = ("制作日期", date_of(manifest))
    values += [
        (_COUNT, count),
        (_PARAMETERS, "目录为 dBASE III 格式（GB 18030 编码）；元数据为 XML 格式（UTF-8 编码）"),
        *((field.key, field.value) for field in manifest.extra),
    ]
    lines = ["传统载体档案数字副本移交说明", ""]
    lines += [" ".join(f"{label}：{value}".split()) for label, value in values]
    lines += ["", *(f"{Digest('sha256', file.sha256)}  {file.path}" for file in vouched)]
    lines += [f"{own_digest.LABEL}：{own_digest.BLANK}", ""]
    return own_digest.with_own_digest("\r\n".join(lines).encode("utf-8-sig"))


def _folder_of(entry: Entry) -> str:
    steps = (name_key(step).removesuffix("文件夹") for step in entry.path.split("/")[:-1])
    return next((_FOLDER_NAMES[step] for step in steps if step in _FOLDER_NAMES), "")


def recognise(delivery: Delivery) -> Match:
    folders = set(map(_folder_of, delivery.listing.entries))
    found = len(folders & {NOTES, CONTENT, CATALOGUE})
    return Match.EXACT if found >= 2 else Match.GUESS if folders & {CATALOGUE, CONTENT} else Match.NONE


def survey(delivery: Delivery, options: Options) -> JiangxiBatch:
    batch = JiangxiBatch(name=delivery.name, options=options)
    folders = defaultdict(list)
    for entry in delivery.listing.entries:
        folders[_folder_of(entry)].append(entry)
    batch.manifest = manifest = Manifest()
    vouched = _read_notes(batch, manifest, folders[NOTES], delivery.listing.entries)
    tables = _read_catalogues(batch, folders[CATALOGUE])
    owners = {parcel.claims.row.key: parcel for parcel in batch.parcels}
    for entry in (*folders[CONTENT], *folders[CATALOGUE]):
        if entry not in tables:
            if owner := catalogues.owner_of(entry, owners):
                owners[owner].entries.append(entry)
            else:
                batch.note("JX-2", error(entry.path, _NO_ROW))
    batch.note("JX-4", *(error(e.path, STRAY) for e in folders[""] if "登记表" not in e.name))
    for entry in (*(e for e in folders[NOTES] if e.extension != "txt"), *folders[AUTHORITY], *folders[OTHER]):
        if vouched and entry not in vouched:
            batch.note("JX-4", error(entry.path, STRAY))
        batch.note("JX-7", warning(entry.path, _NOT_CHECKED))
    for entry in (*folders[NOTES], *tables, *folders[AUTHORITY], *folders[OTHER]):
        manifest.files.append(_hashed(batch, entry, vouched.get(entry, "")))
    return batch


def _read_notes(
    batch: JiangxiBatch, manifest: Manifest, notes: list[Entry], entries: list[Entry]
) -> dict[Entry, str]:
    """Fill in the manifest from the latest note, and return the digests that it gives."""
    notes = sorted((entry for entry in notes if entry.extension == "txt"), key=lambda entry: entry.name)
    if not notes:
        batch.note("JX-4", error(f"{NOTES}/", _NO_NOTE))
        return {}
    vouched = {}
    for note in notes:
        if not re.fullmatch(r"\d{8}说明文件", name_key(note.stem)):
            batch.note("JX-4", warning(note.path, _NOTE_NAME))
        try:
            batch.options.limits.enforce("xml_bytes", note.size)
            batch.note("JX-5", *own_digest.own_digest_faults(note.path, data := note.read()))
            text = "\n".join(decode_xml(data).splitlines())
        except InputError as problem:
            batch.note("JX-13", error(note.path, problem.text))
            continue
        _read_header(batch, manifest, note.path, _DIGEST_LINE.sub("", text))
        for digest, path in _DIGEST_LINE.findall(text):
            if found := next((e for e in entries if f"/{e.path}".endswith(f"/{path}")), None):
                vouched[found] = digest
            else:
                batch.note("JX-11", error(path, _ABSENT))
    return vouched


def _read_header(batch: JiangxiBatch, manifest: Manifest, where: str, text: str) -> None:
    manifest.extra = []
    for label, value in _LINE.findall(text):
        if label == _COUNT and (count := re.fullmatch(r"(?:\d+\s*卷\W*)?(\d{1,9})\s*件?", value)):
            batch.counts = {int(count[1]): where}
        elif label == "制作日期" and value:
            try:
                manifest.date = parse_date(value)
            except InputError as problem:
                batch.note("JX-1", warning(where, problem.text))
        elif label in _HEADER:
            setattr(manifest, _HEADER[label], value)
        elif value and label not in (_PARAMETERS, own_digest.LABEL):
            manifest.extra.append(ExtraField(key=label, value=value))


def _read_catalogues(batch: JiangxiBatch, entries: list[Entry]) -> list[Entry]:
    """Make a parcel of each row, and return the files that the catalogue consists of."""
    described = {entry.folder for entry in entries if entry.name.startswith("元数据")}
    own = [
        entry for entry in entries if not entry.name.startswith("业务办理") or entry.folder not in described
    ]
    tables = [entry for entry in own if entry.extension in _TABLES]
    if not tables:
        batch.note("JX-4", error(f"{CATALOGUE}/", _NO_CATALOGUE))
    volumes: list[volume_catalogues.VolumeRow] = []
    for table in tables:
        try:
            if "案卷" in table.stem and len(tables) > 1:
                volumes += volume_catalogues.read_volume_rows(table, entries)
                continue
            rows = catalogues.read_catalogue_rows(table, entries)
        except InputError as problem:
            batch.note("JX-13", error(table.path, problem.text))
            continue
        for row in rows:
            code, claims = row.description.code, Claims(row=row, metadata_digest=row.metadata_digest)
            batch.parcels.append(Parcel(name=code or table.path, entries=[], code=code, claims=claims))
    batch.parcels.sort(key=lambda parcel: sort_key(parcel.code))
    if volumes:
        rows = [parcel.claims.row for parcel in batch.parcels]
        batch.note("JX-1", *(fault for row in volumes for fault in row.faults))
        batch.note("JX-2", *volume_links.link(volumes, rows, all_bound=False))
        batch.note("JX-9", *volume_links.count_faults(volumes, rows))
    return tables + [entry for entry in own if entry.extension in catalogues.MEMO_EXTENSIONS]


def _hashed(batch: JiangxiBatch, entry: Entry, stated: str) -> PackageFile:
    file = PackageFile(name=entry.name, source=entry.source, path=entry.path, size=entry.size)
    try:
        with entry.open() as stream:
            digests = digest_stream(stream)
    except OSError as problem:
        batch.note("JX-15", error(entry.path, unreadable(problem).text))
        return file
    file.sha256 = digests["sha256"]
    if stated:
        batch.note("JX-5", *digest_faults(stated, Examined(file=file, digests=digests), _IN_NOTE))
    return file
