"""What the pages of volumes and their items ask and say is in an archivist's words, and is so."""

from django.urls import reverse

from tests.builders.files import image_bytes
from tests.builders.holdings import file_records, package
from tests.builders.scanned import with_files
from tests.builders.volumes import listed_volume


def test_volumes_are_found_by_the_name_of_their_category(client, officer, fonds):
    listed_volume(fonds, 1), listed_volume(fonds, 2, category="KJ·JJ")
    client.force_login(officer)
    for text, numbers in {"文书": "1", "科技": "2", "基建": "2", "kj": "2", "照片": ""}.items():
        found = client.get("/api/v1/volumes/", {"category": text}).json()["results"]
        assert "".join(one["code"][-1] for one in found) == numbers


def test_a_correction_shows_the_retention_by_name_and_keeps_its_code(client, officer, fonds):
    volume = listed_volume(fonds, retention="Y")
    client.force_login(officer)
    form = client.get(url := reverse("volumes:correct", args=[volume.uuid])).context["form"]
    answers = {field.name: field.value() or "" for field in form}
    assert answers["retention"] == "永久"
    client.post(url, answers | {"title": "新题名", "reason": "有误"})
    volume.refresh_from_db()
    assert (volume.title, volume.description.retention) == ("新题名", "Y")


def test_a_scan_or_a_bare_entry_is_not_said_to_lack_paper(client, officer, fonds):
    electronic, scanned = file_records(fonds, package(1), package(2))
    scanned = with_files(scanned, {"1.jpg": image_bytes()})
    listed = listed_volume(fonds, items=1).items.get()
    client.force_login(officer)
    sayings = ["未登记纸质文件", "由纸质原件扫描", "对应纸质原件"]
    for record, expected in zip((electronic, scanned, listed), sayings, strict=True):
        page = client.get(record.get_absolute_url()).text
        assert [one for one in sayings if one in page] == [expected]
