"""Finds the files that go with a catalogue's items, checks them, and attaches them to their records."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings

from archives.core.models import Fonds, User
from archives.records.allowed_formats import allowed_for
from archives.records.categories import scheme_of
from archives.records.documents import KeptComponent, decode_document
from archives.records.indexing import CHUNK
from archives.records.models import Record
from archives.records.revisions import Draft, revise
from archives.workbench.catalogues import events, page_checks, scan_files
from archives.workbench.catalogues.placing import Item, Piece, at, cut_volume, put_in_order
from archives.workbench.catalogues.roles import role_of
from archives.workbench.catalogues.scan_names import Claim, Names, natural_order, numbered
from infopack.categories import find_category
from infopack.checks import scanning
from infopack.codes import sort_key
from infopack.containers import Entry, list_folder, list_zip
from infopack.containers.names import readable_name
from infopack.limits import MIB, Limits
from infopack.model import ComponentRole, Description, PackageFile
from infopack.progress import chunks
from infopack.sources import source_at
from infopack.tables.rows import RowNote
from infopack.text import Text
from infopack.workers import LIGHT_BYTES, Failure, Task, run_in_order

_NO_RECORD = Text(
    "目录中没有与此文件对应的档号，未挂接。", "No code in the catalogue fits this file; left out."
)
_UNUSABLE = Text(
    "不是可以打开的图像、PDF、OFD 或此门类接收的其他文件（{format}），或设有密码。请重新扫描，或将其移出",
    "Not a picture, PDF, OFD or other file of this category that opens without a password ({format}). "
    "Scan it again, or take it out",
)
_NOT_CUT = Text(
    "此文件跨越多件，但无法拆分（只能拆分未签名的 PDF 和 TIFF）。请按件拆分后再导入",
    "This file runs through several items and cannot be cut, as only TIFF and unsigned PDF can. "
    "Split it by item",
)
_CHANGED = Text(
    "“{code}”已有同名而内容不同的文件，未挂接。已归档的文件不被替换；如需另存，请改名后再导入。",
    "“{code}” has another file of this name; left out. A filed file is never replaced: rename this one "
    "to keep both.",
)
_SCANS = Text("扫描件", "Scans")
_NOT_SCANNED = Text(
    "病毒检测未执行或未完成。导入须附外部查毒声明。",
    "The virus check was not run in full. An outside scan must be attested.",
)


@dataclass(slots=True)
class Placement:
    """Where files go: what a preview shows of one item."""

    code: str
    files: list[str]
    pages: int  # in all its files, the held ones too
    stated: int | None


@dataclass
class Scans:
    """The files that their records do not have yet, by code."""

    files: dict[str, list[PackageFile]] = field(default_factory=lambda: defaultdict(list))
    problems: list[RowNote] = field(default_factory=list)
    notices: list[RowNote] = field(default_factory=list)
    virus_checked: bool = False
    roles: dict[str, ComponentRole] = field(default_factory=dict)  # by path, for what is no scanned page
    cut_from: dict[str, str] = field(default_factory=dict)  # by path, the SHA-256 of the whole file
    placements: list[Placement] = field(default_factory=list)
    parts: TemporaryDirectory[str] | None = None  # holds what was cut, for as long as this lives

    @property
    def need_attestation(self) -> bool:
        return bool(self.files) and not self.virus_checked


def scan_folders(fonds: Fonds) -> list[Path]:
    """What an administrator has put on the server for this fonds. Pages offer no other folder."""
    root = settings.LANTAI_HOME / "scans" / fonds.code
    return sorted(path for path in root.glob("*") if path.is_dir())


def find_scans(
    fonds: Fonds, path: Path, codes: Iterable[str] | None, listed: Sequence[Description] = ()
) -> Scans:
    """`path` is a folder or a ZIP. Its files go to `codes`, or to any record; `listed` describes new ones."""
    scans, rows = Scans(), {row.code: row for row in listed}
    held = fonds.records.kept().order_by().values_list("code", "volume__code")
    volume_of = {code: volume or "" for code, volume in held.iterator()}
    volume_of |= {row.code: row.volume or volume_of.get(row.code, "") for row in listed}
    filled = {volume for code, volume in volume_of.items() if code != volume}
    volume_of = {code: volume for code, volume in volume_of.items() if code != volume or code not in filled}
    wanted = set(volume_of) if codes is None else set(codes)
    volume_of |= dict.fromkeys(wanted - volume_of.keys(), "")
    pieces = _examine(_claimed(path, Names(fonds.code, volume_of), wanted, volume_of, scans), scans)
    named = {piece.claim.item for piece in pieces} - {""} if codes is None else wanted
    volumes = {piece.claim.volume for piece in pieces} | {volume_of[code] for code in named}
    named = named | {code for code, volume in volume_of.items() if volume and volume in volumes}
    items = _items(fonds, sorted(named, key=sort_key), rows)
    pools: dict[str, list[Piece]] = defaultdict(list)
    groups: dict[str, list[Item]] = defaultdict(list)
    for code, item in items.items():
        groups[volume_of[code]].append(item)
    for piece in pieces:
        (pools[piece.claim.volume] if piece.claim.volume else items[piece.claim.item].pieces).append(piece)
    judge = _Judge(fonds, scans)
    for volume, group in groups.items():
        if volume:
            scans.notices += cut_volume(volume, group, pools[volume])
        pages = [page for item in group for page in judge.accept(item)]
        scans.notices += page_checks.check_group(Text(volume, volume) if volume else _SCANS, group, pages)
    if scans.need_attestation:
        scans.notices.insert(0, RowNote(_SCANS, _NOT_SCANNED))
    return scans


def _claimed(
    path: Path, names: Names, wanted: set[str], volume_of: dict[str, str], scans: Scans
) -> Iterator[tuple[Entry, Claim]]:
    limits, volumes = Limits(), {volume_of[code] for code in wanted} - {""}
    listing = list_folder(path, limits) if path.is_dir() else list_zip(source_at(path), limits, is_batch=True)
    scans.problems += [at(problem.path, problem.message) for problem in listing.problems]
    root = readable_name(path.name) if path.is_dir() else ""
    for entry in listing.entries:
        claim = entry.folder and names.claim(entry.folder, entry.stem)
        claim = claim or names.claim(f"{root}/{entry.folder}".strip("/"), entry.stem)
        if claim and (claim.volume in volumes if claim.volume else claim.item in wanted):
            yield entry, claim
        else:
            scans.notices.append(at(entry.path, _NO_RECORD))


def _examine(claimed: Iterable[tuple[Entry, Claim]], scans: Scans) -> list[Piece]:
    scanner = scanning.connect(settings.LANTAI_CLAMD)[0] if settings.LANTAI_CLAMD else None
    scans.virus_checked, limits, pieces, claimed = scanner is not None, Limits(), [], list(claimed)
    tasks = (
        Task(scan_files.examine, (one, scanner), limits.seconds + one.size / MIB, one.size < LIGHT_BYTES)
        for one, _claim in claimed
    )
    results = run_in_order(tasks, jobs=None, memory_bytes=limits.memory_bytes)
    for result, (entry, claim) in zip(results, claimed, strict=True):
        facts = None if isinstance(result, Failure) else result.file.facts
        if facts:
            scans.virus_checked &= result.scanned
            scans.problems += [at(entry.path, message) for message in result.infections]
        if facts and facts.readable and not facts.encrypted and not facts.executable:
            pieces.append(Piece(result.file, claim, result.dpi))
        else:
            scans.problems.append(
                at(entry.path, _UNUSABLE.format(format=facts.format if facts else "unknown"))
            )
    return pieces


def _items(fonds: Fonds, codes: list[str], rows: dict[str, Description]) -> dict[str, Item]:
    items = {code: Item(rows.get(code) or Description(code=code)) for code in codes}
    for part in chunks(codes, CHUNK):
        held = fonds.records.filter(code__in=part).order_by().values_list("document_json", flat=True)
        for document in map(decode_document, held):
            item, own = items[document.description.code], document.description
            own.page_number = own.page_number or item.description.page_number
            own.pages, item.description = own.pages or item.description.pages, own
            scanned = any(one.role is ComponentRole.DIGITISED for one in document.components)
            item.held = [
                Piece(
                    PackageFile(name=file.name, sha256=file.sha256, facts=file.facts),
                    Claim(),
                    is_bound_copy=scanned and component.role is not ComponentRole.DIGITISED,
                )
                for component in document.components
                if (file := component.file)
            ]
    return items


class _Judge:
    def __init__(self, fonds: Fonds, scans: Scans) -> None:
        self._scans, self._scheme = scans, scheme_of(fonds)
        self._allowed = {role: set(allowed_for(fonds, role)) for role in ComponentRole}

    def accept(self, item: Item) -> list[Piece]:
        """Note the item's new files, and return the scanned pages among them."""
        scans, code = self._scans, item.description.code
        scans.notices += put_in_order(item)
        earlier, new, pages, paths = item.not_among(item.pieces), [], [], []
        again = [one.file.sha256 for one in item.held if not any(one is other for other in earlier)]
        for piece in item.pieces:
            if not (file := self._cut(piece) if piece.part else piece.file):
                continue
            if (role := role_of(piece, item)) is not ComponentRole.DIGITISED:
                scans.roles[file.path] = role
            if file.sha256 in again:
                again.remove(file.sha256)
            elif any(one.name == file.name for one in item.held):
                scans.notices.append(at(file.path, _CHANGED.format(code=code)))
            elif piece.format not in self._formats(item, role):
                scans.problems.append(at(file.path, _UNUSABLE.format(format=piece.format)))
            else:
                new.append(file)
                paths.append(file.path)
                pages += [piece] * (role is ComponentRole.DIGITISED)
        if new:
            whole = [one for one in earlier + item.pieces if one.pages]
            scans.files[code] = new
            scans.placements.append(
                Placement(code, paths, sum(one.pages for one in whole), item.description.pages)
            )
            scans.notices += page_checks.check_pages(item, whole) if pages else ()
        return pages

    def _formats(self, item: Item, role: ComponentRole) -> Iterable[str]:
        if role is not ComponentRole.FINAL:
            return self._allowed[role]
        category = find_category(self._scheme, item.description.category)
        return (category and category.formats) or self._allowed[role] | self._allowed[
            ComponentRole.ATTACHMENT
        ]

    def _cut(self, piece: Piece) -> PackageFile | None:
        scans, whole, limits = self._scans, piece.file, Limits()
        assert piece.part
        assert whole.facts
        scans.parts = scans.parts or TemporaryDirectory(prefix="lantai-parts-")
        count = piece.part[1] - piece.part[0] + 1
        target = f"{scans.parts.name}/{len(scans.cut_from)}"
        arguments = (whole.source, piece.format, piece.part, target, piece.name)
        task = Task(scan_files.extract, arguments, limits.seconds + whole.size / MIB + count)
        if piece.format in ("pdf", "tiff") and not whole.facts.signed:
            [file] = run_in_order([task], jobs=1, memory_bytes=limits.memory_bytes)
            if isinstance(file, PackageFile) and file.facts and file.facts.pages == count:
                file.path = f"{whole.path} ({piece.part[0]}-{piece.part[1]})"
                scans.cut_from[file.path] = whole.sha256
                return file
        if (problem := at(whole.path, _NOT_CUT)) not in scans.problems:
            scans.problems.append(problem)
        return None


