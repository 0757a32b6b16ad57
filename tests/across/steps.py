"""What people do. Each step acts on the installation, and notes in the model what was decided.

To add one, write a function under `@step`. `among` gives, from the model, what it can be done to; the
function gets the run and one of those. A paper that it leaves goes into `run.model.papers`.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import lxml.html
import pytest
from django.utils import timezone

from access.applications import applying, deciding
from access.applications.models import Application
from access.permissions import grants, levels
from archives.core import vault
from archives.core.refusals import Refused
from archives.core.transactions import write_checkpoint
from archives.disposal import appraising, destruction, legal_holds
from archives.disposal.models import Appraisal
from archives.filing.deciding import accept_batch
from archives.filing.storing import file_batch
from archives.keeping.preservation import rebuilding
from archives.keeping.preservation.audit.running import run_audit, start_audit
from archives.keeping.preservation.backup import making, restoring
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.locations import location_at
from archives.models import UserGrant
from archives.records import contents, scheme_changes, volumes
from archives.workbench.boxes import packing
from archives.workbench.catalogues import uploads
from archives.workbench.categories import mapping
from archives.workbench.mending import corrections
from infopack.categories import Field
from infopack.model import ComponentRole, VolumeDescription
from infopack.profiles.zhejiang_2019 import write_package
from tests.across.model import LEVELS, YEARS_KEPT, Entry, Paper, Use
from tests.builders.files import pdf_bytes
from tests.builders.holdings import checked_batch, component, write_batch
from tests.builders.transfers import built, concluded, pdf_record, taken_in
from transfers.office.answers import enter_receipt


@dataclass(frozen=True)
class Step:
    take: Callable
    among: Callable
    often: float


STEPS = {}


def step(among=lambda model: [None], often=1.0):
    return lambda take: STEPS.setdefault(take.__name__, Step(take, among, often)).take


def once_filled(model):
    return [None] * bool(model.entries)


def in_office(model):
    return model.where(state="filed")


def with_files(model):
    return model.where(state="filed", has_files=True)


def new_entry(run, code, retention, **values):
    title = run.new_word("题名")
    year = 2005 if retention == "D10" else run.chance.choice([2005, 2014])
    entry = Entry(code.format(year=year), year, retention, title, run.new_word("主送"), {title}, **values)
    entry.sent_title = title
    return run.model.entries.setdefault(entry.code, entry)


def package_of(entry):
    """As the sending system knows the record, which is without what the office decided."""
    retention = entry.code.split("-")[2]
    return pdf_record(
        entry.number, year=entry.year, retention=retention, title=entry.sent_title, addressees=entry.secret
    )


def send(run, path, entries):
    batch = checked_batch(run.office.fonds, path, run.office.person("clerk"))
    accept_batch(batch, run.office.person("officer"), "已查杀")
    file_batch(batch)
    for entry in entries:
        entry.uuid = entry.uuid or batch.packages.get(code=entry.code).record_uuid
        entry.batches.append(batch.uuid)
    run.model.packages += len(entries)
    run.model.papers[f"/batches/{batch.uuid}/form.pdf"] = Paper(f"清单（{len(entries)} 件）", len(entries))


@step()
def file(run, _):
    entries = []
    for retention in ("D10", run.chance.choice(["D10", "D30", "Y"]), "D30")[: run.chance.randint(2, 3)]:
        number = next(run.numbers)
        entries.append(
            new_entry(run, f"J183-WS·{{year}}-{retention}-BGS-{number:04}", retention, number=number)
        )
    send(run, write_batch(list(map(package_of, entries)), run.office.new_folder()), entries)


@step()
def import_rows(run, _):
    office, officer = run.office, run.office.person("officer")
    entries = [new_entry(run, f"12-1-{next(run.numbers)}", retention) for retention in ("D10", "Y")]
    rows = [
        f"{one.code},{one.title},{one.year}0519,{one.retention}{f',{one.secret}' * 2}\n" for one in entries
    ]
    table = "".join(["档号,题名,日期,保管期限,主送,旧栏\n", *rows]).encode()
    uploads.prepare_preview(upload := uploads.receive(office.fonds, officer, "目录.csv", [table]), officer)
    uploads.decide(upload, "confirm", officer)
    uploads.finish(upload, officer, lambda *_: None, "")
    for entry in entries:
        entry.uuid = office.fonds.records.get(code=entry.code).uuid


@step(lambda model: [None] * bool(model.where(state="filed", number=None)))
def map_a_kept_column(run, _):
    """The rows that were imported since get the category. Those of before keep their values."""
    fonds, officer = run.office.fonds, run.office.person("officer")
    field = Field(key="经办", label=run.new_word("经办"), personal=run.chance.random() < 0.5)
    scheme_changes.save_field(fonds, officer, "WS", field)
    mapping.map_columns(fonds, officer, "WS", {"旧栏": field.key}, assigning=True)
    for entry in run.model.where(state="filed", number=None):
        description = run.office.record(entry).document.description
        if entry.code.startswith("12-1-"):
            assert [(one.key, one.value) for one in description.extra] == [("经办", entry.secret)]


@step(with_files)
def refile(run, entry, draft=None):
    """The package's title is taken unless the office has corrected it."""
    corrected, entry.sent_title = entry.title != entry.sent_title, run.new_word("题名")
    entry.titles.add(entry.sent_title)
    entry.title = entry.title if corrected else entry.sent_title
    later = package_of(entry)
    later.components[0] = draft or later.components[0]
    original = contents.as_package(run.office.record(entry)).received[-1]
    send(run, write_package(later, run.office.new_folder(), original=original), [entry])


