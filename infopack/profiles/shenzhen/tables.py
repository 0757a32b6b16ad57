"""The names and fields of Shenzhen's packages. Those that Lantai adds are written inside 扩展信息."""

import re
from functools import partial

from msgspec import structs

from infopack.codes import normalise_code
from infopack.containers import name_key
from infopack.dates import parse_date, parse_time
from infopack.digests import parse_digest
from infopack.fields import Field, one_of, parse_capitals, parse_count, parse_secrecy, parse_year, table
from infopack.model import COLLECTIONS, DIRECTIONS, ComponentRole
from infopack.retention import parse_retention

STATEMENT_FILE = "说明文件.XML"
CATALOGUE_FILE = "目录文件.XML"
OTHER_FOLDER = "其他文件夹"
EVIDENCE_FOLDER = "凭证与历史"  # inside 其他文件夹, with a folder for each record
METADATA_FOLDER = "元数据"
ATTACHMENTS = "附件"
METADATA_ROOT = "电子档案元数据"
ADDITIONS = "扩展信息"

# The values of 稿本, which also name the folders.
KINDS = {
    "正本": ComponentRole.FINAL,
    ATTACHMENTS: ComponentRole.ATTACHMENT,
    "处理表": ComponentRole.HANDLING,
    "定稿": ComponentRole.DRAFT,
    "过程稿": ComponentRole.REVISION,
    "数字化副本": ComponentRole.DIGITISED,
}
_OTHER_KIND_NAMES = {
    "正文": "正本",
    **dict.fromkeys(("处理单", "文件处理单", "文件处理表", "办理单"), "处理表"),
    **dict.fromkeys(("修改稿", "历次修改稿", "彩色留痕稿", "留痕稿", "草稿"), "过程稿"),
    "附件材料": ATTACHMENTS,
}
ROLES = KINDS | {
    "收文正本": ComponentRole.RECEIVED,
    "办件材料": ComponentRole.MATERIAL,
}
ORIGINS = ("原生性", "数字化", "混合性")


def names_of(kind: str) -> list[str]:
    return [kind, *(other for other, meant in _OTHER_KIND_NAMES.items() if meant == kind)]


def kind_named(name: str) -> str:
    """The regulation's word for a folder or a 稿本, whatever number leads it; empty if there is none."""
    plain = re.sub(r"^[\d(一二三四五六]*[-._、。)]*", "", name_key(name))
    return plain if plain in KINDS or plain == METADATA_FOLDER else _OTHER_KIND_NAMES.get(plain, "")


def _item_number(text: str) -> str:
    return f"{parse_count(text):04}"


def _field(tag: str, en: str, attribute: str = "", **traits: object) -> Field:
    return Field(tag, tag, en, attribute, **traits)  # type: ignore[arg-type]


_partial_date = partial(parse_date, partial=True)

HEADING = table(
    _field("公文标识", "identifier", "identifier", required=True),
    _field("办文编号", "handling number"),
    _field("文种", "genre"),
    _field("份号", "copy number"),
    _field("密级", "secrecy", "secrecy", parse=parse_secrecy),
    _field("保密期限", "term of secrecy"),
    _field("解密标识", "declassification mark"),
    _field("发文机关标志", "letterhead"),
    _field("紧急程度", "urgency"),
    _field("文号", "document number", "document_number"),
    _field("签发人", "signed by", repeatable=True),
    _field("标题", "title", "title", required=True),
    _field("主送机关", "addressees", "addressees", repeatable=True),
    _field("附件说明", "attachments", "attachments", repeatable=True),
    _field("发文机关或签发人签名", "author", "author", repeatable=True),
    _field("成文日期", "date", "date", required=True, parse=parse_date),
    _field("收发文", "direction", "direction", parse=one_of(DIRECTIONS)),
    _field("附注", "note", "note"),
    _field("抄送机关", "copied to", "copied_to", repeatable=True),
    _field("印发机关", "printed by"),
    _field("印发日期", "printed on", parse=parse_date),
    _field("公开选项", "disclosure"),
    _field("页数", "pages", "pages", parse=parse_count),
    _field("档号", "archival code", "code", parse=normalise_code),
)
CODE_PARTS = table(
    _field("全宗号", "fonds", "fonds", parse=parse_capitals),
    _field("档案门类代码", "category", "category", parse=parse_capitals),
    _field("年度", "year", "year", parse=parse_year),
    _field("保管期限", "retention", "retention", parse=parse_retention),
    _field("件号", "item number", "item_number", parse=_item_number),
)
FILING = table(
    _field("机构或问题", "department", "department"),
    _field("备注", "remarks"),
    _field("收取方式", "how collected"),
    _field("三合一表版本", "schedule version", "schedule_version"),
    _field("归档范围层次号", "schedule item", "schedule_item"),
    _field("归档范围", "filing scope"),
)
SCOPE_LEVELS = table(
    *(_field(f"{level}层次", "level") for level in ("一级", "二级", "三级", "四级", "五级", "其他"))
)
RECORD_ADDITIONS = table(
    _field("原档号", "former code", "former_code"),
    _field("立档单位名称", "office", "office"),
    _field("纸质文件参见号", "paper record's code", "paper_code"),
    _field("移交人", "handed over by", "handed_over_by"),
    _field("移交时间", "handed over at", "handed_over_at", parse=parse_time),
    _field("接收人", "received by", "received_by"),
    _field("接收时间", "received at", "received_at", parse=parse_time),
)
FILED_RECORD = HEADING | CODE_PARTS | FILING | SCOPE_LEVELS | RECORD_ADDITIONS
TRANSFERRED_RECORD = FILED_RECORD | table(
    structs.replace(HEADING["公文标识"], required=False),
    structs.replace(HEADING["成文日期"], required=False, parse=_partial_date),
    structs.replace(HEADING["档号"], required=True),
)
RECORD_ALIASES = {"题名": "标题", "发文字号": "文号", "收发文类别": "收发文", "门类代码": "档案门类代码"}

