"""Gives each file to its item, and cuts a volume's pages by 页号. It reads no file and no database."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from archives.workbench.catalogues.scan_names import Claim, natural_order, same_spelling
from infopack.formats.catalogue import Family, formats_of
from infopack.model import Description, PackageFile
from infopack.tables.catalogue_values import split_code
from infopack.tables.catalogue_volumes import page_spans
from infopack.tables.rows import RowNote
from infopack.text import Text

PAGE_FORMATS = formats_of(Family.IMAGE, Family.FIXED_LAYOUT)
_BOUND = ("pdf", "ofd")
_PREFERRED = ("tiff", "jp2", "png", "jpeg", "pdf", "ofd")
_NOT_IN_VOLUME = Text(
    "案卷“{volume}”中没有与此文件对应的页号或件号，未挂接。",
    "No page or item of the volume “{volume}” fits this file; left out.",
)
_BY_ORDER = Text(
    "文件名不是卷内页号。总页数与目录相符，已按文件名的顺序分到各件，请核对。",
    "The files are not named by their pages. As the total is right, they are cut in the order of their "
    "names; check it.",
)
_SECOND_COPY = Text(
    "同样的页另有 {kept} 文件，每页只保存一次。未挂接：{names}",
    "The same pages came as {kept} too, and each is kept once. Left out: {names}",
)


@dataclass(slots=True)
class Piece:
    """A file or, where it runs through several items, some of its pages."""

    file: PackageFile
    claim: Claim
    dpi: int | None = None
    part: tuple[int, int] | None = None
    is_bound_copy: bool = False  # a PDF or OFD of pages that are there as pictures too

    @property
    def format(self) -> str:
        return self.file.facts.format if self.file.facts else "unknown"

    @property
    def pages(self) -> int:
        if self.is_bound_copy:
            return 0
        if self.part:
            return self.part[1] - self.part[0] + 1
        return ((self.file.facts and self.file.facts.pages) or 1) if self.format in PAGE_FORMATS else 0

    @property
    def stem(self) -> str:
        return self.file.name.rpartition(".")[0] or self.file.name

    @property
    def name(self) -> str:
        if not self.part:
            return self.file.name
        return f"{self.stem}_p{self.part[0]}-{self.part[1]}{self.file.name[len(self.stem) :]}"


@dataclass
class Item:
    description: Description
    held: list[Piece] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    first_page: int = 1  # in its volume

    def not_among(self, pieces: Sequence[Piece]) -> list[Piece]:
        """The held files that did not come again."""
        names, digests = {one.name for one in pieces}, Counter(one.file.sha256 for one in pieces)
        rest = [one for one in self.held if one.name not in names]
        digests.subtract(one.file.sha256 for one in self.held if one.name in names)
        is_renamed = len(pieces) >= len(self.held)
        return [one for one in rest if not (is_renamed and digests[one.file.sha256] > 0)]

    def is_complete_with(self, more: Sequence[Piece]) -> bool:
        pieces = [*self.pieces, *more]
        pages = sum(one.pages for one in pieces + self.not_among(pieces))
        return pages == self.description.pages if self.description.pages else pages > 0


Shares = dict[str, list[Piece]]  # by the item's code; under "" what fits none


def at(path: str, message: Text) -> RowNote:
    return RowNote(Text(path, path), message)


def listing(names: Sequence[object], most: int = 8) -> str:
    return "、".join(map(str, names[:most])) + "…" * (len(names) > most)


def cut_volume(volume: str, items: list[Item], pieces: list[Piece]) -> Iterator[RowNote]:
    """`items` are all of the volume's, in order; `pieces` those that only name the volume and a number."""
    spans = page_spans([item.description for item in items])
    for item in items:
        item.first_page = spans.get(item.description.code, (1,))[0]
    counts = Counter(piece.claim.series for piece in pieces)
    usual = "" if "" in counts else max(counts, key=counts.__getitem__, default="")
    left = [piece for piece in pieces if piece.claim.series != usual]
    by_format: Shares = defaultdict(list)
    for piece in sorted(pieces, key=lambda piece: piece.claim.number or 0):
        if piece.claim.series == usual:  # PDFs, and files without pages, are numbered apart from pictures
            by_format[piece.format if piece.format in _BOUND or not piece.pages else ""].append(piece)
    for run in by_format.values():
        shares, is_by_order = _best_reading(volume, items, spans, run)
        left += shares[""]
        for item in items:
            item.pieces += shares[item.description.code]
        if is_by_order:
            yield at(volume, _BY_ORDER)
    for piece in left:
        pages = f" ({piece.part[0]}-{piece.part[1]})" if piece.part else ""
        yield at(piece.file.path + pages, _NOT_IN_VOLUME.format(volume=volume))


