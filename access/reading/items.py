"""An item as one thing: the file that stands for it, its scanned pages in a row, and its neighbours."""

import hashlib
from pathlib import Path
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import Http404

from access.reading import cache, room
from archives.models import Level, Record, RecordFile, Volume
from archives.records.gate import WORKING_PAPERS, Action
from archives.records.models.records import RecordFileQuerySet
from archives.search.models import RecognisedPage
from archives.search.two_layer import write_two_layer_pdf
from infopack.formats.catalogue import Family, formats_of
from infopack.model import ComponentRole
from infopack.rendering import DRAWN_DIRECTLY

RECORDINGS = formats_of(Family.AUDIO, Family.VIDEO)


class Pages:
    """The scanned pages of a record that a user may read, numbered from 1 without a gap."""

    def __init__(self, user: Any, record: Record) -> None:
        self.record = record
        self.ranges: dict[int, range] = {}  # by the file's id
        self.withheld: list[int] = []
        self.count = 0
        files = record.files.visible_to(user, Action.VIEW).scanned_pages()
        for pk, pages, level in files.values_list("pk", "pages", "level"):
            self.ranges[pk] = own = range(self.count + 1, self.count + 1 + (pages or 1))
            self.count += len(own)
            if level == Level.RESTRICTED:
                self.withheld += own

    def locate(self, number: int) -> tuple[RecordFile, int]:
        """The file that holds this page, and the page's number in it."""
        for pk, own in self.ranges.items():
            if number in own:
                return self.record.files.get(pk=pk), own.index(number) + 1
        raise Http404


def showable(user: Any) -> RecordFileQuerySet:
    """What may stand for an item, unasked. Never what is withheld: a visitor may be looking on."""
    files = RecordFile.objects.visible_to(user, Action.VIEW).exclude(level=Level.RESTRICTED)
    return files.filter(kind__in=room.READ_KINDS).exclude(role__in=WORKING_PAPERS)


def leading_file(user: Any, record: Record) -> RecordFile | None:
    """The first page, the photograph or the recording. An attachment leads only if it is alone."""
    files = showable(user).filter(record=record).order_by("position")
    main = files.exclude(role=ComponentRole.ATTACHMENT)
    at_once = Q(format__in=DRAWN_DIRECTLY | RECORDINGS)
    file = main.filter(at_once).first() or (None if main.exists() else files.filter(at_once).first())
    if file:
        file.record = record
    return file


def neighbour(user: Any, record: Record, *, forwards: bool) -> RecordFile | None:
    """Where reading goes on: in the nearest item of the volume of which the user may read a page."""
    if not record.volume_id:
        return None
    beyond, sign = ("gt", "") if forwards else ("lt", "-")
    past = Q(**{f"record__sort_key__{beyond}": record.sort_key})
    past |= Q(record__sort_key=record.sort_key, **{f"record__pk__{beyond}": record.pk})
    return opening_of(showable(user).filter(past, record__volume=record.volume_id), sign)


def opening_of(files: RecordFileQuerySet, sign: str = "") -> RecordFile | None:
    """Of the first item among these files or, with a minus, the last: its scans, or else its first file."""
    files = files.filter(format__in=room.readable_formats())
    nearest = files.order_by(f"{sign}record__sort_key", f"{sign}record_id", "position").first()
    return nearest and (files.filter(record=nearest.record_id).scanned_pages().first() or nearest)


def pictures_of(user: Any, volume: Volume) -> QuerySet[RecordFile]:
    """For a gallery: the first picture of each item, in the items' order."""
    pictures = showable(user).components().filter(format__in=DRAWN_DIRECTLY)
    first = pictures.filter(record=OuterRef("pk")).order_by("position").values("pk")[:1]
    firsts = volume.items.annotate(picture=Subquery(first)).order_by().values("picture")
    found = RecordFile.objects.filter(pk__in=firsts).select_related("record").defer("record__document_json")
    return found.order_by("record__sort_key", "record_id")


def pages_to_bind(user: Any, record: Record) -> QuerySet[RecordFile]:
    """One PDF is easily handed on, so it never holds a withheld page."""
    return record.files.visible_to(user, Action.DOWNLOAD).scanned_pages().exclude(level=Level.RESTRICTED)


def bound_name(files: list[RecordFile], pages_read: int) -> str:
    which = hashlib.sha256(b"".join(file.uuid.bytes for file in files)).hexdigest()
    return f"bound-{which}-{pages_read}.pdf"


def pages_read(record: Record) -> int:
    return RecognisedPage.objects.filter(file__record=record).exclude(sheet_json="").count()


def bound(record: Record, files: list[RecordFile], pages_read: int) -> Path:
    """The two-layer PDF, with the text recognised so far."""
    return cache.cached(
        record,
        bound_name(files, pages_read),
        lambda out: write_two_layer_pdf(record, out, files, wait_for_text=False),
    )