FILE = table(
    _field("计算机文件格式信息", "format"),
    _field("计算机文件名", "file name", required=True),
    _field("计算机文件大小", "size"),
    _field("计算机文件形成时间", "created", parse=parse_time),
    _field("计算机文件属性", "attributes"),
    _field("软件环境", "software"),
    _field("硬件环境", "hardware"),
    _field("稿本", "version"),
    _field("原稿格式", "original format"),
    _field("件内顺序号", "position", parse=parse_count),
    _field("转换环境", "converted with"),
    _field("转换时间", "converted at", parse=parse_time),
    _field("转换后文件大小", "size after conversion"),
    _field("文件页数", "pages", parse=parse_count),
)
SCAN = table(
    _field("数字化对象形态", "what was scanned"),
    _field("扫描分辨率", "resolution"),
    _field("扫描色彩模式", "colour mode"),
    _field("图像压缩方案", "compression"),
)
FILE_ADDITIONS = table(
    _field("组件名称", "component name"),
    _field("组件类型", "component kind", parse=one_of(ROLES)),
    _field("组件收取方式", "how collected", parse=one_of(COLLECTIONS)),
    _field("未收补收说明", "reason"),
    _field("原文件名", "original file name"),
    _field("计算机文件修改时间", "modified", parse=parse_time),
    _field("数字摘要值", "digest"),
    _field("转换自", "converted from", parse=parse_count),
    _field("合并自", "merged from"),
)
LINE = FILE | SCAN | FILE_ADDITIONS
# What describes the file as packed, and is written afresh each time.
DERIVED = {
    "计算机文件格式信息",
    "计算机文件名",
    "计算机文件大小",
    "计算机文件形成时间",
    "件内顺序号",
    "文件页数",
    *FILE_ADDITIONS,
}

STEP = table(
    _field("处理类型", "action", "action", required=True),
    _field("处理者", "person", "person", required=True),
    _field("处理部门", "department", "department"),
    _field("处理时间", "time", "time", required=True, parse=parse_time),
    _field("处理结果", "opinion", "opinion"),
    _field("签名规则", "signature rule"),
    _field("签名时间", "signed at", parse=parse_time),
    _field("签名人", "signer"),
    _field("签名结果", "signature"),
    _field("证书", "certificate", repeatable=True),
    _field("证书指引", "certificate reference"),
    _field("签名算法标识", "signature algorithm"),
)

FILING_STATEMENT = table(
    _field("信息包标识", "package identifier", required=True),
    _field("信息包类型", "package type", parse=one_of({"归档信息包": True, "归档": True})),
    _field("创建者", "created by"),
    _field("创建时间", "created at", parse=parse_time),
    _field("创建环境", "created with"),
    _field("存储位置", "stored at"),
    _field("信息包说明", "description"),
)
FILING_CATALOGUE = table(
    _field("全宗号", "fonds", "fonds", required=True, parse=parse_capitals),
    _field("批次号", "batch number", "number", required=True),
    _field("交换日期", "date of exchange", "date", required=True, parse=parse_date),
    _field("交换文件数量", "number of records", required=True, parse=parse_count),
    _field("交换文件大小", "size in bytes", required=True),
    _field("备注", "note", "note"),
)
FILING_ROW = table(
    _field("序号", "serial number", required=True),
    _field("文号", "document number"),
    _field("责任者", "author", required=True),
    _field("标题", "title", required=True),
)
TRANSFER_STATEMENT = table(
    _field("移交单位", "transferring office", required=True),
    _field("内容描述", "description", "note"),
    _field("起止档号", "first and last code"),
    _field("档案数量", "number of records", parse=parse_count),
    _field("软硬件环境", "software and hardware"),
    _field("其他", "other"),
)
TRANSFER_CATALOGUE = table(
    _field("移交单位", "transferring office", "office", required=True),
    _field("起止档号", "first and last code", required=True),
    _field("档案数量", "number of records", required=True, parse=parse_count),
    _field("档案大小", "size in bytes"),  # the table requires it, and the printed sample has none
    _field("软件环境", "software"),
    _field("硬件环境", "hardware"),
)
TRANSFER_ADDITIONS = table(
    _field("全宗号", "fonds", "fonds", parse=parse_capitals),
    _field("批次号", "batch number", "number"),
    _field("移交日期", "date of transfer", "date", parse=parse_date),
)
TRANSFER_ROW = table(
    _field("档号", "archival code", required=True, parse=normalise_code),
    _field("文号", "document number"),
    _field("责任者", "author", required=True),
    _field("题名", "title", required=True),
    _field("日期", "date", parse=_partial_date),
    _field("保管期限", "retention", required=True, parse=parse_retention),
    _field("页数", "pages", required=True, parse=parse_count),
    _field("类型", "origin", required=True, parse=one_of({origin: origin for origin in ORIGINS})),
    _field("备注", "remarks"),
)
ROW_ADDITIONS = table(_field("元数据摘要值", "digest of the metadata", parse=parse_digest))
