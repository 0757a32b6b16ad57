"""Open each data package, and make a parcel of each entry in its catalogue."""

from collections import defaultdict

from msgspec import Struct, structs

from infopack.checks.rules import error, warning
from infopack.containers import Entry, Listing, list_zip
from infopack.options import Options
from infopack.profiles.base import Delivery, Match, Parcel
from infopack.profiles.dossiers import catalogues, volume_catalogues, volume_links
from infopack.profiles.dossiers.catalogues import CatalogueRow
from infopack.profiles.dossiers.faults import SurveyedBatch
from infopack.profiles.dossiers.volume_catalogues import VolumeRow
from infopack.profiles.zhejiang_2018 import names
from infopack.profiles.zhejiang_2018.list_values import manifest_of
from infopack.profiles.zhejiang_2018.names import BatchName, PackageName
from infopack.profiles.zhejiang_2018.transfer_list import TransferList, read_list
from infopack.profiles.zhejiang_2018.writer import count_files
from infopack.text import InputError, Text

_DVD_BYTES = 4_700_000_000

_STRAY = Text(
    "此文件既不是移交清单，也不是按第六条命名的数据包（如 J124-YWYJ-001-2018-1-001.zip）。请更名或删去",
    "This is neither a transfer list nor a package named as article 6 says "
    "(such as J124-YWYJ-001-2018-1-001.zip). Rename or remove it",
)
_TOO_LARGE = Text(
    "数据包有 {size} 字节，一张 DVD 容纳不下；每包宜在 4G 左右（第五条）",
    "The package has {size} bytes, more than a DVD holds; it should be about 4 GB (article 5)",
)
_NO_CATALOGUE = Text(
    "数据包中缺少分条目 {name}.dbf，请补上", "The package lacks its catalogue {name}.dbf; add it"
)
_NO_ROW = Text(
    "本数据包的分条目中没有与此文件对应的条目。请以档号命名文件并补入条目，或将其删去",
    "No entry in the package's catalogue corresponds to this file. "
    "Name it after its code and list it, or remove it",
)


class Claims(Struct):
    row: CatalogueRow
    is_digitised: bool


class DataPackage(Struct, kw_only=True):
    name: PackageName
    entry: Entry
    rows: list[CatalogueRow] | None = None  # None if its catalogue could not be read
    totals: dict[str, list[CatalogueRow] | None] = {}  # each W.dbf, by its path
    volumes: int | None = None  # rows in its A.dbf
    volume_rows: list[VolumeRow] = []
    files: dict[str, int] = {}  # by extension


class Listed(Struct):
    entry: Entry
    name: BatchName | None
    content: TransferList | None  # None if it is unreadable


class ZhejiangBatch(SurveyedBatch, kw_only=True):
    is_one_package: bool = False
    lists: list[Listed] = []
    packages: list[DataPackage] = []

    def groups(self) -> list[list[DataPackage]]:
        """The packages that share one whole catalogue, the first one first."""
        groups = defaultdict(list)
        for package in sorted(self.packages, key=lambda package: package.name.serial):
            groups[package.name.batch, package.name.totals].append(package)
        return list(groups.values())


def _is_list(entry: Entry) -> bool:
    is_named = names.list_name(entry.stem) or "移交清单" in entry.name
    return entry.extension in ("xlsx", "xls", "et") and bool(is_named)


def _is_package(entry: Entry) -> bool:
    return entry.extension == "zip" and names.package_name(entry.stem) is not None


def recognise(delivery: Delivery) -> Match:
    entries = delivery.listing.entries
    has_list = any(_is_list(entry) and names.list_name(entry.stem) for entry in entries)
    if any(map(_is_package, entries)):
        return Match.EXACT if has_list else Match.PACKAGES
    if delivery.archive and _is_package(delivery.archive):
        return Match.PACKAGE
    return Match.BATCH if has_list else Match.NONE


