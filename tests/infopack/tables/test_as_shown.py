"""A cell means what its sheet shows, and what is left out is named."""

import datetime as dt
import io
import subprocess
from dataclasses import replace

import docx
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from infopack.formats import extract_text, inspect
from infopack.sources import BytesSource
from infopack.tables.catalogue import read_catalogue
from infopack.tables.readers import read_rows
from infopack.tables.schedule import read_schedule
from infopack.text import InputError
from tests.builders.tables import CATALOGUE, SCHEDULE, save_dbf, save_docx
from tests.builders.workbooks import Page, Styled, as_old_xls, as_xls, as_xlsb, as_xlsx, as_xml, encrypted
from tests.programs import require

DAY = dt.date(1998, 3, 5)
HEADER = ["目录号", "案卷号", "件号", "题名", "日期", "保管期限", "旧题名"]


def entry(item, title, date="19980305", struck=False):
    cells = [(1, "000"), (12, "0000"), (item, "000"), (title, "@"), date, (30, '0"年"'), ("旧", "@")]
    return [Styled(*(cell if isinstance(cell, tuple) else (cell, "@")), struck) for cell in cells]


PAGES = (
    Page([HEADER, entry(9, "草稿")], "草稿", "hidden"),
    Page(
        [
            HEADER,
            entry(1, "请示", (DAY, 'yyyy"年"m"月"d"日"')),
            entry(2, "筛掉的"),
            entry(3, "压扁的"),
            entry(4, "作废的", struck=True),
            entry(5, "批复", (DAY, 'yyyy"年"m"月"')),
        ],
        hidden_rows={2},
        flat_rows={3},
        hidden_columns={6},
    ),
    Page([HEADER, entry(8, "底稿")], "底稿", "veryHidden"),
)


def saved(tmp_path, data):
    (tmp_path / "table").write_bytes(data)
    return tmp_path / "table"


def said(table):
    return "\n".join(str(note.text) for note in table.notices)


def check_pages(path):
    catalogue = read_catalogue(path, "J183")
    found = [entry.description for entry in catalogue.entries]
    assert [(one.code, one.title, one.date, one.retention) for one in found] == [
        ("J183-001-0012-001", "请示", "1998-03-05", "D30"),
        ("J183-001-0012-005", "批复", "1998-03", "D30"),
    ]
    assert "旧" not in [extra.value for one in found for extra in one.extra]
    assert not catalogue.problems
    for named in ("工作表“草稿”是隐藏的", "工作表“底稿”", "第 3–4 行被隐藏", "作废的", "“旧题名”所在的列"):
        assert named in said(catalogue)


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_xlsb, as_xml])
def test_a_workbook_is_read_as_it_is_shown(tmp_path, save, from_1904):
    check_pages(saved(tmp_path, save(*PAGES, from_1904=from_1904)))


def test_an_ods_is_read_as_it_is_shown(tmp_path):
    require("soffice")
    numbers = [Styled(1.25, "0.0"), Styled(1.1, "0.00"), Styled(1998, "#,##0"), Styled(2.5, '"J-"000"米"')]
    shown = replace(PAGES[1], hidden_rows={2, 3})  # LibreOffice gives a flat row its height back
    (tmp_path / "a.xlsx").write_bytes(as_xlsx(PAGES[0], shown, PAGES[2], Page([numbers], "数")))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--convert-to", "ods", "a.xlsx"], cwd=tmp_path, check=True)
    check_pages(tmp_path / "a.ods")
    assert list(read_rows(tmp_path / "a.ods"))[-1].cells == ["1.25", "1.10", "1998", "J-002.5米"]


@pytest.mark.parametrize(("save", "format"), [(as_xlsx, "xlsx"), (as_xls, "xls"), (as_xlsb, "xlsb")])
def test_searchable_text_has_codes_and_dates_as_shown(save, format):
    source = BytesSource(save(*PAGES))
    assert (inspect(source).format, inspect(source).readable) == (format, True)
    assert "001\t0012\t001\t请示\t1998年3月5日 1998-03-05\t30年" in extract_text(source)


def test_a_schedule_leaves_out_and_names_the_unseen(tmp_path):
    rows = [*SCHEDULE[:3], ["1.2", Styled("废止的条款", struck=True), "30年"], ["1.3", "藏起的", "永久"]]
    table = read_schedule(saved(tmp_path, as_xlsx(Page(rows, hidden_rows={4}))))
    assert [item.number for item in table.entries] == ["1", "1.1"]
    assert "废止的条款" in said(table)
    assert "藏起的" in said(table)


def test_a_refusal_names_the_hidden_column_or_rows_that_caused_it(tmp_path):
    with pytest.raises(InputError, match=r"找不到表头.*“题名”所在的列是隐藏的"):
        read_catalogue(saved(tmp_path, as_xlsx(Page(CATALOGUE, hidden_columns={3}))), "J183")
    with pytest.raises(InputError, match=r"没有可见的数据行.*第 2–3 行被隐藏"):
        read_catalogue(saved(tmp_path, as_xlsx(Page(CATALOGUE, hidden_rows={1, 2}))), "J183")


def test_a_hidden_column_does_not_let_a_classified_row_in(tmp_path):
    rows = [[*row, marking] for row, marking in zip(CATALOGUE, ("密级", "机密", ""), strict=True)]
    assert read_catalogue(saved(tmp_path, as_xlsx(Page(rows, hidden_columns={7}))), "J183").classified == 1


