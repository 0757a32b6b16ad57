import csv
import io
import re
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest
from django.urls import reverse
from django.utils import translation

from archives.core import accounts, offices, vault
from archives.core.log import EventKind
from archives.disposal import appraising
from archives.disposal.models import Appraisal
from archives.keeping.preservation.audit.running import run_audit, start_audit
from archives.models import Event, Record
from archives.records.history.details import describe, sentence_of
from archives.records.history.redaction import without_content
from archives.workbench.mending.corrections import correct
from tests.builders.damage import flip_byte
from tests.builders.everything import TITLE, furnish

RELEASED = Path(__file__).parents[3] / "released"
RAW = re.compile(r"urn:|[0-9a-f]{8}-[0-9a-f]{4}-|\d\d:\d\d:\d\d|\+00:00|[{}\[\]]|[a-z]{3,}")
# What stays as it is in Chinese: digests, the names of files, folders and accounts, and what was typed in.
NAMES = re.compile(
    r"[0-9a-f]{64}|([0-9A-F]{2}:){31}|\.(pdf|zip|csv|html|jpg)\b|/[\w/.-]+"
    r"|\b(officer|approver|requester|auditor|backup)\d*(?![:_.])|Scanned for the test",
    re.ASCII,
)


def raw_words(text):
    return RAW.findall(NAMES.sub("", text))


@pytest.fixture
def varied_log(fonds, officer, make_user):
    ids = furnish(fonds, officer, make_user("approver"), make_user("requester"))
    record, appraisal = Record.objects.get(uuid=ids["Record"]), Appraisal.objects.get()
    appraising.decide(appraisal, appraisal.items.all(), officer, "destroy", reason=TITLE)
    correct(record, officer, TITLE, {"title": f"{TITLE}二", "date": "2014-01-02", "retention": "Y"})
    offices.update_fonds(fonds, officer, region="jiangxi", options={"allowed_formats": {"final": ["ofd"]}})
    accounts.issue_token(officer)
    flip_byte(next(Path(vault.store_address()).rglob("正文.pdf")))
    run_audit(start_audit(officer))


def exported(client):
    answer = client.get(reverse("lifecycle:log"), {"export": "csv"})
    return list(csv.DictReader(io.StringIO(b"".join(answer.streaming_content).decode("utf-8-sig"))))


def test_every_entry_is_chinese_and_the_auditor_reads_decisions(varied_log, client, officer, make_user):
    for user in (officer, make_user("auditor")):
        client.force_login(user)
        entries = [f"{row['日志内容']}{row['详情']}" for row in exported(client)]
        assert len(entries) > 30
        assert {entry: raw_words(entry) for entry in entries if raw_words(entry)} == {}
        assert (TITLE in str(entries)) == ("2014-01-02" in str(entries)) == (user == officer)
    page = client.get(reverse("lifecycle:log")).text
    for words in (
        "处理决定：销毁",
        "损坏类型：文件被改动",
        "保管期限：定期30年 → 永久",
        "完成操作：提出鉴定意见。",
    ):
        assert words in page and words in str(entries)


def test_every_entry_is_english_too(varied_log):
    with translation.override("en"):
        event = Event.objects.get(kind="record.appraised")
        assert sentence_of(event).endswith(f"completed this for record {event.code}: Appraised.")
        assert "Decision taken: Destroy" in describe(without_content(event), event.kind)


@pytest.mark.parametrize("archive", sorted(RELEASED.glob("version-*.tar.xz")), ids=lambda path: path.name)
def test_a_released_log_reads_as_well(db, archive, tmp_path):
    with tarfile.open(archive) as opened:
        opened.extract("home/lantai.sqlite3", tmp_path, filter="data")
    with closing(sqlite3.connect(tmp_path / "home/lantai.sqlite3")) as database:
        database.row_factory = sqlite3.Row
        events = [Event(**row) for row in database.execute("SELECT * FROM archives_event")]
    entries = [sentence_of(event) + describe(event.detail, event.kind) for event in events]
    assert len({event.kind for event in events}) > 20
    assert {entry: raw_words(entry) for entry in entries if raw_words(entry)} == {}


def test_a_new_kind_reads_at_once_and_gives_no_text_away(fonds, officer):
    detail = {"reason": TITLE, "unheard_of": {TITLE: TITLE}, "until": "2026-01-01T16:30:00+00:00"}
    event = EventKind("access.tried", "validation", "试办").event(None, fonds=fonds, detail=detail)
    assert sentence_of(event) == f"系统对〔全宗 {fonds}〕完成操作：试办。"
    shown = describe(without_content(event), event.kind)
    assert TITLE not in shown and "2026-01-02 00:30" in shown
