import hashlib
import json
import shutil
import threading

import pytest
from django.db import connection

from archives.core import vault
from archives.core.refusals import NotAllowed, Refused
from archives.filing import checking, deciding, receiving, storing
from archives.filing.batch_objects import Batches
from archives.models import Batch, Event, FileKind, HoldKind, Record
from archives.records import contents, holds
from archives.records.history.selecting import history_of
from infopack.model import Collection, Component, ComponentRole
from infopack.profiles.zhejiang_2019 import write_package
from tests.builders.files import pdf_bytes
from tests.builders.holdings import checked_batch, component, file_path, file_records, package, write_batch
from tests.builders.ocfl import assert_valid_ocfl


def errors(batch):
    return [
        (finding.rule, finding.message.en) for finding in batch.report().all_findings() if finding.is_error
    ]


def read(record, file):
    with contents.source_of(record, file).open() as stream:
        return stream.read()


def uploaded(fonds, user, path):
    batch = receiving.open_batch(fonds, user, "upload")
    for file in [path] if path.is_file() else path.iterdir():
        receiving.add_upload(batch, f"批次/{file.name}", [file.read_bytes()], user)
    receiving.submit_batch(batch, user)
    checking.check_batch(batch, jobs=1)
    return batch


def refiling(record, folder, name="补充说明.pdf"):
    later = package(1)
    later.components = contents.as_package(record).components
    late = component(
        name, ComponentRole.ATTACHMENT, pdf_bytes(name), collection=Collection.SUPPLIED_LATER, reason="迟到"
    )
    later.components.append(late)
    folder.mkdir()
    return write_package(later, folder, original=contents.as_package(record).received[-1])


def test_filing_keeps_the_received_bytes_the_components_and_a_receipt(fonds, officer):
    path = write_batch([package(1), package(2)])
    batch = file_path(fonds, path, officer)

    assert (batch.state, batch.package_count) == ("filed", 2)
    record = Record.objects.get(code="J183-WS·2014-D30-BGS-0001")
    assert (record.file_count, record.level, str(record.expires_on)) == (3, "controlled", "2044-12-31")
    assert (
        read(record, record.files.get(kind=FileKind.RECEIVED)) == (path / f"{record.code}.zip").read_bytes()
    )
    assert all(hashlib.sha256(read(record, file)).hexdigest() == file.sha256 for file in record.files.all())
    assert record.files.filter(name="receipt.json").exists()
    assert vault.store().read(record.object_id, "record.json") == record.document.encode()
    assert [event.kind for event in history_of(record)] == [
        *(
            "batch.received",
            "batch.checked",
            "batch.scan_attested",
            "batch.accepted",
            "record.filed",
            "batch.filed",
        )
    ]
    assert_valid_ocfl(vault.store().storage.root)


def test_without_a_scanner_filing_needs_an_attestation(fonds, officer):
    batch = checked_batch(fonds, write_batch([package()]))
    with pytest.raises(Refused):
        deciding.accept_batch(batch, officer, "  ")
    batch.refresh_from_db()
    assert batch.state == "passed"


def test_only_a_keeper_of_the_fonds_accepts_and_only_once(fonds, other_fonds, officer, make_user):
    batch = checked_batch(fonds, write_batch([package()]))
    for stranger in (make_user("clerk"), make_user("admin"), make_user("officer", other_fonds)):
        with pytest.raises(NotAllowed):
            deciding.accept_batch(batch, stranger, "scanned")
    deciding.accept_batch(batch, officer, "scanned")
    with pytest.raises(Refused):
        deciding.accept_batch(batch, officer, "scanned")


def test_a_duplicate_is_refused_by_code_and_by_identity(fonds):
    (record,) = file_records(fonds, package(1))
    renumbered = package(2, title=record.title, identifier=record.identifier)
    for duplicate in (package(1, title="另一个题名"), renumbered):
        batch = checked_batch(fonds, write_batch([duplicate]))
        ((rule, message),) = errors(batch)
        assert (batch.state, rule) == ("failed", "ZJ-4")
        assert record.code in message


def test_a_package_of_another_fonds_fails(fonds):
    ((_rule, message),) = errors(checked_batch(fonds, write_batch([package(fonds="J200")])))
    assert "J200" in message


def test_a_nested_package_becomes_the_next_version(fonds, tmp_path):
    (record,) = file_records(fonds, package(1))
    first_files = set(record.files.components().values_list("pk", flat=True))
    stale = refiling(record, tmp_path / "stale", "另一份说明.pdf")
    nested = refiling(record, tmp_path / "nested")

    file_path(fonds, nested)

    record.refresh_from_db()
    assert (Record.objects.count(), record.version, record.file_count) == (1, 2, 4)
    assert first_files < set(record.files.components().values_list("pk", flat=True))
    assert record.files.filter(kind=FileKind.RECEIVED).count() == 2
    assert record.files.filter(name="receipt.json").count() == 2
    assert "cannot be filed twice" in errors(checked_batch(fonds, nested))[0][1]
    assert "not the package last filed" in errors(checked_batch(fonds, stale))[0][1]
    assert_valid_ocfl(vault.store().storage.root)