def _best_reading(
    volume: str, items: list[Item], spans: dict[str, tuple[int, int | None]], run: list[Piece]
) -> tuple[Shares, bool]:
    """The numbers may be those of items, of pages, or only a sequence."""
    by_item = _by_item(volume, items, run)
    named = [same_spelling(piece.claim.item, piece.stem) for piece in run]
    if not run[0].pages or all(named) or items[0].description.category.startswith("ZP"):
        return by_item, False
    if not spans:  # more numbers than items are pages, and nothing says where to cut them
        return (defaultdict(list, {"": run}) if by_item[""] and not any(named) else by_item), False
    numbers = [piece.claim.number or 0 for piece in run]
    readings = [_by_page(spans, run, numbers)]
    if any(named) or any(piece.pages > 1 for piece in run):
        readings.insert(0, by_item)
    in_order = None
    if sum(piece.pages for piece in run) == list(spans.values())[-1][1] and _is_unbroken(numbers):
        starts = [1]
        for piece in run[:-1]:
            starts.append(starts[-1] + piece.pages)
        readings.append(in_order := _by_page(spans, run, starts))

    def faults(shares: Shares) -> int:
        return len(shares[""]) + sum(not one.is_complete_with(shares[one.description.code]) for one in items)

    best = min(readings, key=faults)
    return best, best is in_order


def _is_unbroken(numbers: list[int]) -> bool:
    return all(a + 1 == b for a, b in pairwise(numbers))


def _by_item(volume: str, items: list[Item], run: list[Piece]) -> Shares:
    codes = {int(split_code(one.description.code)[1] or -1): one.description.code for one in items}
    shares: Shares = defaultdict(list)
    for piece in run:
        is_whole = same_spelling(volume, piece.stem) and len(items) > 1
        shares["" if is_whole else piece.claim.item or codes.get(piece.claim.number or 0, "")].append(piece)
    return shares


def _by_page(spans: dict[str, tuple[int, int | None]], run: list[Piece], starts: list[int]) -> Shares:
    """Two items that begin on one page both get it."""
    shares: Shares = defaultdict(list)
    known = sorted({first for first, _last in spans.values()})
    ends = {a: b - 1 for a, b in pairwise(known)}
    for piece, start in zip(run, starts, strict=True):
        end, placed = start + piece.pages - 1, set()
        for code, (first, last) in spans.items():
            low, high = max(first, start), min(last or ends.get(first, end), end)
            if low <= high:
                part = None if (low, high) == (start, end) else (low - start + 1, high - start + 1)
                shares[code].append(Piece(piece.file, piece.claim, piece.dpi, part))
                placed |= set(range(low - start + 1, high - start + 2))
        if rest := sorted(set(range(1, piece.pages + 1)) - placed):
            shares[""].append(Piece(piece.file, piece.claim, part=(rest[0], rest[-1]) if placed else None))
    return shares


def put_in_order(item: Item) -> Iterator[RowNote]:
    """A contractor may hand back the same pages as TIFF, JPEG and PDF. Only the best are its pages."""
    item.pieces.sort(key=lambda one: (natural_order(one.file.path.rpartition(".")[0]), one.part or (0, 0)))
    formats: Shares = defaultdict(list)
    for piece in item.pieces:
        if piece.pages:
            formats[piece.format].append(piece)
    if len(formats) < 2:
        return
    expected = item.description.pages
    sizes = {name: sum(piece.pages for piece in same) for name, same in formats.items()}
    stems = {name: [piece.stem for piece in same] for name, same in formats.items()}
    ranked = sorted(formats, key=lambda name: (*_PREFERRED, name).index(name))
    best = next((name for name in ranked if sizes[name] == expected), ranked[0])
    for name in ranked:
        is_whole = name != best and sizes[name] == sizes[best] == expected
        if is_whole and name in _BOUND and best not in _BOUND:
            for piece in formats[name]:
                piece.is_bound_copy = True
        elif is_whole or (name != best and stems[name] == stems[best]):
            item.pieces = [piece for piece in item.pieces if piece.format != name]
            names = listing([piece.file.path for piece in formats[name]])
            yield at(item.description.code, _SECOND_COPY.format(kept=best.upper(), names=names))
