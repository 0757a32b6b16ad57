"""What articles 5, 12 and 13 demand of a record: asked for before writing, and checked after reading."""

from collections.abc import Iterator

from infopack.formats.catalogue import Family, formats_of
from infopack.model import Component, ComponentRole, Description, Package, PackageFile
from infopack.profiles.base import Need
from infopack.profiles.dossiers import volume_catalogues
from infopack.profiles.dossiers.reading import FIXED_LAYOUT
from infopack.profiles.dossiers.writing import format_of
from infopack.profiles.jiangxi_2020 import codes
from infopack.retention import LONG_TERM, retention_label
from infopack.text import Text

LEAST_DPI = 300
REQUIRED = {"title": "题名", "author": "责任者", "date": "日期", "retention": "保管期限"}
MEDIA = {
    "ZP": (formats_of(Family.IMAGE), ("jpeg", "tiff")),
    "LY": (formats_of(Family.AUDIO), ("wav", "mp3")),
    "LX": (formats_of(Family.VIDEO), ("mpg", "mp4", "flv", "avi", "mxf")),
}
_PRINCIPAL = {ComponentRole.FINAL, ComponentRole.RECEIVED, ComponentRole.DRAFT, ComponentRole.HANDLING}
_TEXT_OR_BITMAP = formats_of(Family.DOCUMENT, Family.TEXT, Family.WEB, Family.IMAGE)
_OFFICE = formats_of(Family.SPREADSHEET, Family.PRESENTATION) | {"xml", "csv"}

EMPTY = Text("{field}为空，这是必须著录的项目，请补填", "{field} is empty, and it is required; fill it in")
NO_PATTERN = Text(
    "档号“{code}”不符合第十二条规定的结构，应形如 {example}",
    "The code “{code}” does not follow article 12; it should look like {example}",
)
OUT_OF_SCOPE = Text(
    "保管期限为{found}，而移交范围是永久和定期30年（第五条）。请核对保管期限，或不移交此件",
    "The retention is {found}, but only permanent and 30-year records are transferred (article 5). "
    "Check it, or leave the record out",
)
NOT_FIXED = Text(
    "“{name}”的格式为 {found}，而正本、定稿、公文处理单和数字副本应为 PDF 或 OFD（第十三条）。请先转换",
    "“{name}” is {found}, but a final copy, final draft, handling sheet or digital copy must be PDF or OFD "
    "(article 13). Send a conversion with it",
)
NO_CONTENT = Text(
    "此件没有任何内容文件。请补上电子文件或数字副本",
    "The record has no content file. Add its electronic file or a digital copy",
)
NO_MEDIUM = Text(
    "{category} 类档案应有 {formats} 等格式的文件（第十三条），而此件没有。请补上",
    "A record of category {category} needs a file such as {formats} (article 13), and has none. Add it",
)
COARSE = Text(
    "“{name}”的分辨率为 {found} dpi，低于 300 dpi（第十三条）。请重新扫描",
    "“{name}” has {found} dpi, which is below 300 (article 13). Scan it again",
)
_BORN_DIGITAL = Text(
    "此件没有数字副本，是原生电子档案，宜按 jiangxi-2020 移交",
    "The record has no digital copy of paper; as it was born digital, jiangxi-2020 is its proper layout",
)


def lacks_fixed_layout(component: Component, category: str, scans_pdf: PackageFile | None = None) -> bool:
    """Article 13 binds text and bitmaps; drawings, databases and recordings have formats of their own."""
    if not component.file or category in MEDIA or (scans_pdf and component.role is ComponentRole.DIGITISED):
        return False
    if component.converted and format_of(component.converted) in FIXED_LAYOUT:
        return False
    bound = _TEXT_OR_BITMAP | _OFFICE if category == "WS" else _TEXT_OR_BITMAP
    return component.role in {*_PRINCIPAL, ComponentRole.DIGITISED} and format_of(component.file) in bound


def medium_lacking(package: Package) -> Text | None:
    category = codes.category_of(package.description)
    if category not in MEDIA or any(format_of(file) in MEDIA[category][0] for file in package.files):
        return None
    return NO_MEDIUM.format(category=category, formats=", ".join(MEDIA[category][1]).upper())


def is_coarse(dpi: int | None) -> bool:
    """One per cent is allowed for, since a page's size and its pixels are both rounded."""
    return dpi is not None and dpi < LEAST_DPI * 0.99


def is_kept_long(retention: str) -> bool:
    """Not one of the two periods, yet no shorter: the repository may well want it."""
    return retention == LONG_TERM or (retention[1:].isdecimal() and int(retention[1:]) > 30)


def may_keep_its_code(description: Description, digitised: bool) -> bool:
    """A ministry's own pattern prevails for specialised records, and paper keeps the code written on it."""
    return digitised or codes.category_of(description) == "ZY"


def is_binding(attribute: str, digitised: bool) -> bool:
    """Old paper often names no author or date."""
    return not digitised or attribute in ("title", "retention")


def needs(package: Package, *, digitised: bool) -> Iterator[Need]:
    description = package.description
    category = codes.category_of(description)
    for attribute, label in REQUIRED.items():
        if not getattr(description, attribute):
            blocks = is_binding(attribute, digitised)
            yield Need(message=EMPTY.format(field=label), field=attribute, label=label, blocks=blocks)
    if description.retention not in ("", *codes.RETENTIONS):
        message = OUT_OF_SCOPE.format(found=retention_label(description.retention))
        yield Need(message=message, blocks=not is_kept_long(description.retention))
    if not codes.conforms(code := codes.jiangxi_code(description, 1)):
        yield Need(
            message=NO_PATTERN.format(code=code, example=codes.PATTERNS.get(category, codes.PATTERNS["WS"])),
            field=codes.CODE_FIELD,
            label=codes.CODE_FIELD,
            blocks=not (code and may_keep_its_code(description, digitised)),
        )
    if digitised:
        yield from volume_catalogues.needs(package)
    if not package.files:
        yield Need(message=NO_CONTENT, blocks=not digitised)  # the catalogue says that it was not scanned
    elif lack := medium_lacking(package):
        yield Need(message=lack)
    elif digitised and all(part.role is not ComponentRole.DIGITISED for part in package.components):
        yield Need(message=_BORN_DIGITAL, blocks=False)
    for component in package.components:
        if not (file := component.file):
            continue
        if lacks_fixed_layout(component, category, package.scans_pdf if digitised else None):
            message = NOT_FIXED.format(name=file.name, found=format_of(file).upper())
            yield Need(message=message, convert=file.sha256)
        if component.role is ComponentRole.DIGITISED and file.facts and is_coarse(file.facts.dpi):
            yield Need(message=COARSE.format(name=file.name, found=file.facts.dpi))
