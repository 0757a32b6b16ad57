import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from PIL import Image

from archives.core import vault
from archives.models import Record
from archives.workbench.catalogues.exporting import export_catalogue
from archives.workbench.catalogues.importing import carry_out, plan_import
from archives.workbench.catalogues.models import CatalogueImport
from infopack.formats import extract_text
from infopack.samples.pdffile import Page, pdf_of
from infopack.tables.catalogue import read_catalogue
from infopack.tables.catalogue_tables import TableFile
from tests.builders.files import image_bytes, pdf_bytes, zip_bytes
from tests.builders.hand_back import (
    BY_ITEM,
    BY_VOLUME,
    FIRST,
    FLAT,
    ITEMS,
    PAGES,
    SECOND,
    VOLUMES,
    hand_back,
    import_volumes,
    page_picture,
)
from tests.builders.media import mp3_bytes
from tests.builders.tables import save_csv


@pytest.fixture
def plan(fonds, tmp_path):
    """A plan for these files, {path: bytes}, and this table."""
    made = []

    def make(files, rows=VOLUMES + ITEMS):
        made.append(folder := tmp_path / f"交付{len(made)}")
        folder.mkdir()
        for name, data in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        table = rows and save_csv(folder.with_suffix(".csv"), rows)
        return plan_import(fonds, table, "目录.csv", None, folder)

    return make


def take(plan):
    carry_out(plan, None, None, "已查杀")


def stored(code):
    document = Record.objects.get(code=code).document
    return [vault.store().source(document.object_id, one.file.path) for one in document.components]


def content(source):
    with source.open() as stream:
        return stream.read()


def placed(plan):
    assert plan.problems == []
    return {one.code.removeprefix("J183-001-"): one.files for one in plan.scans.placements}


def said(plan):
    return "\n".join(note.text.zh for note in plan.notices)


def pictures(*names, **options):
    return {name: image_bytes(size=(90 + n, 120), **options) for n, name in enumerate(names)}


@pytest.mark.parametrize(
    "layout",
    [
        BY_ITEM,
        BY_VOLUME,
        FLAT,
        "{volume}-{page:03}.jpg",
        "{volume} 题名/JPG/scan{page}.jpg",
        "{volume}/{item}/{page}.jpg",
    ],
)
def test_each_layout_gives_each_item_its_pages(fonds, tmp_path, layout):
    plan = hand_back(tmp_path, layout).plan(fonds)
    assert [note.place.zh for note in plan.notices] == ["扫描件"]
    found = {code: [content(file.source) for file in files] for code, files in plan.scans.files.items()}
    assert found == {item: [page_picture(item, page) for page in pages] for item, pages in PAGES.items()}


def test_volumes_are_filed_with_their_pages_once(fonds, tmp_path):
    first, second = import_volumes(fonds, tmp_path, layout=BY_VOLUME)
    assert [(one.items.count(), one.retention, one.year) for one in (first, second)] == [
        (3, "Y", 1985),
        (2, "长期", 1986),
    ]
    last = f"{FIRST}-003"
    assert list(map(content, stored(last))) == [page_picture(last, page) for page in (4, 5, 6)]
    assert {one.role for one in Record.objects.get(code=last).document.components} == {"digitised"}
    again = hand_back(tmp_path, BY_VOLUME).plan(fonds)
    assert (again.problems, again.notices, again.counts["held"]) == ([], [], 5)
    assert sum(again.counts.values()) == 5


def test_the_preview_names_what_is_wrong_with_a_delivery(plan):
    names = [f"{FIRST}/{page:04}.jpg" for page in (1, 2, 3, 4, 6, 9)]
    strays = [
        f"{FIRST}/封面1.jpg",
        f"{FIRST}/{FIRST}-004/0005.jpg",
        f"{FIRST}/{FIRST}-004-0005.jpg",
        "别的.jpg",
    ]
    found = plan(pictures(*names, *strays) | pictures(f"{SECOND}/0001.jpg", dpi=150))
    assert placed(found) == {
        "0001-001": names[:2],
        "0001-002": names[2:3],
        "0001-003": names[3:5],
        "0002-001": [f"{SECOND}/0001.jpg"],
    }
    assert {*strays, names[5]} <= {note.place.zh for note in found.notices}
    for part in (
        "003：缺页：没有第 5 页",
        "目录为 3 页，文件共 2 页",
        "最低 150 dpi",
        f"只有条目：{SECOND}-002",
    ):
        assert part in said(found)


