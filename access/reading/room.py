"""Reading a file page by page. The reader gets pictures that bear their name, never the file."""

import io
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from access.reading import cache, events
from archives.core.refusals import Refused
from archives.models import FileKind, Level, Record, RecordFile, User
from archives.records.contents import source_of
from archives.records.gate import WORKING_PAPERS, Action
from archives.records.masking import Masking
from archives.search.file_text import best_page, best_typed_page
from archives.search.models import sheets_of
from infopack import converting, rendering
from infopack.model import ComponentRole
from infopack.rendering.problems import run_capped
from infopack.sources import FileSource, Source
from infopack.text import InputError, Text

WIDTHS = {"normal": 1400, "large": 2400}
TURNS = (0, 90, 180, 270)
CONVERSION_SECONDS = 90
THUMBNAIL_PIXELS = 320
_THUMBNAIL_DRAWN = 700  # the narrowest that takes the mark
READ_KINDS = (FileKind.COMPONENT, FileKind.DERIVED)
# The containers that browsers play. Whether one knows the codec inside, only its player can tell.
PLAYED_AS = {
    "wav": "audio/wav",
    "mp3": "audio/mpeg",
    "flac": "audio/flac",
    "m4a": "audio/mp4",
    "ogg": "audio/ogg",
    "aac": "audio/aac",
    "mp4": "video/mp4",
    "mov": "video/mp4",
    "mkv": "video/webm",
}


@dataclass(frozen=True)
class Picture:
    jpeg: bytes
    page_count: int


def has_pages(file: RecordFile) -> bool:
    return file.format in rendering.DRAWN_DIRECTLY or converting.can_convert(
        file.format, allow_text_only=True
    )


def readable_formats() -> set[str]:
    office = converting.routes.formats_for(converting.Target.PDF) - rendering.DRAWN_DIRECTLY
    return {*rendering.DRAWN_DIRECTLY, *(one for one in office if has_pages(RecordFile(format=one)))}


def opens(file: RecordFile) -> bool:
    return file.format in PLAYED_AS or has_pages(file)


def is_scanned_page(file: RecordFile) -> bool:
    is_digitised = file.kind == FileKind.COMPONENT and file.role == ComponentRole.DIGITISED
    return is_digitised and file.format in rendering.DRAWN_DIRECTLY


def is_text_only(file: RecordFile) -> bool:
    """Without LibreOffice, a Word file is shown as its bare text."""
    return has_pages(file) and not (
        file.format in rendering.DRAWN_DIRECTLY or converting.can_convert(file.format)
    )


def files_open_to(user: Any) -> QuerySet[RecordFile]:
    return RecordFile.objects.visible_to(user, Action.VIEW).select_related("record__fonds")


def readable_files(user: Any, record: Record) -> list[RecordFile]:
    """The components and their copies that the user may read, the final text first; of scanned pages, one."""
    files = RecordFile.objects.visible_to(user, Action.VIEW).filter(record=record, kind__in=READ_KINDS)
    others = files.exclude(role=ComponentRole.DIGITISED, format__in=rendering.DRAWN_DIRECTLY)
    pages = files.scanned_pages()
    first = pages.exclude(level=Level.RESTRICTED)[:1] or pages[:1]
    return sorted([*others, *first], key=lambda file: (reading_order(file), file.position))


def reading_order(file: RecordFile) -> tuple[bool, ...]:
    return (
        file.level == Level.RESTRICTED,
        file.kind != FileKind.COMPONENT,
        file.role in WORKING_PAPERS,
        file.role == ComponentRole.ATTACHMENT,
    )


def page_count(file: RecordFile, user: User) -> int:
    """The caller has asked the gate."""
    try:
        return _count(file)
    except InputError as error:
        raise _naming(file, user, error) from None


def read_page(file: RecordFile, user: User, number: int, *, size: str = "normal", turn: int = 0) -> Picture:
    """A page, counted from 1, once its reading is logged. The caller has asked the gate."""
    picture = _marked(file, user, number, WIDTHS[size], turn)
    detail = {"file": file.name, "sha256": file.sha256, "page": number}
    events.PAGE_READ.write(user, record=file.record, detail=detail)
    return picture


