"""Zhejiang's filing package, for records whose codes follow another prescribed pattern.

The Jiangxi text gives codes for every category and no filing package. Pre-filing packs such records in
Zhejiang's layout, and they take its checks, except for those that only fit its own documents.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from infopack.categories import Category
from infopack.checks.examiner import Examiner
from infopack.checks.files import in_field
from infopack.checks.rules import Fault, Faults, error
from infopack.code_patterns import read_code
from infopack.fields import extra_value
from infopack.model import ExtraField, Manifest, Package, VolumeDescription
from infopack.options import Options
from infopack.profiles.base import Delivery, Match, Parcel, Reading
from infopack.profiles.zhejiang_2019 import Zhejiang2019, carrying, content_checks, metadata_checks, tables
from infopack.profiles.zhejiang_2019.reader import ZhejiangReading
from infopack.text import InputError, Text

_CATEGORY, _VOLUME = "归档门类", "归档案卷"
_DISAGREES = Text(
    "{field}为“{found}”，与档号（DH）{code} 不符。请核对后更正",
    "{field} is “{found}”, which disagrees with DH {code}. Correct one of them",
)


def code_is_prescribed(reading: ZhejiangReading) -> Faults:
    basic, where = reading.outer.basic, reading.outer.where(tables.BASIC_FILE)
    if not (basic and basic["DH"]):
        return
    try:
        code = read_code(basic["DH"])
    except InputError as problem:
        own = rf"{re.escape(basic['QZH'] or '')}[-·].*(?<=-)[0-9]+"  # by a pattern of the office's own
        if not (extra_value(basic.fields.extra, _CATEGORY) and re.fullmatch(own, basic["DH"])):
            yield error(where, in_field("DH", problem))
        return
    for tag, part in {"QZH": code.fonds, "ND": code.year, "BGQX": code.retention}.items():
        if part and basic[tag] and basic[tag] != part:
            yield error(where, _DISAGREES, field=tables.BASIC[tag].label, found=basic[tag], code=basic["DH"])


def documents_have_their_components(reading: ZhejiangReading) -> Faults:
    """A photograph or a drawing has no signed draft."""
    if _is_document(reading):
        yield from content_checks.required_components_are_there(reading)


def _is_document(reading: Any) -> bool:
    return not reading.package or Category(code=reading.package.description.category, name="").holds_documents


def documents_have_a_process(reading: ZhejiangReading) -> Faults:
    if _is_document(reading) or reading.outer.steps:
        yield from metadata_checks.process_is_complete(reading)


def documents_have_a_direction(reading: ZhejiangReading) -> Faults:
    """Every other required field is asked of all."""
    for fault in metadata_checks.required_fields_have_values(reading):
        of_direction = isinstance(fault, Fault) and fault.message.zh.startswith(
            tables.BASIC["SFWLB"].label.zh
        )
        if _is_document(reading) or not of_direction:
            yield fault


_REPLACED: dict[Any, Any] = {
    metadata_checks.code_conforms: code_is_prescribed,
    content_checks.required_components_are_there: documents_have_their_components,
    metadata_checks.process_is_complete: documents_have_a_process,
    metadata_checks.required_fields_have_values: documents_have_a_direction,
}


class ZhejiangExtended(Zhejiang2019):
    name = "zhejiang-2019-extended"
    title = Text(
        "浙江省归档信息包结构（其他门类和档号结构）", "Zhejiang's package layout, with other code patterns"
    )
    categories = frozenset()
    rulebook = copy(tables.rule)
    rulebook.package_checks = [(rule, _REPLACED.get(check, check)) for rule, check in rulebook.package_checks]

    def recognise(self, delivery: Delivery, options: Options) -> Match:
        """Only a manifest that names this profile is taken for it."""
        for entry in delivery.listing.entries:
            if tables.MANIFEST_NAME in entry.name and entry.size <= options.limits.xml_bytes:
                with suppress(InputError, OSError):
                    if f">{self.name}</profile>".encode() in entry.read():
                        return Match.EXACT
        return Match.NONE

    def write(self, packages: Iterable[Package], manifest: Manifest, out: Path, **options: Any) -> Path:
        extra = [*manifest.extra, ExtraField(key="profile", value=self.name)]
        return super().write(map(_keeping_its_code, packages), replace(manifest, extra=extra), out, **options)

    def read(self, parcel: Parcel, examiner: Examiner) -> Reading:
        reading = super().read(parcel, examiner)
        if reading.package:
            description = reading.package.description
            pinned = (carrying.CODE_FIELD, description.code)
            description.extra = [field for field in description.extra if (field.key, field.value) != pinned]
            _restore_place(reading.package)
        return reading


def _keeping_its_code(package: Package) -> Package:
    """Zhejiang's writer reorders a Jiangxi code unless it is told which code to use.

    The layout has no tag for a category or a volume, which an own code need not show.
    """
    description = package.description
    stated = {_CATEGORY: description.category, _VOLUME: description.volume}
    if carrying.zhejiang_code(description) != description.code:
        stated[carrying.CODE_FIELD] = description.code
    pinned = [ExtraField(key=key, value=value) for key, value in stated.items() if value]
    return replace(package, description=replace(description, extra=[*description.extra, *pinned]))


def _restore_place(package: Package) -> None:
    """A volume that the holdings lack is named after the item that opens it."""
    description = package.description
    category, volume = (extra_value(description.extra, key) for key in (_CATEGORY, _VOLUME))
    description.extra = [field for field in description.extra if field.key not in (_CATEGORY, _VOLUME)]
    if not description.category or category.startswith(f"{description.category}·"):
        description.category = category
    if volume and description.code.startswith(f"{volume}-"):
        alike = ("title", "category", "year", "retention", "department")
        description.volume = volume
        package.volume = package.volume or VolumeDescription(
            code=volume, **{name: getattr(description, name) for name in alike}
        )


PROFILES = [ZhejiangExtended()]
