"""The names and field tables of annex 1."""

from infopack import model
from infopack.checks.rules import RuleBook
from infopack.fields import Field, table
from infopack.model import Collection, ComponentRole, Direction

rule = RuleBook()

BASIC_FILE = "基本信息.XML"
PROCESS_FILE = "流程信息.XML"
MATERIALS_FILE = "材料收取清单.XML"
METADATA_FILES = (BASIC_FILE, PROCESS_FILE, MATERIALS_FILE)
MANIFEST_NAME = "电子公文目录清单"


BASIC = table(
    Field("LDDWMC", "立档单位名称", "office", "office", True),
    Field("DZWJH", "电子文件号", "identifier", "identifier", True),
    Field("TM", "题名", "title", "title", True),
    Field("WJBH", "文件编号", "document number", "document_number"),
    Field("ZRZ", "责任者", "author", "author", True),
    Field("RQ", "日期", "date", "date", True),
    Field("ZS", "主送", "addressees", "addressees"),
    Field("CS", "抄送", "copied to", "copied_to"),
    Field("MJ", "密级", "secrecy", "secrecy"),
    Field("FJ", "附件", "attachments", "attachments"),
    Field("FZ", "附注", "note", "note"),
    Field("SFWLB", "收发文类别", "direction", "direction", True),
    Field("DH", "档号", "archival code", "code", True),
    Field("QZH", "全宗号", "fonds", "fonds", True),
    Field("ND", "年度", "year", "year", True),
    Field("BGQX", "保管期限", "retention", "retention", True),
    Field("JGHWT", "机构或问题", "department", "department"),
    Field("SBJH", "室编件号", "item number", "item_number"),
    Field("YJR", "移交人", "handed over by", "handed_over_by"),
    Field("YJSJ", "移交时间", "handed over at", "handed_over_at"),
    Field("JSR", "接收人", "received by", "received_by"),
    Field("JSSJ", "接收时间", "received at", "received_at"),
    Field("ZZWJCJH", "纸质文件参见号", "paper record's code", "paper_code"),
)
PROCESS = table(
    Field("YWXW", "业务行为", "action", "action", True),
    Field("CLRY", "处理人员", "person", "person", True),
    Field("CLBM", "处理部门", "department", "department", True),
    Field("CLSJ", "处理时间", "time", "time", True),
    Field("CLYJ", "处理意见", "opinion", "opinion", True),
)
MATERIAL = table(
    Field("CLMC", "材料名称", "name", required=True),
    Field("CLLX", "材料类型", "kind", required=True),
    Field("SQFS", "收取方式", "how collected", required=True),
    Field("WBSSM", "未（补）收说明", "reason"),
)
FILE_DETAILS = table(
    Field("WJM", "计算机文件名", "file name"),
    Field("CJSJ", "计算机文件创建时间", "created"),
    Field("XGSJ", "计算机文件修改时间", "modified"),
    Field("WJDX", "计算机文件大小", "size"),
    Field("GSXX", "计算机文件格式信息", "format"),
    Field("WJSZZY", "文件数字摘要值", "digest"),
)
MATERIAL_AND_FILE = MATERIAL | FILE_DETAILS
MANIFEST = table(
    Field("QZH", "全宗号", "fonds", required=True),
    Field("PCH", "批次号", "batch number", required=True),
    Field("JHRQ", "交换（移交）日期", "date of exchange", required=True),
    Field("BSL", "归档信息包数量", "number of packages", required=True),
    Field("BZ", "备注", "note"),
)
CATALOG = table(
    *(BASIC[tag] for tag in ("LDDWMC", "ZRZ", "TM", "WJBH", "RQ", "DH")),
    Field("SZZY", "数字摘要值", "digest", required=True),
)
# What the regulation's printed samples have in place of the tags in its tables.
MISSPELT_TAGS = {"BGOX": "BGQX", "WJLX": "CLLX", "WSQSM": "WBSSM", "WJMC": "CLMC"}

RETENTIONS = ("Y", "D30", "D10")
DIRECTIONS = model.DIRECTIONS
COLLECTIONS = model.COLLECTIONS | {"补收": Collection.SUPPLIED_LATER}
ATTACHMENTS = "附件材料"
FOLDER_ROLES = {
    "签发稿": ComponentRole.DRAFT,
    "版式文件": ComponentRole.FINAL,
    "拟办单": ComponentRole.HANDLING,
    "电子收文件": ComponentRole.RECEIVED,
    "承办单": ComponentRole.HANDLING,
    ATTACHMENTS: ComponentRole.ATTACHMENT,
}
# The folder of each 材料类型.
KIND_FOLDERS = {folder: folder for folder in FOLDER_ROLES} | {"附件": ATTACHMENTS, "其他": ATTACHMENTS}
REQUIRED_FOLDERS = {
    Direction.OUTGOING: ("签发稿", "版式文件", "拟办单"),
    Direction.INCOMING: ("电子收文件", "承办单"),
}