@step(lambda model: [entry for entry in with_files(model) if entry.draft_level == "restricted"])
def refile_with_a_renamed_draft(run, entry):
    name, entry.drafts = run.new_word("签发稿"), entry.drafts + 1
    refile(run, entry, component(f"{name}.pdf", ComponentRole.DRAFT, pdf_bytes(name)))


@step(in_office)
def correct(run, entry):
    entry.title = run.new_word("题名")
    entry.titles.add(entry.title)
    entry.retention = max(entry.retention, run.chance.choice(["D10", "D30", "Y"]), key=YEARS_KEPT.get)
    values = {"title": entry.title, "retention": entry.retention}
    corrections.correct(run.office.record(entry), run.office.person("officer"), "核对", values)


@step(with_files)
def correct_in_a_stale_tab(run, entry):
    browser, url = run.office.browser("second_officer"), f"/records/{entry.uuid}/correct/"
    (form,) = (one for one in lxml.html.fromstring(browser.get(url).text).forms if "reason" in one.fields)
    correct(run, entry)
    browser.post(url, dict(form.form_values()) | {"note": "另一页签的附注", "reason": "核对"})


@step(in_office, often=2)
def set_level(run, entry):
    entry.level = run.chance.choice(["open", "internal"] if entry.level == "restricted" else LEVELS[-1:])
    levels.review(run.office.records([entry]), run.office.person("officer"), "审核", level=entry.level)


@step(with_files)
def set_the_drafts_level(run, entry):
    entry.draft_level = run.chance.choice(["", "open"]) if entry.draft_level == "restricted" else "restricted"
    drafts = run.office.record(entry).files.components().filter(role=ComponentRole.DRAFT)
    by_path = {draft.path: entry.draft_level for draft in drafts}
    levels.review(run.office.records([entry]), run.office.person("officer"), "审核", components=by_path)


@step(lambda model: [entry for entry in model.kept() if entry.has_files and entry.level != "restricted"])
def apply_and_approve(run, entry):
    requester, record = run.office.person("requester"), run.office.record(entry)
    application = applying.apply(requester, [record], purpose="编志", mode="download", days=3)
    deciding.approve(application, run.office.person("approver"))
    given = UserGrant.objects.get(reference=application.reference)
    run.model.uses.append(Use(entry.code, given.uuid, application.uuid))


@step(lambda model: model.kept(), often=0.6)
def grant(run, entry):
    officer, requester = map(run.office.person, ("officer", "requester"))
    until = timezone.now() + timedelta(days=3)
    (given,) = grants.grant_directly(officer, requester, run.office.records([entry]), "download", until=until)
    run.model.uses.append(Use(entry.code, given.uuid))


@step(lambda model: model.running_uses())
def revoke_a_grant(run, use):
    grants.revoke(UserGrant.objects.filter(uuid=use.grant), actor=run.office.person("officer"), reason="收回")
    use.revoked = True


@step(lambda model: [use for use in model.running_uses() if use.application], often=0.5)
def revoke_an_application(run, use):
    application = Application.objects.get(uuid=use.application)
    deciding.revoke(application, run.office.person("officer"), comment="收回")
    use.revoked = True


@step(lambda model: model.where(state="filed", held=False), often=0.7)
def hold(run, entry):
    legal_holds.place_hold(run.office.records([entry]), run.office.person("officer"), "诉讼")
    entry.held = True


@step(lambda model: model.where(held=True), often=0.5)
def lift_a_hold(run, entry):
    record = run.office.record(entry)
    reference = record.holds.get(kind="legal").reference
    legal_holds.lift_hold(record, reference, run.office.person("officer"), "结案")
    entry.held = False


@step(lambda model: model.where(state="filed", volume=""))
def put_into_a_volume(run, entry):
    """Into one that holds a record of its year, or else into a new one, which is boxed and shelved."""
    fonds, officer = run.office.fonds, run.office.person("officer")
    beside = [one.volume for one in run.model.where(state="filed", year=entry.year) if one.volume]
    entry.volume = beside[0] if beside else f"J183-001-{next(run.numbers):04}"
    description = VolumeDescription(code=entry.volume, title="案卷", remarks=f"{entry.volume}的备考")
    volumes.put_in(
        *volumes.ensure_volumes(fonds, [description], officer), run.office.records([entry]), officer
    )
    if not beside:
        room = run.model.rooms[entry.volume] = run.new_word("库房")
        packing.pack_volumes(fonds.volumes.filter(code=entry.volume), officer)
        packing.shelve(fonds.boxes.filter(room=""), officer, room)


