"""The checks of annex 4 that concern what is said of a record."""

import re

from infopack.checks.files import digest_faults
from infopack.checks.rules import NOT_RUN, Faults, error, warning
from infopack.checks.secrecy import is_unclassified
from infopack.codes import CodeStyle, parts_of
from infopack.fields import wording
from infopack.profiles.dossiers import catalogues, faults, volume_links
from infopack.profiles.dossiers.reading import is_process
from infopack.profiles.jiangxi_2020 import codes, demands
from infopack.profiles.jiangxi_2020.rules import JiangxiReading, rule
from infopack.profiles.lengthened import retention_meant
from infopack.retention import retention_label
from infopack.text import Text

_IN_SLIP = Text("移交接收信息中的元数据摘要", "元数据摘要 in the 移交接收信息")
_CODE_DISAGREES = Text(
    "{field}为“{found}”，而档号 {code} 中为“{expected}”。请核对后更正",
    "{field} is “{found}”, but the code {code} has “{expected}”. Correct one of them",
)
_GARBLED = Text(
    "{field}含有乱码字符：“{found}”。请核对后更正", "{field} holds garbled characters: “{found}”. Correct it"
)
_OTHER_CODE = Text(
    "此处的档号为 {found}，而元数据中为 {code}。请核对后更正",
    "The code here is {found}, but the metadata's is {code}. Correct one of them",
)
_NOT_BY_CODE = Text(
    "文件应以档号 {code} 命名（第十七条），如 {code}D01.OFD。请核对它是否属于此件",
    "A file is named after its record's code (article 17), such as {code}D01.OFD. Check that it belongs here",
)
_NO_METADATA = Text("缺少“元数据{code}.XML”，请补上", "There is no “元数据{code}.XML”; add it")
_ENVELOPE = Text(
    "这是 DA/T 48 封装包。已读取其元数据，但未验证封装包自身的签名，也未提取内嵌的文件",
    "This is a DA/T 48 encapsulation. Its metadata was read, but its own signatures were not verified, "
    "and files embedded in it were not taken out",
)
_ODD_MARKING = Text(
    "密级“{found}”不规范，应为公开、国内、内部或留空", "密级 “{found}” is not 公开, 国内, 内部 or empty"
)
_NO_STEPS = Text(
    "没有可读的办理过程记录。反映重要问题的档案应附业务办理过程信息",
    "There is no readable record of handling. A record of an important matter should have one",
)
_ELEMENT_ABSENT = Text("元数据缺少“{field}”，请补上", "The metadata has no {field}; add it")
_UNNAMED_FILE = Text(
    "文档“{name}”记为已收取，却没有计算机文件名。请补填",
    "The component “{name}” is marked as collected, but has no 计算机文件名. Fill it in",
)


@rule.package("JX-1")
def values_are_well_formed(reading: JiangxiReading) -> Faults:
    yield from faults.value_faults(reading.dossier)
    yield from reading.claims.row.faults if reading.claims.row else ()
    if not reading.package:
        return
    description = reading.package.description
    for attribute, field in demands.REQUIRED.items():
        if re.search("\ufffd|锟斤拷", value := getattr(description, attribute)):
            yield warning(reading.where, _GARBLED, field=field, found=value)
    if description.retention not in ("", *codes.RETENTIONS):
        fault = warning if demands.is_kept_long(description.retention) else error
        yield fault(reading.where, demands.OUT_OF_SCOPE, found=retention_label(description.retention))


@rule.package("JX-1")
def code_conforms(reading: JiangxiReading) -> Faults:
    if not reading.package:
        return
    description = reading.package.description
    code, parts = description.code, parts_of(description.code)
    if not codes.conforms(code):
        fault = warning if code and demands.may_keep_its_code(description, reading.is_digitised) else error
        example = codes.PATTERNS.get(codes.category_of(description), codes.PATTERNS["WS"])
        yield fault(reading.where, demands.NO_PATTERN, code=code, example=example)
    if not parts:
        return
    retention = retention_meant(parts.retention, description.extra)
    pairs = {"年度": (description.year, parts.year), "保管期限": (description.retention, retention)}
    if not description.former_code:  # beside an office's own code stand the office's own numbers
        pairs["全宗号"] = (description.fonds, parts.fonds)
        if description.item_number.isdecimal() and parts.item:
            pairs["件号"] = (int(description.item_number), int(parts.item))
        if description.department.isdecimal() and parts.style is CodeStyle.JIANGXI_DOCUMENT:
            pairs["机构或问题"] = (description.department.zfill(2), parts.department)
    for field, (found, expected) in pairs.items():
        if found and expected and found != expected:
            yield error(
                reading.where, _CODE_DISAGREES, field=field, found=found, code=code, expected=expected
            )


