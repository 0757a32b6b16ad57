import pytest

from archives.keeping.preservation.rebuilding import rebuild
from archives.models import Record, Volume
from archives.records.categories import category_of
from archives.records.revisions import revise
from archives.records.volumes import ensure_volumes
from archives.workbench.mending.events import CORRECTED
from infopack.model import VolumeDescription
from tests.builders.holdings import file_records, package


@pytest.fixture
def volume(fonds):
    [volume] = ensure_volumes(fonds, [VolumeDescription(code="J183-001-0001", title="水库的报告")], None)
    for record in file_records(fonds, package(1), package(2)):
        with revise(record, CORRECTED, None) as draft:
            draft.document.description.volume = volume.code
    return volume


def test_a_volume_is_seen_only_through_an_item(volume, officer, make_user):
    requester = make_user("requester")
    assert list(Volume.objects.visible_to(requester)) == [volume]
    Record.objects.update(level="restricted")
    assert [Volume.objects.visible_to(user).count() for user in (officer, requester)] == [1, 0]


def test_a_rebuild_brings_volumes_back_with_their_items(volume):
    Record.objects.update(volume=None)
    Volume.objects.all().delete()
    rebuild()
    again = Volume.objects.get()
    assert (again.uuid, again.title, again.items.count()) == (volume.uuid, "水库的报告", 2)


def test_a_subdivision_has_the_fields_of_its_category(fonds):
    assert [category_of(fonds, code).name for code in ("KU·01", "KJ·JJ·02", "KUA")] == [
        "会计",
        "科技·基建",
        "KUA",
    ]