def appraise(run, entries, decision, years=None):
    officer = run.office.person("officer")
    appraisal = appraising.open_appraisal(run.office.records(entries), officer)
    appraising.decide(appraisal, appraisal.items.all(), officer, decision, "鉴定意见", years)
    appraising.submit(appraisal, officer)
    appraising.approve(appraisal, run.office.person("second_officer"))
    return appraisal


def register_of(run, appraisal, count):
    run.model.papers[f"/appraisals/{appraisal.uuid}/register.pdf"] = Paper(f"销毁数量：{count} 件", count)


@step(lambda model: model.to_appraise(), often=0.5)
def appraise_as_worth_keeping(run, entry):
    entry.retention = run.chance.choice(["D90", "Y"])
    appraise(run, [entry], "make_permanent" if entry.retention == "Y" else "keep_longer", 90)


@step(lambda model: model.to_appraise())
def appraise_for_destruction(run, entry):
    entries = [one for one in run.model.to_appraise() if one is entry or run.chance.random() < 0.7]
    appraisal = appraise(run, entries, "destroy")
    for name in ("second_officer", "approver"):
        destruction.witness(appraisal, run.office.person(name))
    run.model.condemned[appraisal.uuid] = [one.code for one in entries]
    register_of(run, appraisal, len(entries))


@step(lambda model: model.to_destroy())
def destroy(run, uuid):
    """What was held or given a longer retention since the approval stops it, until that is taken out."""
    appraisal, officer, model = Appraisal.objects.get(uuid=uuid), run.office.person("officer"), run.model
    entries = [model.entries[code] for code in model.condemned.pop(uuid)]
    if spared := [entry for entry in entries if not model.may_be_destroyed(entry)]:
        with pytest.raises(Refused):
            destruction.destroy(appraisal, officer)
        items = appraisal.items.filter(record__in=run.office.records(spared))
        appraising.take_out(appraisal, items, officer, "暂不销毁")
    destruction.destroy(appraisal, officer)
    for entry in entries:
        entry.state = entry.state if entry in spared else "destroyed"
    register_of(run, appraisal, len(entries) - len(spared))
    run.backed_up = run.backed_up and copy.deepcopy(model)  # a set in reach is renewed at once


@step(lambda model: model.to_transfer(), often=0.5)
def transfer(run, entry):
    office, model = run.office, run.model
    entries = [one for one in model.to_transfer() if one.year == entry.year]
    sent = built(office.fonds, office.new_folder(), entry.year, retentions=("Y", "D30"))
    arrival = concluded(taken_in(Path(sent.built_in)))
    enter_receipt(sent, None, arrival.receipt_json.encode(), vault.keyring().fingerprint)
    for one in entries:
        one.state, model.handed_over[one.title] = "transferred", (one.retention, one.level, one.draft_level)
    model.transfers += 1
    for side, reader in ((sent, "officer"), (arrival, "repository")):
        papers, count = f"{side.get_absolute_url()}papers/", len(entries)
        volumes = len({one.volume for one in entries} - {""})
        bound = f"{volumes} 卷 " if volumes else ""
        model.papers[f"{papers}form/"] = Paper(f"{volumes or '—'} 卷{count} 件", reader=reader)
        model.papers[f"{papers}catalogue/"] = Paper(f"档案数量：{bound}{count} 件", count, reader)


@step(often=0.6)
def audit(run, _):
    done = run_audit(start_audit(run.office.person("officer")))
    assert list(done.findings.values_list("kind", "where")) == []
    says = f"检测数量{len(run.model.where(has_files=True))} 件"
    run.model.papers[f"/audits/{done.uuid}/record.pdf"] = Paper(says, in_store=False)


@step(once_filled, often=0.7)
def back_up(run, _):
    assert making.back_up(location_at(run.office.backup_folder, None), None).damaged == []
    run.backed_up = copy.deepcopy(run.model)


@step(once_filled, often=0.3)
def restore(run, _):
    """Into an empty home and database. All is then as it was decided at the last backup."""
    if not run.backed_up or run.chance.random() < 0.5:
        back_up(run, None)
    run.office.lose_everything()
    assert restoring.restore(BackupSet(str(run.office.backup_folder))).damaged == []
    run.model = copy.deepcopy(run.backed_up)
    run.look_at_everything()


@step(once_filled, often=0.5)
def rebuild(run, _):
    assert rebuilding.rebuild().unreadable == []
    run.look_at_everything()


@step(once_filled, often=0.25)
def rebuild_without_the_database(run, _):
    """Accounts, grants, applications, audits and the list of backup sets are in the database alone."""
    write_checkpoint()
    run.office.lose_the_database()
    rebuild(run, None)
    run.office.appoint_people()
    run.model.uses = []
    run.model.papers = {url: paper for url, paper in run.model.papers.items() if paper.in_store}
    run.backed_up, run.office.backup_folder = None, run.office.new_folder() / "backup"