def test_a_record_in_a_transfer_cannot_be_filed_again(fonds, tmp_path):
    (record,) = file_records(fonds, package(1))
    holds.place_holds([record], HoldKind.TRANSFER, "transfer:1", "2014")
    assert checked_batch(fonds, refiling(record, tmp_path / "nested")).state == "failed"


def test_a_stated_gap_is_marked(fonds):
    incomplete = package()
    incomplete.components.append(
        Component(name="附件", role=ComponentRole.ATTACHMENT, collection=Collection.MISSING, reason="未提供")
    )
    assert file_records(fonds, incomplete)[0].has_gap


def test_the_sound_packages_can_be_filed_without_the_failed_ones(fonds, officer):
    batch = uploaded(fonds, officer, write_batch([package(1), package(2, author="")]))
    with pytest.raises(Refused):
        deciding.accept_batch(batch, officer, "scanned")

    rest = deciding.split_off_sound(batch, officer, "责任者为空")
    assert batch.state == "returned"
    assert not batch.inbox.exists()
    deciding.accept_batch(rest, officer, "scanned")

    assert storing.file_batch(rest) == 1
    assert [record.code for record in Record.objects.all()] == ["J183-WS·2014-D30-BGS-0001"]
    assert {"batch.returned", "batch.split"} <= set(Event.objects.values_list("kind", flat=True))


@pytest.mark.parametrize("as_zip", [False, True])
def test_nothing_of_a_classified_package_is_kept(fonds, officer, home, tmp_path, as_zip):
    path = write_batch([package(1), package(2, title="绝不留存的题名", secrecy="机密")], tmp_path / "batch")
    secret = next(path.glob("*0002.zip")).read_bytes()
    if as_zip:
        path = tmp_path / shutil.make_archive(tmp_path / "批次", "zip", path)

    batch = uploaded(fonds, officer, path)

    kept = [file.read_bytes() for file in home.rglob("*") if file.is_file()]
    assert not any(secret in data or "绝不留存".encode() in data for data in kept)
    assert not (batch.inbox / "upload").exists()
    rows = [*batch.packages.values(), *Batch.objects.values(), *Event.objects.values()]
    assert "绝不留存" not in json.dumps(rows, ensure_ascii=False, default=str)
    assert Event.objects.filter(kind="batch.classified_refused").count() == 1
    rest = deciding.split_off_sound(batch, officer)
    deciding.accept_batch(rest, officer, "scanned")
    assert storing.file_batch(rest) == 1


def test_a_file_swapped_after_the_check_files_nothing(fonds, officer, tmp_path):
    path = write_batch([package(1), package(2)])
    batch = checked_batch(fonds, path)
    deciding.accept_batch(batch, officer, "scanned")
    shutil.copy(write_package(package(2, text="偷换的正文"), tmp_path), next(path.glob("*0002.zip")))

    with pytest.raises(Refused):
        storing.file_batch(batch)

    assert (batch.state, Record.objects.count()) == ("passed", 0)
    assert list(vault.store().object_ids("urn:lantai:record:")) == []


def test_a_package_damaged_after_the_check_files_nothing(fonds, officer):
    path = write_batch([package(1)])
    batch = checked_batch(fonds, path)
    deciding.accept_batch(batch, officer, "scanned")
    next(path.glob("*.zip")).write_bytes(b"not a ZIP")
    with pytest.raises(Refused):
        storing.file_batch(batch)
    assert (batch.state, Record.objects.count()) == ("passed", 0)


@pytest.mark.django_db(transaction=True)
def test_two_batches_of_the_same_records_filed_at_once_file_them_once(fonds, officer):
    path = write_batch([package(1), package(2)])
    batches = [checked_batch(fonds, path) for _ in range(2)]
    both_staged = threading.Barrier(2, timeout=60)

    def file(batch):
        try:
            storing.file_batch(batch, lambda done, total: done == total and both_staged.wait())
        except Refused:
            pass
        finally:
            connection.close()

    for batch in batches:
        deciding.accept_batch(batch, officer, "scanned")
    threads = [threading.Thread(target=file, args=[batch]) for batch in batches]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)

    assert sorted(Batch.objects.values_list("state", flat=True)) == ["failed", "filed"]
    assert Record.objects.count() == len(list(vault.store().object_ids("urn:lantai:record:"))) == 2


@pytest.mark.parametrize("name", ["../outside.zip", "a/../../b", "", "x" * 300])
def test_an_upload_cannot_leave_its_folder(fonds, officer, name):
    with pytest.raises(Refused):
        receiving.add_upload(receiving.open_batch(fonds, officer, "upload"), name, [b"x"], officer)


def test_a_registered_batch_comes_back_from_its_object(fonds, officer):
    batch = file_path(fonds, write_batch([package()]), officer)
    deciding.register_batch(batch, officer, deciding.Registration(handed_over_by="张三"))
    report = batch.report()
    batch.delete()

    restored = Batches.restore(batch.object_id)

    assert (restored.state, restored.registration["handed_over_by"]) == ("registered", "张三")
    assert (restored.report(), restored.decided_by) == (report, officer)
