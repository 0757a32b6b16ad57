"""The demonstration's digitised paper: two old volumes, a construction project and a month's vouchers."""

import tempfile
from pathlib import Path

from archives.core.models import Role
from archives.filing.demo import Demo
from archives.workbench.catalogues.importing import carry_out, plan_import
from infopack.samples.embedding import pdf_with_glyphs
from infopack.samples.pdffile import WIDTH, Page, width_of
from infopack.tables import TableColumn
from infopack.tables.writing import write_workbook

_DPI, _LINE = 300, 26
_VOLUMES = "档号 案卷题名 年度 保管期限 立卷单位 盒号 门类 项目代号 项目名称 会计资料形式 会计月份"
_ITEMS = "档号 题名 责任者 日期 页号 凭证号"
Entry = tuple[str, str, str, list[str]]  # title, author, month and day, and the text of each page

_SURVEY: list[Entry] = [
    (
        "关于开展库房普查的通知",
        "办公室",
        "0312",
        [
            "各处室：为摸清家底，定于四月对全部库房逐架清点。请各指定一名联络员，于月底前报办公室。",
            "清点时发现虫蛀、霉变的案卷，应单独登记，先行熏蒸，再送裱糊室修复。",
        ],
    ),
    (
        "库房普查情况报告",
        "业务处",
        "0620",
        ["本次共清点案卷一万二千卷，其中字迹褪色的三百一十卷，已列入抢救计划。"],
    ),
]
_TRAINING: list[Entry] = [
    (
        "关于举办立卷培训班的请示",
        "业务处",
        "0408",
        ["拟于五月举办两期培训班，讲授组卷、编页和装订，每期五天。"],
    ),
    (
        "立卷培训班总结",
        "业务处",
        "0605",
        ["两期共培训八十六人，全部考核合格。", "学员建议增加照片整理的课时。"],
    ),
]
_PROJECT: list[Entry] = [
    ("库房改造工程立项批复", "办公室", "0218", ["同意改造二号库房，更换密集架，增设恒温恒湿机组。"]),
    (
        "库房改造工程竣工验收意见",
        "业务处",
        "1109",
        ["楼面荷载、气体灭火和防水均符合设计要求，同意通过验收。"],
    ),
]
_VOUCHERS: list[Entry] = [
    ("记账凭证：购无酸卷盒", "财务处", "0106", ["借：业务活动费用 3600.00 元。贷：银行存款 3600.00 元。"]),
    ("记账凭证：付除湿机维修费", "财务处", "0119", ["借：单位管理费用 850.00 元。贷：银行存款 850.00 元。"]),
]


def seed(demo: Demo) -> None:
    """They come as a contractor hands them back: a workbook, and a folder of pages for each volume."""
    fonds, officer, year = demo.fonds, demo.users[Role.OFFICER], demo.this_year - 3
    holdings: list[tuple[str, str, int, str, list[object], list[Entry]]] = [
        ("001-0001", "库房普查的通知、报告", 1996, "永久", ["文书"], _SURVEY),
        ("001-0002", "立卷培训班的请示、总结", 1997, "永久", ["文书"], _TRAINING),
        ("KJ·JJ·01-001", "二号库房改造工程文件", year, "永久", ["基建", "01", "二号库房改造工程"], _PROJECT),
        (
            f"KU·01·{year}-001",
            f"{year}年1月会计凭证",
            year,
            "30年",
            ["会计", "", "", "会计凭证", 1],
            _VOUCHERS,
        ),
    ]
    volumes: list[list[object]] = []
    items: list[list[object]] = []
    with tempfile.TemporaryDirectory() as scratch:
        table, scans = Path(scratch, "数字化目录.xlsx"), Path(scratch, "图像")
        for box, (rest, title, formed, retention, fields, entries) in enumerate(holdings, 1):
            code, page = f"{fonds.code}-{rest}", 1
            volumes.append([code, title, formed, retention, fonds.name, box, *fields])
            for number, (name, author, day, texts) in enumerate(entries, 1):
                pages, page = f"{page}-{page + len(texts) - 1}", page + len(texts)
                voucher = f"记-{number}" if entries is _VOUCHERS else ""
                items.append([f"{code}-{number:03}", name, author, f"{formed}{day}", pages, voucher])
            _scan(entries, scans / f"{fonds.code}-{rest.replace('·', '.')}")
        with table.open("wb") as stream:
            sheets = (("案卷目录", _VOLUMES, volumes), ("卷内目录", _ITEMS, items))
            write_workbook(
                stream, [(n, [*map(TableColumn, titles.split())], rows) for n, titles, rows in sheets]
            )
        plan = plan_import(fonds, table, table.name, officer, scans)
        carry_out(plan, officer, scan_attestation="演示数据由本系统生成，未经杀毒软件扫描。")


def _scan(entries: list[Entry], folder: Path) -> None:
    import pypdfium2

    sheets: list[Page] = []
    for title, _author, _day, texts in entries:
        for number, text in enumerate(texts):
            sheets.append(sheet := Page())
            if not number:
                sheet.text((WIDTH - width_of(title, 22)) / 2, 140, title, 22, bold=True)
            for line, start in enumerate(range(0, len(text), _LINE)):
                sheet.text(90, (140 if number else 210) + 30 * line, text[start : start + _LINE])
            sheet.text(WIDTH - 70, 50, str(len(sheets)), 12)
    folder.mkdir(parents=True)
    with pypdfium2.PdfDocument(pdf_with_glyphs(sheets)) as pdf:
        for number, page in enumerate(pdf, 1):
            grey = page.render(scale=_DPI / 72, grayscale=True).to_pil()
            picture = grey.point([0] * 160 + [255] * 96, "1")
            picture.save(folder / f"{number:04}.tif", compression="group4", dpi=(_DPI, _DPI))
