import pytest

from archives.core import events
from archives.core.jobs.models import Job
from archives.core.refusals import Refused
from archives.models import Record
from archives.records.revisions import leave_tombstone
from archives.search import extracting, indexing, recognising, tasks
from archives.search.finding import Search
from archives.search.models import RecognisedPage
from archives.search.two_layer import write_two_layer_pdf
from infopack import ocr
from tests.builders.files import image_bytes, pdf_bytes
from tests.builders.holdings import file_records
from tests.builders.ofd import ofd_bytes
from tests.builders.scanned import scan_of, with_files
from tests.pdfs import pdf_pages
from tests.programs import unavailable

WORDS = ["水库除险加固", "堤防工程验收", "防汛物资清单"]


def search(user, word):
    return Search(Record.objects.visible_to(user), user, [word])


def test_held_scans_become_searchable_in_the_background_and_give_way(fonds, officer, settings, tmp_path):
    if not ocr.is_installed():
        unavailable("the ocr extra is not installed")
    files = {"1.png": scan_of(WORDS[0]), "2.pdf": scan_of(*WORDS[1:], format="PDF")}
    record = with_files(file_records(fonds)[0], files)
    tasks.catch_up(None)
    assert not RecognisedPage.objects.exists() and not search(officer, WORDS[0]).awaits_text()

    settings.LANTAI_NO_BACKGROUND_OCR = False
    assert search(officer, WORDS[0]).awaits_text()
    other = Job.objects.create(name="another", queue="long")
    settings.LANTAI_JOBS_INLINE = False
    assert recognising.in_background(type("Context", (), {"progress": None})) == {"pages": 1}
    assert [bool(search(officer, word).all()) for word in WORDS] == [False, True, False]
    assert [job.name for job in Job.objects.unfinished()] == [recognising.in_background.name, other.name]

    Job.objects.all().delete()
    settings.LANTAI_JOBS_INLINE = True
    tasks.catch_up(None)
    assert Job.objects.get().result == {"pages": 2} and not search(officer, WORDS[0]).awaits_text()
    assert all(list(search(officer, word).all()) == [record] for word in WORDS)

    indexing.clear()
    indexing.reindex_entries()
    extracting.extract_pending()
    assert recognising.recognise_waiting() == 0 and search(officer, WORDS[2]).all()

    assert write_two_layer_pdf(record, tmp_path / "item.pdf") == 3
    assert pdf_pages((tmp_path / "item.pdf").read_bytes()) == WORDS

    leave_tombstone(record, events.RECORD_VIEWED, officer, "到期", {})
    assert not RecognisedPage.objects.exists()


def test_pages_of_any_format_are_bound_and_typed_ones_are_not_read(fonds, tmp_path):
    [record] = file_records(fonds)
    with pytest.raises(Refused):
        write_two_layer_pdf(record, tmp_path / "item.pdf")
    assert not ocr.is_installed() or recognising.recognise_waiting() == 0
    files = {f"{n}.jpg": image_bytes() for n in range(41)}
    files |= {"a.tif": image_bytes("tiff", pages=2), "b.pdf": pdf_bytes("已有文字"), "c.ofd": ofd_bytes()}
    assert write_two_layer_pdf(with_files(record, files), tmp_path / "item.pdf", wait_for_text=False) == 0
    pages = pdf_pages((tmp_path / "item.pdf").read_bytes())
    assert len(pages) == 45 and pages[43] == "已有文字"
