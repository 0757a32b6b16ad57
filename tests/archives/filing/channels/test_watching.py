import json
import shutil

import pytest

from archives.filing.channels.watching import take_arrivals
from archives.models import Batch

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def watched(fonds, settings, tmp_path):
    settings.LANTAI_WATCH_FOLDER = tmp_path / "watched"
    take_arrivals()
    return tmp_path / "watched" / "J183"


def look(*minutes):
    return [batch for minute in minutes for batch in take_arrivals(1000 + 60 * minute)]


def test_a_zip_is_taken_only_when_its_copy_has_ended(watched, batch_zip):
    (watched / "批次.zip").write_bytes(batch_zip[:2000])
    assert not look(0, 1, 30)
    (watched / "批次.zip").write_bytes(batch_zip)
    assert not look(31)
    assert len(look(32, 33)) == 1
    answer = json.loads((watched / "answers" / "批次.zip.json").read_text())
    assert (answer["state"], len(answer["report"]["records"])) == ("passed", 2)
    assert [path.name for path in watched.iterdir()] == ["answers"]


@pytest.mark.parametrize("folder", ["", "六月"])
def test_packages_wait_for_a_manifest_that_is_being_copied(watched, batch_folder, folder):
    shutil.copytree(batch_folder, watched / folder, dirs_exist_ok=True)
    manifest = next((watched / folder).glob("*.XML"))
    partial = manifest.rename(f"{manifest}.filepart")
    assert not look(0, 1, 2)
    partial.rename(manifest)
    look(3, 4)
    assert (Batch.objects.get().state, Batch.objects.get().package_count) == ("passed", 2)


def test_a_zip_that_stays_broken_is_answered_after_an_hour(watched, batch_zip):
    (watched / "坏.zip").write_bytes(batch_zip[:2000])
    look(0, 61)
    assert json.loads((watched / "answers" / "坏.zip.json").read_text())["state"] == "failed"


def test_a_batch_that_cannot_be_removed_is_not_taken_twice(watched, batch_folder, monkeypatch):
    shutil.copytree(batch_folder, watched / "六月")
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", lambda *given, **options: None)
        look(0, 1, 2)
    look(3)
    assert Batch.objects.count() == 1
    assert not (watched / "六月").exists()


def test_links_are_not_followed(watched, batch_folder):
    (watched / "链接").symlink_to(batch_folder)
    assert not look(0, 1)
    assert any(batch_folder.iterdir())
