"""Find the exchange catalogue and the packages of a delivery."""

from collections import defaultdict
from contextlib import suppress

from msgspec import Struct

from infopack.codes import sort_key
from infopack.containers import Entry, Listing, list_zip
from infopack.fields import Values
from infopack.model import Manifest
from infopack.options import Options
from infopack.profiles.base import Batch, Delivery, Match, Parcel
from infopack.profiles.batch_files import BatchFile, kept_with_batch, read_batch_file
from infopack.profiles.government_services import tables
from infopack.profiles.government_services.layers import metadata_folders
from infopack.text import InputError
from infopack.xml import innermost

_PACKAGES_TO_SAMPLE = 5


class Claims(Struct, kw_only=True):
    is_zip: bool = True


class ServicesBatch(Batch, kw_only=True):
    catalogue: BatchFile
    is_one_package: bool = False
    rows: list[Values] = []
    rows_by_number: dict[str, list[Values]] = {}
    read_numbers: set[str] = set()
    strays: list[Entry] = []


def _has_own_marks(listing: Listing) -> bool:
    """Other dialects have a 基本信息.XML too, so that one proves nothing."""
    return bool(listing.named(tables.CONFIGURATION_FILE) or listing.named(tables.PROCESS_FILE))


def _catalogues(listing: Listing, roots: list[str]) -> list[Entry]:
    inside = tuple(f"{root}/" if root else "" for root in roots)
    return [
        entry
        for entry in listing.entries
        if entry.extension == "xml"
        and tables.CATALOGUE_NAME in entry.name
        and not entry.path.startswith(inside)
    ]


def recognise(delivery: Delivery, options: Options) -> Match:
    listing = delivery.listing
    roots = metadata_folders(listing)
    if _catalogues(listing, roots):
        return Match.BATCH
    if _has_own_marks(listing):
        return Match.PACKAGE if len(roots) == 1 else Match.PACKAGES
    zips = [entry for entry in listing.entries if entry.extension == "zip"][:_PACKAGES_TO_SAMPLE]
    for entry in zips:
        with suppress(InputError):
            if _has_own_marks(list_zip(entry.source, options.limits)):
                return Match.PACKAGES
    names = (tables.normalise_number(entry.stem) for entry in (*zips, delivery.archive) if entry)
    return Match.GUESS if any(map(tables.NUMBER.fullmatch, names)) else Match.NONE


def survey(delivery: Delivery, options: Options) -> ServicesBatch:
    listing, archive = delivery.listing, delivery.archive
    roots = metadata_folders(listing)
    catalogues = _catalogues(listing, roots)
    name = f"{tables.CATALOGUE_NAME}-系统编码-批次号.XML"
    catalogue = read_batch_file(name, catalogues, tables.CATALOGUE, options, rows="directory")
    batch = ServicesBatch(name=delivery.name, options=options, catalogue=catalogue)
    holds_zips = any(entry.extension == "zip" for entry in listing.entries)
    if archive and not catalogues and (len(roots) == 1 or not (roots or holds_zips)):
        batch.is_one_package = True
        batch.parcels.append(_parcel(archive.name, archive.stem, [archive]))
    elif roots == [""]:
        batch.is_one_package = True
        batch.parcels.append(_parcel(delivery.name, delivery.name, listing.entries, is_zip=False))
    else:
        _divide(batch, [entry for entry in listing.entries if entry not in catalogues], set(roots))
    if catalogue.root is not None and catalogue.values:
        batch.rows = [Values(element, tables.ROW) for element in innermost(catalogue.root, "directory")]
        for row in batch.rows:
            batch.rows_by_number.setdefault(row["DocumentNumber"] or "", []).append(row)
        batch.manifest = Manifest(
            **catalogue.values.attributes(),
            office=batch.rows[0].text("DepartmentName") if batch.rows else "",
            extra=catalogue.values.extra({"SendNumber"}),
            files=kept_with_batch(catalogues[:1]),
        )
    return batch


def _parcel(name: str, stem: str, entries: list[Entry], *, is_zip: bool = True) -> Parcel:
    return Parcel(
        name=name, entries=entries, code=tables.normalise_number(stem), claims=Claims(is_zip=is_zip)
    )


def _divide(batch: ServicesBatch, entries: list[Entry], roots: set[str]) -> None:
    """A parcel is a ZIP with the files beside it that are named after it, or a folder that was not zipped."""
    folders: dict[str, list[Entry]] = defaultdict(list)
    zips: dict[tuple[str, str], Parcel] = {}
    for entry in sorted(entries, key=lambda entry: entry.extension != "zip"):
        steps = entry.path.split("/")
        above = ("/".join(steps[:count]) for count in range(1, len(steps)))
        namesake = (entry.folder, tables.normalise_number(entry.name.partition(".")[0]))
        if root := next((folder for folder in above if folder in roots), ""):
            folders[root].append(entry)
        elif entry.extension == "zip":
            zips[namesake] = _parcel(entry.path, entry.stem, [entry])
            batch.parcels.append(zips[namesake])
        else:
            (zips[namesake].entries if namesake in zips else batch.strays).append(entry)
    for root, inside in folders.items():
        batch.parcels.append(_parcel(root, root.rpartition("/")[2], inside, is_zip=False))
    batch.parcels.sort(key=lambda parcel: (sort_key(parcel.code), parcel.name))
