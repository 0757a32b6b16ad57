"""Reading a file page by page. The reader gets pictures that bear their name, never the file."""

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
from infopack import converting, rendering
from infopack.model import ComponentRole
from infopack.sources import FileSource, Source
from infopack.text import InputError, Text

WIDTHS = {"normal": 1400, "large": 2400}
TURNS = (0, 90, 180, 270)
CONVERSION_SECONDS = 90


@dataclass(frozen=True)
class Picture:
    jpeg: bytes
    page_count: int


def has_pages(file: RecordFile) -> bool:
    return file.format in rendering.DRAWN_DIRECTLY or converting.can_convert(
        file.format, allow_text_only=True
    )


def is_text_only(file: RecordFile) -> bool:
    """Without LibreOffice, a Word file is shown as its bare text."""
    return has_pages(file) and not (
        file.format in rendering.DRAWN_DIRECTLY or converting.can_convert(file.format)
    )


def files_open_to(user: Any) -> QuerySet[RecordFile]:
    return RecordFile.objects.visible_to(user, Action.VIEW).select_related("record__fonds")


def readable_files(user: Any, record: Record) -> list[RecordFile]:
    """The components and their copies that the user may read; the final text first."""
    files = RecordFile.objects.visible_to(user, Action.VIEW).filter(
        record=record, kind__in=[FileKind.COMPONENT, FileKind.DERIVED]
    )
    return sorted(files, key=reading_order)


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
    count, width = page_count(file, user), WIDTHS[size]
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
    jpeg = rendering.marked(clean.read_bytes(), mark_for(user), turn=turn)
    detail = {"file": file.name, "sha256": file.sha256, "page": number}
    events.PAGE_READ.write(user, record=file.record, detail=detail)
    return Picture(jpeg, count)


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
