"""Read one record of either layout."""

from infopack import formats
from infopack.checks.examiner import Examiner
from infopack.checks.rules import Fault
from infopack.checks.secrecy import Classified
from infopack.model import ComponentRole
from infopack.profiles.base import Parcel
from infopack.profiles.dossiers import volume_links
from infopack.profiles.dossiers.reading import parse_unless_classified, read_dossier
from infopack.profiles.jiangxi_2020.born_digital import is_slip
from infopack.profiles.jiangxi_2020.rules import Claims, JiangxiReading


def read_parcel(parcel: Parcel, examiner: Examiner) -> JiangxiReading:
    claims: Claims = parcel.claims
    row = claims.row
    if row and row.is_classified:
        raise Classified(row.where, "密级", [row.description.title])
    slip = next(filter(is_slip, parcel.entries), None)
    unreadable: list[Fault] = []
    if slip:
        parse_unless_classified(slip, examiner, unreadable)
    entries = [entry for entry in parcel.entries if entry is not slip]
    dossier = read_dossier(entries, examiner, metadata_digest=claims.metadata_digest, are_scans=bool(row))
    reading = JiangxiReading(parcel=parcel, claims=claims, dossier=dossier, unreadable=unreadable)
    if slip:
        reading.slip = examiner.examine(slip, inspect=False)
    if description := dossier.description() or (row and row.description):
        description.code = description.code or parcel.code
        reading.package = dossier.package(parcel.name, description)
        reading.package.received += [reading.slip.file] if reading.slip else []
        if row:
            volume_links.shelve(row, reading.package)
    for component in dossier.components:
        if component.role is ComponentRole.DIGITISED and (file := component.file) and file.source:
            stated = file.facts and file.facts.dpi
            reading.resolutions[file.path] = stated or formats.scan_resolution(file.source)
    return reading
