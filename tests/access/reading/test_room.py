import io
import os
from pathlib import Path

import pytest
from django.urls import reverse
from django.utils import timezone
from PIL import Image

from access.reading import cache, events, room
from archives.core.refusals import Refused
from archives.models import Event, UserGrant
from archives.records.contents import source_of
from archives.records.revisions import leave_tombstone
from infopack import libreoffice, rendering
from infopack.model import ComponentRole
from tests.builders.files import image_bytes, pdf_bytes, wav_bytes
from tests.builders.holdings import component, file_records, package
from tests.builders.ofd import ofd_bytes
from tests.pdfs import pdf_text
from tests.programs import require


def with_attachments(fonds, files):
    one = package()
    one.components += [component(name, ComponentRole.ATTACHMENT, data) for name, data in files.items()]
    return file_records(fonds, one)[0]


def page_url(record, name, number=1):
    return reverse("reading:page", args=[record.files.get(name=name).uuid, number])


def cached_files(record):
    return list(cache.path_of(record, "").glob("*"))


def test_a_view_only_reader_gets_marked_logged_pictures_until_the_grant_ends(
    record, granted, client, monkeypatch
):
    reader, file, marks = granted(record, "view", scope="final"), record.files.get(name="正文.pdf"), []
    marked = rendering.marked
    monkeypatch.setattr(
        rendering, "marked", lambda page, text, turn: marks.append(text) or marked(page, text)
    )
    client.force_login(reader)
    room_url, download_url = (reverse(name, args=[file.uuid]) for name in ("reading:room", "archives:file"))
    assert (
        client.get(record.get_absolute_url()).text.count("/read/") == 4
    )  # the button, its row, and the lead's two
    shown = client.get(room_url).text
    assert record.document_number in shown and f'{download_url}"' not in shown and "签发稿" not in shown

    for _time in range(2):
        picture = client.get(page_url(record, "正文.pdf"))
    assert Image.open(io.BytesIO(picture.content)).format == "JPEG" and "no-store" in picture["Cache-Control"]
    assert picture.content not in [path.read_bytes() for path in cached_files(record)]
    assert marks[1].startswith(f"{reader.username} {timezone.localdate():%Y-}")
    read = Event.objects.filter(kind=events.PAGE_READ.name, actor=reader.username, record_uuid=record.uuid)
    assert read.count() == 2

    refused = [
        download_url,
        page_url(record, "拟办单.HTML"),
        *(page_url(record, file.name, n) for n in (0, 2)),
    ]
    assert {client.get(url).status_code for url in refused} == {404}
    UserGrant.objects.update(ends_at=timezone.now())
    assert {client.get(url).status_code for url in (room_url, page_url(record, file.name))} == {404}
    assert read.count() == 2


def test_each_kind_of_file_is_read_over_the_api(fonds, officer, api):
    files = {
        "长.pdf": pdf_bytes(pages=40),
        "扫描.tif": image_bytes("tiff", pages=3),
        "版式.ofd": ofd_bytes(pages=2),
        "说明.txt": "说明".encode("gbk"),
        "网页.html": b"<html><body>x<script>alert(1)</script></body></html>",
        "录音.wav": wav_bytes(),
    }
    record, client = with_attachments(fonds, files), api(officer)
    pages = {file.name: f"/api/v1/files/{file.uuid}/pages/" for file in record.files.all()}
    for name, count in zip(files, (40, 3, 2, 1, 1), strict=False):
        assert client.get(pages[name]).json() == {"count": count, "text_only": False}
        picture = client.get(f"{pages[name]}{count}/", headers={"Accept": "image/jpeg"})
        assert Image.open(io.BytesIO(picture.content)).width == pytest.approx(1400, abs=1)
    assert len([path for path in cached_files(record) if path.suffix == ".jpg"]) == 5  # only what was asked
    turned = Image.open(io.BytesIO(client.get(pages["长.pdf"] + "1/?turn=90&size=large").content))
    assert turned.width > turned.height > 2400
    assert client.get(pages["长.pdf"] + "1/?turn=7").status_code == 400
    assert "WAV" in client.get(pages["录音.wav"]).json()["detail"]


def test_word_is_read_as_text_without_libreoffice_and_whole_with_it(record, officer, client, monkeypatch):
    client.force_login(officer)
    room_url = reverse("reading:room", args=[record.files.get(name="签发稿.docx").uuid])
    with monkeypatch.context() as patch:
        patch.setattr(libreoffice, "find_program", lambda: None)
        assert "LibreOffice" in client.get(room_url).text
        assert client.get(page_url(record, "签发稿.docx")).status_code == 200
    require("soffice")
    assert "LibreOffice" not in client.get(room_url).text
    assert client.get(page_url(record, "签发稿.docx")).status_code == 200
    converted = [path.read_bytes() for path in cached_files(record) if path.suffix == ".pdf"]
    assert ["草稿" in pdf_text(pdf) for pdf in converted] == [True, True]


def test_a_file_that_does_not_open_is_named(record, officer, client):
    stored = Path(source_of(record, record.files.get(name="正文.pdf")).path)
    stored.chmod(0o600)
    stored.write_bytes(b"%PDF-")
    client.force_login(officer)
    answer = client.get(page_url(record, "正文.pdf"))
    assert answer.status_code == 409 and answer.text.startswith("正文.pdf：文件无法打开")


def test_pages_go_with_their_record_even_if_drawn_meanwhile(record, officer):
    room.read_page(record.files.get(name="正文.pdf"), officer, 1)
    assert cached_files(record)
    leave_tombstone(record, events.PAGE_READ, officer, "到期", {})
    assert not cached_files(record)
    with pytest.raises(Refused):
        cache.cached(record, "late.jpg", lambda out: out.write_bytes(b"page"))
    assert not cached_files(record)


def test_old_and_surplus_pages_are_pruned(record, monkeypatch):
    for name, days in {"new.jpg": 0, "surplus.jpg": 1, "certified-a.pdf": 2, "certified-b.pdf": 8}.items():
        path = cache.cached(record, name, lambda out: out.write_bytes(b"12345"))
        os.utime(path, (path.stat().st_mtime - days * 86400,) * 2)
    monkeypatch.setattr(cache, "MOST_BYTES", 7)
    assert cache.prune() == 2
    assert {path.name for path in cached_files(record)} == {"new.jpg", "certified-a.pdf"}
