"""The regions whose rules an office may follow. A new one is a row here and a module in `profiles`."""

from msgspec import Struct

from infopack.text import Text

NATIONAL_DEADLINE = Text(
    "《电子档案移交与接收办法》第六条", "National measures on transfer and acceptance, article 6"
)


class RegionalRules(Struct, frozen=True, kw_only=True):
    """`articles` says what the inspection report looks at for each article of the `regulation`.

    Its values name a point of `oversight.inspection.report`, or else something that the office declares.
    """

    name: Text
    profile: str  # the usual one for a transfer
    regulation: Text
    articles: dict[str, str]
    inspected_profile: str = ""  # how the names of the regulation's own profiles begin, if not like `profile`
    deadline_article: Text = NATIONAL_DEADLINE
    code_pattern: str = "retention_department"  # of documents


# A key is stored with each fonds, and has at most 16 characters.
REGIONS = {
    "zhejiang": RegionalRules(
        name=Text("浙江", "Zhejiang"),
        profile="zhejiang-2019",
        regulation=Text(
            "《浙江省省直单位数字档案资源接收进馆与登记备份数据包技术要求》（浙档发〔2018〕15号）",
            "Zhejiang's requirements for data packages for transfer and registered backup (2018, no. 15)",
        ),
        articles={
            "1–2": "purpose", "3": "carriers", "4–7": "packages", "8": "platform", "9": "digitisation",
            "10": "earlier_backups", "11": "scanned_for_transfer", "12–13": "closing",
        },
        inspected_profile="zhejiang-2018",
        deadline_article=Text("浙档发〔2019〕13号第二十六条", "Zhejiang filing measures, article 26"),
    ),
    "jiangxi": RegionalRules(
        name=Text("江西", "Jiangxi"),
        profile="jiangxi-2020",
        regulation=Text(
            "《江西省档案馆电子档案移交与接收暂行办法》（赣档馆字〔2020〕9号）",
            "Jiangxi's measures on transfer and acceptance of electronic records (2020, no. 9)",
        ),
        articles={
            "1–3": "purpose", "5": "scope", "4, 6–10": "complete_transfer", "11": "digitisation",
            "12–13": "packages", "14": "deadline", "15": "with_paper", "16": "scanned_for_transfer",
            "17": "carriers", "18": "acceptance", "19–21": "closing",
        },
        deadline_article=Text("赣档馆字〔2020〕9号第十四条", "Jiangxi transfer measures, article 14"),
        code_pattern="department_retention",
    ),
    "shenzhen": RegionalRules(
        name=Text("深圳", "Shenzhen"),
        profile="shenzhen-transfer",
        regulation=Text(
            "深圳市《归档信息包、移交信息包结构》（附件6）",
            "Shenzhen's structures of filing and transfer packages (annex 6)",
        ),
        articles={"2": "packages"},
        code_pattern="retention",
    ),
}  # fmt: skip
