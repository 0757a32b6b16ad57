"""The checks of annex 2 that concern the manifest and the batch as a whole."""

from infopack.checks.files import digest_faults, in_field
from infopack.checks.rules import NOT_RUN, Faults, error, warning
from infopack.codes import normalise_code
from infopack.containers import name_key
from infopack.fields import Table, wording
from infopack.findings import Property
from infopack.profiles.layered import bytes_agree
from infopack.profiles.zhejiang_2019 import tables
from infopack.profiles.zhejiang_2019.reader import ZhejiangReading
from infopack.profiles.zhejiang_2019.survey import ZhejiangBatch
from infopack.profiles.zhejiang_2019.tables import rule
from infopack.profiles.zhejiang_2019.values import Values
from infopack.text import Text

_MANIFEST_DIGEST = Text("目录清单的数字摘要值（SZZY）", "the manifest's SZZY")
_NO_MANIFEST = Text(
    "缺少目录清单。请随信息包一并提交“电子公文目录清单-全宗号-批次号.XML”",
    "There is no manifest. Send “电子公文目录清单-fonds-batch number.XML” with the packages",
)
_SECOND_MANIFEST = Text(
    "一个批次只能有一份目录清单，而这里还有 {other}。请分批提交",
    "A batch has one manifest, but there is also {other}. Send each batch by itself",
)
_MANIFEST_NAME = Text("目录清单应命名为“{expected}”", "The manifest should be named “{expected}”")
_MANIFEST_FONDS = Text(
    "文件名中的全宗号为 {named}，而全宗号（QZH）为 {stated}。请核对后更正",
    "The file's name gives the fonds {named}, but QZH is {stated}. Correct one of them",
)
_NO_VALUE = Text("目录清单缺少{field}的值，请补填", "The manifest has no value for {field}; fill it in")
_TWO_VALUES = Text(
    "目录清单中{field}有两个不同的值，请只保留一个", "The manifest has two values for {field}; keep one"
)
_ROW_WITHOUT_CODE = Text(
    "第 {number} 个条目缺少档号（DH），请补填", "Entry {number} has no DH (archival code); fill it in"
)
_PACKAGE_ABSENT = Text(
    "目录清单列有档号（DH）{code}，但批次中没有这个信息包。请补交，或从清单中删去",
    "The manifest lists DH {code}, but the batch has no such package. Send it, or take it off the list",
)
_NOT_LISTED = Text(
    "目录清单中没有档号（DH）为 {code} 的条目。请补入清单，或从批次中取出此信息包",
    "The manifest has no entry with DH {code}. Add one, or take this package out of the batch",
)
_STRAY = Text(
    "此文件既不是信息包，也不是目录清单或技术验证文件，不会归档",
    "This is not a package, a manifest or a verification file, and will not be filed",
)
_DISAGREES = Text(
    "{field}在目录清单中为“{listed}”，在基本信息中为“{found}”。请核对后更正",
    "{field} is “{listed}” in the manifest but “{found}” in the package. Correct one of them",
)
_LISTED_TWICE = Text(
    "档号（DH）{code} 在目录清单中出现 {count} 次。请删去重复的条目，或更正档号",
    "DH {code} is in the manifest {count} times. Remove the duplicate, or correct its code",
)
_COUNT_DIFFERS = Text(
    "{source}为 {declared} 件，实际收到 {found} 件。请核对是否漏交或多交",
    "{source} says {declared} packages, but {found} arrived. Check what is missing or extra",
)
_FORM = Text("登记表登记的总件数", "The registration form")


@rule.package("ZJ-1", Property.AUTHENTICITY, Text("信息包一致性检测", "The package arrived unchanged"))
def package_matches_its_digests(reading: ZhejiangReading) -> Faults:
    archive = reading.archive
    stated = [row["SZZY"] for row in reading.claims.rows if row["SZZY"]]
    if archive and archive.damage:
        yield error(archive.file.path, archive.damage)
    if archive and stated:
        for digest in stated:
            yield from digest_faults(digest, archive, _MANIFEST_DIGEST)
    elif not any(examined is archive for examined, _, _ in reading.vouched):
        yield NOT_RUN
    for examined, file_name, digest in reading.vouched:
        yield from digest_faults(digest, examined, file_name)


