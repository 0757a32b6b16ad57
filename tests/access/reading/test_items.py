import io

import pikepdf
import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from PIL import Image

from access.permissions import levels
from access.reading import events
from access.reading.views import room as views
from archives.core.events import FILE_DOWNLOADED
from archives.keeping.conversion.census import tally
from archives.keeping.conversion.planning import candidates
from archives.models import Event
from archives.search.extracting import extract_pending
from archives.search.file_text import best_page
from archives.search.models import Extraction, RecognisedPage
from infopack.converting import Target
from infopack.model import ComponentRole
from tests.builders.files import image_bytes, pdf_bytes
from tests.builders.hand_back import import_volumes
from tests.builders.holdings import file_records, package
from tests.builders.scanned import with_files
from tests.pdfs import pdf_pages


@pytest.fixture
def item(record):
    files = {"甲.jpg": image_bytes(), "乙.tif": image_bytes("tiff", pages=2), "丙.png": image_bytes("png")}
    return with_files(record, files, withheld=["乙.tif"])


def logged(kind):
    return [event.detail for event in Event.objects.filter(kind=kind.name)]


def page(client, record, number, **query):
    return client.get(reverse("reading:item_page", args=[record.uuid, number]), query)


def test_pages_are_one_document_that_closes_over_what_is_withheld(item, officer, granted, make_user, client):
    client.force_login(officer)
    shown = client.get(item.get_absolute_url()).text
    assert "4 页" in shown and "丙.png" not in shown
    assert "丙.png" in client.get(reverse("archives:record_files", args=[item.uuid])).text
    room = client.get(reverse("reading:room", args=[item.files.get(name="丙.png").uuid]))
    assert [room.context[key] for key in ("first_page", "page_count", "withheld_pages")] == [4, 4, ["2–3"]]
    assert page(client, item, 3)["X-Page-Count"] == "4"

    client.force_login(granted(item, "view"))
    assert [page(client, item, number).status_code for number in (0, 2, 3)] == [404, 200, 404]
    assert [(one["file"], one["page"]) for one in logged(events.PAGE_READ)] == [("乙.tif", 2), ("丙.png", 1)]
    assert "乙" not in client.get(reverse("archives:record_files", args=[item.uuid])).text
    assert client.get(reverse("reading:bound", args=[item.uuid])).status_code == 404

    client.force_login(make_user("requester"))
    assert "/read/" not in client.get(item.get_absolute_url()).text
    assert page(client, item, 1, size="thumbnail").status_code == 404


def test_pages_need_no_plan_for_a_pdf_each(item, officer):
    with_files(item, {"附图.jpg": image_bytes()}, role=ComponentRole.ATTACHMENT, alone=False)
    call_command("census", "--fonds", "J183", stdout=io.StringIO())
    planned = candidates(item.fonds, officer, Target.SEARCHABLE, ["jpeg", "png", "tiff"])
    assert [file.name for file in planned] == ["附图.jpg"]
    assert [row["count"] for row in tally(item.files.all()) if row["needs_ocr"]] == [1]


def test_thumbnails_are_small_and_logged_once(item, officer, client):
    client.force_login(officer)
    for number in (1, 2, 4):
        assert max(Image.open(io.BytesIO(page(client, item, number, size="thumbnail").content)).size) == 320
    assert (logged(events.THUMBNAILS_SEEN), logged(events.PAGE_READ)) == ([{"code": item.code}], [])


@pytest.mark.parametrize("while_waiting", [30, 1])
def test_the_one_pdf_is_logged_and_has_no_withheld_page(item, officer, client, monkeypatch, while_waiting):
    monkeypatch.setattr(views, "BOUND_WHILE_WAITING", while_waiting)
    client.force_login(officer)
    answer = client.get(reverse("reading:bound", args=[item.uuid]), follow=True)
    assert bool(answer.redirect_chain) == (while_waiting == 1)
    assert len(pdf_pages(b"".join(answer))) == 2
    assert [one["files"] for one in logged(FILE_DOWNLOADED)] == [2]


def test_reading_goes_on_through_the_items_that_the_gate_gives(fonds, officer, make_user, client, tmp_path):
    import_volumes(fonds, tmp_path, officer)
    volume = max(fonds.volumes.all(), key=lambda one: one.items.count())
    first, second, third = volume.items.all()
    levels.review([first, third], officer, "公开", level="open")

    def sides(record):
        context = client.get(reverse("reading:room", args=[record.files.first().uuid])).context
        return [context[side] and context[side].record for side in ("before", "after")]

    def gallery():
        return [
            item
            for _file, item in client.get(reverse("reading:gallery", args=[volume.uuid])).context["pictures"]
        ]

    client.force_login(officer)
    assert [sides(first), sides(third), gallery()] == [[None, second], [second, None], [first, second, third]]
    client.force_login(make_user("requester"))
    assert [sides(first), sides(third), gallery()] == [[None, third], [first, None], [first, third]]
    assert f"{first.files.first().uuid}/read/" in client.get(volume.get_absolute_url()).text


def test_a_hit_opens_at_its_page(record, officer, client):
    with pikepdf.open(io.BytesIO(pdf_bytes("封面"))) as pdf:
        pdf.pages.extend(pikepdf.open(io.BytesIO(pdf_bytes("防汛物资"))).pages)
        pdf.save(typed := io.BytesIO())
    with_files(
        record, {"1.jpg": image_bytes(), "2.tif": image_bytes("tiff", pages=3), "3.pdf": typed.getvalue()}
    )
    sheet = '[9,9,[["水库除险",[[0,0],[9,0],[9,9],[0,9]]]]]'
    RecognisedPage.objects.create(file=record.files.get(name="2.tif"), index=1, sheet_json=sheet)
    Extraction.objects.update(pending=True)
    extract_pending()
    client.force_login(officer)
    for word, number in (("除险", 3), ("防汛", 6)):
        found = client.get(reverse("archives:record_list"), {"q": word}).text
        [link] = [part for part in found.split('"') if "/hit/" in part]
        assert client.get(link).url.endswith(f"/read/#{number}")
    assert best_page(enumerate(["甲", "乙水库", "除险"]), ["水库除险"]) == (1, 1)


def test_a_long_items_page_costs_what_a_short_ones_does(fonds, officer, granted, client):
    records = file_records(fonds, package(1), package(2))
    for record, count in zip(records, (2, 300), strict=True):
        with_files(record, dict.fromkeys((f"{n}.jpg" for n in range(count)), image_bytes()))
    for users in ([officer] * 2, [granted(record, "download") for record in records]):
        costs = []
        for user, record in zip(users, records, strict=True):
            client.force_login(user)
            client.get("/")
            with CaptureQueriesContext(connection) as queries:
                size = len(client.get(record.get_absolute_url()).content)
            costs.append((len(queries), size))
        assert costs[1][0] == costs[0][0] and costs[1][1] < costs[0][1] + 50
