"""What an officer should know of the pages that an item or a volume is about to get."""

from collections.abc import Iterator, Sequence

from archives.workbench.catalogues.placing import Item, Piece, at, listing
from archives.workbench.catalogues.scan_names import numbered, same_spelling
from infopack.profiles.jiangxi_2020.demands import LEAST_DPI, is_coarse
from infopack.tables.rows import RowNote
from infopack.text import Text

_MISSING = Text("缺页：没有第 {pages} 页的文件。", "Missing pages: there is no file for page {pages}.")
_OTHER_COUNT = Text(
    "页数不符：目录为 {stated} 页，文件共 {found} 页。",
    "Wrong page count: the catalogue says {stated}, and the files have {found}.",
)
_LIKE_A_CODE = Text(
    "{names} 作为此件的页挂接。若文件名其实是另一件的档号，请先把那一件补入目录。",
    "{names}: taken as pages of this item. If a name is another item's code, add that item first.",
)
_COARSE = Text(
    "分辨率偏低：{count} 个文件低于 {least} dpi（最低 {found} dpi），移交时可能被退回：{names}",
    "Low resolution: {count} files are under {least} dpi (as low as {found}), which a repository may "
    "refuse: {names}",
)
_NO_FILES = Text(
    "{count} 件没有文件，只有条目：{codes}", "{count} items have no file, only an entry: {codes}"
)


def check_pages(item: Item, pages: Sequence[Piece]) -> Iterator[RowNote]:
    """`pages` are its scanned pages, the held ones too."""
    code, stated, found = item.description.code, item.description.pages, sum(one.pages for one in pages)
    if missing := _missing(item, pages):
        yield at(code, _MISSING.format(pages=listing(missing, 20)))
    if stated and stated != found:
        yield at(code, _OTHER_COUNT.format(stated=stated, found=found))
    doubtful = [one.file.path for one in pages if one.claim.like_a_code]
    if doubtful and (missing or stated != found):
        yield at(code, _LIKE_A_CODE.format(names=listing(doubtful)))


def check_group(place: Text, items: Sequence[Item], pages: Sequence[Piece]) -> Iterator[RowNote]:
    """For a volume, or for the items outside any."""
    if coarse := [one for one in pages if is_coarse(one.dpi)]:
        names, lowest = listing([one.file.path for one in coarse]), min(one.dpi or 0 for one in coarse)
        yield RowNote(place, _COARSE.format(count=len(coarse), least=LEAST_DPI, found=lowest, names=names))
    if bare := [item.description.code for item in items if not item.pieces and not item.held]:
        yield RowNote(place, _NO_FILES.format(count=len(bare), codes=listing(bare, 20)))


def _missing(item: Item, pages: Sequence[Piece]) -> list[int]:
    """Files are numbered from 1, from the item's first page in its volume, or on from anywhere."""
    code, stated = item.description.code, item.description.pages
    is_cut = len(pages) > 1 and all(one.claim.volume for one in pages)
    numbers = {1 if same_spelling(code, one.stem) and not is_cut else numbered(one.stem)[1] for one in pages}
    found = {number for number in numbers if number is not None}
    if not found or None in numbers or any(one.pages > 1 or one.part for one in pages):
        return []
    low, high = min(found), max(found)
    if stated != len(pages):
        runs = [range(first, first + (stated or high)) for first in (item.first_page, 1)]
        if run := next((run for run in runs if low in run and high in run), None):
            low, high = run[0], run[-1] if stated else high
    return [n for n in range(low, high + 1) if n not in found] if high - low < len(pages) + 500 else []