def test_a_name_that_may_be_another_code_does_not_land_unseen(plan):
    rows = [["档号", "题名", "保管期限"], ["7-1", "甲", "永久"], ["7-2", "乙", "永久"]]
    found = plan(pictures("7-1-2.jpg", "7-2-10.jpg", "7-2.jpg", "7-2-2.jpg"), rows)
    assert placed(found) == {"7-1": ["7-1-2.jpg"], "7-2": ["7-2.jpg", "7-2-2.jpg", "7-2-10.jpg"]}
    assert "7-1：7-1-2.jpg 作为此件的页挂接" in said(found)
    assert "7-1：缺页：没有第 1 页" in said(found)


@pytest.mark.parametrize("names", [("1", "2", "3"), ("0001", "0003", "0004"), tuple(PAGES)[:3]])
def test_files_of_several_pages_go_by_item_or_by_first_page(plan, names):
    files = {
        f"{FIRST}/{name}.tif": image_bytes("tiff", pages=pages)
        for name, pages in zip(names, (2, 1, 3), strict=True)
    }
    assert list(placed(plan(files)).values()) == [[name] for name in files]


def test_files_numbered_on_from_another_volume_are_cut_in_order_and_it_is_said(plan):
    names = [f"{SECOND}/{page}.jpg" for page in (9, 10, 11)]
    found = plan(pictures(*names))
    assert (list(placed(found).values()), "按文件名的顺序" in said(found)) == ([names[:1], names[1:]], True)


def test_a_whole_volume_in_one_file_is_cut_without_loss_and_once(plan):
    sheets = [Page() for _ in range(6)]
    for number, sheet in enumerate(sheets, 1):
        sheet.text(72, 100, f"page{number}")
    first, *rest = frames = [Image.linear_gradient("L").resize((50, 60 + n)) for n in range(3)]
    first.save(tiff := io.BytesIO(), "TIFF", save_all=True, append_images=rest, dpi=(300, 300))
    files = {f"{FIRST}.pdf": pdf_of(sheets), f"{SECOND}.tif": tiff.getvalue()}
    take(plan(files))
    assert extract_text(*stored(f"{FIRST}-003")).split() == ["page4", "page5", "page6"]
    with Image.open(io.BytesIO(content(*stored(f"{SECOND}-002")))) as part:
        part.seek(1)
        assert (part.n_frames, part.tobytes(), part.info["dpi"]) == (2, frames[2].tobytes(), (300, 300))
    assert (plan(files).scan_count, "同名" in said(plan(files))) == (0, False)


def test_the_same_pages_in_three_formats_count_once(plan):
    item = f"{FIRST}-001"
    masters = pictures(f"{item}/TIF/1.tif", f"{item}/TIF/2.tif", format="tiff")
    found = plan(
        masters | pictures(f"{item}/JPG/1.jpg", f"{item}/JPG/2.jpg") | {f"{item}.pdf": pdf_bytes(pages=2)}
    )
    assert (placed(found), said(found).count("每页只保存一次")) == (
        {"0001-001": [f"{item}.pdf", *masters]},
        1,
    )
    assert (found.scans.roles, found.scans.placements[0].pages) == ({f"{item}.pdf": "final"}, 2)


def test_scans_come_later_and_a_missing_page_takes_its_place(plan):
    take(plan({}))
    files = pictures(*(f"{FIRST}/{page}.jpg" for page in (4, 6, 5)))
    take(plan(dict(list(files.items())[:2]), None))
    late = plan({f"{FIRST}/5.jpg": files[f"{FIRST}/5.jpg"], f"{FIRST}/4.jpg": image_bytes()}, None)
    assert ("缺页" in said(late), "同名而内容不同" in said(late)) == (False, True)
    take(late)
    assert list(map(content, stored(f"{FIRST}-003"))) == [files[name] for name in sorted(files)]


def test_volumes_that_come_after_their_items_complete_them(fonds, plan):
    take(plan({}, [[*ITEMS[0], "保管期限"], *([*row, "永久"] for row in ITEMS[1:4])]))
    take(plan({}, VOLUMES))
    assert [(one.title, one.items.count()) for one in fonds.volumes.all()] == [
        (VOLUMES[1][3], 3),
        (VOLUMES[2][3], 0),
    ]
    [problem] = plan({}, [VOLUMES[0], [*VOLUMES[1][:3], "另一题名", *VOLUMES[1][4:]]]).problems
    assert "另一题名" in problem.text.zh


def test_files_of_other_categories_get_roles_that_suit_them(plan):
    photo, sound, voucher = "J183-ZP·2021-Y-0001-0002", "J183-LY·2021-Y-001", "J183-KU·01·2021-001-001"
    rows = [["档号", "题名", "保管期限"], *([code, "题名", "永久"] for code in (photo, sound, voucher))]
    files = pictures("J183-ZP.2021-Y-0001/0002.jpg", f"{sound}/封面.jpg", dpi=72)
    files |= {f"{sound}.mp3": mp3_bytes(), f"{voucher}.pdf": pdf_bytes(), f"{voucher}/发票.xml": b"<a/>"}
    take(found := plan(files, rows))
    assert "分辨率" not in said(found)
    assert {one.code: [part.role for part in one.document.components] for one in Record.objects.all()} == {
        photo: ["final"],
        sound: ["final", "attachment"],
        voucher: ["final", "attachment"],
    }


