"""The elements of a metadata file: DA/T 46's names where it has one, and plain Chinese for the rest."""

from collections.abc import Callable
from functools import partial
from typing import Any

from infopack.codes import normalise_code
from infopack.dates import parse_date, parse_time
from infopack.fields import Field, one_of, parse_capitals, parse_count, parse_year, table
from infopack.model import COLLECTIONS, DIRECTIONS, ComponentRole
from infopack.retention import parse_retention
from infopack.tables.schedule_columns import category_code

METADATA_PREFIX = "元数据"
PROCESS_PREFIX = "业务办理过程信息"

DOCUMENT = "文档"
CONVERTED = "转换件"
ENCLOSURE = "随附文件"
STEP = "业务实体"

# What an enclosure is. A derived file is made from the components to suit a layout, and is not one of them.
PROCESS, EVIDENCE, DERIVED = "办理过程", "凭证与历史", "派生文件"
WITHHELD = "单独控制利用的原图"  # of a derived file

# Lantai writes the first name of each role.
ROLES = {
    ComponentRole.FINAL: ("正本", "正文", "版式文件"),
    ComponentRole.RECEIVED: ("收文正本", "电子收文件", "来文"),
    ComponentRole.ATTACHMENT: ("附件", "附件材料"),
    ComponentRole.DRAFT: ("定稿", "签发稿"),
    ComponentRole.HANDLING: ("公文处理单", "处理单", "处理表", "拟办单", "承办单", "发文稿纸", "文件处理单"),
    ComponentRole.REVISION: ("修改稿", "过程稿", "留痕稿", "草稿"),
    ComponentRole.DIGITISED: ("数字副本", "数字化副本", "扫描件"),
    ComponentRole.MATERIAL: ("办件材料",),
}


def _field(tag: str, en: str, attribute: str = "", parse: Callable[[str], Any] | None = None) -> Field:
    return Field(tag, tag, en, attribute, parse=parse)


RECORD = table(
    _field("聚合层次", "level of aggregation"),
    _field("立档单位名称", "office", "office"),
    _field("电子文件号", "identifier", "identifier"),
    _field("档号", "archival code", "code", normalise_code),
    _field("原档号", "the office's own code", "former_code"),
    _field("全宗号", "fonds", "fonds", parse_capitals),
    _field("档案门类代码", "category", "category", lambda text: category_code(text) or text),
    _field("年度", "year", "year", parse_year),
    _field("保管期限", "retention", "retention", parse_retention),
    _field("机构或问题", "department", "department"),
    _field("室编件号", "item number", "item_number"),
    _field("题名", "title", "title"),
    _field("文件编号", "document number", "document_number"),
    _field("责任者", "author", "author"),
    _field("日期", "date", "date", partial(parse_date, partial=True)),
    _field("主送", "addressees", "addressees"),
    _field("抄送", "copied to", "copied_to"),
    _field("密级", "secrecy", "secrecy"),
    _field("页数", "pages", "pages", parse_count),
    _field("附注", "note", "note"),
    _field("收发文类别", "direction", "direction", one_of(DIRECTIONS)),
    _field("附件说明", "attachments", "attachments"),
    _field("纸质文件参见号", "paper record's code", "paper_code"),
    _field("保管期限表版本", "schedule version", "schedule_version"),
    _field("保管期限表条款", "schedule item", "schedule_item"),
    _field("归档移交人", "handed over by", "handed_over_by"),
    _field("归档移交时间", "handed over at", "handed_over_at", parse_time),
    _field("归档接收人", "received by", "received_by"),
    _field("归档接收时间", "received at", "received_at", parse_time),
)
FILE = table(
    _field("计算机文件名", "file name"),
    _field("原文件名", "original file name"),
    _field("计算机文件大小", "size"),
    _field("格式信息", "format"),
    _field("数字摘要", "digest"),
    _field("摘要算法", "digest algorithm"),
    _field("创建时间", "created", parse=parse_time),
    _field("修改时间", "modified", parse=parse_time),
)
LINE = FILE | table(
    _field("文档序号", "number"),
    _field("文档名称", "name"),
    _field("稿本", "kind of copy"),
    _field("收取方式", "how collected", parse=one_of(COLLECTIONS)),
    _field("未收补收说明", "reason"),
    _field("随附文件类别", "kind of enclosure"),
)
STEPS = table(
    _field("业务行为", "action", "action"),
    _field("行为时间", "time", "time", parse_time),
    _field("机构人员名称", "person", "person"),
    _field("所属部门", "department", "department"),
    _field("行为描述", "opinion", "opinion"),
)


def _aliases(spellings: dict[str, str]) -> dict[str, str]:
    return {other: tag for tag, others in spellings.items() for other in others.split()}


# What other software, with no schema to follow, calls the same things.
RECORD_ALIASES = _aliases({
    "立档单位名称": "立档单位 LDDWMC", "电子文件号": "DZWJH", "档号": "文件级档号 电子档案档号 DH",
    "全宗号": "QZH", "档案门类代码": "门类代码 档案门类", "年度": "ND", "保管期限": "保管期限代码 BGQX",
    "机构或问题": "机构问题 机构代码 机构问题代码 JGHWT", "室编件号": "件号 SBJH JH",
    "题名": "正题名 文件题名 标题 TM", "文件编号": "文号 发文字号 WJBH WH", "责任者": "ZRZ",
    "日期": "成文日期 文件日期 形成日期 RQ", "密级": "MJ", "页数": "YS",
})  # fmt: skip
LINE_ALIASES = _aliases({
    "计算机文件名": "文件名 电子文件名 组件文件名 WJM", "计算机文件大小": "文件大小 WJDX",
    "格式信息": "文件格式 计算机文件格式 GSXX", "稿本": "组件类型 稿本类型",
    "数字摘要": "数字摘要值 文件数字摘要值 摘要值 哈希值 校验值 WJSZZY MD5 SHA256",
})  # fmt: skip
STEP_ALIASES = _aliases({
    "业务行为": "YWXW", "行为时间": "处理时间 办理时间 CLSJ", "机构人员名称": "处理人员 处理人 办理人 CLRY",
    "所属部门": "处理部门 办理部门 CLBM", "行为描述": "处理意见 办理意见 CLYJ",
})  # fmt: skip
SECRECY_TAGS = ("密级", "MJ", "控制标识")
