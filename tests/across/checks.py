"""What must hold after every step. Each check compares the installation with the model."""

import html
import json
import re
from collections import Counter
from itertools import product

import lxml.html
from django.utils import timezone, translation

from access.applications.models import Application
from access.applications.printing import register_of_use
from archives.core import vault
from archives.core.store.layout import object_key
from archives.keeping.preservation.stored_log import LOG_PREFIX
from archives.models import Record, RecordFile
from archives.records.gate import Action
from archives.records.holds import standing_holds
from archives.workbench.boxes.finding_aids import print_finding_aid
from infopack.model import ComponentRole
from oversight.statistics import SUBJECTS, Scope
from tests.across.office import unpacked

BATCH_PAGES = ("", "report.json", "report.xlsx", "form.pdf")
LISTS = {
    "clerk": ["/", "/records/", "/batches/"],
    "approver": ["/records/?export=csv", "/approvals/all/", "/appraisals/"],
    "requester": ["/records/?q=题名", "/my-applications/", "/notices/"],
    "auditor": ["/log/"],
    "officer": ["/catalogues/", "/disposal/destroyed/"],
}
# A tombstone and the register of destruction keep the title by law. Nothing in the log can be changed, and
# the register of use lists what was used.
TITLE_KEEPERS = {"archives_record", "archives_event", "applications_item"}


def decided_about(record):
    draft = record.files.components().filter(role=ComponentRole.DRAFT).values_list("level", flat=True)
    return record.retention, record.level, " and ".join(sorted(set(draft)))


def decisions_stand(office, model):
    records = {record.code: record for record in office.fonds.records.all()}
    held = set(standing_holds().filter(record__fonds=office.fonds).values_list("record__code", flat=True))
    assert {code: one.state for code, one in records.items()} == {
        code: one.state for code, one in model.entries.items()
    }
    assert held == {entry.code for entry in model.kept() if model.is_held(entry)}
    for entry in model.kept():
        record = records[entry.code]
        assert record.title == entry.title, entry.code
        assert decided_about(record) == (entry.retention, entry.level, entry.draft_level), entry.code
    accepted = Record.objects.filter(fonds__seat="repository")
    assert {record.title: decided_about(record) for record in accepted} == model.handed_over
    assert dict(Application.objects.values_list("uuid", "state")) == {
        use.application: "revoked" if use.revoked else "approved" for use in model.uses if use.application
    }


def the_gate_follows_them(office, model):
    for reader in ("clerk", "requester"):
        found = Record.objects.visible_to(office.person(reader)).values_list("code", flat=True)
        assert set(found) == {one.code for one in model.kept() if model.may_find(reader, one)}, reader
    files = RecordFile.objects.visible_to(office.person("requester"), Action.DOWNLOAD)
    assert set(files.values_list("record__code", "role")) == {
        (entry.code, role)
        for entry in model.where(has_files=True)
        for role, level in (("draft", entry.draft_level), ("final", ""), ("handling", ""))
        if model.requester_may_download(entry, level)
    }


def volumes_hold_what_was_put_in(office, model):
    if not model.rooms:
        return
    for reader in ("officer", "clerk", "requester"):
        listed = json.loads(office.read(reader, "/api/v1/volumes/")[1])["results"]
        found = Counter(one.volume for one in model.kept() if one.volume and model.may_find(reader, one))
        expected = dict.fromkeys(model.rooms if reader == "officer" else (), 0) | found
        assert {one["code"]: one["items"] for one in listed} == expected, reader
    rooms = dict(office.fonds.volumes.values_list("code", "placement__box__room"))
    standing = {entry.volume for entry in model.kept()}
    assert rooms == {code: room if code in standing else None for code, room in model.rooms.items()}


def on_paper(page):
    """Its words, and how many numbered rows it has."""
    tree = lxml.html.fromstring(page)
    return tree.text_content(), len(tree.xpath("//table[@class='list']//tr[number(td[1]) > 0]"))


