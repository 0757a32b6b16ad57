"""A record as it leaves: under the repository's code, with the copies and the evidence that travel too."""

from collections.abc import Mapping

import msgspec

from archives.core.refusals import Refused
from archives.keeping.conversion.copies import pdf_copy
from archives.keeping.proof.premis import premis_xml
from archives.models import Fonds, Record, User
from archives.records.contents import as_package, package_file
from infopack.model import Package, PackageFile
from infopack.profiles import Profile
from infopack.profiles.lengthened import stating_lengthened
from infopack.sources import BytesSource
from infopack.text import InputError
from pagekit.display import as_text
from transfers.levels import state_levels

HISTORY_FILE = "history.premis.xml"


def outline(record: Record, fonds: Fonds, profile: Profile, department_numbers: Mapping[str, int]) -> Package:
    """Enough to ask the profile what it needs. No file is opened."""
    package = as_package(record)
    own = package.description
    code = profile.code_in_transfer(own, department_numbers.get(own.department, 0))
    package.description = msgspec.structs.replace(
        own,
        code=code,
        former_code=own.former_code if code == own.code else own.code,
        office=own.office or fonds.name,
    )
    package.description = stating_lengthened(package.description)
    package.name, package.received = code, []
    return package


def pack(
    record: Record, profile: Profile, department_numbers: Mapping[str, int], actor: User | None
) -> Package:
    package = outline(record, record.fonds, profile, department_numbers)
    state_levels(package, record.document)
    wanted = {need.convert: need.blocks for need in profile.needs(package) if need.convert}
    for component, kept in zip(package.components, record.document.components, strict=True):
        if kept.file and kept.file.sha256 in wanted:
            component.converted = _as_pdf(record, kept.file.path, actor, demanded=wanted[kept.file.sha256])
    record.refresh_from_db()  # so that the history has the conversions
    package.evidence.append(
        PackageFile(name=HISTORY_FILE, source=BytesSource(premis_xml(record, uses=False)))
    )
    return package


def _as_pdf(record: Record, path: str, actor: User | None, *, demanded: bool) -> PackageFile | None:
    """A copy that the profile only prefers may fail; the failure is in the record's history."""
    try:
        copy = pdf_copy(record.files.get(path=path), actor)
    except InputError as error:
        if not demanded:
            return None
        raise Refused(f"{record.code}: {as_text(error)}") from error
    return package_file(copy.file.record, copy.kept)
