"""The names that articles 4 and 6 give to lists, packages, catalogues and a record's files."""

import re
import unicodedata

from msgspec import Struct

from infopack.codes import CodeStyle, parts_of
from infopack.model import ComponentRole, Description, Package
from infopack.profiles.dossiers.writing import bound_twin

DIGITISED = "001"
ITEM_BY_ITEM = "YWYJ"  # 一文一件
ENCLOSED = "随附材料"  # Lantai's own folder in a package, for what article 6 has no place for

_DATA_TYPES = {"WS": "002", "ZY": "003", "LY": "005", "LX": "006"}
_OTHER_FILES = "004"
_PACKAGE = re.compile(r"([^-]+)-([^-]+)-(00[1-6])-(\d{4})-(\d{1,9})-(\d{1,9})(?:\.ZIP)?")
_LIST = re.compile(r"(?:移交清单)?(.+)-(\d{4})-(00[1-6])-(\d{1,9})")
_VOLUME = re.compile(r"(?P<fonds>\w+)-(?P<series>\d{1,3})-(?P<volume>\d{1,6})")
_SPECIALISED = re.compile(r"\w+-(?P<series>(?!YWYJ)[A-Z]{4})-(?:\d{4}-)?\d{1,6}")


def plain(name: str) -> str:
    """In capitals, with plain hyphens and no spaces: the regulation itself prints two kinds of hyphen."""
    return re.sub("[‐‑‒–—―−]", "-", "".join(unicodedata.normalize("NFKC", name).upper().split()))


class BatchName(Struct, frozen=True):
    fonds: str  # in a list's name it may be the office's name instead
    year: str
    data_type: str
    number: int

    def __str__(self) -> str:
        return f"{self.fonds}-{self.year}-{self.data_type}-{self.number}"


class PackageName(Struct, frozen=True):
    batch: BatchName
    series: str  # YWYJ, a 目录号, or a specialised class such as SFKS
    serial: int

    def __str__(self) -> str:
        batch = self.batch
        return f"{batch.fonds}-{self.series}-{batch.data_type}-{batch.year}-{batch.number}-{self.serial:03}"

    @property
    def totals(self) -> str:
        """The name of its batch's whole catalogues, before `-W.dbf` and `-A.dbf`."""
        is_specialised = self.series != ITEM_BY_ITEM and not self.series.isdecimal()
        series = f"-{self.series}" if is_specialised else ""
        return f"{self.batch.fonds}{series}-{self.batch.year}-{self.batch.number}"


def list_name(stem: str) -> BatchName | None:
    match = _LIST.fullmatch(plain(stem))
    return BatchName(match[1], match[2], match[3], int(match[4])) if match else None


def package_name(stem: str) -> PackageName | None:
    if not (match := _PACKAGE.fullmatch(plain(stem))):
        return None
    return PackageName(BatchName(match[1], match[4], match[3], int(match[5])), match[2], int(match[6]))


def data_type_of(package: Package) -> str:
    """A record that is only catalogued goes with the digitised ones, marked as having no full text."""
    twin = None if package.process else bound_twin(package.components)
    if all(part.role is ComponentRole.DIGITISED or part is twin for part in package.components if part.file):
        return DIGITISED
    return _DATA_TYPES.get(package.description.category or "WS", _OTHER_FILES)


class Shelving(Struct, frozen=True):
    """`stem` names a record's folder and PDF. A record in a volume has the volume's code too."""

    series: str
    stem: str
    volume: str = ""


def shelving_of(description: Description) -> Shelving:
    """A code of a pattern that article 6 does not know names the files as it is."""
    code, parts = description.code, parts_of(description.code)
    if volume := description.volume:
        series, name = _series_and_name(volume, description.category)
        item = code.removeprefix(f"{volume}-")
        return Shelving(
            series, f"{name}-{item.zfill(3)}" if name != volume and item != code else code, volume
        )
    if not parts or parts.category != "WS":
        return Shelving(ITEM_BY_ITEM, code)
    steps = (parts.fonds, str(parts.year), parts.retention, parts.department, parts.item.zfill(5))
    return Shelving(ITEM_BY_ITEM, "-".join(filter(None, steps)))


def seems_bound(code: str) -> bool:
    """Whether the code has the pattern of an item in a volume."""
    above, parts = code.rpartition("-")[0], parts_of(code)
    return bool(_VOLUME.fullmatch(above) or _SPECIALISED.fullmatch(above) or (parts and parts.volume))


def _series_and_name(volume: str, category: str) -> tuple[str, str]:
    """Without a 目录号 the series is four letters, here the category's and those of 档案."""
    if match := _VOLUME.fullmatch(volume):
        series = match["series"].zfill(3)
        return series, f"{match['fonds']}-{series}-{match['volume'].zfill(6)}"
    if match := _SPECIALISED.fullmatch(volume):
        return match["series"], volume
    if (parts := parts_of(volume)) and parts.style is CodeStyle.SPECIALISED:
        return (
            parts.classification,
            f"{parts.fonds}-{parts.classification}-{parts.year}-{parts.volume.zfill(6)}",
        )
    return f"{re.sub('[^A-Z]', '', category) or 'WS'}DADA"[:4], volume