def papers_count_truly(office, model):
    for url, paper in model.papers.items():
        status, page = office.read(paper.reader, url)
        words, rows = on_paper(page)
        assert status == 200 and paper.says in words and paper.rows in (None, rows), (url, paper, rows, words)

    officer, today = office.person("officer"), timezone.localdate()
    records = Record.objects.visible_to(officer, Action.MANAGE)
    words, rows = on_paper(print_finding_aid(records, "catalogue", officer).decode())
    assert rows == len(model.kept()) and all(entry.title in words for entry in model.kept()), "归档文件目录"

    approved = [use for use in model.uses if use.application]
    words, rows = on_paper(
        register_of_use(office.fonds, officer, today.replace(day=1, month=1), today).decode()
    )
    assert f"共 {len(approved)} 件次" in words, "利用登记表"
    assert (rows, words.count("撤销")) == (len(approved), sum(use.revoked for use in approved)), "利用登记表"


def statistics_count_truly(office, model):
    scope, kept = Scope(office.person("officer"), office.fonds), model.kept()
    with translation.override("en"):
        tables = {str(table.title): table for _, count in SUBJECTS.values() for table in count(scope)}
        levels = {str(name).lower(): int(row[0]) for name, _, row in tables["Holdings by access level"].bars}
    expected = {
        **{f"Holdings by {what}": len(kept) for what in ("year", "category", "retention")},
        "Components by format": sum(entry.drafts + 2 for entry in model.where(has_files=True)),
        "Records destroyed": len(model.where(state="destroyed")),
        "Packages filed": model.packages,
        "Applications for use": sum(bool(use.application) for use in model.uses),
        "Records transferred": len(model.where(state="transferred")),
        "Transfers by state": model.transfers,
    }
    assert {title: int(tables[title].shown_totals[0]) for title in expected} == expected
    assert levels == Counter(entry.level for entry in kept)


def pages_about(entry, model):
    record = f"/records/{entry.uuid}/"
    yield from (("clerk", url) for url in (record, f"/api/v1{record}"))
    yield from (("requester", record), ("officer", f"{record}history/"))
    for batch in entry.batches:
        yield from (("clerk", f"/batches/{batch}/{name}") for name in BATCH_PAGES)
    for use in model.uses:
        if use.code == entry.code and use.application:
            url = f"/applications/{use.application}/"
            yield from product(("requester", "approver"), (url, f"{url}form/"))


def no_page_tells(office, model, entries):
    """The lists, and the pages about those of the records that are restricted or destroyed."""
    hidden = [entry for entry in entries if not model.may_find("clerk", entry)]
    pages = [(reader, url) for reader, urls in LISTS.items() for url in urls if hidden]
    for reader, url in dict.fromkeys([*pages, *(page for one in hidden for page in pages_about(one, model))]):
        status, text = office.read(reader, url)
        assert status == 200 or (status < 500 and (reader, url) not in pages), (reader, url, status)
        text = html.unescape(text)
        assert not [word for word in model.withheld_from(reader) if word in text], (reader, url)


def parts_of(path):
    """A dump of the database counts as one part for each table."""
    for name, data in unpacked(path.read_bytes(), str(path)):
        if data.startswith(b'{"table"'):
            tables = re.split(rb'(?m)^(?=\{"table")', data)[1:]
            yield from ((json.loads(table.partition(b"\n")[0])["table"], table) for table in tables)
        else:
            yield name, data


def no_file_tells(office, model):
    if not (destroyed := model.where(state="destroyed")):
        return
    tombstones = {entry.code: object_key(office.record(entry).object_id) for entry in destroyed}
    log = [object_key(name) for name in vault.store().object_ids() if name.startswith(LOG_PREFIX)]
    told, gone = set(), model.rooms.keys() - {entry.volume for entry in model.kept()}
    for path in (path for top in (office.home, office.backup_folder) for path in top.rglob("*")):
        for name, data in parts_of(path) if path.is_file() else ():
            told |= {(code, name) for code in gone if f"{code}的备考".encode() in data}
            for entry in destroyed:
                words = entry.titles | {entry.secret}
                logged_change = len(entry.titles) > 1 and any(key in name for key in log)
                if name in TITLE_KEEPERS or tombstones[entry.code] in name or logged_change:
                    words = words - entry.titles
                told |= {(word, name) for word in words if word.encode() in data}
    assert not told
