import pytest

from infopack.categories import STANDARD, Category, Field, FieldType
from infopack.model import VolumeDescription
from infopack.tables.catalogue import Setting, read_catalogue
from infopack.tables.catalogue_tables import TableFile
from infopack.tables.dbf_writing import pinyin_initials
from tests.builders.hand_back import FIRST, ITEMS, PAGES, SECOND, VOLUMES
from tests.builders.tables import save_csv

EXPECTED = [(code, code[:-4], "Y" if FIRST in code else "长期", len(pages)) for code, pages in PAGES.items()]


@pytest.fixture
def read(tmp_path):
    def read(rows, second=None, **setting):
        other = second and TableFile(save_csv(tmp_path / "b.csv", second), "b.csv")
        return read_catalogue(save_csv(tmp_path / "a.csv", rows), "J183", other, Setting(**setting), "a.csv")

    return read


def items(catalogue, names="code volume retention pages"):
    assert catalogue.problems == []
    return [tuple(getattr(one.description, name) for name in names.split()) for one in catalogue.entries]


def volumes(catalogue):
    return [(one.description.code, one.description.title, len(one.items)) for one in catalogue.volumes]


def without(table, *titles):
    return [[cell for title, cell in zip(table[0], row, strict=True) if title not in titles] for row in table]


def said(notes):
    return " ".join(note.text.zh for note in notes)


def in_pinyin(table):
    return [[pinyin_initials(title) for title in table[0]], *table[1:]]


@pytest.mark.parametrize(
    "tables",
    [
        (ITEMS, VOLUMES),
        (VOLUMES, ITEMS),
        (in_pinyin(ITEMS), in_pinyin(VOLUMES)),
        (without(ITEMS, "档号"), VOLUMES),
        (without(ITEMS, "目录号", "案卷号", "顺序号"), VOLUMES),
        ([ITEMS[0], *([row[0][:-4], *row[1:]] for row in ITEMS[1:])], VOLUMES),
        (VOLUMES + ITEMS, None),
    ],
)
def test_items_find_their_volumes_and_inherit(read, tables):
    catalogue = read(*tables)
    assert (items(catalogue), catalogue.notices) == (EXPECTED, [])
    assert volumes(catalogue) == [(FIRST, VOLUMES[1][3], 3), (SECOND, VOLUMES[2][3], 2)]
    assert all(("盒号", "12") in [(e.key, e.value) for e in extra] for (extra,) in items(catalogue, "extra"))


def test_two_tables_with_the_same_columns_are_told_apart_by_their_codes(read):
    header = ["档号", "题名", "保管期限"]
    catalogue = read([header, ["7-1", "卷", "永久"]], [header, ["7-1-1", "件", ""]])
    assert (items(catalogue), volumes(catalogue)) == ([("7-1-1", "7-1", "Y", None)], [("7-1", "卷", 1)])


def test_a_printed_form_names_its_volume_above_the_header(read):
    form = [[f"档号：{FIRST}"], ["序号", "题名", "页号"], ["1", "请示", "1"], ["2", "答复", "3"]]
    assert items(read(form, VOLUMES[:2]), "code pages") == [(f"{FIRST}-001", 2), (f"{FIRST}-002", 4)]


def test_volumes_alone_keep_what_their_items_would_tell(read):
    catalogue = read(VOLUMES)
    kept = {one.key: one.value for one in catalogue.volumes[0].description.extra}
    assert (catalogue.entries, kept["起止日期"], kept["件数"], kept["页数"]) == ([], VOLUMES[1][4], "3", "6")


def test_items_inherit_from_a_volume_that_is_held(read):
    held = [VolumeDescription(code=FIRST, retention="Y"), VolumeDescription(code=SECOND, retention="长期")]
    assert items(read(ITEMS, volumes=held)) == EXPECTED


def test_items_and_volumes_without_each_other_and_wrong_counts_are_named(read):
    listed = [*VOLUMES[:2], ["J183-001-0009", "001", "9", "空卷", "", "永久", "", "", ""]]
    rows = [[*ITEMS[0], "保管期限"], *([*row, "永久"] for row in ITEMS[1:3] + ITEMS[4:])]
    notices = said(read(rows, listed).notices)
    assert all(part in notices for part in ("“J183-001-0009”没有卷内条目", f"没有“{SECOND}”", "件数为 3"))


