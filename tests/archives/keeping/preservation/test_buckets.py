"""Against an S3 server that the tests start on 127.0.0.1."""

import io
import itertools
import logging
import uuid

import pytest
from moto.server import ThreadedMotoServer

from archives.core import vault
from archives.core.offices import add_fonds
from archives.core.refusals import Refused
from archives.core.store import Store
from archives.core.store.bucket_storage import BucketStorage
from archives.core.store.layout import object_key
from archives.keeping.preservation.locations import location_at
from archives.keeping.preservation.models import Location
from archives.keeping.preservation.moving import plans
from archives.records.contents import source_of
from infopack import buckets
from tests.builders.damage import destroy, flip_byte
from tests.builders.holdings import file_records, package

BY = {"message": "test", "user": "test"}


@pytest.fixture(scope="module")
def endpoint():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture
def bucket(endpoint, monkeypatch):
    for name, value in {"ENDPOINT": endpoint, "ACCESS_KEY": "test", "SECRET_KEY": "test"}.items():
        monkeypatch.setenv(f"LANTAI_S3_{name}", value)
    buckets.client().create_bucket(Bucket=(name := uuid.uuid4().hex))
    return f"s3://{name}"


def test_a_stored_file_can_be_read_from_anywhere(bucket, tmp_path):
    store, data = Store(BucketStorage(bucket), tmp_path), bytes(range(256)) * 4000
    store.put("a b/正文%3a+.pdf", data)
    with store.storage.source("a b/正文%3a+.pdf").open() as stream:
        assert (stream.read(3), stream.seek(-2, io.SEEK_END), stream.read()) == (
            data[:3],
            len(data) - 2,
            data[-2:],
        )
        assert (stream.seek(5), stream.read()) == (5, data[5:])
    assert (store.storage.children(""), list(store.storage.walk("a b"))) == ((["a b"], []), ["正文%3a+.pdf"])
    assert (store.storage.exists("a"), store.storage.read("a"), store.storage.size("a")) == (
        False,
        None,
        None,
    )
    with pytest.raises(OSError, match="NoSuchBucket"):
        BucketStorage(f"{bucket}-absent").read("a")


def test_without_settings_no_server_is_guessed(fonds, monkeypatch):
    monkeypatch.delenv("LANTAI_S3_ENDPOINT", raising=False)
    with pytest.raises(Refused, match="LANTAI_S3_ENDPOINT"):
        location_at("s3://bucket/prefix", None)


@pytest.mark.parametrize("replacing", [False, True])
def test_a_change_cut_off_at_any_upload_is_undone(bucket, tmp_path, monkeypatch, replacing):
    storage = BucketStorage(f"{bucket}/store")
    store, upload = Store(storage, tmp_path), storage._upload
    first = store.begin()
    first.stage("urn:x", {"a": b"old"}, after=0, **BY)
    first.publish()
    first.finish()
    before = {key: storage.read(key) for key in storage.walk("")}
    for step in itertools.count():
        uploads, change = itertools.count(), store.begin()
        if replacing:
            change.stage_replacement("urn:x", {"b": b"new"}, **BY)
        else:
            change.stage("urn:x", {"b": b"new"}, after=1, **BY)

        def failing(path, key, uploads=uploads, step=step):
            return upload(path, key) if next(uploads) < step else 1 / 0

        with monkeypatch.context() as patch:
            patch.setattr(storage, "_upload", failing)
            try:
                change.publish()
                break
            except ZeroDivisionError:
                pass
        change.undo()
        assert {key: storage.read(key) for key in storage.walk("")} == before
    assert (step > 3, store.read("urn:x", "b")) == (True, b"new")


def test_a_bucket_is_the_main_store(db, bucket, home, monkeypatch):
    monkeypatch.setenv("LANTAI_STORE", f"{bucket}/lantai/")
    store = vault.store()
    store.initialise()
    (record,) = file_records(add_fonds("J183", "示例省档案局"), package(1, year=2001, retention="D10"))
    with source_of(record, record.files.get(name="正文.pdf")).open() as stream:
        assert stream.read(4) == b"%PDF"
    key = object_key(record.object_id)
    pdf = next(path for path in store.storage.walk(key) if path.endswith("正文.pdf"))
    destroy(record)
    assert pdf not in store.storage.walk(key)
    assert list((home / "store").rglob("inventory.json")) == []


def test_a_bucket_holds_a_backup_that_repairs_and_passes_a_drill(fonds, bucket, command, folder_of):
    assert command("backup", f"{bucket}/set", "--kind", "offsite")[1]["verified"]
    flip_byte(next(folder_of(fonds).rglob("v1/content/*")))
    assert [one["repaired"] for one in command("audit", "--repair")[1]["findings"]] == [True]
    assert command("restore_drill", f"{bucket}/set")[0] == 0
    assert Location.objects.get().backups.get().drill_passed


def test_the_store_migrates_into_a_bucket(fonds, bucket, approved, admin, command, home):
    migration = approved("storage", bucket)
    plans.carry_out(migration, admin)
    plans.remove_old_store(migration, admin)
    assert (vault.store().head(fonds.object_id), (home / "store").exists()) == (1, False)
    assert command("audit")[1]["findings"] == []
