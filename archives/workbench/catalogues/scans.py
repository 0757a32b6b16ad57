"""Matches scanned files to archival codes, checks them, and attaches them to their records."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from django.conf import settings

from archives.core.models import Fonds, User
from archives.records.documents import KeptComponent
from archives.records.models import Record, RecordFile
from archives.records.revisions import Draft, revise
from archives.workbench.catalogues import events
from infopack.checks import scanning
from infopack.checks.rules import NOT_RUN
from infopack.codes import sort_key
from infopack.containers import Entry, list_folder, list_zip
from infopack.digests import digest_stream
from infopack.formats import FileFacts, inspect
from infopack.formats.catalogue import Family, formats_of
from infopack.limits import MIB, Limits
from infopack.model import ComponentRole, PackageFile
from infopack.sources import FileSource
from infopack.tables.rows import RowNote
from infopack.text import Text
from infopack.workers import Failure, Task, run_in_order

_PAGE_SUFFIX = re.compile(r"(?:[-_. ]+\d{1,4}|\s*[(（]\d{1,4}[)）]|[-_]?D\d\d)$", re.I)
_FORMATS = formats_of(Family.IMAGE, Family.FIXED_LAYOUT)
_NO_RECORD = Text(
    "目录中没有与此文件对应的档号，未挂接。", "No code in the catalogue fits this file; left out."
)
_UNUSABLE = Text(
    "不是可以打开的图像、PDF 或 OFD 文件（{format}），或设有密码。请重新扫描，或将其移出",
    "Not a picture, PDF or OFD that opens without a password ({format}). Scan it again, or take it out",
)
_SCANS = Text("扫描件", "Scans")
_NOT_SCANNED = Text(
    "病毒检测未执行或未完成。导入须附外部查毒声明。",
    "The virus check was not run in full. An outside scan must be attested.",
)


@dataclass
class Scans:
    """The files that their records do not have yet, by code."""

    files: dict[str, list[PackageFile]] = field(default_factory=lambda: defaultdict(list))
    problems: list[RowNote] = field(default_factory=list)
    notices: list[RowNote] = field(default_factory=list)
    virus_checked: bool = False

    @property
    def need_attestation(self) -> bool:
        return bool(self.files) and not self.virus_checked


def scan_folders(fonds: Fonds) -> list[Path]:
    """What an administrator has put on the server for this fonds. Pages offer no other folder."""
    root = settings.LANTAI_HOME / "scans" / fonds.code
    return sorted(path for path in root.glob("*") if path.is_dir())


def find_scans(fonds: Fonds, path: Path, codes: Iterable[str]) -> Scans:
    """`path` is a folder or a ZIP."""
    listing = (
        list_folder(path, Limits())
        if path.is_dir()
        else list_zip(FileSource(str(path)), Limits(), is_batch=True)
    )
    scanner = scanning.connect(settings.LANTAI_CLAMD)[0] if settings.LANTAI_CLAMD else None
    scans = Scans(virus_checked=scanner is not None)
    scans.problems += [RowNote(Text(p.path, p.path), p.message) for p in listing.problems]
    by_key = defaultdict(list)
    for code in codes:
        by_key[_key(code)].append(code)
    for entry in sorted(listing.entries, key=lambda entry: sort_key(entry.path)):
        place = Text(entry.path, entry.path)
        fitting = next((by_key[key] for key in _keys_of(entry) if key in by_key), [])
        if len(fitting) != 1:
            scans.notices.append(RowNote(place, _NO_RECORD))
            continue
        with entry.open() as stream:
            sha256 = digest_stream(stream)["sha256"]
        if RecordFile.objects.filter(record__fonds=fonds, record__code=fitting[0], sha256=sha256).exists():
            continue
        for verdict in scanner.scan(entry, entry.path) if scanner else ():
            if verdict is NOT_RUN:
                scans.virus_checked = False
            elif getattr(verdict, "severity", "") == "error":
                scans.problems.append(RowNote(place, verdict.message))  # type: ignore[union-attr]
        scans.files[fitting[0]].append(
            PackageFile(name=entry.name, source=entry.source, path=entry.path, size=entry.size, sha256=sha256)
        )
    scans.problems += _inspect_all([file for files in scans.files.values() for file in files])
    if scans.need_attestation:
        scans.notices.insert(0, RowNote(_SCANS, _NOT_SCANNED))
    return scans


def _inspect_all(files: list[PackageFile]) -> Iterator[RowNote]:
    """Give each file its facts. Foreign files are parsed in worker processes, under the usual caps."""
    limits = Limits()
    tasks = (Task(inspect, (file.source, file.name), limits.seconds + file.size / MIB) for file in files)
    for facts, file in zip(
        run_in_order(tasks, jobs=None, memory_bytes=limits.memory_bytes), files, strict=True
    ):
        file.facts = FileFacts(format="unknown", readable=False) if isinstance(facts, Failure) else facts
        if file.facts.format not in _FORMATS or not file.facts.readable or file.facts.encrypted:
            yield RowNote(Text(file.path, file.path), _UNUSABLE.format(format=file.facts.format))


def add_scans(draft: Draft, scans: Scans, attestation: str) -> bool:
    """False if another import has attached them all since they were found."""
    code, held = draft.document.description.code, {one[1].sha256 for one in draft.document.kept_files()}
    scans.files[code] = files = [file for file in scans.files[code] if file.sha256 not in held]
    draft.document.components += [
        KeptComponent(name=file.name, role=ComponentRole.DIGITISED, file=draft.keep("files", file))
        for file in files
    ]
    draft.detail |= {
        "files": [file.name for file in files],
        "virus_check": "passed" if scans.virus_checked else "not run",
    }
    if attestation:
        draft.detail["scan_attestation"] = attestation
    return bool(files)


def attach(record: Record, scans: Scans, actor: User | None, attestation: str) -> None:
    with revise(record, events.SCANS_ATTACHED, actor) as draft:
        add_scans(draft, scans, attestation)


def _key(name: str) -> str:
    """File systems and typists replace a code's punctuation, so only its places count."""
    return re.sub(r"[\W_]+", "-", unicodedata.normalize("NFKC", name).upper()).strip("-")


def _keys_of(entry: Entry) -> list[str]:
    """The code may be the file's name, its folder's, its name before a page number, or spelt by folders."""
    folders = entry.folder.split("/")
    names = [entry.stem, folders[-1], _PAGE_SUFFIX.sub("", entry.stem)]
    for start in range(len(folders)):
        names += ["-".join([*folders[start:], entry.stem]), "-".join(folders[start:])]
    return [_key(name) for name in names]