@rule.package("JX-2")
def catalogue_and_content_correspond(reading: JiangxiReading) -> Faults:
    dossier = reading.dossier
    yield from faults.link_faults(dossier)
    if not reading.package:
        return
    description, code = reading.package.description, reading.package.description.code
    if reading.claims.row:
        yield from catalogues.disagreements(reading.claims.row, description)
        if reading.package:
            yield from volume_links.disagreements(reading.claims.row, reading.package)
        return
    for where, found in {reading.where: reading.parcel.code, **reading.claims.codes}.items():
        if found and wording(found) != wording(code):
            yield error(where, _OTHER_CODE, found=found, code=code)
    listed = {examined.file.path for _, examined in dossier.listed}
    named = re.compile(rf"(?:业务办理过程信息\d*)?{re.escape(wording(code))}(?:d\d+|\d{{0,3}})")
    for examined in dossier.files:
        file = examined.file
        is_exempt = examined is dossier.metadata_file or examined in dossier.unlisted
        if not (is_exempt or named.fullmatch(wording(file.name.rpartition(".")[0]))):
            is_certain = file.path in listed or (is_process(file.name) and len(file.name) < 18)
            yield (warning if is_certain else error)(file.path, _NOT_BY_CODE, code=code)


@rule.package("JX-4")
def metadata_is_there(reading: JiangxiReading) -> Faults:
    is_due = not reading.is_digitised or reading.claims.metadata_digest
    if is_due and not reading.dossier.metadata_file:
        yield error(reading.parcel.name, _NO_METADATA, code=reading.parcel.code)


@rule.package("JX-5")
def metadata_is_unchanged(reading: JiangxiReading) -> Faults:
    dossier, stated = reading.dossier, reading.claims.metadata_digest
    if dossier.metadata and dossier.metadata.is_envelope:
        yield from (warning(reading.where, _ENVELOPE), NOT_RUN)
    if stated and dossier.metadata_file:
        field = catalogues.DIGEST_FIELD if reading.is_digitised else _IN_SLIP
        yield from digest_faults(stated, dossier.metadata_file, field)
    else:
        yield NOT_RUN


@rule.package("JX-6")
def marking_is_proper(reading: JiangxiReading) -> Faults:
    """A classified record never gets this far; a marking that is neither classified nor open does."""
    if reading.package and not is_unclassified(marking := reading.package.description.secrecy):
        yield error(reading.where, _ODD_MARKING, found=marking)


@rule.package("JX-10")
def description_is_complete(reading: JiangxiReading) -> Faults:
    if not reading.package:
        return
    for attribute, field in demands.REQUIRED.items():
        is_invalid = reading.dossier.metadata and reading.dossier.metadata.record.text(field)
        if not (getattr(reading.package.description, attribute) or is_invalid):
            fault = error if demands.is_binding(attribute, reading.is_digitised) else warning
            yield fault(reading.where, demands.EMPTY, field=field)
    is_document = codes.category_of(reading.package.description) == "WS" and not reading.is_digitised
    if is_document and not reading.package.process:
        yield warning(reading.where, _NO_STEPS)


@rule.package("JX-12")
def mandatory_elements_are_there(reading: JiangxiReading) -> Faults:
    if not (metadata := reading.dossier.metadata):
        yield NOT_RUN
        return
    if not any(metadata.record.text(tag) for tag in ("档号", "全宗号")):
        yield error(reading.where, _ELEMENT_ABSENT, field="档号")
    if not metadata.record.text("立档单位名称"):
        yield warning(reading.where, _ELEMENT_ABSENT, field="立档单位名称")
    for line in metadata.lines:
        if line.values.text("收取方式") == "电子收取" and not line.values.text("计算机文件名"):
            yield error(reading.where, _UNNAMED_FILE, name=line.values.text("文档名称"))


@rule.package("JX-13")
def metadata_is_readable(reading: JiangxiReading) -> Faults:
    yield from (*reading.unreadable, *reading.dossier.unreadable)