def survey(delivery: Delivery, options: Options) -> ZhejiangBatch:
    batch = ZhejiangBatch(name=delivery.name, options=options)
    if (archive := delivery.archive) and (name := names.package_name(archive.stem)):
        batch.is_one_package = True
        _open(batch, DataPackage(name=name, entry=archive), Listing(entries=delivery.listing.entries))
        _link_volumes(batch)
        return batch
    for entry in delivery.listing.entries:
        if _is_list(entry):
            batch.lists.append(listed := Listed(entry, names.list_name(entry.stem), None))
            try:
                listed.content = read_list(entry)
            except InputError as problem:
                batch.note("ZD-1", error(entry.path, problem.text))
        elif entry.extension == "zip" and (name := names.package_name(entry.stem)):
            _open(batch, DataPackage(name=name, entry=entry), None)
        elif "登记表" not in entry.name:
            batch.note("ZD-2", error(entry.path, _STRAY))
    batch.manifest = manifest_of([(listed.entry, listed.content) for listed in batch.lists if listed.content])
    _link_volumes(batch)
    return batch


def _link_volumes(batch: ZhejiangBatch) -> None:
    for packages in batch.groups():
        if all(package.volumes is None for package in packages):
            continue  # ZD-3 says whether there should be a catalogue of them
        volumes = [row for package in packages for row in package.volume_rows]
        batch.note("ZD-5", *(fault for row in volumes for fault in row.faults))
        for package in packages:
            all_bound = package.name.series != names.ITEM_BY_ITEM
            batch.note("ZD-5", *volume_links.link(volumes, package.rows or (), all_bound=all_bound))
        if not batch.is_one_package and all(package.rows is not None for package in packages):
            rows = (row for package in packages for row in package.rows or ())
            batch.note("ZD-4", *volume_links.count_faults(volumes, rows))


def _open(batch: ZhejiangBatch, package: DataPackage, listing: Listing | None) -> None:
    batch.packages.append(package)
    where = package.entry.path
    if package.entry.size > _DVD_BYTES:
        batch.note("ZD-3", warning(where, _TOO_LARGE, size=package.entry.size))
    try:
        listing = listing or list_zip(package.entry.source, batch.options.limits, is_batch=True)
    except InputError as problem:
        batch.note("ZD-3", error(where, problem.text))
        return
    for unusable in listing.problems:
        batch.note(
            "ZD-11" if unusable.hazard else "ZD-3", error(f"{where}/{unusable.path}", unusable.message)
        )
    entries = [structs.replace(entry, path=f"{where}/{entry.path}") for entry in listing.entries]
    package.files = count_files(entry.path for entry in listing.entries)
    files = _read_catalogues(batch, package, entries)
    owners = {}
    for row in package.rows or ():
        code, claims = row.description.code, Claims(row, package.name.batch.data_type == names.DIGITISED)
        owners[row.key] = Parcel(
            name=f"{where}/{row.file_stem or code}", entries=[], code=code, claims=claims
        )
        batch.parcels.append(owners[row.key])
    for entry in files if package.rows is not None else ():
        if owner := catalogues.owner_of(entry, owners):
            owners[owner].entries.append(entry)
        else:
            batch.note("ZD-6", error(entry.path, _NO_ROW))


def _read_catalogues(batch: ZhejiangBatch, package: DataPackage, entries: list[Entry]) -> list[Entry]:
    """Returns the other files."""
    others, has_own = [], False
    for entry in entries:
        is_table = entry.extension in ("dbf", *catalogues.MEMO_EXTENSIONS)
        kind = names.plain(entry.stem)[-2:] if is_table else ""
        is_own = is_table and names.package_name(entry.stem) == package.name
        if not (is_own or kind in ("-W", "-A")):
            others.append(entry)
        elif entry.extension == "dbf":
            has_own |= is_own
            try:
                _read_catalogue(package, entry, kind, entries)
            except InputError as problem:
                batch.note("ZD-9", error(entry.path, problem.text))
    if not has_own:
        batch.note("ZD-3", error(package.entry.path, _NO_CATALOGUE, name=package.name))
    return others


def _read_catalogue(package: DataPackage, entry: Entry, kind: str, beside: list[Entry]) -> None:
    fonds = package.name.batch.fonds
    if kind == "-A":
        package.volume_rows += volume_catalogues.read_volume_rows(entry, beside, fonds)
        package.volumes = len(package.volume_rows)
    elif kind == "-W":
        package.totals[entry.path] = None
        package.totals[entry.path] = catalogues.read_catalogue_rows(entry, beside, fonds)
    else:
        package.rows = catalogues.read_catalogue_rows(entry, beside, fonds)
