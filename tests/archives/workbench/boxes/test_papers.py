import pypdfium2

from archives.models import Record, Volume
from archives.workbench.boxes import finding_aids
from archives.workbench.boxes.volume_papers import PAPERS, print_volumes
from tests.builders.holdings import file_records, package
from tests.builders.volumes import list_rows, listed_volume, row
from tests.pdfs import fonts_are_embedded, page_sizes, pdf_pages, pdf_text


def test_finding_aids_give_each_year_and_retention_a_box(fonds, officer):
    file_records(fonds, package(1, title="=1+1"), package(2, title="<b>粗</b>"), package(1, retention="Y"))

    def printed(kind):
        return finding_aids.print_finding_aid(Record.objects.all(), kind, officer, first_box=7, thickness=30)

    catalogue = printed("catalogue")
    thirty_years, permanent = pdf_pages(catalogue)
    assert "=1+1" in thirty_years
    assert "<b>粗</b>" in thirty_years
    assert "永久" in permanent
    assert fonts_are_embedded(catalogue)
    assert "第7盒）共有文件2件" in pdf_text(printed("remarks"))
    assert page_sizes(printed("box")) == [(220, 310), (30, 310)] * 2


def test_a_volumes_papers_have_their_sizes_and_its_figures(fonds, officer):
    listed_volume(fonds, title="<b>水库</b>", remarks="末页破损", compiled_by="立卷员")
    pdf = print_volumes(Volume.objects.all(), PAPERS, officer, spine=10)
    assert page_sizes(pdf) == [(297, 210), (220, 310), (10, 310), (210, 297), (210, 297)]
    catalogue, cover, spine, contents, remarks = pdf_pages(pdf)
    assert "<b>水库</b>19850105-1985030536定期10年" in catalogue
    assert all(text in cover for text in (fonds.name, "文书", "本卷共3件6页", "J183-001-0001"))
    assert all(text in spine for text in ("<b>水库</b>", "J183-001-0001"))
    assert all(text in contents for text in ("页号", "第002件198502052", "第003件198503054-6"))
    assert all(text in remarks for text in ("本卷共3件6页", "末页破损", "立卷人：立卷员"))


def test_a_long_title_stays_on_one_cover_and_a_volume_without_items_has_its_stated_figures(fonds, officer):
    listed_volume(
        fonds, items=0, title="水" * 2000, kept={"件数": "12", "页数": "80", "起止日期": "1985-1986"}
    )
    cover, _spine = pdf_pages(print_volumes(Volume.objects.all(), ["cover", "spine"], officer))
    assert "本卷共12件80页" in cover
    assert "1985-1986" in cover


def test_a_filing_stamp_is_45_by_16_mm_in_six_equal_cells(fonds, officer):
    list_rows(fonds, row("J183-WS·2014-D30-0015", year=2014, retention="D30", department="BGS", pages=7))
    pdf = finding_aids.print_finding_aid(Record.objects.all(), "stamp", officer)
    assert "J183201415BGS30年7" in pdf_text(pdf)
    with pypdfium2.PdfDocument(pdf) as document:
        paths = [one.get_bounds() for one in document[0].get_objects([pypdfium2.raw.FPDF_PAGEOBJ_PATH])]
    cells = {tuple(round(side * 25.4 / 72, 1) for side in path) for path in paths}
    assert [(round(right - left), round(top - foot)) for left, foot, right, top in cells] == [(15, 8)] * 6
    lefts, feet, rights, tops = zip(*cells, strict=True)
    assert (round(max(rights) - min(lefts), 1), round(max(tops) - min(feet), 1)) == (45, 16)
