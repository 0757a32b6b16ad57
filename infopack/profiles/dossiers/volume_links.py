"""A catalogue of volumes held against the catalogue of their items, and against the metadata."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from infopack.checks.rules import Fault, error, warning
from infopack.checks.secrecy import is_classified
from infopack.fields import wording
from infopack.model import Description, Package, VolumeDescription
from infopack.profiles.dossiers.catalogues import CatalogueRow, stem_key
from infopack.profiles.dossiers.volume_catalogues import VolumeRow
from infopack.text import Text

_TWICE = Text("案卷 {code} 出现两次，请只保留一条", "The volume {code} is listed twice; keep one entry")
_NO_VOLUME = Text(
    "案卷级目录中没有 {code} 所在的案卷。请补入案卷条目，或更正档号",
    "The catalogue of volumes lacks the volume of {code}. List it, or correct the code",
)
_SPELT_APART = Text(
    "案卷级目录中的档号（DH）为 {volume}，与卷内文件的档号 {code} 写法不一致。请统一位数和连接符",
    "The volume's DH is {volume}, but its item's is {code}. Give both the same digits and hyphens",
)
_NO_ITEMS = Text(
    "文件级目录中没有案卷 {code} 的任何条目。请补上；未做数字化的，全文备注（QWBZ）标 0",
    "No item of the volume {code} is listed. List them, with QWBZ 0 if they were not digitised",
)
_ITEMS_DIFFER = Text(
    "案卷 {code} 的件数（JS）为 {stated}，而文件级目录中有 {found} 条。请核对；"
    "未做数字化的也应有条目，全文备注（QWBZ）标 0",
    "The volume {code} has {stated} items (JS), but {found} are listed. Check both; an item that was not "
    "digitised is listed too, with QWBZ 0",
)
_SKIPPED = Text(
    "案卷 {code} 在 {item} 之前缺号。请核实是否漏交；未做数字化的也应有条目，全文备注（QWBZ）标 0",
    "The volume {code} skips a number before {item}. Check whether an item was left out; one that was not "
    "digitised is listed too, with QWBZ 0",
)
_NO_PAGES = Text("案卷 {code} 的页数（YS）为空，请补填", "The volume {code} has no 页数 (YS); fill it in")
_PAGES_DIFFER = Text(
    "案卷 {code} 的页数（YS）为 {stated}，而各件页数之和为 {found}。请核对",
    "The volume {code} has {stated} pages (YS), but its items have {found}. Check both",
)
_IN_PART = Text("案卷 {code} 不完整：{note}", "The volume {code} is not whole here: {note}")
_DISAGREES = Text(
    "所在案卷在目录中为“{listed}”，在元数据中为“{found}”。请核对后更正",
    "Its volume is “{listed}” in the catalogue but “{found}” in the metadata. Correct one of them",
)


def link(volumes: Sequence[VolumeRow], rows: Iterable[CatalogueRow], *, all_bound: bool) -> Iterator[Fault]:
    """Give each row the volume that it names, or else that its code begins with. Yields what disagrees."""
    by_key: dict[str, VolumeDescription] = {}
    for one in volumes:
        if by_key.setdefault(stem_key(one.volume.code), one.volume) is not one.volume:
            yield error(one.where, _TWICE, code=one.volume.code)
    for row in rows:
        code, named = row.description.code, row.volume_code
        steps = stem_key(code).split("-")
        keys = [stem_key(named)] if named else ["-".join(steps[:n]) for n in range(len(steps), 0, -1)]
        row.volume = volume = next((by_key[key] for key in keys if key and key in by_key), None)
        if volume is None:
            if named or all_bound:
                yield error(row.where, _NO_VOLUME, code=code)
        elif not wording(named or code).startswith(wording(volume.code)):
            yield error(row.where, _SPELT_APART, volume=volume.code, code=code)
        if volume and is_classified(volume.secrecy):
            row.description = Description(code=code, title=row.description.title)
            row.is_classified, row.faults = True, []


def count_faults(volumes: Sequence[VolumeRow], rows: Iterable[CatalogueRow]) -> Iterator[Fault]:
    """Each volume's figures against its items, which `link` has been through."""
    members = defaultdict(list)
    for row in rows:
        members[row.volume and stem_key(row.volume.code)].append(row.description)
    for one in volumes:
        where, code, items = one.where, one.volume.code, members[stem_key(one.volume.code)]
        pages = [item.pages for item in items if item.pages]
        if not items:
            yield error(where, _NO_ITEMS, code=code)
        elif one.items not in (None, len(items)):
            yield error(where, _ITEMS_DIFFER, code=code, stated=one.items, found=len(items))
        elif one.pages is None:  # nobody may have counted paper that was not scanned
            yield (error if pages and one.has_pages_column else warning)(where, _NO_PAGES, code=code)
        elif len(pages) == len(items) and one.pages != sum(pages):
            yield warning(where, _PAGES_DIFFER, code=code, stated=one.pages, found=sum(pages))
        if one.part:
            yield warning(where, _IN_PART, code=code, note=one.part)
        else:
            yield from (warning(where, _SKIPPED, code=code, item=item) for item in _after_gaps(items))


def _after_gaps(items: list[Description]) -> list[str]:
    """A code ends in the item's number or in that of its first page, so both readings must fail."""
    ends = ((stem_key(item.code).rpartition("-")[2], item) for item in items)
    numbered = sorted((int(end), item.pages or 0, item.code) for end, item in ends if end.isdecimal())
    pairs = list(zip([(0, 1, ""), *numbered], numbered, strict=False))
    by_item = [code for (before, _, _), (number, _, code) in pairs if number > before + 1]
    by_page = [code for (before, pages, _), (number, _, code) in pairs if number > before + pages]
    return min(by_item, by_page, key=len)


def shelve(row: CatalogueRow, package: Package) -> None:
    """The catalogue's word on a record's volume. Its metadata's, where there is any, replaces it later."""
    if row.volume:
        package.volume, package.description.volume = row.volume, row.volume.code


def disagreements(row: CatalogueRow, package: Package) -> Iterator[Fault]:
    if row.volume and package.volume:
        listed, found = (f"{one.code} {one.title}" for one in (row.volume, package.volume))
        if wording(listed) != wording(found):
            yield error(row.where, _DISAGREES, listed=listed, found=found)
