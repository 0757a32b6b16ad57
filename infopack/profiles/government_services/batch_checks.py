"""The checks on the exchange catalogue and the batch as a whole."""

from collections.abc import Iterator

from infopack.checks.rules import NOT_RUN, Fault, Faults, error, warning
from infopack.containers import name_key
from infopack.fields import Values, extra_value, wording
from infopack.findings import Property
from infopack.model import Package
from infopack.profiles.batch_files import count_faults
from infopack.profiles.government_services import tables
from infopack.profiles.government_services.survey import ServicesBatch
from infopack.profiles.government_services.tables import rule
from infopack.profiles.layered import bytes_agree
from infopack.text import Text

_IN_ROW = Text("{number} 的条目", "the entry of {number}")
_NOT_LISTED = Text(
    "交换目录中没有电子文件号（DocumentNumber）为 {number} 的条目。请补入目录，或从批次中取出此信息包",
    "The catalogue has no entry with DocumentNumber {number}. Add one, or take the package out of the batch",
)
_LISTED_TWICE = Text(
    "电子文件号（DocumentNumber）{number} 在交换目录中出现 {count} 次。请删去重复的条目",
    "DocumentNumber {number} is in the catalogue {count} times. Remove the duplicate",
)
_PACKAGE_ABSENT = Text(
    "交换目录列有电子文件号（DocumentNumber）{number}，但批次中没有这个信息包。请补交，或从目录中删去",
    "The catalogue lists DocumentNumber {number}, but the batch has no such package. Send it, or remove it",
)
_ROW_WITHOUT_NUMBER = Text(
    "第 {position} 个条目缺少电子文件号（DocumentNumber），请补填",
    "Entry {position} has no DocumentNumber; fill it in",
)
_DISAGREES = Text(
    "{field}在交换目录中为“{listed}”，在基本信息中为“{found}”。请核对后更正",
    "{field} is “{listed}” in the catalogue but “{found}” in the package. Correct one of them",
)
_CHANGED = Text(
    "信息包与交换目录记录的信息包摘要值（PackageDigest）不符，在组包后被改动或损坏。请重新导出",
    "The package does not match PackageDigest in the catalogue; it was changed or damaged. Export it again",
)
_CATALOGUE_NAME = Text("交换目录应命名为“{expected}”", "The catalogue should be named “{expected}”")
_STRAY = Text(
    "此文件既不是信息包，也不是交换目录或技术验证文件，不会归档",
    "This is not a package, the catalogue or a verification file, and will not be filed",
)


def compare_with_row(batch: ServicesBatch, package: Package | None) -> Iterator[Fault]:
    if not (package and batch.catalogue.values and (number := package.description.identifier)):
        return
    batch.read_numbers.add(number)
    rows, where = batch.rows_by_number.get(number, []), batch.catalogue.where
    if not rows:
        yield error(package.name, _NOT_LISTED, number=number)
    elif len(rows) > 1:
        yield error(where, _LISTED_TWICE, number=number, count=len(rows))
    for row in rows[:1]:
        yield from row.missing(where, _IN_ROW.format(number=number))
        yield from row.malformed(where, _IN_ROW.format(number=number))
        yield from _disagreements(where, row, package)
        digest = row["PackageDigest"]
        if digest and digest.algorithm == "sha256" and not digest.matches(package.received[0].sha256):
            yield error(package.name, _CHANGED)


def _disagreements(where: str, row: Values, package: Package) -> Iterator[Fault]:
    description = package.description
    for fault, tag, found in (
        (error, "ProjectName", description.title),
        (warning, "DepartmentName", description.office),  # names are often abbreviated
        (warning, "ArchiveTime", extra_value(description.extra, "ArchiveTime")),
    ):
        if found and row[tag] and wording(row.text(tag)) != wording(found):
            yield fault(where, _DISAGREES, field=tables.ROW[tag].label, listed=row.text(tag), found=found)


@rule.batch(
    "GS-1", Property.AUTHENTICITY, Text("目录与信息包一致性检测", "The catalogue and the packages agree")
)
def every_entry_has_its_package(batch: ServicesBatch) -> Faults:
    if batch.catalogue.values is None:
        yield NOT_RUN
    present = batch.read_numbers | {parcel.code for parcel in batch.parcels}
    for position, row in enumerate(batch.rows, 1):
        if not row["DocumentNumber"]:
            yield error(batch.catalogue.where, _ROW_WITHOUT_NUMBER, position=position)
        elif row["DocumentNumber"] not in present:
            yield error(batch.catalogue.where, _PACKAGE_ABSENT, number=row["DocumentNumber"])


@rule.batch("GS-2", Property.AUTHENTICITY, Text("交换目录规范性检测", "The catalogue conforms"))
def catalogue_conforms(batch: ServicesBatch) -> Faults:
    if batch.is_one_package:
        yield NOT_RUN
        return
    yield from batch.catalogue.faults()
    if (header := batch.catalogue.values) and header["SystemCode"] and header["BatchName"]:
        expected = f"{tables.CATALOGUE_NAME}-{header['SystemCode']}-{header['BatchName']}.XML"
        if name_key(batch.catalogue.entries[0].name) != name_key(expected):
            yield warning(batch.catalogue.where, _CATALOGUE_NAME, expected=expected)
    for stray in batch.strays:
        yield warning(stray.path, _STRAY)


rule.declare("GS-4", Property.AUTHENTICITY, Text("重复性检测", "No case is filed twice"))


@rule.batch("GS-9", Property.COMPLETENESS, Text("总件数相符性检测", "The number of cases agrees"))
def count_agrees(batch: ServicesBatch) -> Faults:
    yield from count_faults(batch, "SendNumber", batch.catalogue)


rule.batch("GS-10", Property.COMPLETENESS, Text("总字节数相符性检测", "Total number of bytes"))(bytes_agree)
