"""The checks of annex 4 that concern a record's files."""

import re

from infopack import formats
from infopack.checks.files import signature_faults
from infopack.checks.rules import Faults, error, warning
from infopack.model import Collection, ComponentRole, Direction
from infopack.profiles.dossiers import elements, faults
from infopack.profiles.dossiers.reading import FIXED_LAYOUT
from infopack.profiles.dossiers.writing import format_of
from infopack.profiles.jiangxi_2020 import codes, demands
from infopack.profiles.jiangxi_2020.rules import JiangxiReading, rule
from infopack.text import Text

# Every format that article 13 names. Its lists end in 等, so another common format only warns.
_DOCUMENT_FORMATS = {"pdf", "ofd", "rtf", "wps", "docx", "jpeg", "tiff", "png", "eml", "html"}
_DATA_FORMATS = {"et", "xls", "xlsx", "dbf", "xml"}
_DRAWING_FORMATS = {"svg", "swf", "wmf", "emf", "eps", "dxf", "step"}
_NAMED_FORMATS = {
    "WS": _DOCUMENT_FORMATS,
    "ZY": _DOCUMENT_FORMATS | _DATA_FORMATS,
    "KJ": _DOCUMENT_FORMATS | _DATA_FORMATS | _DRAWING_FORMATS,
    **{category: {*named, "pdf", "ofd"} for category, (_, named) in demands.MEDIA.items()},
}

_UNNAMED_FORMAT = Text(
    "{found} 不是第十三条为 {category} 类档案列举的格式（{named}），请与档案馆确认",
    "{found} is not among the formats that article 13 names for {category} ({named}); ask the repository",
)
_NO_RESOLUTION = Text(
    "无法测得此数字副本的分辨率，请人工核实不低于 300 dpi",
    "The resolution of this digital copy cannot be measured; check by hand that it is at least 300 dpi",
)
_NO_TEXT_LAYER = Text(
    "数字副本没有文字层，不是双层 PDF 或 OFD（第十三条）。页面上有文字的，请经文字识别后重新生成",
    "The digital copy has no text layer, as a two-layer PDF or OFD has (article 13). If its pages have "
    "text, run OCR on it",
)
_GAP = Text("组件“{name}”未收取：{reason}", "The component “{name}” was not collected: {reason}")
_UNEXPLAINED_GAP = Text(
    "组件“{name}”未收取，且没有说明原因。请补上文件或原因",
    "The component “{name}” was not collected, and no reason is given. Add the file or the reason",
)
_ROLE_ABSENT = Text(
    "没有{role}（第六条）。如已与正本合并为一个版式文件，可不理会",
    "There is no {role} (article 6). Disregard this if it is merged into one file with the final copy",
)
_NUMBER_SKIPPED = Text(
    "组件流水号不连续，缺少 D{number:02}。请核对是否漏交",
    "The components' numbers skip D{number:02}. Check whether it was left out",
)


@rule.package("JX-3")
def content_is_unchanged(reading: JiangxiReading) -> Faults:
    yield from faults.attribute_faults(reading.dossier)
    for file in faults.content_files(reading.dossier):
        yield from signature_faults(file)


@rule.package("JX-11")
def content_is_complete(reading: JiangxiReading) -> Faults:
    components = reading.dossier.components
    if not any(component.file for component in components):
        is_declared = reading.claims.row and not reading.claims.row.has_files
        yield (warning if is_declared else error)(reading.parcel.name, demands.NO_CONTENT)
    for component in components:
        if component.collection is Collection.MISSING and component.reason:
            yield warning(reading.where, _GAP, name=component.name, reason=component.reason)
        elif component.collection is Collection.MISSING:
            yield error(reading.where, _UNEXPLAINED_GAP, name=component.name)
    paths = (file.path for file in faults.content_files(reading.dossier))
    numbers = {int(match[1]) for path in paths if (match := re.search(r"\d\s*D(\d{2,3})\.\w+$", path, re.I))}
    if not reading.dossier.absent:
        for number in sorted(set(range(1, max(numbers, default=0))) - numbers):
            yield warning(reading.parcel.name, _NUMBER_SKIPPED, number=number)
    roles = {component.role for component in components}
    direction = reading.package and reading.package.description.direction
    if direction and ComponentRole.DIGITISED not in roles:
        due = [ComponentRole.HANDLING, *([ComponentRole.DRAFT] if direction is Direction.OUTGOING else [])]
        for role in (role for role in due if role not in roles):
            yield warning(reading.where, _ROLE_ABSENT, role=elements.ROLES[role][0])


@rule.package("JX-14")
def content_is_usable(reading: JiangxiReading) -> Faults:
    opening = list(faults.opening_faults(reading.dossier))
    yield from opening
    if not (package := reading.package):
        return
    reported = {fault.where for fault in opening}
    category = codes.category_of(package.description)
    named = _NAMED_FORMATS.get(category, _NAMED_FORMATS["KJ"])
    if package.files and (lack := demands.medium_lacking(package)):
        yield error(package.files[0].path, lack)
    for component in package.components:
        if not ((file := component.file) and file.facts and file.facts.readable):
            continue
        found = format_of(file).upper()
        if demands.lacks_fixed_layout(component, category, package.scans_pdf):
            yield error(file.path, demands.NOT_FIXED, name=file.name, found=found)
        elif not (component.converted or format_of(file) in named or file.path in reported):
            listing = ", ".join(sorted(named)).upper()
            yield warning(file.path, _UNNAMED_FORMAT, found=found, category=category, named=listing)
        if demands.is_coarse(dpi := reading.resolutions.get(file.path)):
            yield error(file.path, demands.COARSE, name=file.name, found=dpi)
        elif dpi is None and file.path in reading.resolutions and category not in ("LY", "LX"):
            yield warning(file.path, _NO_RESOLUTION)


@rule.package("JX-14")
def scans_have_their_text(reading: JiangxiReading) -> Faults:
    if not (package := reading.package) or codes.category_of(package.description) in demands.MEDIA:
        return
    scans = (one.converted or one.file for one in package.components if one.role is ComponentRole.DIGITISED)
    for file in [package.scans_pdf] if package.scans_pdf else scans:
        is_document = file and file.facts and file.facts.readable and format_of(file) in FIXED_LAYOUT
        if (
            is_document
            and file
            and file.source
            and not formats.extract_text(file.source, file.name, limit=2000)
        ):
            yield warning(file.path, _NO_TEXT_LAYER)


@rule.package("JX-15")
def every_byte_can_be_read(reading: JiangxiReading) -> Faults:
    yield from faults.damage_faults(reading.dossier)
    if reading.slip and reading.slip.damage:
        yield error(reading.slip.file.path, reading.slip.damage)
