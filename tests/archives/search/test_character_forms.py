"""Radicals and traditional characters are found by the usual form, and the other way round."""

from importlib import import_module

from django.apps import apps
from django.db import connection

from archives.models import Record
from archives.search import extracting, folding, indexing
from archives.search.finding import holding
from archives.search.models import Extraction, Passage, PassageTokens
from archives.search.snippets import highlight
from tests.builders.holdings import file_records, package


def finds(user, query):
    return holding(Record.objects.visible_to(user), user, folding.terms_of(query)).exists()


def test_any_form_finds_any_other(fonds, officer):
    file_records(fonds, package(note="各部⻔居⺠意⻅", text="防汛會議與发展"))
    extracting.extract_pending()
    assert all(finds(officer, query) for query in ("部门", "居民", "意見", "部⾨", "会议", "發展"))
    assert not finds(officer, "部问")
    assert (
        highlight("各部⻔的會議", folding.terms_of("部门 会议")) == "各<mark>部⻔</mark>的<mark>會議</mark>"
    )


def test_an_upgrade_folds_what_is_indexed_and_reads_office_files_again(fonds, officer, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(folding, "_FOLDS", {})
        file_records(fonds, package(note="各部⻔會議"))
        extracting.extract_pending()
    count = Passage.objects.count()
    assert not finds(officer, "部门会议")

    import_module("archives.search.migrations.0003_fold_character_forms").fold_again(apps, connection)
    assert finds(officer, "部门会议")
    assert not PassageTokens.objects.filter(tokens__may_hold=[["會議"]]).exists()
    assert set(Extraction.objects.filter(pending=True).values_list("file__format", flat=True)) == {"docx"}
    extracting.extract_pending()
    assert Passage.objects.count() == count


def test_text_is_found_all_through_a_reindex(fonds, officer):
    file_records(fonds, package(text="防汛值班"))
    extracting.extract_pending()
    count = Passage.objects.count()
    assert indexing.reindex_entries() == 1
    assert finds(officer, "防汛")
    assert extracting.extract_pending() == 3
    assert Passage.objects.count() == count
