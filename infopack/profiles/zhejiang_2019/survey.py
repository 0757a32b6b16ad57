"""Find the manifest and the packages of a delivery, and pair them."""

from collections import defaultdict
from contextlib import suppress

from msgspec import Struct

from infopack.codes import normalise_code, parts_of, sort_key
from infopack.containers import Entry, Listing, list_zip, name_key
from infopack.model import Manifest
from infopack.options import Options
from infopack.profiles.base import Batch, Delivery, Match, Parcel
from infopack.profiles.batch_files import kept_with_batch
from infopack.profiles.zhejiang_2019 import tables
from infopack.profiles.zhejiang_2019.values import Values
from infopack.text import InputError, Text
from infopack.xml import Fields, find_all, read_xml

_PACKAGES_TO_SAMPLE = 5


class Claims(Struct, kw_only=True):
    """What the batch says about one package."""

    is_zip: bool = True
    is_alone: bool = False
    manifest_name: str = ""  # empty if there is no readable manifest
    fonds: str = ""
    rows: list[Fields] = []


class ZhejiangBatch(Batch, kw_only=True):
    is_one_package: bool = False
    manifest_files: list[Entry] = []
    manifest_problem: Text | None = None
    header: Values | None = None
    rows: list[Fields] = []
    strays: list[Entry] = []

    @property
    def manifest_name(self) -> str:
        return self.manifest_files[0].path if self.manifest_files else self.name


def is_code(text: str) -> bool:
    return parts_of(text) is not None


def _manifests(listing: Listing) -> list[Entry]:
    return [
        entry
        for entry in listing.entries
        if entry.extension == "xml" and "目录清单" in entry.name and not _is_component(entry)
    ]


def _is_component(entry: Entry) -> bool:
    return entry.folder.rpartition("/")[2] in tables.KIND_FOLDERS


def _package_roots(listing: Listing) -> set[str]:
    """The folders that hold a package's own metadata files."""
    names = {name_key(name) for name in tables.METADATA_FILES}
    files = (entry for entry in listing.entries if entry.extension == "xml" and not _is_component(entry))
    return {entry.folder for entry in files if name_key(entry.name) in names}


def _has_own_marks(listing: Listing) -> bool:
    """Other dialects have a 基本信息.XML too, so that one proves nothing."""
    return bool(listing.named(tables.MATERIALS_FILE) or listing.named(tables.PROCESS_FILE))


def recognise(delivery: Delivery, options: Options) -> Match:
    listing = delivery.listing
    if any(tables.MANIFEST_NAME in entry.name for entry in _manifests(listing)):
        return Match.BATCH
    if _has_own_marks(listing):
        return Match.PACKAGE if len(_package_roots(listing)) <= 1 else Match.PACKAGES
    zips = [entry for entry in listing.entries if entry.extension == "zip"]
    for entry in zips[:_PACKAGES_TO_SAMPLE]:
        with suppress(InputError):
            if _has_own_marks(list_zip(entry.source, options.limits)):
                return Match.PACKAGES
    names = [entry.stem for entry in (*zips[:_PACKAGES_TO_SAMPLE], delivery.archive) if entry]
    return Match.GUESS if any(map(is_code, names)) or _package_roots(listing) else Match.NONE


def survey(delivery: Delivery, options: Options) -> ZhejiangBatch:
    listing, archive = delivery.listing, delivery.archive
    batch = ZhejiangBatch(name=delivery.name, options=options, manifest_files=_manifests(listing))
    roots = _package_roots(listing)
    holds_zips = any(entry.extension == "zip" and not _is_component(entry) for entry in listing.entries)
    if archive and not batch.manifest_files and (len(roots) == 1 or not (roots or holds_zips)):
        batch.is_one_package = True
        batch.parcels.append(_parcel(archive.name, archive.stem, [archive], Claims(is_alone=True)))
    elif roots == {""} and not batch.manifest_files:
        batch.is_one_package = True
        claims = Claims(is_zip=False, is_alone=True)
        batch.parcels.append(_parcel(delivery.name, delivery.name, listing.entries, claims))
    else:
        _divide(batch, listing, roots)
        if batch.manifest_files:
            _read_manifest(batch)
        if batch.header:
            _pair(batch, batch.header)
    return batch


def _parcel(name: str, stem: str, entries: list[Entry], claims: Claims) -> Parcel:
    return Parcel(name=name, entries=entries, code=normalise_code(stem), claims=claims)


def _divide(batch: ZhejiangBatch, listing: Listing, roots: set[str]) -> None:
    """A parcel is a ZIP with the files beside it that are named after it, or a folder that was not zipped."""
    unzipped: dict[str, list[Entry]] = defaultdict(list)
    by_stem: dict[tuple[str, str], Parcel] = {}
    others = []
    for entry in listing.entries:
        steps = entry.path.split("/")
        parents = ("/".join(steps[:count]) for count in range(1, len(steps)))
        if entry in batch.manifest_files:
            continue
        if root := next((parent for parent in parents if parent in roots), ""):
            unzipped[root].append(entry)
        elif entry.extension == "zip":
            batch.parcels.append(_parcel(entry.path, entry.stem, [entry], Claims()))
            by_stem[entry.folder, name_key(batch.parcels[-1].code)] = batch.parcels[-1]
        else:
            others.append(entry)
    for entry in others:
        stems = (entry.name[:end] for end, character in enumerate(entry.name) if character in "._")
        owners = (by_stem.get((entry.folder, name_key(normalise_code(stem)))) for stem in stems)
        owner = next(filter(None, owners), None)
        (owner.entries if owner else batch.strays).append(entry)
    for root, entries in unzipped.items():
        batch.parcels.append(_parcel(root, root.rpartition("/")[2], entries, Claims(is_zip=False)))
    batch.parcels.sort(key=lambda parcel: (sort_key(parcel.code), parcel.name))


def _read_manifest(batch: ZhejiangBatch) -> None:
    try:
        root = read_xml(batch.manifest_files[0], batch.options.limits)
    except InputError as problem:
        batch.manifest_problem = problem.text
        return
    header = batch.header = Values(Fields(root, tables.MANIFEST, skip={"CATALOG"}))
    batch.rows = [Fields(element, tables.CATALOG) for element in find_all(root, "catalog")]
    batch.manifest = Manifest(
        fonds=header["QZH"] or "",
        office=batch.rows[0]["LDDWMC"] if batch.rows else "",
        number=header["PCH"] or "",
        date=header["JHRQ"] or "",
        note=header["BZ"] or "",
        extra=header.fields.extra,
        files=kept_with_batch(batch.manifest_files[:1]),
    )


def _pair(batch: ZhejiangBatch, header: Values) -> None:
    rows = defaultdict(list)
    for row in batch.rows:
        rows[normalise_code(row["DH"])].append(row)
    for parcel in batch.parcels:
        if parcel.code not in rows and parcel.claims.is_zip and not is_code(parcel.code):
            parcel.code = _code_inside(parcel.entries[0], batch.options) or parcel.code
        parcel.claims.manifest_name = batch.manifest_files[0].name
        parcel.claims.fonds = header["QZH"] or ""
        parcel.claims.rows = rows.get(parcel.code, [])


def _code_inside(package: Entry, options: Options) -> str:
    """Packages are only "usually" named after their code, so one that is not is asked for it."""
    with suppress(InputError):
        for entry in list_zip(package.source, options.limits).named(tables.BASIC_FILE):
            return normalise_code(Fields(read_xml(entry, options.limits), {"DH"})["DH"])
    return ""
