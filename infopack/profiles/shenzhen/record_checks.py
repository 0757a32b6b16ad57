"""The checks on one record's metadata and its place in the package."""

from collections.abc import Iterator

from infopack.checks.rules import Faults, error, warning
from infopack.codes import CodeStyle, normalise_code, parts_of
from infopack.fields import Values, wording
from infopack.profiles.base import Purpose
from infopack.profiles.lengthened import retention_meant
from infopack.profiles.shenzhen.reader import ShenzhenReading
from infopack.profiles.shenzhen.rules import record_check
from infopack.text import Text

_IN_LINE = Text("第 {number} 个电子属性", "电子属性 {number}")
_IN_STEP = Text("第 {number} 个业务行为", "业务行为 {number}")
_NO_METADATA = Text(
    "缺少电子档案元数据。请放入“元数据/{name}.XML”；合并存放的，放在 OFD 文件旁或嵌入其中",
    "There is no metadata. Add “元数据/{name}.XML” or, in a merged record, put it beside or inside the OFD",
)
_LEVELS = {
    Purpose.FILING: Text(
        "电子档案文件夹宜按“全宗号/年度/公文标识”存放", "A record's folder should be fonds/year/identifier"
    ),
    Purpose.TRANSFER: Text(
        "电子档案文件夹宜按“全宗号/年度/保管期限/档号”存放",
        "A record's folder should be fonds/year/retention/code",
    ),
}
_CODE_FORM = Text(
    "档号“{found}”不符合文书档案的档号结构，应形如 C15-WS·2024-Y-0001（全宗号-门类代码·年度-保管期限-件号）",
    "档号 “{found}” does not follow the pattern for documents; it should look like C15-WS·2024-Y-0001 "
    "(fonds-category·year-retention-item)",
)
_DISAGREES = Text(
    "{field}在{source}中为“{found}”，在{other}中为“{expected}”。请核对后更正",
    "{field} is “{found}” in {source} but “{expected}” in {other}. Correct one of them",
)
_ITEM_WITHOUT_CODE = Text(
    "有件号“{found}”而没有完整的档号，归档时将另行编号。如需沿用，请填写档号",
    "There is a 件号, “{found}”, but no whole 档号, so filing gives a new number. To keep it, fill in 档号",
)
_CODE = Text("档号", "the code")
_METADATA = Text("元数据", "the metadata")
_FOLDERS = Text("文件夹名称", "the folders' names")
_CATALOGUE = Text("目录文件", "the catalogue")
_OTHER_FOLDER = Text(
    "文件夹名为“{name}”，而元数据的{field}为“{expected}”。请核对元数据是否放错，文件夹应以{field}命名",
    "The folder is named “{name}”, but {field} is “{expected}” in the metadata. "
    "Check that the metadata belongs here, and name the folder after it",
)
_METADATA_NAME = Text(
    "元数据文件宜命名为“{expected}.XML”", "The metadata file should be named “{expected}.XML”"
)
_OTHER_COPY = Text(
    "此文件中另有一份元数据，其{field}为“{found}”，而 {path} 中为“{expected}”。请核对是否放错",
    "This file holds metadata too, whose {field} is “{found}”, while {path} has “{expected}”. "
    "Check that both belong here",
)
_NO_AUTHOR = Text(
    "发文机关或签发人签名为空，发文机关标志也为空，无法确定责任者。请补填",
    "发文机关或签发人签名 is empty, and so is 发文机关标志, so the author is unknown. Fill it in",
)
_NO_DIRECTION = Text("收发文为空，请填写“发文”或“收文”", "收发文 is empty; write 发文 or 收文")
_NO_RETENTION = Text(
    "没有档号，也没有保管期限。归档时须能从归档范围层次号查到保管期限",
    "There is neither 档号 nor 保管期限. At filing, 归档范围层次号 must lead to a retention",
)
_NO_STEPS = Text(
    "没有任何业务行为。有办理过程的，请一并导出",
    "There is no 业务行为. Export the handling, if there was any",
)


def _lines(reading: ShenzhenReading) -> Iterator[tuple[Text, Values]]:
    for number, line in enumerate(reading.metadata.lines if reading.metadata else (), 1):
        yield _IN_LINE.format(number=number), line


def _steps(reading: ShenzhenReading) -> Iterator[tuple[Text, Values]]:
    for number, step in enumerate(reading.metadata.steps if reading.metadata else (), 1):
        yield _IN_STEP.format(number=number), step