@rule.batch("ZJ-2", Property.AUTHENTICITY, Text("目录文件规范性检测", "The manifest conforms"))
def manifest_conforms(batch: ZhejiangBatch) -> Faults:
    where = batch.manifest_name
    if batch.is_one_package:
        yield NOT_RUN
    elif not batch.manifest_files:
        yield error(where, _NO_MANIFEST)
    elif batch.manifest_problem:
        yield error(where, batch.manifest_problem)
    for other in batch.manifest_files[1:]:
        yield error(where, _SECOND_MANIFEST, other=other.path)
    if batch.header:
        yield from _field_faults(where, batch.header, tables.MANIFEST)
        yield from _name_faults(batch, batch.header)
    for stray in batch.strays:
        yield warning(stray.path, _STRAY)


def _field_faults(where: str, values: Values, table: Table) -> Faults:
    for tag, field in table.items():
        if field.required and not values.fields[tag]:
            yield error(where, _NO_VALUE, field=field.label)
        elif tag in values.problems:
            yield error(where, in_field(field.label, values.problems[tag]))
        elif tag in values.fields.conflicts:
            yield error(where, _TWO_VALUES, field=field.label)


def _name_faults(batch: ZhejiangBatch, header: Values) -> Faults:
    entry, fonds = batch.manifest_files[0], header["QZH"]
    expected = f"{tables.MANIFEST_NAME}-{fonds}-{header['PCH']}.XML"
    parts = name_key(entry.stem).upper().split("-")
    if fonds and len(parts) >= 3 and parts[1].strip("()") != fonds:
        yield error(entry.path, _MANIFEST_FONDS, named=parts[1], stated=fonds)
    elif fonds and header["PCH"] and name_key(entry.name) != name_key(expected):
        yield warning(entry.path, _MANIFEST_NAME, expected=expected)


@rule.batch("ZJ-2")
def every_entry_has_its_package(batch: ZhejiangBatch) -> Faults:
    present = {parcel.code for parcel in batch.parcels}
    for number, row in enumerate(batch.rows, 1):
        if not row["DH"]:
            yield error(batch.manifest_name, _ROW_WITHOUT_CODE, number=number)
        elif normalise_code(row["DH"]) not in present:
            yield error(batch.manifest_name, _PACKAGE_ABSENT, code=row["DH"])


@rule.package("ZJ-2")
def package_agrees_with_its_entry(reading: ZhejiangReading) -> Faults:
    claims, basic = reading.claims, reading.outer.basic
    where = claims.manifest_name
    if where and not claims.rows:
        yield error(reading.parcel.name, _NOT_LISTED, code=reading.parcel.code)
    for row in map(Values, claims.rows[:1]):
        yield from _field_faults(where, row, tables.CATALOG)
        if basic is None:
            continue
        listed = {tag: row[tag] for tag in tables.CATALOG} | {"QZH": claims.fonds}
        for tag, value in listed.items():
            if value and basic[tag] and wording(value) != wording(basic[tag]):
                fault = warning if tag in ("LDDWMC", "ZRZ") else error  # names are often abbreviated
                yield fault(where, _DISAGREES, field=tables.BASIC[tag].label, listed=value, found=basic[tag])


@rule.package("ZJ-4", Property.AUTHENTICITY, Text("元数据项数据重复性检测", "No record is filed twice"))
def code_is_listed_once(reading: ZhejiangReading) -> Faults:
    if (count := len(reading.claims.rows)) > 1:
        yield error(reading.claims.manifest_name, _LISTED_TWICE, code=reading.parcel.code, count=count)


@rule.batch("ZJ-9", Property.COMPLETENESS, Text("总件数相符性检测", "The number of records agrees"))
def count_agrees(batch: ZhejiangBatch) -> Faults:
    counts = {
        _FORM: batch.options.registered_count,
        tables.MANIFEST["BSL"].label: batch.header["BSL"] if batch.header else None,
    }
    if all(count is None for count in counts.values()):
        yield NOT_RUN
    for source, count in counts.items():
        if count not in (None, len(batch.parcels)):
            yield error(
                batch.manifest_name, _COUNT_DIFFERS, source=source, declared=count, found=len(batch.parcels)
            )


rule.batch("ZJ-10", Property.COMPLETENESS, Text("总字节数相符性检测", "Total number of bytes"))(bytes_agree)
