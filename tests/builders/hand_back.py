"""Digitised volumes as a contractor hands them back: two catalogues, and the pictures of their pages."""

from dataclasses import dataclass
from pathlib import Path

from archives.workbench.catalogues.importing import carry_out, plan_import
from infopack.tables.catalogue_tables import TableFile
from tests.builders.files import image_bytes
from tests.builders.tables import save_csv, save_xlsx

FIRST, SECOND = "J183-001-0001", "J183-001-0002"
VOLUMES = [
    ["档号", "目录号", "案卷号", "案卷题名", "起止日期", "保管期限", "件数", "页数", "盒号"],
    [FIRST, "001", "1", "1985年泵站改建材料", "19850101-19851231", "永久", "3", "6", "12"],
    [SECOND, "001", "2", "1986年渠道清淤材料", "19860101-19861231", "长期", "2", "3", "12"],
]
ITEMS = [
    ["档号", "目录号", "案卷号", "顺序号", "题名", "责任者", "日期", "页号"],
    [f"{FIRST}-001", "001", "1", "1", "泵站改建的请示", "示例县排灌站", "19850302", "1"],
    [f"{FIRST}-002", "001", "1", "2", "泵站改建的答复", "示例县农水科", "19850410", "3"],
    [f"{FIRST}-003", "001", "1", "3", "泵站改建工作总结", "示例县排灌站", "19851120", "4-6"],
    [f"{SECOND}-001", "001", "2", "1", "渠道清淤计划", "示例县排灌站", "19860115", "1"],
    [f"{SECOND}-002", "001", "2", "2", "渠道清淤验收记录", "示例县农水科", "19860508", "2-3"],
]
# Each item's pages, as they are numbered in its volume.
PAGES = dict(zip((row[0] for row in ITEMS[1:]), ([1, 2], [3], [4, 5, 6], [1], [2, 3]), strict=True))
BY_ITEM = "{volume}/{item}/{page_in_item:04}.jpg"
BY_VOLUME = "{volume}/{page:04}.jpg"
FLAT = "{item}_{page_in_item}.jpg"


@dataclass
class HandBack:
    items: Path
    volumes: Path | None  # None where `items` is a workbook of both
    scans: Path

    def plan(self, fonds, actor=None):
        second = self.volumes and TableFile(self.volumes, self.volumes.name)
        return plan_import(fonds, self.items, self.items.name, actor, self.scans, second)


def page_picture(item, page):
    """No two are alike: its width tells the item, and its height the page."""
    return image_bytes(size=(100 + list(PAGES).index(item), 160 + page))


def hand_back(folder, layout=BY_ITEM, *, workbook=True, picture=page_picture):
    """`picture(item's code, page in the volume)` gives a file's bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    for item, pages in PAGES.items():
        for number, page in enumerate(pages, 1):
            name = layout.format(volume=item.rpartition("-")[0], item=item, page=page, page_in_item=number)
            (path := folder / "图像" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(picture(item, page))
    if workbook:
        return HandBack(save_xlsx(folder / "目录.xlsx", VOLUMES, ITEMS), None, folder / "图像")
    return HandBack(
        save_csv(folder / "卷内.csv", ITEMS), save_csv(folder / "案卷.csv", VOLUMES), folder / "图像"
    )


def import_volumes(fonds, folder, actor=None, **options):
    """Two volumes of three and two items, with their nine pages. Returns the volumes."""
    carry_out(hand_back(folder, workbook=False, **options).plan(fonds, actor), actor, None, "已查杀")
    return list(fonds.volumes.filter(code__in=(FIRST, SECOND)))