def test_the_items_of_a_classified_volume_are_refused_unquoted(read):
    catalogue = read(ITEMS, [[*VOLUMES[0], "密级"], [*VOLUMES[1], "秘密"], [*VOLUMES[2], ""]])
    assert (catalogue.classified, "泵站" in repr(catalogue)) == (4, False)


@pytest.mark.parametrize(
    ("typed", "pages"),
    [
        (["1", "3", "4～6"], [2, 1, 3]),
        (["001-002", "第3页", "4月6日"], [2, 1, 3]),
        (["1-2", "1-1", "1-3"], [2, 1, 3]),
        (["1", "3", "4"], [2, 1, None]),
        (["1", "见附图", "4-6"], [None, None, 3]),
    ],
)
def test_pages_follow_from_page_numbers(read, typed, pages):
    rows = [
        ["档号", "题名", "保管期限", "页号"],
        *([f"7-1-{n}", "件", "永久", page] for n, page in enumerate(typed, 1)),
    ]
    assert [count for (count,) in items(read(rows), "pages")] == pages


def test_photographs_name_their_group_and_their_fields_stand_for_author_and_date(read):
    header = ["档号", "组题名", "题名", "摄影者", "摄影时间", "地点"]
    catalogue = read([header, ["J183-ZP·2021·D30-025-005", "植树", "合影", "办公室", "2021.3.12", "南山"]])
    assert items(catalogue, "category retention author date") == [("ZP", "D30", "办公室", "2021-03-12")]
    assert volumes(catalogue) == [("J183-ZP·2021·D30-025", "植树", 1)]
    assert [(one.key, one.label) for one in catalogue.entries[0].description.extra] == [("地点", "地点")]


def test_columns_tell_the_category_and_its_fields_are_validated(read):
    fields = (
        Field(key="金额", label="合同金额", type=FieldType.NUMBER, required=True),
        Field(key="签订日", label="签订日", type=FieldType.DATE, stands_for="date"),
    )
    scheme = [*STANDARD, Category(code="HT", name="合同", fields=fields)]
    header = ["档号", "题名", "保管期限", "合同金额（元）", "签订日"]
    [(category, date, [amount])] = items(
        read([header, ["9-1", "租赁", "永久", "1,200", "20200102"]], scheme=scheme), "category date extra"
    )
    assert (category, date, amount.key, amount.value) == ("HT", "2020-01-02", "金额", "1200")
    bad = read([header, ["9-1", "租赁", "永久", "很多", ""], ["9-2", "租赁", "永久", "", ""]], scheme=scheme)
    assert all(
        part in said(bad.problems) for part in ("第 2 行：合同金额：“很多”", "第 3 行：合同金额为必填")
    )


def test_a_chosen_category_holds_for_old_codes_and_may_not_contradict_a_code(read):
    header = ["档号", "题名", "保管期限"]
    assert items(read([header, ["9-1", "图纸", "永久"]], category="KJ·JJ"), "category") == [("KJ·JJ",)]
    assert "门类 WS" in said(read([header, ["J183-WS·2013-Y-0001", "通知", ""]], category="ZP").problems)


def test_columns_that_serve_some_rows_give_the_others_no_category(read):
    rows = [["J183-ZP·2021-Y-0001-0001", "合影", "永久", "办公室"], ["9-1", "通知", "永久", ""]]
    assert items(read([["档号", "题名", "保管期限", "摄影者"], *rows]), "category") == [("ZP",), ("",)]


def test_an_own_code_pattern_tells_category_year_and_volume(read):
    own = Category(
        code="HT", name="合同", by_volume=True, code_pattern="{全宗号}-合同·{年度}-{案卷号}-{件号}"
    )
    rows = [
        ["档号", "题名", "保管期限"],
        ["J183-合同·2020-003-0001", "租赁", "永久"],
        ["J183-BG-12-7", "通知", "永久"],
    ]
    found = items(read(rows, scheme=[*STANDARD, own]), "category year volume")
    assert found == [("HT", 2020, "J183-合同·2020-003"), ("", None, "")]