def test_a_correction_within_a_cell_and_a_merged_cell_that_begins_unseen(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(Page(CATALOGUE, hidden_rows={1}))))
    book.active.merge_cells("C2:C3")
    book.active["F3"] = CellRichText(TextBlock(InlineFont(strike=True), "长期"), "永久")
    book.save(tmp_path / "a.xlsx")
    catalogue = read_catalogue(tmp_path / "a.xlsx", "J183")
    assert [(e.description.author, e.description.retention) for e in catalogue.entries] == [("示例局", "Y")]
    assert "“长期”画有删除线" in said(catalogue)


def test_a_date_that_shows_no_year_takes_the_records(tmp_path):
    typed = Styled(dt.date(2024, 3, 5), 'm"月"d"日"')
    rows = [["档号", "题名", "日期", "保管期限"], ["J183-WS·1998-Y-0001", "请示", typed, "永久"]]
    rows.append(["J183-1-1-1", "批复", Styled(DAY, typed.format), "永久"])
    catalogue = read_catalogue(saved(tmp_path, as_xlsx(Page(rows))), "J183")
    assert [entry.description.date for entry in catalogue.entries] == ["1998-03-05"] * 2
    assert said(catalogue).count("不显示年份") == 2


def test_struck_and_hidden_rows_in_word(tmp_path):
    document = docx.Document(save_docx(tmp_path / "a.docx", SCHEDULE))
    for line, switch in ((4, "strike"), (5, "hidden")):
        for cell in document.tables[0].rows[line].cells:
            setattr(cell.paragraphs[0].runs[0].font, switch, True)
    document.save(tmp_path / "a.docx")
    table = read_schedule(tmp_path / "a.docx")
    assert [item.number for item in table.entries] == ["1", "1.1", "1.2", "2", "2.1"]
    assert "领导讲话" in said(table)
    assert "会务通知" in said(table)


def test_struck_and_hidden_parts_of_html(tmp_path):
    page = (
        "<html><style>.gone {text-decoration: line-through}</style><table>"
        "<tr><th>序号<th>归档范围<th>保管期限"
        "<tr><td hidden>77<td>1<td>纪要<td><s>30年</s>永久<tr style='display: none'><td>2<td>藏起的<td>永久"
        "<tr class=gone><td>3<td>废止的<td>永久</table>"
    )
    table = read_schedule(saved(tmp_path, page.encode()))
    assert [(item.number, item.text, item.retention) for item in table.entries] == [("1", "纪要", "Y")]
    assert all(text in said(table) for text in ("77", "30年", "藏起的", "废止的"))


@pytest.mark.parametrize(
    ("version", "encoding", "code_page"),
    [
        (2, "gbk", None),
        (3, "gbk", 936),
        (4, "gbk", 1252),
        (5, "gbk", 936),
        (5, "gbk", None),
        (5, "gbk", 10008),
        (5, "big5", 950),
        (5, "big5", 10002),
        (5, "mac_roman", 10000),
        (4, "mac_roman", 32768),
    ],
)
def test_old_workbooks_in_their_code_pages(tmp_path, version, encoding, code_page):
    title = {"gbk": "关于修缮档案库房的请示", "big5": "關於修繕檔案庫房的請示"}.get(
        encoding, "Compte rendu du café"
    )
    data = as_old_xls([["DH", "TM"], ["1", title]], version, encoding, code_page)
    assert [row.cells for row in read_rows(saved(tmp_path, data))] == [["DH", "TM"], ["1", title]]
    assert (inspect(BytesSource(data)).format, inspect(BytesSource(data)).readable) == ("xls", True)
    assert title in extract_text(BytesSource(data))


def test_text_that_is_not_in_the_stated_code_page_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"代码页（936）"):
        list(read_rows(saved(tmp_path, as_old_xls([["\xff\xff é"]], 5, "latin-1", 936))))


def test_only_a_password_of_the_workbooks_own_keeps_it_shut(tmp_path):
    protected = encrypted(as_xlsx(*PAGES), "VelvetSweatshop")
    check_pages(saved(tmp_path, protected))
    assert inspect(BytesSource(protected), "a.xlsx").readable
    with pytest.raises(InputError, match="打开密码"):
        list(read_rows(saved(tmp_path, encrypted(as_xlsx(*PAGES), "secret"))))


@pytest.mark.parametrize("memo", ["目录[1998]A.FPT", "目录[1998]a.fpt", "目录[1998]A.Fpt"])
def test_a_memo_file_is_found_beside_any_name(tmp_path, memo):
    table = save_dbf(tmp_path / "a", [[], ["1", "备注"]], "DH C(4); BZ M")
    table.with_suffix(".fpt").rename(tmp_path / memo)
    assert list(read_rows(table.rename(tmp_path / "目录[1998]A.DBF")))[1].cells == ["1", "备注"]


def test_grouped_page_counts_are_read_and_a_broken_code_is_pointed_out(tmp_path):
    rows = [[f"1-{n}", "请示", "永久", pages] for n, pages in enumerate(("1.200", "1 200", "共1,200页"))]
    rows[0][0] += "\n副本 A"
    catalogue = read_catalogue(
        saved(tmp_path, as_xlsx(Page([["档号", "题名", "保管期限", "页数"], *rows]))), "J183"
    )
    assert [entry.description.pages for entry in catalogue.entries] == [1200] * 3
    assert "有空格或换行" in said(catalogue)


@pytest.mark.parametrize("struck", [False, True])
def test_a_classified_row_that_is_left_out_is_not_quoted(tmp_path, struck):
    rows = [[*row, marking] for row, marking in zip(CATALOGUE, ("密级", "机密", ""), strict=True)]
    rows[1] = [Styled(cell, struck=struck) for cell in rows[1]]
    page = Page(rows, hidden_rows=set() if struck else {1})
    notices = said(read_catalogue(saved(tmp_path, as_xlsx(page)), "J183"))
    assert "第 2 行" in notices
    assert "展柜" not in notices