def add_scans(draft: Draft, scans: Scans, attestation: str) -> bool:
    """False if another import has attached them all since they were found."""
    document, code = draft.document, draft.document.description.code
    held = {(file.name, file.sha256) for _kind, file, _component in document.kept_files()}
    scans.files[code] = files = [file for file in scans.files[code] if (file.name, file.sha256) not in held]
    is_late = bool(document.components)
    for file in files:
        role = scans.roles.get(file.path, ComponentRole.DIGITISED)
        document.components.append(KeptComponent(name=file.name, role=role, file=draft.keep("files", file)))
    if is_late:
        _sort_pages(document.components)
    draft.detail |= {
        "files": [file.name for file in files],
        "virus_check": "passed" if scans.virus_checked else "not run",
    }
    if wholes := sorted({scans.cut_from[file.path] for file in files if file.path in scans.cut_from}):
        draft.detail["cut_from"] = wholes
    if attestation:
        draft.detail["scan_attestation"] = attestation
    return bool(files)


def _sort_pages(components: list[KeptComponent]) -> None:
    """A page that comes late takes its place, if all the pages' names differ only in their numbers."""
    places = [n for n, component in enumerate(components) if component.role is ComponentRole.DIGITISED]
    pages = {components[n].name.rpartition(".")[0]: components[n] for n in places}
    if len(pages) == len(places) and len({numbered(stem)[0] for stem in pages}) == 1:
        for n, stem in zip(places, sorted(pages, key=natural_order), strict=True):
            components[n] = pages[stem]


def attach(record: Record, scans: Scans, actor: User | None, attestation: str) -> None:
    with revise(record, events.SCANS_ATTACHED, actor) as draft:
        add_scans(draft, scans, attestation)
