"""A record as it leaves: under the repository's code, with the copies and the evidence that travel too."""

from collections.abc import Mapping
from pathlib import Path

import msgspec

from archives.core.refusals import Refused
from archives.keeping.conversion.copies import pdf_copy
from archives.keeping.proof.premis import premis_xml
from archives.models import Fonds, Record, User
from archives.records.categories import as_schemed, scheme_of
from archives.records.contents import as_package, package_file
from archives.records.volume_contents import STANDS_FOR_VOLUME
from archives.search.two_layer import write_two_layer_pdf
from infopack.categories import STANDARD, find_category
from infopack.model import Package, PackageFile
from infopack.profiles import Profile
from infopack.profiles.lengthened import stating_lengthened
from infopack.sources import BytesSource, FileSource
from infopack.text import InputError
from pagekit.display import as_text
from transfers.levels import state_levels

HISTORY_FILE = "history.premis.xml"


def outline(record: Record, fonds: Fonds, profile: Profile, department_numbers: Mapping[str, int]) -> Package:
    """Enough to ask the profile what it needs. No file is opened."""
    package = as_package(record)
    own = as_schemed(fonds, package.description)
    code = profile.code_in_transfer(own, department_numbers.get(own.department, 0))
    package.description = msgspec.structs.replace(
        own,
        code=code,
        former_code=own.former_code if code == own.code else own.code,
        office=own.office or fonds.name,
    )
    package.description = stating_lengthened(package.description)
    package.name, package.received = code, []
    if record.volume:
        package.volume = as_schemed(fonds, record.volume.description)
    return package


def pack(
    record: Record,
    profile: Profile,
    department_numbers: Mapping[str, int],
    actor: User | None,
    scratch: Path | None = None,
) -> Package:
    """The two-layer PDF of its scans is made in `scratch`. Without that, each scan is converted by itself."""
    package = outline(record, record.fonds, profile, department_numbers)
    state_levels(package, record.document)
    package.volume_items = (
        record.volume.items.kept().exclude(STANDS_FOR_VOLUME).count() if record.volume else 0
    )
    if (category := find_category(scheme_of(record.fonds), record.category)) and category not in STANDARD:
        package.scheme = msgspec.json.encode(category).decode()
    if scratch and (scans := profile.scans_to_bind(package)):
        package.scans_pdf = _bound(record, package, scans, scratch / "scans.pdf")
    wanted = {need.convert: need.blocks for need in profile.needs(package) if need.convert}
    for component, kept in zip(package.components, record.document.components, strict=True):
        if kept.file and kept.file.sha256 in wanted:
            component.converted = _as_pdf(record, kept.file.path, actor, demanded=wanted[kept.file.sha256])
    record.refresh_from_db()  # so that the history has the conversions
    package.evidence.append(
        PackageFile(name=HISTORY_FILE, source=BytesSource(premis_xml(record, uses=False)))
    )
    return package


def _bound(record: Record, package: Package, scans: list[PackageFile], out: Path) -> PackageFile | None:
    """None if they are one PDF already, which recognition adds nothing to."""
    pairs, chosen = zip(package.components, record.document.components, strict=True), set(map(id, scans))
    files = {file.path: file for file in record.files.components()}
    pages = [files[kept.file.path] for one, kept in pairs if kept.file and id(one.file) in chosen]
    try:
        recognised = write_two_layer_pdf(record, out, pages)
    except InputError as error:
        raise Refused(f"{record.code}: {as_text(error)}") from error
    if not recognised and [page.format for page in pages] == ["pdf"]:
        return None
    return PackageFile(name=out.name, source=FileSource(str(out)), size=out.stat().st_size)


def _as_pdf(record: Record, path: str, actor: User | None, *, demanded: bool) -> PackageFile | None:
    """A copy that the profile only prefers may fail; the failure is in the record's history."""
    try:
        copy = pdf_copy(record.files.get(path=path), actor)
    except InputError as error:
        if not demanded:
            return None
        raise Refused(f"{record.code}: {as_text(error)}") from error
    return package_file(copy.file.record, copy.kept)
