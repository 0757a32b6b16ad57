"""The reading room, players, galleries and certified copies, on the pages of records and volumes."""

from collections.abc import Iterator
from typing import Any

from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from access.reading import certifying, items, particulars, room
from access.reading.views.media import captioned
from access.reading.views.room import player_for
from archives.models import FileKind, Level, Record, RecordFile, Volume
from pagekit import registry
from pagekit.registry import Link, NavItem, Panel, Section

PICTURES_ON_A_VOLUME = 24

registry.navigation.append(NavItem(Section.USE, _("Certified copies"), "reading:copies", 35))


def _room(file: RecordFile) -> str:
    return reverse("reading:room", args=[file.uuid])


def _readable(request: Any, record: Record) -> list[RecordFile]:
    """Asked once a record, however many files its page lists."""
    known = vars(request).setdefault("readable_files", {})
    if record.pk not in known:
        known[record.pk] = [file for file in room.readable_files(request.user, record) if room.opens(file)]
    return known[record.pk]


@registry.record_actions.provider(order=10)
def read_or_certify(request: Any, record: Record) -> Iterator[Link]:
    if files := [file for file in _readable(request, record) if room.has_pages(file)]:
        yield Link(_("Read online"), _room(files[0]), primary=True)
    if certifying.has_certifiable_files(request.user, record):
        yield Link(_("Get a certified copy"), reverse("reading:issue", args=[record.uuid]))


@registry.record_lead.provider()
def the_thing_itself(request: Any, record: Record) -> Iterator[Panel]:
    if file := items.leading_file(request.user, record):
        context = {"file": file, "player": player_for(request.user, file), "is_drawn": room.has_pages(file)}
        yield Panel("", "reading/lead.html", context | {"has_particulars": particulars.has_particulars(file)})


@registry.file_actions.provider(order=10)
def read_file(request: Any, file: RecordFile) -> Iterator[Link]:
    # Only keepers are shown superseded files.
    if room.opens(file) and (file.kind == FileKind.SUPERSEDED or file.pk in _open_to(request, file.record)):
        yield Link(_("Read it") if room.has_pages(file) else _("Play it"), _room(file))


def _open_to(request: Any, record: Record) -> set[int]:
    known = vars(request).setdefault("open_files", {})
    if record.pk not in known:
        files = room.files_open_to(request.user).filter(record=record, kind__in=room.READ_KINDS)
        known[record.pk] = set(files.values_list("pk", flat=True))
    return known[record.pk]


@registry.scan_actions.provider(order=10)
def read_or_bind(request: Any, record: Record) -> Iterator[Link]:
    if first := next(filter(room.is_scanned_page, _readable(request, record)), None):
        yield Link(_("Read it"), _room(first))
    if items.pages_to_bind(request.user, record).exists():
        is_whole = (
            not record.files.visible_to(request.user).scanned_pages().filter(level=Level.RESTRICTED)[:1]
        )
        label = _("Download as one PDF") if is_whole else _("Download as one PDF, without withheld pages")
        yield Link(label, reverse("reading:bound", args=[record.uuid]))


@registry.hit_actions.provider()
def open_at_the_page(request: Any, file: RecordFile, query: str) -> Iterator[Link]:
    if room.has_pages(file):
        url = reverse("reading:hit", args=[file.uuid])
        yield Link(_("Open at this page"), f"{url}?{urlencode({'q': query})}")


@registry.volume_actions.provider(order=10)
def read_the_volume(request: Any, volume: Volume) -> Iterator[Link]:
    if first := items.opening_of(items.showable(request.user).filter(record__volume=volume)):
        yield Link(_("Read the volume"), _room(first), primary=True)
        yield Link(_("Gallery"), reverse("reading:gallery", args=[volume.uuid]))


@registry.volume_panels.provider(order=10)
def gallery(request: Any, volume: Volume) -> Iterator[Panel]:
    if volume.category.startswith(particulars.PHOTOGRAPHS) and (
        found := list(items.pictures_of(request.user, volume)[: PICTURES_ON_A_VOLUME + 1])
    ):
        more = reverse("reading:gallery", args=[volume.uuid]) if found[PICTURES_ON_A_VOLUME:] else ""
        context = {"pictures": captioned(request.user, found[:PICTURES_ON_A_VOLUME]), "more": more}
        yield Panel(_("Gallery"), "reading/pictures.html", context)
