"""What a photograph or a recording says of itself: its date, its device, its size and its length."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import IO, Any
from zoneinfo import ZoneInfo

from msgspec import Struct

from infopack.formats.catalogue import Family, formats_of
from infopack.sources import Source

_DAY = re.compile(r"(\d{4})[-:](\d\d)[-:](\d\d)(?:[ T](\d\d):(\d\d))?")
_UNSET_CLOCKS = ("1904-01-01", "1970-01-01", "1980-01-01")
_LONGEST_NAME = 100
_ON_ITS_SIDE = (5, 6, 7, 8)


class Particulars(Struct, kw_only=True, omit_defaults=True):
    date: str = ""  # ISO 8601
    width: int = 0
    height: int = 0
    seconds: float = 0
    device: str = ""


def read_particulars(source: Source, format: str) -> Particulars:
    """Empty where the file does not say. It parses the file, so call it in a worker."""
    with source.open() as stream:
        return _of_picture(stream) if format in formats_of(Family.IMAGE) else _of_recording(stream)


def _of_picture(stream: IO[bytes]) -> Particulars:
    from PIL import Image
    from PIL.ExifTags import IFD, Base

    from infopack.formats.pictures import open_image

    Image.MAX_IMAGE_PIXELS = None  # nothing is decoded
    with open_image(stream) as image:
        size, exif = image.size, image.getexif()
        # Pillow turns a TIFF itself.
        if image.format != "TIFF" and exif.get(Base.Orientation) in _ON_ITS_SIDE:
            size = size[::-1]
        # Not `DateTime`, which is when the file was last edited.
        taken = exif.get_ifd(IFD.Exif).get(Base.DateTimeOriginal)
        device = _device(exif.get(Base.Make), exif.get(Base.Model))
    return Particulars(date=_day(taken), width=size[0], height=size[1], device=device)


def _of_recording(stream: IO[bytes]) -> Particulars:
    from pymediainfo import MediaInfo

    found = MediaInfo.parse(stream)
    general = found.general_tracks[0].to_data()
    video = found.video_tracks[0].to_data() if found.video_tracks else {}

    def first(*names: str) -> Any:
        return next(filter(None, map(general.get, names)), None)

    return Particulars(
        date=_day(first("comapplequicktimecreationdate", "recorded_date", "encoded_date")),
        width=int(video.get("width") or 0),
        height=int(video.get("height") or 0),
        seconds=float(general.get("duration") or 0) / 1000,
        device=_device(
            first("comapplequicktimemake", "comandroidmanufacturer", "encoded_hardware_companyname"),
            first("comapplequicktimemodel", "comandroidmodel", "encoded_hardware_name", "writing_hardware"),
        ),
    )


def _day(stated: object) -> str:
    """In China, if the time is given as universal."""
    if found := _DAY.search(text := str(stated)):
        with suppress(ValueError, OverflowError):
            year, month, number, hour, minute = map(int, found.groups("0"))
            day = date(year, month, number)
            if "UTC" in text:
                moment = datetime(year, month, number, hour, minute, tzinfo=UTC)
                day = moment.astimezone(ZoneInfo("Asia/Shanghai")).date()
            return "" if day.isoformat() in _UNSET_CLOCKS or year < 1826 else day.isoformat()
    return ""


def _device(*stated: object) -> str:
    """A model's name often begins with its maker's."""
    make, model = ("".join(filter(str.isprintable, str(one or ""))).strip() for one in stated)
    is_repeated = model.casefold().startswith(make.partition(" ")[0].casefold())
    return (model if is_repeated else f"{make} {model}").strip()[:_LONGEST_NAME]
