"""The index follows filing, revision and destruction, and outlasts failures."""

import json
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import connection

from archives.core import events
from archives.models import Record
from archives.records import contents
from archives.records.revisions import leave_tombstone, revise
from archives.search import extracting, tasks
from archives.search.finding import holding
from archives.search.models import Extraction, Passage, PassageTokens, PendingScrub
from tests.builders.holdings import file_records, package

KIND = events.RECORD_VIEWED


def finds(user, term):
    return holding(Record.objects.visible_to(user), user, [term]).exists()


@pytest.mark.django_db(transaction=True)
def test_text_is_read_after_the_commit_and_leaves_on_destruction(fonds, officer, monkeypatch):
    locked, run = [], extracting.run_in_order

    def watched(*args, **options):
        locked.append(connection.in_atomic_block)
        return run(*args, **options)

    monkeypatch.setattr(extracting, "run_in_order", watched)
    record, _ = file_records(fonds, package(text="鼋鼍补偿"), package(2, text="防汛值班"))
    assert locked == [False]
    assert finds(officer, "鼋鼍")

    leave_tombstone(record, KIND, officer, "期满", {})
    assert not Passage.objects.filter(record=record).exists()
    assert not PassageTokens.objects.filter(tokens__may_hold=[["鼋鼍"]]).exists()
    assert tasks.catch_up(None) == {"files": 0, "scrubbed": True}
    assert not PendingScrub.objects.exists()
    assert finds(officer, "防汛")
    if connection.vendor == "sqlite":
        assert "鼋鼍".encode() not in connection.connection.serialize()


def test_a_revision_replaces_the_entry_and_reads_no_file_again(fonds, officer):
    (record,) = file_records(fonds, package(text="防汛值班", note="旧注"))
    assert tasks.catch_up(None)["files"] == 3
    with revise(record, KIND, officer, "更正") as draft:
        draft.document.description.note = "新注"
        draft.document.superseded.append(draft.document.components.pop(0))
    assert extracting.extract_pending() == 0
    assert [finds(officer, term) for term in ("新注", "防汛", "旧注", "草稿")] == [True, True, False, False]


def test_a_file_destroyed_while_it_is_read_stays_out(fonds, officer):
    (record,) = file_records(fonds)

    def destroy(done, total):
        if done == total:
            leave_tombstone(record, KIND, officer, "期满", {})

    extracting.extract_pending(progress=destroy)
    assert not Passage.objects.exists()


def test_an_unreadable_file_is_reported_and_tried_again(fonds, officer):
    (record,) = file_records(fonds, package(text="防汛值班"))
    path = Path(contents.source_of(record, record.files.get(name="正文.pdf")).path)
    away = path.rename(path.with_suffix(".away"))
    out = StringIO()
    with pytest.raises(SystemExit):
        call_command("reindex", "--json", stdout=out)
    answer = json.loads(out.getvalue())
    assert (answer["records"], answer["files"], answer["failed"][0]["file"]) == (1, 2, "正文.pdf")
    assert finds(officer, "草稿")
    away.rename(path)
    call_command("reindex", "--pending", stdout=out)
    assert finds(officer, "防汛")
    assert not Extraction.objects.exclude(failure="").exists()
