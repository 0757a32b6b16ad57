import io
import os

import pytest
from django.urls import reverse
from PIL import Image
from PIL.ExifTags import IFD, Base

from access.reading import cache, events
from archives.models import Event, UserGrant
from infopack.formats import particulars
from infopack.model import ComponentRole
from pagekit import playing
from tests.builders.files import wav_bytes
from tests.builders.media import avi_bytes
from tests.builders.scanned import with_files

SOUND = wav_bytes(3)


def holding(record, name, data, **options):
    return with_files(record, {name: data}, role=ComponentRole.FINAL, **options).files.get(name=name)


def test_a_recording_is_played_in_parts_and_logged_once_a_sitting(record, granted, client, monkeypatch):
    monkeypatch.setattr(playing, "LONGEST_PART", 1000)
    url, size = reverse("reading:play", args=[holding(record, "讲话.wav", SOUND).uuid]), len(SOUND)
    client.force_login(granted(record, "view"))
    assert f'<audio src="{url}"' in client.get(record.get_absolute_url()).text
    parts = {
        "0-": (0, 999),
        "40-49": (40, 49),
        "-5": (size - 5, size - 1),
        f"{size - 2}-{size}": (size - 2, size - 1),
    }
    for asked, (first, last) in parts.items():
        answer = client.get(url, headers={"Range": f"bytes={asked}"})
        assert (answer.status_code, answer["Content-Range"]) == (206, f"bytes {first}-{last}/{size}")
        assert b"".join(answer) == SOUND[first : last + 1] and answer["Content-Type"] == "audio/wav"
    for asked in ("", "bytes=9-2", "bytes=0-1,5-6", "bytes=-", "页=1"):
        assert b"".join(client.get(url, headers={"Range": asked})) == SOUND
    for asked in (f"bytes={size}-", "bytes=-0"):
        assert client.get(url, headers={"Range": asked}).status_code == 416
    played = Event.objects.filter(kind=events.PLAYED.name)
    assert played.count() == 1
    [mark] = cache.path_of(record, "").parent.glob("sittings/*")
    os.utime(mark, (0, 0))
    client.get(url, headers={"Range": "bytes=0-1"})
    assert played.count() == 2
    UserGrant.objects.all().delete()
    assert client.get(url, headers={"Range": "bytes=0-1"}).status_code == 404


def test_what_is_withheld_never_leads_the_page_and_other_files_are_not_played(
    record, officer, granted, client
):
    client.force_login(officer)
    final = record.files.get(name="正文.pdf")
    assert f"{final.uuid}/read/1/" in client.get(record.get_absolute_url()).text
    assert client.get(reverse("reading:play", args=[final.uuid])).status_code == 404
    holding(record, "会议.avi", avi_bytes())
    assert "浏览器不能播放 AVI" in client.get(record.get_absolute_url()).text
    file = holding(record, "讲话.wav", SOUND, withheld=["讲话.wav"])
    assert "<audio" not in client.get(record.get_absolute_url()).text
    assert "<audio" in client.get(reverse("reading:room", args=[file.uuid])).text
    assert "00:00:03" in client.get(reverse("reading:particulars", args=[file.uuid])).text
    client.force_login(granted(record, "download"))
    for route in ("reading:play", "reading:particulars"):
        assert client.get(reverse(route, args=[file.uuid])).status_code == 404


def test_a_photographs_particulars_fill_only_what_the_description_lacks(record, officer, client):
    exif = Image.Exif()
    exif.update({Base.Make: "NIKON CORPORATION", Base.Model: "NIKON D90", Base.Orientation: 6})
    exif.get_ifd(IFD.Exif)[Base.DateTimeOriginal] = "2013:04:05 10:00:00"
    Image.new("RGB", (60, 40)).save(jpeg := io.BytesIO(), "JPEG", exif=exif)
    file = holding(record, "合影.jpg", jpeg.getvalue())
    show, adopt = (reverse(name, args=[file.uuid]) for name in ("reading:particulars", "reading:adopt"))
    client.force_login(officer)
    assert all(value in client.get(show).text for value in ("2013-04-05", "40×60", ">NIKON D90", adopt))
    client.post(adopt)
    record.refresh_from_db()
    values = {one.key: one.value for one in record.document.description.extra}
    assert (record.date, values["像素尺寸"], values["摄录设备"]) == ("2014-05-19", "40×60", "NIKON D90")
    assert adopt not in client.get(show).text and client.post(adopt).status_code >= 400


@pytest.mark.parametrize(
    ("stated", "day"),
    [
        ("2020-03-01 17:30:00 UTC", "2020-03-02"),
        ("2020-03-01T23:30:00+0800", "2020-03-01"),
        ("1904-01-01 00:00:00 UTC", ""),
        ("0000:00:00 00:00:00", ""),
        (None, ""),
    ],
)
def test_a_date_is_the_day_in_china_unless_the_clock_was_not_set(stated, day):
    assert particulars._day(stated) == day