@record_check(3)
def structure_conforms(reading: ShenzhenReading) -> Faults:
    claims = reading.claims
    if not reading.metadata:
        yield error(reading.parcel.name, _NO_METADATA, name=claims.folder_name)
    has_levels = claims.levels.fonds and (claims.purpose is Purpose.FILING or claims.levels.retention)
    if not (has_levels or claims.is_alone):
        yield warning(reading.parcel.name, _LEVELS[claims.purpose])


@record_check(5)
def code_conforms(reading: ShenzhenReading) -> Faults:
    if not (record := reading.record):
        return
    claims, levels = reading.claims, reading.claims.levels
    tags = ("全宗号", "年度", "保管期限", "档案门类代码", "件号")
    sources: list[tuple[Text, tuple[object, ...]]] = [
        (_METADATA, tuple(record[tag] for tag in tags)),
        (_FOLDERS, (levels.fonds, levels.year, levels.retention)),
        (_CATALOGUE, (claims.fonds,)),
    ]
    if text := record["档号"]:
        code = parts_of(text)
        if code and code.style is CodeStyle.DOCUMENT and int(code.item):
            retention = retention_meant(code.retention, record.extra())
            sources.insert(0, (_CODE, (code.fonds, code.year, retention, code.category, code.item)))
        else:
            yield error(reading.where, _CODE_FORM, found=text)
    elif record["件号"] and claims.purpose is Purpose.FILING:
        yield warning(reading.where, _ITEM_WITHOUT_CODE, found=record.text("件号"))
    for index, tag in enumerate(tags):
        stated = [(source, values[index]) for source, values in sources if any(values[index : index + 1])]
        for source, value in stated[1:]:
            other, expected = stated[0]
            if value != expected:
                yield error(
                    reading.where,
                    _DISAGREES,
                    field=tag,
                    source=source,
                    found=value,
                    other=other,
                    expected=expected,
                )


@record_check(5)
def names_agree_with_metadata(reading: ShenzhenReading) -> Faults:
    record, metadata, claims = reading.record, reading.metadata, reading.claims
    if not (record and metadata):
        return
    tag = "公文标识" if claims.purpose is Purpose.FILING else "档号"
    names = [wording(name) for name in (record["公文标识"], record["档号"]) if name]
    folder = normalise_code(claims.folder_name)
    if record[tag] and not any(name in wording(folder) for name in names[-1 if tag == "档号" else 0 :]):
        # The regulation says "usually", so only a name that is itself another identity is a contradiction.
        fault = error if _is_identity(folder, record[tag]) and not claims.is_alone else warning
        yield fault(reading.parcel.name, _OTHER_FOLDER, name=folder, field=tag, expected=record[tag])
    stem = wording(metadata.entry.stem)
    if record[tag] and not metadata.is_embedded and not any(name in stem for name in names):
        yield warning(reading.where, _METADATA_NAME, expected=record[tag])
    for copy in reading.copies[1:]:
        found, expected = copy.record and copy.record["公文标识"], record["公文标识"]
        if found and expected and wording(found) != wording(expected):
            values = {"found": found, "expected": expected, "path": reading.where}
            yield error(copy.entry.path, _OTHER_COPY, field="公文标识", **values)


def _is_identity(name: str, like: str) -> bool:
    return bool(parts_of(name)) or (name.isascii() and len(wording(name)) >= min(len(wording(like)), 8))


@record_check(7)
def values_are_well_formed(reading: ShenzhenReading) -> Faults:
    if reading.record:
        yield from reading.record.malformed(reading.where)
    for place, values in (*_lines(reading), *_steps(reading)):
        yield from values.malformed(reading.where, place)


@record_check(11)
def required_fields_have_values(reading: ShenzhenReading) -> Faults:
    if not (reading.record and reading.package):
        return
    yield from reading.record.missing(reading.where)
    for place, line in _lines(reading):
        yield from line.missing(reading.where, place)
    description = reading.package.description
    if not description.author:
        yield error(reading.where, _NO_AUTHOR)
    if not reading.record.text("收发文"):
        yield warning(reading.where, _NO_DIRECTION)
    if not (description.retention or description.code or reading.record.text("保管期限")):
        yield warning(reading.where, _NO_RETENTION)


@record_check(13)
def process_is_complete(reading: ShenzhenReading) -> Faults:
    if reading.record and reading.metadata and not reading.metadata.steps:
        yield warning(reading.where, _NO_STEPS)
    for place, step in _steps(reading):
        for fault in step.missing(reading.where, place):
            # By the time of a transfer, what was never recorded can no longer be supplied.
            yield fault if reading.claims.purpose is Purpose.FILING else warning(fault.where, fault.message)


@record_check(14)
def metadata_is_readable(reading: ShenzhenReading) -> Faults:
    if reading.metadata and reading.metadata.problem:
        yield error(reading.where, reading.metadata.problem)