def thumbnail(file: RecordFile, user: User, number: int) -> Picture:
    """Too small to be read, so it is logged once a sitting for its volume or, without one, its record."""
    from PIL import Image

    picture, record = _marked(file, user, number, _THUMBNAIL_DRAWN, 0), file.record
    small = Image.open(io.BytesIO(picture.jpeg), formats=["JPEG"])
    small.thumbnail((THUMBNAIL_PIXELS, THUMBNAIL_PIXELS))
    small.save(jpeg := io.BytesIO(), "JPEG", quality=80)
    whole = record.volume or record
    cache.once_a_sitting(
        f"thumbnails-{user.pk}-{whole.uuid}",
        lambda: events.THUMBNAILS_SEEN.write(
            user, record=record, subject=whole.object_id, detail={"code": whole.code}
        ),
    )
    return Picture(jpeg.getvalue(), picture.page_count)


def note_playing(file: RecordFile, user: User) -> None:
    """A player asks for many parts, and the log has one entry for a sitting."""
    detail = {"file": file.name, "sha256": file.sha256}
    cache.once_a_sitting(
        f"played-{user.pk}-{file.uuid}", lambda: events.PLAYED.write(user, record=file.record, detail=detail)
    )


def page_with(file: RecordFile, terms: list[str]) -> int:
    """The first page, counted from 1, with the most of these search terms; 1 if none can be told."""
    found = [best_page(((index, sheet.text) for index, sheet in sheets_of([file])[file.pk].items()), terms)]
    if found[0][0] < len(terms) and has_pages(file) and file.format not in rendering.images.FORMATS:
        with suppress(InputError):
            found.append(
                run_capped(best_typed_page, *_drawable(file), terms, seconds=rendering.pages.SECONDS)
            )
    return max(found, key=lambda hit: hit[0])[1] + 1


def _marked(file: RecordFile, user: User, number: int, width: int, turn: int) -> Picture:
    count = page_count(file, user)
    if not 1 <= number <= count:
        raise Http404
    try:
        clean = cache.cached(
            file.record,
            f"{_key(file)}-{number}-{width}.jpg",
            lambda out: out.write_bytes(rendering.draw_page(*_drawable(file), number - 1, width)),
        )
    except InputError as error:
        raise _naming(file, user, error) from None
    return Picture(rendering.marked(clean.read_bytes(), mark_for(user), turn=turn), count)


def mark_for(user: User) -> str:
    return f"{user.name} {user.username} {timezone.localtime():%Y-%m-%d %H:%M}".strip()


def _key(file: RecordFile) -> str:
    return file.sha256 + "-text" * is_text_only(file)


def _count(file: RecordFile) -> int:
    if not has_pages(file):
        message = _("A file in the format %(format)s cannot be read online. It can only be downloaded.")
        raise Refused(message % {"format": file.format.upper()})
    counted = cache.cached(
        file.record,
        f"{_key(file)}.pages",
        lambda out: out.write_text(str(rendering.count_pages(*_drawable(file)))),
    )
    return int(counted.read_text())


def _drawable(file: RecordFile) -> tuple[Source, str]:
    source = source_of(file.record, file)
    if file.format in rendering.DRAWN_DIRECTLY:
        return source, file.format
    converted = cache.cached(
        file.record,
        f"{_key(file)}.pdf",
        lambda out: converting.convert(
            source, file.name, out, allow_text_only=True, seconds=CONVERSION_SECONDS
        ),
    )
    return FileSource(str(converted)), "pdf"


def _naming(file: RecordFile, user: User, error: InputError) -> InputError:
    """The message with the file's name in front, as this user may see the name."""
    name = Masking(user).text(file.record, file.name)
    zh, en = error.text.zh.removeprefix(f"{file.name}："), error.text.en.removeprefix(f"{file.name}: ")
    return rendering.CannotRender(Text(f"{name}：{zh}", f"{name}: {en}"))
