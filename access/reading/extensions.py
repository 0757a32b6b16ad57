"""The reading room and certified copies on a record's page, and what they do when records come and go."""

from collections.abc import Iterator
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from access.reading import certifying, room
from archives.models import FileKind, Record, RecordFile
from pagekit.registry import Link, NavItem, Section, file_actions, navigation, record_actions

navigation.append(NavItem(Section.USE, _("Certified copies"), "reading:copies", 35))


def _readable(request: Any, record: Record) -> list[RecordFile]:
    """Asked once a record, however many files its page lists."""
    known = vars(request).setdefault("readable_files", {})
    if record.pk not in known:
        known[record.pk] = [
            file for file in room.readable_files(request.user, record) if room.has_pages(file)
        ]
    return known[record.pk]


@record_actions.provider(order=10)
def read_or_certify(request: Any, record: Record) -> Iterator[Link]:
    if files := _readable(request, record):
        yield Link(_("Read online"), reverse("reading:room", args=[files[0].uuid]), primary=True)
    if certifying.certifiable_files(request.user, record):
        yield Link(_("Get a certified copy"), reverse("reading:issue", args=[record.uuid]))


@file_actions.provider(order=10)
def read_file(request: Any, file: RecordFile) -> Iterator[Link]:
    # Only keepers are shown superseded files.
    if file in _readable(request, file.record) or (file.kind == FileKind.SUPERSEDED and room.has_pages(file)):
        yield Link(_("Read it"), reverse("reading:room", args=[file.uuid]))
