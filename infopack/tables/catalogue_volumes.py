"""The volumes that a catalogue lists or names, and the pages that each of their items takes up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from infopack.codes import sort_key
from infopack.model import Description, ExtraField, VolumeDescription
from infopack.tables.catalogue_values import loose_key, page_range, split_code
from infopack.tables.rows import RowNote
from infopack.text import Text

_NO_ITEMS = Text("案卷“{code}”没有卷内条目。", "The volume “{code}” has no items.")
_NO_TITLE = Text("案卷“{code}”没有题名。", "The volume “{code}” has no title.")
_NOT_LISTED = Text(
    "案卷目录中没有“{code}”，按卷内条目建立无题名的案卷。",
    "No catalogue of volumes lists “{code}”; it is made from its items, without a title.",
)
_OTHER_COUNT = Text(
    "案卷“{code}”的{column}为 {stated}，卷内条目合计为 {found}，请核对。",
    "The volume “{code}” gives {column} as {stated}, but its items make {found}; check it.",
)
NOWHERE = Text("", "")  # the place of a volume that is only in the holdings


@dataclass
class VolumeEntry:
    description: VolumeDescription
    place: Text = NOWHERE
    listed: bool = False  # by a row of its own, rather than by its items' rows
    held: VolumeDescription | None = None
    classified: bool = False
    parts: dict[str, str] = field(default_factory=dict)  # of its row: series, volume, year and the like
    stated: dict[str, str] = field(default_factory=dict)  # 起止日期, 件数 and 页数, which follow from items
    items: list[Description] = field(default_factory=list)  # those in this catalogue
    others: list[Description] = field(default_factory=list)  # those that are only in the holdings

    @property
    def all_items(self) -> list[Description]:
        return sorted(self.items + self.others, key=lambda item: sort_key(item.code))

    def stated_number(self, column: str) -> int | None:
        text = self.stated.get(column, "")
        return int(text) if text.isdecimal() else None


class Volumes:
    """Finds an item's volume, whatever the spelling of its code."""

    def __init__(self, held: Iterable[VolumeDescription] = ()) -> None:
        self.by_code: dict[str, VolumeEntry] = {}
        self._by_key: dict[str, VolumeEntry] = {}
        self._by_number: dict[str, list[VolumeEntry]] = defaultdict(list)
        for description in held:
            self.add(VolumeEntry(description, held=description))

    def add(self, entry: VolumeEntry) -> VolumeEntry:
        code = entry.description.code
        self.by_code[code] = self._by_key[loose_key(code)] = entry
        if number := entry.parts.get("volume"):
            self._by_number[number].append(entry)
        return entry

    def coded(self, code: str) -> VolumeEntry | None:
        return self.by_code.get(code) or (self._by_key.get(loose_key(code)) if self._by_key else None)

    def numbered(self, parts: dict[str, str]) -> VolumeEntry | None:
        """The only listed volume of this 案卷号 whose 目录号, 年度 and so on do not contradict `parts`."""
        fitting = [
            entry
            for entry in self._by_number.get(parts.get("volume", ""), ())
            if all(entry.parts.get(key, value) == value for key, value in parts.items())
        ]
        return fitting[0] if len(fitting) == 1 else None


def page_spans(items: Sequence[Description], total: int | None = None) -> dict[str, tuple[int, int | None]]:
    """By code, each item's first and last page in its volume. The last item's end may be unknown.

    Empty unless the pages run through the volume, by 页号 or, where there is none, by 页数.
    """
    ranges = [page_range(item.page_number) for item in items]
    numbers = [int(split_code(item.code)[1] or n) for n, item in enumerate(items, 1)]
    if not any(ranges) and all(item.pages for item in items):
        starts = list(accumulate((item.pages or 0 for item in items), initial=1))
        if numbers in (list(range(1, len(items) + 1)), starts[:-1]):  # no item is missing
            ranges = [(first, after - 1) for first, after in pairwise(starts)]
    numbered = [(item, found) for item, found in zip(items, ranges, strict=True) if found]
    firsts = [found[0] for _item, found in numbered]
    if any(a > b for a, b in pairwise(firsts)) or (len(firsts) > 1 and firsts[0] == firsts[-1]):
        return {}
    spans: dict[str, tuple[int, int | None]] = {}
    following = [*ranges[1:], (total + 1, None) if total else None]
    for n, (item, own, after) in enumerate(zip(items, ranges, following, strict=False)):
        if own:
            by_count = own[0] + item.pages - 1 if item.pages else None
            if by_count and numbers[n + 1 : n + 2] not in ([], [numbers[n] + 1]):
                after = None  # the pages between are those of an item that is gone
            spans[item.code] = own[0], own[1] or (max(own[0], after[0] - 1) if after else by_count)
    return spans


def settle(volume: VolumeEntry) -> list[RowNote]:
    """Complete a volume from its items, and say where the two disagree."""
    described, items, place = volume.description, volume.all_items, volume.place
    if not items:
        kept = [ExtraField(key=column, value=value) for column, value in volume.stated.items()]
        described.extra = described.extra + kept
        return [RowNote(place, _NO_ITEMS.format(code=described.code))]
    if not volume.held:
        described.category = described.category or items[0].category
        described.year = described.year or min((item.year for item in items if item.year), default=None)
        described.retention = described.retention or max((item.retention for item in items), key=_years)
    untitled = _NO_TITLE if volume.listed else _NOT_LISTED
    notes = [] if described.title or volume.held else [untitled.format(code=described.code)]
    pages = sum(item.pages or 0 for item in items) if all(item.pages for item in items) else None
    for column, found in (("件数", len(items)), ("页数", pages)):
        if found and (stated := volume.stated_number(column)) and stated != found:
            notes.append(_OTHER_COUNT.format(code=described.code, column=column, stated=stated, found=found))
    return [RowNote(place, note) for note in notes]


def _years(retention: str) -> int:
    named = {"Y": 10_000, "长期": 50, "短期": 15, "": 0}
    return named[retention] if retention in named else int(retention[1:])