@pytest.mark.parametrize("format", ["xlsx", "csv", "dbf"])
def test_an_export_imports_again_with_its_volumes_and_fields(fonds, plan, tmp_path, format):
    group = "J183-KJ·JJ·02-001"
    header = [
        "档号",
        "案卷题名",
        "保管期限",
        "立卷单位",
        "项目代号",
        "项目名称",
        "立卷人",
        "立卷时间",
        "本卷情况说明",
        "HH",
    ]
    volume = [group, "泵站", "30年", "基建科", "02", "泵站改建" * 40, "某", "2020.5.6", "完好", "7"]
    items = [
        ["档号", "题名", "日期", "页号", "存放地点"],
        [f"{group}-001", "图纸", "20200301", "1-4", "2号柜"],
    ]
    take(plan({}, [header, volume, *items]))
    paths = {level: tmp_path / f"{level}.{format}" for level in ("item", "volume")}
    for level, path in paths.items():
        call_command("export_catalog", fonds="J183", out=path, level=level)
    again = read_catalogue(
        paths["item"], "J183", None if format == "xlsx" else TableFile(paths["volume"], "v")
    )
    assert (again.problems, again.notices) == ([], [])
    assert [one.description for one in again.volumes] == [fonds.volumes.get().description]
    [item], held = (one.description for one in again.entries), Record.objects.get().document.description
    assert {one.key: one.value for one in item.extra} == {
        **{"项目代号": "02", "项目名称": volume[5], "盒号": "7", "存放位置": "2号柜"}
    }
    item.extra = held.extra
    assert item == held


def test_the_commands_answer_with_volumes(fonds, make_user, tmp_path, capsys):
    given = hand_back(tmp_path, workbook=False)
    options = [
        "--volumes",
        given.items,
        "--scans",
        given.scans,
        "--attest-scan",
        "已查杀",
        "--category",
        "文书",
    ]
    call_command("import_catalog", given.volumes, "--fonds", "J183", *options, "--json")
    answer = json.loads(capsys.readouterr().out)
    assert answer["volumes"][1] == {"code": SECOND, "title": VOLUMES[2][3], "retention": "长期", "items": 2}
    assert {key: answer["records"][0][key] for key in ("author", "category", "pages", "volume")} == {
        **{"author": ITEMS[1][5], "category": "WS", "pages": 2, "volume": FIRST}
    }
    call_command("export_catalog", "--fonds", "J183", "--format", "json", "--level", "volume")
    assert json.loads(capsys.readouterr().out) == answer["volumes"]
    assert export_catalogue(fonds, "json", io.BytesIO(), make_user("requester"), level="volume") == 0


def test_the_page_takes_two_files_and_then_scans_alone(fonds, officer, client, tmp_path):
    given = hand_back(tmp_path, workbook=False)
    tables = {"file": given.items, "volumes": given.volumes}
    scans = zip_bytes(pictures(f"{FIRST}/0003.jpg"))
    client.force_login(officer)
    for files, shown in (
        (
            {key: SimpleUploadedFile(path.name, path.read_bytes()) for key, path in tables.items()},
            VOLUMES[1][3],
        ),
        ({"scans_zip": SimpleUploadedFile("图像.zip", scans)}, f"{FIRST}/0003.jpg"),
    ):
        assert shown in client.post("/catalogues/import/", files, follow=True).text
        client.post(
            f"{CatalogueImport.objects.first().get_absolute_url()}confirm/", {"scan_attestation": "已查杀"}
        )
    assert [one.file_count for one in fonds.volumes.get(code=FIRST).items.all()] == [0, 1, 0]
    assert VOLUMES[1][3] not in str(list(CatalogueImport.objects.values_list("preview")))
    assert "请选择目录文件" in client.post("/catalogues/import/", {}).text


def test_pages_are_not_guessed_where_an_item_or_all_page_numbers_are_missing(plan):
    files = pictures(*(f"7-1/{page}.jpg" for page in range(1, 5)))
    header = ["档号", "案卷题名", "题名", "保管期限", "页号", "页数"]
    gap = [header, ["7-1-1", "卷", "甲", "永久", "1", "2"], ["7-1-3", "卷", "丙", "永久", "4", "1"]]
    assert placed(plan(files, gap)) == {"7-1-1": ["7-1/1.jpg", "7-1/2.jpg"], "7-1-3": ["7-1/4.jpg"]}
    unnumbered = plan(files, [row[:4] for row in gap])
    assert (placed(unnumbered), said(unnumbered).count("未挂接")) == ({}, 4)
