"""The columns of a catalogue: the names that offices give them, and the ones that Lantai writes."""

from infopack.model import Description
from infopack.retention import retention_label
from infopack.tables.columns import TableColumn
from infopack.tables.headers import Vocabulary
from infopack.text import Text

# Keys are fields of `Description`, apart from `series` and `volume`, which only help to build a code, and
# `serial` and `files`, which say nothing about the record. `former_retention` is the one in the code, where
# an appraisal has set another.
_NAMES = {
    "code": "档号 文件级档号 文件档号 档案号 档案编号 归档号 DH DAH CODE ARCHIVALCODE",
    "title": "题名 文件题名 正题名 文件标题 标题 文件名称 题目 案卷题名 TM WJTM ZTM BT AJTM TITLE",
    "document_number": "文号 文件编号 发文字号 文件字号 文件文号 发文号 WH WJBH FWZH WJZH DOCUMENTNUMBER",
    "author": "责任者 第一责任者 文件责任者 发文机关 发文单位 责任人 作者 ZRZ FWJG AUTHOR",
    "date": "日期 成文日期 文件日期 形成日期 文件形成日期 成文时间 形成时间 文件形成时间 文件时间 "
    "发文日期 时间 "
    "RQ CWRQ WJRQ XCRQ CWSJ XCSJ SJ DATE",
    "retention": "保管期限 保存期限 期限 保管期限代码 BGQX BCQX QX RETENTION",
    "former_retention": "原保管期限 YBGQX",
    "year": "年度 归档年度 年份 ND GDND YEAR",
    "fonds": "全宗号 QZH FONDS",
    "category": "门类代码 档案门类代码 门类 档案门类 MLDM ML CATEGORY",
    "department": "机构问题代码 机构代码 机构问题 机构或问题 机构 问题 JGWT JGHWT JGDM JG WT DEPARTMENT",
    "item_number": "件号 室编件号 文件件号 卷内顺序号 顺序号 馆编件号 JH SBJH SXH GBJH",
    "series": "目录号 MLH",
    "volume": "案卷号 卷号 AJH",
    "pages": "页数 总页数 文件页数 张数 YS PAGES",
    "secrecy": "密级 秘密等级 保密等级 保密级别 文件密级 MJ SECRECY",
    "note": "备注 附注 BZ FZ NOTE",
    "addressees": "主送 主送机关 ZS",
    "copied_to": "抄送 抄送机关 CS",
    "attachments": "附件 FJ",
    "paper_code": "纸质文件参见号 参见号 CJH",
    "serial": "序号 XH",
    "files": "电子文件数 DZWJS FILES",
}
_WANTED = Text(
    "目录须有“题名”（TM）一列，以及“档号”（DH）或“件号”（JH）一列",
    "a catalogue needs a 题名 (TM) column, and a 档号 (DH) or 件号 (JH) column",
)
VOCABULARY = Vocabulary(
    _NAMES, lambda keys: "title" in keys and bool(keys & {"code", "item_number"}), _WANTED
)

# What tells an item's place in its volume, and what only a volume has. A later key takes a name over.
_OF_VOLUMES = {
    "volume_code": "案卷档号 案卷级档号 所属案卷档号 所属案卷 卷档号 组档号 照片组档号 AJDH AJJDH",
    "volume_title": "案卷题名 案卷标题 案卷名称 卷题名 卷名 组题名 照片组题名 组标题 组名 AJTM AJBT AJMC",
    "page_number": "页号 起止页号 页次 起止页次 起止页码 起止页 卷内页号 所在页号 页码 "
    "起始页号 起始页 首页号 起页号 YH QZYH YC QZY QSYH QSY SYH",
    "last_page": "终止页号 终止页 结束页号 尾页号 止页号 ZZYH ZZY WYH",
    "count": "件数 总件数 卷内件数 文件件数 卷内文件数 卷内文件件数 卷内文件份数 ZJS JS JNJS WJJS",
    "span": "起止日期 起止时间 起止年月 起止年度 卷内文件起止日期 卷内文件起止时间 QZRQ QZSJ QZNY",
    "first_date": "起始日期 起始时间 开始日期 开始时间 QSRQ QSSJ KSRQ",
    "last_date": "终止日期 终止时间 结束日期 结束时间 ZZRQ ZZSJ JSRQ",
    "compiler": "立卷单位 编制单位 LJDW BZDW",
    "remarks": "本卷情况说明 卷内情况说明 情况说明 备考 BJQKSM QKSM",
    "compiled_by": "立卷人 整理人 LJR ZLR",
    "checked_by": "检查人 JCR",
    "compiled_on": "立卷时间 立卷日期 LJSJ LJRQ",
    "box": "盒号 档案盒号 HH",
    "location": "存放位置 存放地点 库位 排架位置 CFWZ CFDD",
}
_MORE = {
    "code": "照片档号 照片号",
    "title": "照片题名 实物名称 名称",
    "author": "摄影者 拍摄者 摄影人 拍摄人 摄录者 录音者 录像者 摄像者 录制者",
    "date": "摄影时间 拍摄时间 摄影日期 拍摄日期 摄录时间 摄录日期 录音时间 录像时间 录制时间",
    "item_number": "卷内序号 卷内件号 张号 JNSXH JNXH",
    "volume": "室编案卷号 组号 照片组号 册号 SBAJH ZPZH",
    "pages": "卷内页数 卷内张数 ZYS",
}
ITEM_KEYS = {*_NAMES, "volume_code", "volume_title", "page_number", "last_page"}
KEPT_UNDER = {"box": "盒号", "location": "存放位置"}  # whatever the catalogue calls them
IMPORTED = Vocabulary(
    {key: f"{names} {_MORE.get(key, '')}" for key, names in _NAMES.items()} | _OF_VOLUMES,
    lambda keys: bool(
        keys & {"title", "volume_title"}
        and keys & {"code", "item_number", "volume", "volume_code", "page_number"}
    ),
    _WANTED,
)

EXPORT_COLUMNS = (
    TableColumn("档号", "DH", 34),
    TableColumn("文号", "WH", 24),
    TableColumn("责任者", "ZRZ", 22),
    TableColumn("题名", "TM", 60),
    TableColumn("日期", "RQ", 11),
    TableColumn("保管期限", "BGQX", 11),
    TableColumn("年度", "ND", 7),
    TableColumn("门类代码", "MLDM", 10),
    TableColumn("机构（问题）", "JGWT", 14),
    TableColumn("件号", "JH", 8),
    TableColumn("页数", "YS", 7),
    TableColumn("密级", "MJ", 7),
    TableColumn("备注", "BZ", 24),
    TableColumn("电子文件数", "DZWJS", 12),
)


def export_row(description: Description, files: int) -> list[object]:
    """The cells under `EXPORT_COLUMNS`. A date has eight digits, with `00` for an unknown month or day."""
    return [
        description.code,
        description.document_number,
        description.author,
        description.title,
        description.date and description.date.replace("-", "").ljust(8, "0"),
        retention_label(description.retention).zh,
        description.year,
        description.category,
        description.department,
        description.item_number,
        description.pages,
        description.secrecy,
        description.note,
        files,
    ]
